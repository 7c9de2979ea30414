//! Chooses between annealing and sweeps.
//!
//! Annealing climbs out of local optima, which decides on a small station or a narrow one. Sweeps
//! make hundreds of times as many moves on a large one. In between, each is tried and the better goes on.

use super::candidate::{Candidate, Timed};
use super::cooling::Cooling;
use super::sweep::Sweeps;
use crate::control::Budget;
use crate::station::Station;

/// Sweeps are tried from this many operations, or that many on shifts, where a whole pass costs more.
const LEAST_SWEPT: (usize, usize) = (250, 80);
/// Annealing is tried up to this many.
const MOST_ANNEALED: usize = 1000;
/// The shares of the budget by which the trials of the sweeps and of the annealing end.
const TRIALS: (f64, f64) = (0.15, 0.3);
/// Annealing gains more from more time, so it goes on unless its trial is worse by this share.
const HANDICAP: f64 = 0.025;

pub(super) fn is_swept(station: &Station) -> bool {
    station.operations.len() >= if station.has_calendars() { LEAST_SWEPT.1 } else { LEAST_SWEPT.0 }
}

/// The best candidates found, best first. Sweeps may also begin from `greedy`.
pub(super) fn race(
    cooling: &Cooling,
    sweeps: &Sweeps,
    (starts, greedy): (&[Candidate], Option<Candidate>),
    budget: &Budget,
) -> Vec<Timed> {
    let is_raced = sweeps.flat.traits.len() <= MOST_ANNEALED;
    let trial = budget.part(0.0, if is_raced { TRIALS.0 } else { 1.0 });
    let timed = |candidate: Candidate| cooling.annealer.time::<64>(candidate, budget);
    let Some(swept) =
        sweeps.run(&Vec::from_iter(greedy.into_iter().chain(starts.iter().cloned())), &trial)
    else {
        return cooling.run(starts, budget);
    };
    let swept = timed(swept);
    if !is_raced {
        return vec![swept];
    }
    let annealed = cooling.run(starts, &budget.part(TRIALS.0, TRIALS.1)).swap_remove(0);
    let (annealed, rest) = (timed(annealed.candidate), budget.part(TRIALS.1, 1.0));
    let mut finalists = if annealed.cost <= swept.cost + HANDICAP * f64::from(sweeps.span) {
        let mut last = cooling.run(starts, &rest).into_iter().map(|own| timed(own.candidate));
        Vec::from_iter(last.next().into_iter().chain([annealed, swept]))
    } else {
        let again = sweeps.run(std::slice::from_ref(&swept.candidate), &rest);
        vec![again.map_or(swept, timed)]
    };
    finalists.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    finalists
}
