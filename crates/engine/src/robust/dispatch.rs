//! A first order and crews in one greedy pass that knows what each worker makes of each operation.
//!
//! Operations go by the longest path that remains, and each gets the crew that ends it soonest.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::Candidate;
use super::mean_lengths::{MeanLength, MeanLengths};
use super::queue::{Holding, Queue};
use crate::schedule::{Jagged, Precedence, Takt};
use crate::station::{ByLeg, Station, Time, fill_seats};

/// Against ending sooner, this is the weight of leaving a worker idle before an operation.
const IDLE: f32 = 0.05;
/// This many workers for each seat are offered to the matching at first.
const SHORTLIST: usize = 8;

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
        lengths: &MeanLength,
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
    fn place(&mut self, index: usize, lengths: &MeanLength) -> Vec<usize> {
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
/// and partial outages.
pub(super) fn dispatch(means: &MeanLengths) -> Candidate {
    let station = means.scenarios.station;
    let count = station.operations.len();
    let lengths: Vec<&MeanLength> = (0..count).into_par_iter().map(|at| means.of(at)).collect();
    let mut tails = Vec::from_iter(lengths.iter().map(|own| i64::from(own.usual)));
    for &index in station.order.iter().rev() {
        for link in &station.operations[index].links {
            let gap = link.start_gap(lengths[link.other].usual, lengths[index].usual);
            tails[link.other] = tails[link.other].max(tails[index] + i64::from(gap));
        }
    }
    let offsets = Takt::of(station).offsets(1.0, || 0.0);
    tails
        .iter_mut()
        .zip(&station.operations)
        .for_each(|(tail, own)| *tail -= offsets[own.unit] as i64);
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
        crews[index as usize] = floor.place(index as usize, lengths[index as usize]);
    }
    let list = precedence.forward().list_by(count, |at| (floor.spans[at].0, Reverse(tails[at])));
    Candidate::new(list, Jagged::new(crews), Vec::new())
}
