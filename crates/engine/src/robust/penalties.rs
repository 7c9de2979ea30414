//! What the end, lateness and broken windows cost, over the lanes.

use super::lanes::LaneShift;
use super::vector::{NOMINAL, mean};
use crate::document::Objective;
use crate::simulate::Deadline;
use crate::station::Time;

/// The cost of each unit of time by which the plan itself misses a window.
pub(super) const MISSED_WINDOW: f64 = 100.0;

/// The standard normal value that leaves 20% above it.
const P80: f64 = 0.8416;
/// What a missed deadline costs the search, in lengths of the time up to it. More would drown the
/// other terms in the noise of so few scenarios.
pub(super) const MISSED_DEADLINE: f32 = 2.0;
/// A miss counts half at this share of the makespan's standard deviation, so that it has a slope.
const HALF_MISSED: f64 = 0.3;

/// The objective's figure of an aircraft's ends, given their mean.
#[inline(always)]
pub(super) fn ending<const L: usize>(
    objective: Objective,
    deadline: Deadline,
    makespans: &[Time; L],
    mean: f64,
) -> f64 {
    let drawn = &makespans[2..];
    let squares = || drawn.iter().map(|&own| (f64::from(own) - mean).powi(2));
    let sd = || (squares().sum::<f64>() / (L - 3) as f64).sqrt();
    match objective {
        Objective::Mean => mean,
        Objective::P80 => mean + P80 * sd(),
        Objective::OnTime => {
            let (half, miss) =
                ((HALF_MISSED * sd()) as f32 + 0.01, MISSED_DEADLINE * deadline.scale);
            let cost = |&makespan: &Time| {
                let overrun = deadline.overrun(makespan);
                f64::from(deadline.softened(makespan) + miss * overrun / (overrun + half))
            };
            drawn.iter().map(cost).sum::<f64>() / drawn.len() as f64
        }
    }
}

/// The mean time by which these ends are after a due date.
#[inline(always)]
pub(super) fn lateness<const L: usize>(ends: &[Time; L], due: Time) -> f64 {
    mean(&ends.map(|end| end.max(due).wrapping_sub(due)))
}

#[inline(always)]
pub(super) fn penalties<const L: usize>(shift: &LaneShift<L>) -> f64 {
    let station = shift.flat.station;
    let mut cost = 0.0;
    for &index in &station.due {
        let due = station.operations[index].due.unwrap_or(Time::MAX);
        cost += station.late_weight * lateness(shift.end_of(index), due);
    }
    for window in &station.windows {
        let (from, to) = (
            shift.point(window.link.other, window.link.follows_end()),
            shift.point(window.successor, window.link.holds_end()),
        );
        let is_broken: [Time; L] = std::array::from_fn(|lane| {
            Time::from(to[lane].wrapping_sub(from[lane]) > window.max_lag)
        });
        let missed = f64::from(to[NOMINAL]) - f64::from(from[NOMINAL]) - f64::from(window.max_lag);
        cost += window.cost * mean(&is_broken) + MISSED_WINDOW * missed.max(0.0);
    }
    cost
}
