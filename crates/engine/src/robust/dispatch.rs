//! A first order and crews in one greedy pass that knows what each worker makes of each operation.
//!
//! Operations go by the longest path that remains, and each gets the crew that ends it soonest.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::Candidate;
use super::queue::{Holding, Queue};
use super::surrogate::COARSE_STEP;
use crate::quality::Ability;
use crate::schedule::{Jagged, Precedence, Takt};
use crate::simulate::{Batch, Scenarios};
use crate::station::{ByLeg, Station, Time, fill_seats};

/// Against ending sooner, this is the weight of leaving a worker idle before an operation.
const IDLE: f32 = 0.05;
/// This many workers for each seat are offered to the matching at first.
const SHORTLIST: usize = 8;

/// An operation's mean length if its whole crew were like one worker.
struct Lengths {
    /// For each worker; 0 for those who cannot do it.
    by_worker: Vec<u16>,
    /// What they count in, and their mean.
    unit: f32,
    usual: Time,
}

impl Lengths {
    /// `batch` gives the parts and upstream values.
    fn new(scenarios: Scenarios, batch: &Batch, index: usize) -> Self {
        let Scenarios { station, forecast, .. } = scenarios;
        let (operation, times) = (&station.operations[index], &forecast.times);
        let draws = scenarios.is_inspected(index).then(|| scenarios.draws(batch, index, 0));
        let mut known: Vec<(Ability, f32)> = Vec::new();
        let mut rework = |ability: Ability| {
            let Some(draws) = &draws else { return 0.0 };
            let at = known.iter().position(|own| own.0 == ability).unwrap_or_else(|| {
                let crew = vec![ability; operation.seat_count()];
                known.push((ability, scenarios.rework(index, &crew, draws) as f32));
                known.len() - 1
            });
            known[at].1
        };
        let (luck, other) = (times.usual(index), times.other_rework(index).1 as f32);
        let mut lengths = vec![0.0; station.workers.len()];
        for (worker, own) in station.workers.iter().enumerate() {
            if let Some(need) = operation.needs.iter().find(|need| own.can_fill(**need)) {
                let work = times.work(index, luck, times.pace(index, &[worker], &[]));
                let ability = forecast.ability(worker, need.skill).in_steps(COARSE_STEP);
                lengths[worker] = work as f32 + other + rework(ability);
            }
        }
        let able = lengths.iter().filter(|own| **own > 0.0);
        let usual = match able.clone().count() {
            0 => {
                (0..batch.rows).map(|row| batch.lengths(row)[index] as f32).sum::<f32>()
                    / batch.rows as f32
            }
            count => able.clone().sum::<f32>() / count as f32,
        };
        let unit = able.fold(1.0, |most, own| own.max(most)) / f32::from(u16::MAX);
        let by_worker = lengths.iter().map(|own| (own / unit) as u16).collect();
        Self { by_worker, unit, usual: usual.round() as Time }
    }

    fn of(&self, worker: usize) -> f32 {
        f32::from(self.by_worker[worker]) * self.unit
    }

    fn of_crew(&self, crew: &[usize]) -> Time {
        if crew.is_empty() {
            return self.usual;
        }
        (crew.iter().map(|&own| self.of(own)).sum::<f32>() / crew.len() as f32).round() as Time
    }
}

/// Who and what is taken until when. Nothing is fitted into earlier gaps.
struct Floor<'a> {
    station: &'a Station,
    free: Vec<Time>,
    /// The end of each worker's last operation, even if they only cover for it.
    claimed: Vec<Time>,
    queues: Vec<Queue>,
    spans: Vec<(Time, Time)>,
}

impl Floor<'_> {
    /// The best crew or relay that begins with some of `workers`.
    fn crew_from(
        &self,
        index: usize,
        workers: &[usize],
        ready: Time,
        lengths: &Lengths,
    ) -> Option<Vec<usize>> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let key = |worker: usize| {
            let wait = (self.claimed[worker] - ready) as f32;
            (16.0 * (wait.max(-IDLE * wait) + lengths.of(worker))) as i64
        };
        let mut ranked = Vec::from_iter(workers.iter().map(|&own| (key(own), own)));
        let mut among = |count: usize| {
            if count < ranked.len() {
                ranked.select_nth_unstable(count);
            }
            let count = count.min(ranked.len());
            ranked[..count].sort_unstable();
            let candidates = Vec::from_iter(ranked[..count].iter().map(|own| own.1));
            fill_seats(&operation.needs, &candidates, &station.workers)
        };
        let mut crew = among(SHORTLIST * operation.seat_count()).or_else(|| among(usize::MAX))?;
        station.complete_relay(index, &mut crew, key, |_| true);
        Some(crew)
    }

    /// Places an operation, and gives its crew.
    fn place(&mut self, index: usize, lengths: &Lengths) -> Vec<usize> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let mut earliest = station.earliest(index, |other| self.spans[other]);
        for &(resource, units) in &operation.demands {
            self.queues[resource].take(units, |holder| {
                earliest.start = earliest.start.max(self.spans.get(holder).map_or(0, |own| own.1));
            });
        }
        let teams = station.crewings[operation.crewing].teams.iter();
        let has_ordinary = teams.clone().any(|team| team.is_ordinary);
        let options = teams.filter(|team| team.is_ordinary || !has_ordinary).filter_map(|team| {
            let crew = self.crew_from(index, &team.workers, earliest.start, lengths)?;
            let length =
                station.plannable(index, &crew, lengths.of_crew(&crew).max(operation.duration));
            let assignment = station.assign(index, &crew).lasting(length);
            let last = |leg: &[usize]| leg.iter().map(|&own| self.free[own]).max().unwrap_or(0);
            let (ready, free) =
                (assignment.ready(earliest), ByLeg::from_iter(operation.legs(&crew).map(last)));
            let (span, stints) = if operation.is_relay {
                let span = assignment.relayed_span(ready, &free);
                (span, Vec::from_iter(assignment.pieces(span.0, length, &free)))
            } else {
                (assignment.fit(ready.max(last(&crew))), Vec::new())
            };
            drop(assignment);
            Some((span, crew, stints))
        });
        let (span, crew, stints) = options.min_by_key(|own| own.0.1).unwrap_or_default();
        for &worker in &crew {
            self.claimed[worker] = self.claimed[worker].max(span.1);
            self.free[worker] = if operation.is_relay { self.free[worker] } else { span.1 };
        }
        for stint in stints {
            operation.leg(&crew, stint.leg).iter().for_each(|&own| self.free[own] = stint.to);
        }
        for &(resource, units) in &operation.demands {
            self.queues[resource].give(Holding { expected_end: span.1, slot: index as u32, units });
        }
        self.spans[index] = span;
        crew
    }
}

/// For a station on which nothing has begun. It keeps the order of every link, and ignores windows
/// and partial outages. `batch` is number 0 of the scenarios, with any crews.
pub(super) fn dispatch(scenarios: Scenarios, batch: &Batch) -> Candidate {
    let (station, count) = (scenarios.station, scenarios.station.operations.len());
    let lengths: Vec<Lengths> =
        (0..count).into_par_iter().map(|index| Lengths::new(scenarios, batch, index)).collect();
    let mut tails = Vec::from_iter(lengths.iter().map(|own| i64::from(own.usual)));
    for &index in station.order.iter().rev() {
        for link in &station.operations[index].links {
            let gap = link.start_gap(lengths[link.other].usual, lengths[index].usual);
            tails[link.other] = tails[link.other].max(tails[index] + i64::from(gap));
        }
    }
    let turns = Takt::of(station).turns(1.0, || 0.0);
    tails
        .iter_mut()
        .zip(&station.operations)
        .for_each(|(tail, own)| *tail -= turns[own.unit] as i64);
    let queue = |capacity: i32| {
        let mut queue = Queue::default();
        queue.reset(capacity, u32::MAX);
        queue
    };
    let mut floor = Floor {
        station,
        free: vec![0; station.workers.len()],
        claimed: vec![0; station.workers.len()],
        queues: station.resources.iter().map(|own| queue(own.capacity)).collect(),
        spans: vec![(0, 0); count],
    };
    let (precedence, mut crews) = (Precedence::of(station, |_| true), vec![Vec::new(); count]);
    for index in precedence.forward().list_by(count, |at| Reverse(tails[at])) {
        crews[index as usize] = floor.place(index as usize, &lengths[index as usize]);
    }
    let list = precedence.forward().list_by(count, |at| (floor.spans[at].0, Reverse(tails[at])));
    Candidate::new(list, Jagged::new(crews), Vec::new())
}
