//! What running and paused work holds, and when running work must stop. Reports stand even where
//! they clash, so this settles who has what, and says so.

use std::cmp::Reverse;

use super::as_reported::with_crew;
use crate::fault::listing;
use crate::station::{Calendar, FAR, Stage, Station, Time, merged};

/// Running work and the units that it holds of one resource, with its end.
#[derive(Clone, Copy)]
struct Holder {
    end: Time,
    units: i32,
    operation: usize,
}

struct Claims<'a> {
    /// The station before anything had begun.
    before: &'a Station,
    now: Time,
    workers: Vec<Option<usize>>,
    resources: Vec<Vec<Holder>>,
    shared_workers: Vec<String>,
    shared_units: Vec<String>,
    waiting: Vec<String>,
}

/// Shares out workers and units, and gives the warnings. What ends last has first claim, so that
/// whatever two hold at once stays taken until both are done.
pub(super) fn settle(before: &Station, station: &mut Station, now: Time) -> Vec<String> {
    let mut running: Vec<usize> =
        (0..station.operations.len()).filter(|&at| station.operations[at].is_running()).collect();
    running.sort_by_cached_key(|&index| {
        let crew = station.operations[index].news.crew.as_deref().unwrap_or_default();
        Reverse(with_crew(before, index, crew).finish(now, station.length(index, 0)))
    });
    let mut claims = Claims {
        before,
        now,
        workers: vec![None; station.workers.len()],
        resources: vec![Vec::new(); station.resources.len()],
        shared_workers: Vec::new(),
        shared_units: Vec::new(),
        waiting: Vec::new(),
    };
    running.iter().for_each(|&index| claims.run(station, index));
    claims.rank(station, &running);
    let yielding = claims.reserve(station);
    let warnings = [
        (
            "one worker is on two running operations, and both are taken to go on at full pace; report one as paused",
            claims.shared_workers,
        ),
        (
            "running work needs more units than there are, and all of it is taken to go on",
            claims.shared_units,
        ),
        (
            "an outage leaves too few units for all running work, so what has least left is taken to wait",
            claims.waiting,
        ),
        (
            "paused, and taken to give up its resources until it resumes, as other work needs them first",
            yielding,
        ),
    ];
    warnings.into_iter().filter_map(|(cause, names)| listing(cause, names)).collect()
}

impl Claims<'_> {
    fn id(&self, index: usize) -> &str {
        &self.before.operations[index].id
    }

    fn free_units(&self, resource: usize) -> i32 {
        self.before.resources[resource].capacity
            - self.resources[resource].iter().map(|own| own.units).sum::<i32>()
    }

    /// Gives a running operation what is not yet claimed, and a calendar of the times it must stop.
    fn run(&mut self, station: &mut Station, index: usize) {
        let crew = station.operations[index].news.crew.clone().unwrap_or_default();
        let work = with_crew(self.before, index, &crew);
        // Work that can change hands has no claim on a crew that is not at work, and waits its turn.
        let has_claim =
            !station.operations[index].is_relay || work.working_time(self.now, self.now + 1) > 0;
        let workers =
            if has_claim { self.claim_workers(station, index, &crew) } else { Vec::new() };
        let demands = self.claim_units(index);
        let blocks = std::iter::successors(work.next_block(self.now, FAR), |own| {
            work.next_block(own.1, FAR)
        });
        let (mut stops, turns): (Vec<_>, _) = (blocks.collect(), self.turns_to_wait(&demands));
        let unhindered = work.finish(self.now, station.length(index, 0));
        if turns
            .iter()
            .any(|turn| work.working_time(turn.0.max(self.now), turn.1.min(unhindered)) > 0)
        {
            self.waiting.push(self.id(index).to_owned());
        }
        stops.extend(turns);
        let operation = &mut station.operations[index];
        operation.demands.clone_from(&demands);
        if let Some(begun) = &mut operation.news.begun {
            begun.stage = Stage::Running { workers };
            if !stops.is_empty() {
                stops.extend(
                    operation.usable.iter().flat_map(|&own| station.calendars[own].closed(FAR)),
                );
                begun.calendars.push(station.calendars.len());
                operation.usable = Some(station.calendars.len());
                station.calendars.push(Calendar::closed_during(&merged(stops)));
            }
        }
        let end = station.assign(index, &crew).span_from(self.now).1;
        for (resource, units) in demands {
            self.resources[resource].push(Holder { end, units, operation: index });
            self.resources[resource].sort_by_key(|holder| Reverse(holder.end));
        }
    }

    /// Running work that keeps its crew gets its workers first. Then comes work that can change hands,
    /// with what its own crew would end soonest first, and last that which no crew is on just now. None
    /// may pass to a worker whom later work is keeping busy.
    fn rank(&self, station: &mut Station, running: &[usize]) {
        let claimed = |index: usize| {
            (0..self.workers.len()).filter(move |&worker| self.workers[worker] == Some(index))
        };
        let mut relays: Vec<usize> =
            running.iter().rev().copied().filter(|&at| station.operations[at].is_relay).collect();
        relays.sort_by_key(|&index| claimed(index).next().is_none());
        let mut barred = Vec::new();
        for (place, &index) in relays.iter().enumerate().rev() {
            if let Some(begun) = &mut station.operations[index].news.begun {
                (begun.rank, begun.barred) = (place + 1, barred.clone());
            }
            barred.extend(claimed(index));
        }
    }

    /// Two operations that have a worker in common both keep their crews.
    fn claim_workers(&mut self, station: &mut Station, index: usize, crew: &[usize]) -> Vec<usize> {
        let claim = |worker: &usize| {
            let other = *self.workers[*worker].get_or_insert(index);
            if other != index {
                [index, other].into_iter().for_each(|at| station.operations[at].is_relay = false);
                let name = &self.before.workers[*worker].id;
                self.shared_workers.push(format!(
                    "{name} on {} and {}",
                    self.id(other),
                    self.id(index)
                ));
            }
            other == index
        };
        crew.iter().copied().filter(claim).collect()
    }

    fn claim_units(&mut self, index: usize) -> Vec<(usize, i32)> {
        let before = self.before;
        let claim = |&(resource, wanted): &(usize, i32)| {
            let units = wanted.min(self.free_units(resource));
            if units < wanted {
                let others = self.resources[resource].iter().map(|own| self.id(own.operation));
                let all: Vec<&str> = others.chain([self.id(index)]).collect();
                self.shared_units.push(format!(
                    "{} on {}",
                    all.join(" and "),
                    before.resources[resource].id
                ));
            }
            (units > 0).then_some((resource, units))
        };
        before.operations[index].demands.iter().filter_map(claim).collect()
    }

    /// The parts of outages in which the units that are left go to work with an earlier claim.
    fn turns_to_wait(&self, demands: &[(usize, i32)]) -> Vec<(Time, Time)> {
        let turns = demands.iter().flat_map(|&(at, units)| {
            let resource = &self.before.resources[at];
            resource.outages_after(self.now).iter().filter_map(move |outage| {
                let mut spare = resource.capacity - outage.units - units;
                let last = self.resources[at].iter().find(|holder| {
                    spare -= holder.units;
                    spare < 0
                });
                Some((outage.from, outage.to.min(last?.end)))
            })
        });
        turns.filter(|turn| turn.0 < turn.1).collect()
    }

    /// Lets paused work keep its units, unless running work has them or work that must come before
    /// some paused operation needs them. Names those that cannot.
    fn reserve(&self, station: &mut Station) -> Vec<String> {
        let leads_to_paused = station.ancestry(|operation| operation.is_paused());
        let (mut kept, mut yielding) = (vec![0; station.resources.len()], Vec::new());
        let mut most_wanted = vec![0; station.resources.len()];
        let others = station
            .operations
            .iter()
            .zip(&leads_to_paused)
            .filter(|own| *own.1 && !own.0.has_begun());
        for &(resource, units) in others.flat_map(|own| &own.0.demands) {
            most_wanted[resource] = most_wanted[resource].max(units);
        }
        let paused: Vec<usize> = station
            .order
            .iter()
            .copied()
            .filter(|&at| station.operations[at].is_paused())
            .collect();
        let mut keeps = vec![true; paused.len()];
        // One that gives up its units must get them back beside what the others keep.
        while let Some(loser) = (0..paused.len()).filter(|&place| keeps[place]).find(|&place| {
            !station.operations[paused[place]].demands.iter().all(|&(resource, units)| {
                kept[resource] += units;
                let capacity = station.resources[resource].capacity;
                kept[resource] <= self.free_units(resource).min(capacity - most_wanted[resource])
            })
        }) {
            keeps[loser] = false;
            kept.fill(0);
            for &(resource, units) in &station.operations[paused[loser]].demands {
                most_wanted[resource] = most_wanted[resource].max(units);
            }
            yielding.push(self.id(paused[loser]).to_owned());
        }
        for (index, keeps_resources) in paused.into_iter().zip(keeps) {
            station.operations[index]
                .news
                .begun
                .iter_mut()
                .for_each(|own| own.stage = Stage::Paused { keeps_resources });
        }
        yielding
    }
}
