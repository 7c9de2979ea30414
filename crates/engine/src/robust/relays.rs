//! Work that changes hands, for all lanes at once.

use super::gaps::Shortages;
use super::vector::{Lanes, latest, only_if};
use crate::station::{Assignment, ByLeg, FAR, MOST_LEGS, Time};

/// Takes every lane through the periods of a relay, moves the starts to when work begins, and gives the
/// ends. `legs` come with when each is free, and leave with when it is again.
#[inline(always)]
pub(super) fn walk_relay<const L: usize>(
    assignment: &Assignment,
    length: &[Time; L],
    start: &mut [Time; L],
    legs: &mut [Lanes<L>],
) -> Lanes<L> {
    let (Lanes(time), Lanes(left)) = (&mut Lanes(*start), &mut Lanes(*length));
    // The leg that had the work last, above which the periods are counted.
    let (Lanes(last), mut count) = (&mut Lanes([0; L]), 0);
    let mut from = start.iter().copied().fold(Time::MAX, Time::min);
    while from < 2 * FAR {
        let period = assignment.period(from);
        let closes = period.to.min(2 * FAR);
        count += MOST_LEGS as Time;
        for (leg, Lanes(free)) in
            (0..).zip(legs.iter_mut()).filter(|own| period.on_duty >> own.0 & 1 == 1)
        {
            let may_begin = assignment.may_begin_with(leg);
            for lane in 0..L {
                let (begins, is_new) =
                    (time[lane].max(free[lane]).max(period.from), left[lane] == length[lane]);
                let done = left[lane].min(closes.wrapping_sub(begins));
                let works = (period.leg_after(last[lane] as u32 % MOST_LEGS as u32) == leg)
                    & (done > 0)
                    & (may_begin | !is_new);
                let ends = only_if(works, begins.wrapping_add(done));
                start[lane] = start[lane].max(only_if(works & is_new, begins));
                (time[lane], free[lane]) = (time[lane].max(ends), free[lane].max(ends));
                last[lane] = last[lane].max(only_if(works, count + leg as Time));
                left[lane] -= if works { done } else { 0 };
            }
        }
        let waiting = (0..L).map(|lane| if left[lane] > 0 { time[lane] } else { Time::MAX });
        from = waiting.fold(Time::MAX, Time::min).max(closes);
    }
    Lanes(*time)
}

/// The same a lane at a time, for work whose start turns on its planned length: it has begun, may not
/// be interrupted, or meets an outage.
pub(super) fn walk_each_lane<const L: usize>(
    assignment: &Assignment,
    shortages: Option<Shortages<L>>,
    length: &[Time; L],
    start: &mut [Time; L],
    legs: &mut [Lanes<L>],
) -> Lanes<L> {
    Lanes(std::array::from_fn(|lane| {
        let free: ByLeg = legs.iter().map(|own| own.0[lane]).collect();
        let mut later = Some(start[lane]);
        while let Some(time) = later.take() {
            let (from, to) = assignment.relayed_span(time, &free);
            start[lane] = from;
            if let Some(shortages) = shortages.filter(|_| assignment.waits_to_start()) {
                shortages(from, to, &mut |out, back, released| {
                    let moment = assignment.hours.first_within(out.max(from), back.min(to));
                    later = later.max(
                        moment
                            .filter(|own| *own < released[lane])
                            .map(|_| released[lane].min(back)),
                    );
                });
            }
        }
        assignment.pieces(start[lane], length[lane], &free).fold(start[lane], |_, piece| {
            legs[piece.leg].0[lane] = piece.to;
            piece.to
        })
    }))
}

/// Whether an outage can touch work with these starts and ends.
#[inline(always)]
pub(super) fn meets_outage<const L: usize>(
    shortages: Shortages<L>,
    start: &[Time; L],
    end: &[Time; L],
) -> bool {
    let mut is_met = false;
    shortages(start.iter().copied().fold(Time::MAX, Time::min), latest(end), &mut |_, _, _| {
        is_met = true
    });
    is_met
}
