//! Who hands the units of a resource to whom in each lane, as the last pass had it.
//!
//! Each demand is a turn with the resource. The hand-overs between turns stay for a whole sweep, and
//! two operations that pass each other trade their turns.

use crate::robust::flat::FlatStation;
use crate::robust::queue::{Holding, Queue};
use crate::robust::vector::{Lanes, SWEEP_LANES as L};
use crate::schedule::Jagged;
use crate::station::{FAR, Time};

const NOBODY: u32 = u32::MAX;

/// The turns with which one has to do.
struct Neighbours {
    /// In each lane, the one whose end frees the last of its units, and the first to get any of them next.
    givers: [u32; L],
    takers: [u32; L],
    /// The last of the givers in the list, and the first of the takers.
    last_giver: Option<u32>,
    first_taker: u32,
    /// By when the takers need them, as last noted. Each lane would read the times of another operation.
    needed_by: Lanes<L>,
}

pub(super) struct Units {
    /// For each demand of each operation.
    turn_of: Jagged<u32>,
    /// For each turn, in the order of the list.
    operations: Vec<u32>,
    neighbours: Vec<Neighbours>,
    /// For each resource.
    queues: Vec<[Queue; L]>,
}

/// An operation, and the place of one of its demands among them.
pub(super) type Demand = (usize, usize);

impl Units {
    pub fn new(flat: &FlatStation) -> Self {
        Self {
            turn_of: Jagged::new(flat.demands.rows().map(|own| own.iter().map(|_| NOBODY))),
            operations: Vec::new(),
            neighbours: Vec::new(),
            queues: vec![std::array::from_fn(|_| Queue::default()); flat.available.len()],
        }
    }

    /// Begins a pass.
    pub fn reset(&mut self, flat: &FlatStation) {
        self.operations.clear();
        self.neighbours.clear();
        for (queues, &units) in self.queues.iter_mut().zip(&flat.available) {
            queues.iter_mut().for_each(|queue| queue.reset(units, NOBODY));
        }
    }

    /// Gives the next operation of the list the units that are free first.
    pub fn take(&mut self, flat: &FlatStation, operation: usize) {
        for &(resource, units) in flat.station.operations[operation].reserved() {
            self.queues[resource].iter_mut().for_each(|queue| queue.add_free(units, NOBODY));
        }
        for (at, &(resource, units)) in flat.demands[operation].iter().enumerate() {
            let (turn, mut givers) = (self.operations.len() as u32, [NOBODY; L]);
            let mut last_giver = None;
            for (lane, queue) in self.queues[resource].iter_mut().enumerate() {
                queue.take(units, |giver| {
                    if let Some(theirs) = self.neighbours.get_mut(giver) {
                        theirs.takers[lane] = theirs.takers[lane].min(turn);
                        theirs.first_taker = theirs.first_taker.min(turn);
                        givers[lane] = giver as u32;
                        last_giver = last_giver.max(Some(giver as u32));
                    }
                });
            }
            self.turn_of[operation][at] = turn;
            self.operations.push(operation as u32);
            let (takers, first_taker) = ([NOBODY; L], NOBODY);
            self.neighbours.push(Neighbours {
                givers,
                takers,
                last_giver,
                first_taker,
                needed_by: Lanes([FAR; L]),
            });
        }
    }

    /// Says when it gives them back.
    pub fn give(&mut self, flat: &FlatStation, operation: usize, ends: &[Time; L]) {
        for (&(resource, units), &slot) in
            flat.demands[operation].iter().zip(&self.turn_of[operation])
        {
            for (queue, &expected_end) in self.queues[resource].iter_mut().zip(ends) {
                queue.give(Holding { expected_end, slot, units });
            }
        }
    }

    #[inline(always)]
    fn of(&self, (operation, at): Demand) -> &Neighbours {
        &self.neighbours[self.turn_of[operation][at] as usize]
    }

    #[inline(always)]
    fn operation(&self, turn: u32) -> Option<usize> {
        self.operations.get(turn as usize).map(|&own| own as usize)
    }

    #[inline(always)]
    fn gather(
        &self,
        turns: &[u32; L],
        absent: Time,
        time: impl Fn(usize, usize) -> Time,
    ) -> Lanes<L> {
        let mut times = Lanes([absent; L]);
        for (lane, &turn) in turns.iter().enumerate() {
            if let Some(operation) = self.operation(turn) {
                times.0[lane] = time(operation, lane);
            }
        }
        times
    }

    /// In each lane, the `time` of the operation whose end frees its units.
    #[inline(always)]
    pub fn of_givers(&self, demand: Demand, time: impl Fn(usize, usize) -> Time) -> Lanes<L> {
        self.gather(&self.of(demand).givers, Time::MIN, time)
    }

    /// The same of the one that gets them next.
    #[inline(always)]
    pub fn of_takers(&self, demand: Demand, time: impl Fn(usize, usize) -> Time) -> Lanes<L> {
        self.gather(&self.of(demand).takers, FAR, time)
    }

    #[inline(always)]
    pub fn needed_by(&self, demand: Demand) -> &Lanes<L> {
        &self.of(demand).needed_by
    }

    #[inline(always)]
    pub fn note_need(&mut self, (operation, at): Demand, by: Lanes<L>) {
        self.neighbours[self.turn_of[operation][at] as usize].needed_by = by;
    }

    /// The operations between which it must stay in the list to keep its turn.
    pub fn bounds(&self, demand: Demand) -> (Option<usize>, Option<usize>) {
        let own = self.of(demand);
        (own.last_giver.and_then(|turn| self.operation(turn)), self.operation(own.first_taker))
    }

    pub fn trade(&mut self, one: Demand, other: Demand) {
        let (mine, theirs) = (self.turn_of[one.0][one.1], self.turn_of[other.0][other.1]);
        (self.turn_of[one.0][one.1], self.turn_of[other.0][other.1]) = (theirs, mine);
        self.operations.swap(mine as usize, theirs as usize);
    }
}
