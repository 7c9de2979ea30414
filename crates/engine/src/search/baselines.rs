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
    // For each worker, when each engagement ends and begins, and its operation unless it is an absence.
    let away =
        |worker: &Worker| worker.absences.iter().map(|span| (span.1, span.0, None)).collect();
    let mut diaries: Vec<BTreeSet<(Time, Time, Option<usize>)>> =
        station.workers.iter().map(away).collect();
    let Schedule { start, end, crews, .. } = schedule;
    let entry = |index: usize| (end[index], start[index], Some(index));
    for (index, crew) in crews.rows().enumerate() {
        for &worker in crew {
            diaries[worker].insert(entry(index));
        }
    }
    let mut seats: Vec<(usize, usize)> = crews
        .rows()
        .enumerate()
        .flat_map(|(index, crew)| (0..crew.len()).map(move |seat| (index, seat)))
        .collect();
    for _ in 0..OFFERS {
        random.shuffle(&mut seats);
        for &(index, seat) in &seats {
            let team = random.pick(&station.crewings[station.operations[index].crewing].teams);
            let (leaving, worker) = (crews[index][seat], *random.pick(&team.workers));
            let clashes = |worker: usize, index: usize| -> Vec<Option<usize>> {
                let ahead = diaries[worker].range((start[index] + 1, Time::MIN, None)..);
                ahead
                    .take_while(|other| other.1 < end[index])
                    .map(|other| other.2)
                    .take(2)
                    .collect()
            };
            // Another calendar would change the end.
            let alike = station.workers[leaving].calendar == station.workers[worker].calendar;
            if !alike || !station.may_replace(index, &mut crews[index], seat, worker) {
                continue;
            }
            let mut moves = vec![(index, seat, leaving, worker)];
            match clashes(worker, index)[..] {
                [] => {}
                [Some(other)] if clashes(leaving, other) == [Some(index)] => {
                    let Some(seat) = crews[other].iter().position(|&member| member == worker)
                    else {
                        continue;
                    };
                    if !station.may_replace(other, &mut crews[other], seat, leaving) {
                        continue;
                    }
                    moves.push((other, seat, worker, leaving));
                }
                _ => continue,
            }
            for (index, seat, old, new) in moves {
                diaries[old].remove(&entry(index));
                diaries[new].insert(entry(index));
                crews[index][seat] = new;
            }
        }
    }
}
