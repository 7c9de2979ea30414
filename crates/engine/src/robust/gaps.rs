//! Calendars, absences and outages for all lanes at once.

use super::vector::{Lanes, latest, only_if};
use crate::station::{Assignment, Time};

/// Looks among the open times `from..to` for a span in which too few units of a resource are free
/// for some lane. It calls back with that span and, by lane, when enough are released.
pub(super) type Shortages<'a, const L: usize> =
    &'a dyn Fn(Time, Time, &mut dyn FnMut(Time, Time, &[Time; L]));

/// Aligned, and with the vectors first, like [`Lanes`].
#[repr(C, align(64))]
struct Spans<'a, const L: usize> {
    start: [Time; L],
    end: [Time; L],
    /// When the planned length is done, which decides whether work may start.
    planned_end: [Time; L],
    length: &'a [Time; L],
    planned: Time,
}

/// Moves starts over closed time and blocks, one gap at a time for all lanes together, and gives
/// the ends. The planned length must keep clear of a block, and of closed time if it is
/// uninterrupted; other work pauses.
#[inline(always)]
pub(super) fn walk_gaps<const L: usize>(
    assignment: &Assignment,
    shortages: Option<Shortages<L>>,
    length: &[Time; L],
    start: &mut [Time; L],
) -> Lanes<L> {
    let (hours, waits) = (&assignment.hours, assignment.waits_to_start());
    let is_picky = waits && (assignment.is_uninterrupted() || assignment.can_be_blocked());
    let mut spans = Spans {
        length,
        planned: assignment.length,
        start: *start,
        end: std::array::from_fn(|lane| start[lane] + length[lane]),
        planned_end: start.map(|time| time + assignment.length),
    };
    let mut time = start.iter().copied().fold(Time::MAX, Time::min);
    loop {
        let (opens, closes) = hours.stretch_from(time);
        let (mut from, mut to, mut is_block) = (time, opens, false);
        if opens == time {
            let block = assignment.next_block(time, closes);
            from = block.map_or(closes, |block| block.0.max(time));
            if let Some(shortages) = shortages.filter(|_| waits) {
                while spans.wait_for_units(shortages, time, from) {}
            }
            if from >= latest(&spans.end) && !(is_picky && from < latest(&spans.planned_end)) {
                break;
            }
            (to, is_block) =
                (block.map_or_else(|| hours.stretch_from(from).0, |own| own.1), block.is_some());
        }
        if is_picky {
            spans.pass::<true>(from, to, is_block || (assignment.is_uninterrupted() && from < to));
        } else {
            spans.pass::<false>(from, to, false);
        }
        time = to;
    }
    if waits {
        *start = spans.start;
        return Lanes(spans.end);
    }
    Lanes(std::array::from_fn(|lane| if length[lane] > 0 { spans.end[lane] } else { start[lane] }))
}

impl<const L: usize> Spans<'_, L> {
    /// Takes every lane over the gap `from..to`. Work that starts after it cannot end sooner than if it
    /// had paused, so all times only rise.
    #[inline(always)]
    fn pass<const PICKY: bool>(&mut self, from: Time, to: Time, is_hard: bool) {
        let (length, planned) = (self.length, self.planned);
        for (lane, &length) in length.iter().enumerate() {
            let (start, end, planned_end) =
                (self.start[lane], self.end[lane], self.planned_end[lane]);
            let waits = (start < to) & ((start >= from) | (PICKY & is_hard & (planned_end > from)));
            let past_gap = |end: Time, length: Time| {
                let pause = if (start < from) & (end > from) { to - from } else { 0 };
                (end + pause).max(only_if(waits, to.wrapping_add(length)))
            };
            self.start[lane] = start.max(only_if(waits, to));
            self.end[lane] = past_gap(end, length);
            if PICKY {
                self.planned_end[lane] = past_gap(planned_end, planned);
            }
        }
    }

    /// Whether any lane had to wait for units within the open times `from..to`.
    #[inline(always)]
    fn wait_for_units(&mut self, shortages: Shortages<L>, from: Time, to: Time) -> bool {
        let mut moved = false;
        shortages(from, to.min(latest(&self.planned_end)), &mut |out, back, released| {
            let (out, back) = (out.max(from), back.min(to));
            for (lane, &released) in released.iter().enumerate() {
                let start = self.start[lane];
                if self.planned_end[lane] > out && start < back && released > out.max(start) {
                    let start = released.min(back);
                    (self.start[lane], moved) = (start, true);
                    self.end[lane] = start + self.length[lane];
                    self.planned_end[lane] = start + self.planned;
                }
            }
        });
        moved
    }
}
