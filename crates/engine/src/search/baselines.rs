//! The shortest plan if no rework ever happened, and crews drawn at random.

use std::collections::BTreeSet;

use super::{Instance, justified, shortest};
use crate::control::Budget;
use crate::exact;
use crate::random::Random;
use crate::schedule::Schedule;
use crate::schedule::relaxation::pools;
use crate::station::{Link, Station, Time, Worker};

/// When iterations steer a run, the exact solver may ask this often whether to stop, for each.
const POLLS_PER_ITERATION: u64 = 20;
/// Each seat is offered to this many random workers when crews are drawn.
const OFFERS: usize = 8;

/// A schedule, and a makespan that none can beat.
#[derive(Clone)]
pub(crate) struct Bounded {
    pub schedule: Schedule,
    pub lower_bound: Time,
}

/// Whether the exact solver can express the station.
pub(crate) fn is_expressible(station: &Station) -> bool {
    !station.has_calendars()
        && station.windows.is_empty()
        && station.due.is_empty()
        && !station.has_several_units()
}

/// Our search, then the exact solver from its best plan, then our search again if there is a gap
/// and time is left. `shares` are the fractions of the budget at which the first two end, and
/// `most_polls` caps the solver's work.
pub(crate) fn shortest_with_proof(
    station: &Station,
    lower_bound: Time,
    seed: u64,
    budget: &Budget,
    shares: (f64, f64),
    most_polls: u64,
) -> Bounded {
    let instance = Instance::new(station, station.standard_lengths());
    if !is_expressible(station) || shares.1 == 0.0 {
        return Bounded { schedule: shortest(&instance, lower_bound, seed, budget), lower_bound };
    }
    let mut best = Bounded {
        schedule: shortest(&instance, lower_bound, seed, &budget.part(0.0, shares.0)),
        lower_bound,
    };
    let has_gap =
        |best: &Bounded| best.schedule.makespan() > best.lower_bound && !budget.is_interrupted();
    if has_gap(&best) {
        let solving = budget.part(shares.0, shares.1);
        let most_polls = solving
            .iterations()
            .map_or(most_polls, |rounds| most_polls.min(rounds * POLLS_PER_ITERATION));
        let (mut polls, makespan) = (0, best.schedule.makespan());
        let outcome =
            exact::solve(&relaxed(station), &best.schedule.start, lower_bound, &mut || {
                polls += 1;
                if polls % 64 == 0 {
                    solving.report(
                        solving.used(polls / POLLS_PER_ITERATION).unwrap_or(1.0),
                        Some(makespan.into()),
                    );
                }
                polls > most_polls || solving.is_interrupted()
            });
        best.lower_bound = lower_bound.max(outcome.lower_bound);
        // The solver saw pools, not people, so its order has yet to be staffed.
        if let Some(staffed) = outcome.starts.and_then(|starts| justified(&instance, &starts)) {
            best.keep_shorter(staffed);
        }
    }
    if has_gap(&best) {
        let again = budget.part(shares.0, 1.0);
        best.keep_shorter(shortest(&instance, best.lower_bound, seed ^ 1, &again));
    }
    best
}

impl Bounded {
    fn keep_shorter(&mut self, other: Schedule) {
        if other.makespan() < self.schedule.makespan() {
            self.schedule = other;
        }
    }
}

fn relaxed(station: &Station) -> exact::Rcpsp {
    let operations = &station.operations;
    let durations = station.standard_lengths();
    let gap = |link: &Link, index: usize| link.start_gap(durations[link.other], durations[index]);
    let links = operations.iter().enumerate().flat_map(|(index, operation)| {
        operation.links.iter().map(move |link| (link.other, index, gap(link, index)))
    });
    let resources = pools(station).into_iter().map(|pool| exact::Cumulative {
        capacity: pool.capacity,
        demands: pool.demands,
        blocks: pool.blocks.iter().map(|block| (block.from, block.to, block.units)).collect(),
    });
    exact::Rcpsp {
        releases: operations.iter().map(|operation| operation.release).collect(),
        links: links.collect(),
        resources: resources.collect(),
        durations,
    }
}

/// Draws other crews at random among those that fit the schedule's times.
pub(crate) fn redraw_crews(station: &Station, schedule: &mut Schedule, random: &mut Random) {
    // For each seat, until when it holds its worker from the operation's start. A cover holds nobody.
    let until = (0..schedule.start.len()).map(|index| {
        let last_stint = |worker| {
            schedule.crew_spans(station, index).filter(|own| own.0.contains(worker)).last()
        };
        schedule.crews[index]
            .iter()
            .map(last_stint)
            .map(|own| own.map(|own| own.2))
            .collect::<Vec<_>>()
    });
    let until: Vec<Vec<Option<Time>>> = until.collect();
    let Schedule { start, crews, .. } = schedule;
    // For each worker, when each engagement ends and begins, and its operation.
    let mut diaries = vec![BTreeSet::new(); station.workers.len()];
    let mut seats = Vec::new();
    for (index, crew) in crews.rows().enumerate() {
        for (seat, &worker) in crew.iter().enumerate() {
            let Some(end) = until[index][seat] else { continue };
            seats.extend(
                diaries[worker].insert((end, start[index], index)).then_some((index, seat)),
            );
        }
    }
    for _ in 0..OFFERS {
        random.shuffle(&mut seats);
        for &(index, seat) in &seats {
            let team = random.pick(&station.crewings[station.operations[index].crewing].teams);
            let (leaving, worker) = (crews[index][seat], *random.pick(&team.workers));
            let entry = |index: usize, seat: usize| {
                (until[index][seat].unwrap_or(start[index]), start[index], index)
            };
            let clashes =
                |worker: usize, (end, start, _): (Time, Time, usize)| -> Vec<(Time, Time, usize)> {
                    let ahead = diaries[worker].range((start + 1, Time::MIN, 0)..);
                    ahead.take_while(|other| other.1 < end).copied().take(2).collect()
                };
            let own = entry(index, seat);
            let mut moves = vec![(own, leaving, worker)];
            match clashes(worker, own)[..] {
                [] => {}
                [other] if clashes(leaving, other) == [own] => moves.push((other, worker, leaving)),
                _ => continue,
            }
            if moves
                .iter()
                .all(|&(entry, old, new)| may_stand_in(station, entry, &crews[entry.2], old, new))
            {
                for (entry, old, new) in moves {
                    diaries[old].remove(&entry);
                    diaries[new].insert(entry);
                    crews[entry.2].iter_mut().filter(|own| **own == old).for_each(|own| *own = new);
                }
            }
        }
    }
}

/// Whether one worker can do all that another does of an operation, at the very same times.
fn may_stand_in(
    station: &Station,
    (end, start, index): (Time, Time, usize),
    crew: &[usize],
    old: usize,
    new: usize,
) -> bool {
    let [leaving, coming] = [old, new].map(|worker| &station.workers[worker]);
    let is_there =
        |worker: &Worker| worker.absences_after(start).first().is_none_or(|own| own.0 >= end);
    let is_alike = leaving.calendar == coming.calendar
        && is_there(coming)
        && (is_there(leaving) || !station.operations[index].pauses());
    // An absence after their last stint still decides who has the rest of a relay.
    let keeps_stints = !station.operations[index].is_relay || leaving.presence == coming.presence;
    let mut seats = (0..crew.len()).filter(|&seat| crew[seat] == old);
    is_alike
        && keeps_stints
        && !crew.contains(&new)
        && seats.all(|seat| station.may_replace(index, &mut crew.to_vec(), seat, new))
}
