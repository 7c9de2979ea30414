//! Calendars, absences and outages for all lanes at once.

use super::lanes::NOMINAL;
use crate::station::{Hours, Time};

/// Moves starts and ends over closed time and blocks, one gap at a time for all lanes together.
/// Planned work must keep clear of a block, and of closed time if `unbroken`; other work pauses.
#[inline(always)]
pub(super) fn walk_gaps<const L: usize>(
    hours: Hours,
    unbroken: bool,
    blocked_after: impl Fn(Time) -> Option<(Time, Time)>,
    length: &[Time; L],
    (start, end): (&mut [Time; L], &mut [Time; L]),
) {
    let mut time = start.iter().copied().fold(Time::MAX, Time::min);
    loop {
        let open = hours.stretch_from(time);
        let closes = if open.0 > time { time } else { open.1 };
        let block = blocked_after(time).filter(|block| block.0 <= closes);
        let from = block.map_or(closes, |block| block.0.max(time));
        if from >= end.iter().copied().fold(Time::MIN, Time::max) {
            return;
        }
        let to = block.map_or_else(|| hours.stretch_from(from).0, |block| block.1);
        let (is_hard, duration) = (unbroken || block.is_some(), length[NOMINAL]);
        for lane in 0..L {
            let planned_end = end[lane] - length[lane] + duration;
            let waits =
                (start[lane] < to) & ((start[lane] >= from) | (is_hard & (planned_end > from)));
            let pause = if (start[lane] < from) & (end[lane] > from) { to - from } else { 0 };
            end[lane] = if waits { to + length[lane] } else { end[lane] + pause };
            start[lane] = if waits { to } else { start[lane] };
        }
        time = to;
    }
}
