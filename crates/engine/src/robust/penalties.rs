//! What lateness and broken windows cost, over the lanes.

use super::vector::{NOMINAL, mean};
use crate::station::{Station, Time};

/// The cost of each unit of time by which the plan itself misses a window.
pub(super) const MISSED_WINDOW: f64 = 100.0;

/// `start` and `end` give an operation's lanes.
#[inline(always)]
pub(super) fn penalties<'a, const L: usize>(
    station: &Station,
    start: impl Fn(usize) -> &'a [Time; L],
    end: impl Fn(usize) -> &'a [Time; L],
) -> f64 {
    let mut cost = 0.0;
    for &index in &station.due {
        let due = station.operations[index].due.unwrap_or(Time::MAX);
        cost += station.late_weight * mean(&end(index).map(|end| end.max(due).wrapping_sub(due)));
    }
    for window in &station.windows {
        let point = |index: usize, is_end: bool| match &station.operations[index].news.begun {
            _ if is_end => *end(index),
            Some(begun) => [begun.start; L],
            None => *start(index),
        };
        let (from, to) = (
            point(window.link.other, window.link.follows_end()),
            point(window.successor, window.link.holds_end()),
        );
        let is_broken: [Time; L] = std::array::from_fn(|lane| {
            Time::from(to[lane].wrapping_sub(from[lane]) > window.max_lag)
        });
        let missed = f64::from(to[NOMINAL]) - f64::from(from[NOMINAL]) - f64::from(window.max_lag);
        cost += window.cost * mean(&is_broken) + MISSED_WINDOW * missed.max(0.0);
    }
    cost
}
