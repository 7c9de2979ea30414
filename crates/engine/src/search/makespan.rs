//! The stages of the makespan search, and how they share its budget.

use super::breeding::{Breeder, Member};
use super::memetic::evolve;
use super::{Instance, pooled};
use crate::control::Budget;
use crate::schedule::{Schedule, bounds};
use crate::station::{FAR, Time};

/// The shares of a run by which the station itself has had a trial, then its stand-in, and by which
/// the stand-in is done if it has passed.
const STAGES: [f64; 3] = [0.02, 0.05, 0.85];
/// It passes unless its trial costs this much more. Being faster, it makes that up.
const TOLERANCE: f64 = 1.03;

/// The schedule of least cost found, which may break a window. The search ends early when it meets
/// `lower_bound` with no more lateness than there must be.
pub(crate) fn shortest(
    instance: &Instance,
    lower_bound: Time,
    seed: u64,
    budget: &Budget,
) -> Schedule {
    let search =
        |first, from, to| evolve(instance, first, lower_bound, seed, &budget.part(from, to));
    if !pooled::suits(instance) {
        return search(None, 0.0, 1.0).schedule(instance);
    }
    let (mut best, mut spent) = (search(None, 0.0, STAGES[0]), STAGES[0]);
    let is_open = best.cost > bounds::least_cost(instance.station, lower_bound);
    // No order that is worth having runs on for much longer than the best so far.
    let until = best.makespan.saturating_add(best.makespan / 4).min(FAR);
    let wanted = is_open && !budget.is_interrupted();
    if let Some(station) = wanted.then(|| pooled::stand_in(instance, until)).flatten() {
        let stand_in = Instance::new(&station, instance.kinds.lengths.clone());
        let bound = bounds::lower_bound(&station);
        for stage in STAGES.windows(2) {
            let found =
                evolve(&stand_in, None, bound, seed, &budget.part(stage[0], stage[1]).quietly());
            let staffed = Breeder::new(instance).follow(&found.schedule(&stand_in).start);
            spent = stage[1];
            let Some(staffed) = staffed.filter(|own| own.cost <= TOLERANCE * best.cost) else {
                break;
            };
            best = cheaper(best, staffed);
        }
    }
    search(Some(best), spent, 1.0).schedule(instance)
}

/// The same, going on from a schedule with these starts.
pub(crate) fn shorter(
    instance: &Instance,
    starts: &[Time],
    seed: u64,
    budget: &Budget,
) -> Schedule {
    let (first, bound) =
        (Breeder::new(instance).follow(starts), bounds::lower_bound(instance.station));
    evolve(instance, first, bound, seed, budget).schedule(instance)
}

fn cheaper(first: Member, second: Member) -> Member {
    if second.cost < first.cost { second } else { first }
}

/// The justified schedule that takes operations by these starts, if that order can be staffed.
pub(crate) fn justified(instance: &Instance, starts: &[Time]) -> Option<Schedule> {
    Some(Breeder::new(instance).follow(starts)?.schedule(instance))
}
