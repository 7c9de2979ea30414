//! Right shift of a candidate in many scenarios at once, one to a vector lane.
//!
//! It gives the times of the exact right shift, but for two things, both on resources of several
//! units. An operation takes the units that are expected to be free first, whichever are in its own
//! lane. And in a partial outage it counts the units of work that pauses as being at work.
//!
//! A list that is its own sequence also settles what right shift leaves to its tie-breaks: which of
//! two that start together goes first, and when a held end becomes known.

use super::Candidate;
use super::flat::FlatStation;
use super::queue::Queue;
use super::vector::{EXPECTED, Lanes};
use crate::simulate::{ForwardPass, Sequence};
use crate::station::Time;

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub nominal_start: Time,
    pub expected_start: Time,
    pub expected_end: Time,
    /// What the operation adds to the cost besides the makespan.
    pub penalty: f32,
}

/// A candidate, and its lengths in each lane.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a, const L: usize> {
    pub candidate: &'a Candidate,
    pub lengths: &'a [Lanes<L>],
    /// Its plan's sequence, unless its list is that.
    pub sequence: Option<&'a Sequence<'a>>,
    /// The ends of that plan.
    pub planned_ends: &'a [Time],
    /// Nothing starts before these. Empty if only the candidate says so.
    pub floors: &'a [Time],
}

impl<'a, const L: usize> Trial<'a, L> {
    /// That of a list which is its own sequence.
    #[inline(always)]
    pub fn of(candidate: &'a Candidate, lengths: &'a [Lanes<L>], floors: &'a [Time]) -> Self {
        Self { candidate, lengths, sequence: None, planned_ends: &[], floors }
    }

    /// The earliest start that nothing else decides.
    #[inline(always)]
    pub fn floor(&self, flat: &FlatStation, index: usize) -> Time {
        let own = self.candidate.floor(flat.goal.anchor.as_ref(), index);
        own.max(flat.traits[index].release).max(self.floors.get(index).copied().unwrap_or(own))
    }
}

/// Every event has two slots, so that a trial can be taken back. Then comes one slot that is all zeros,
/// and among the ends two for each seat of a relay, which say when its worker is free again.
pub(super) struct LaneShift<'a, const L: usize> {
    pub flat: &'a FlatStation<'a>,
    pub sequencing: Option<Box<(ForwardPass<'a>, Sequence<'a>)>>,
    pub slots: Vec<u32>,
    pub starts: Vec<Lanes<L>>,
    pub ends: Vec<Lanes<L>>,
    /// Of the relay in hand.
    pub legs: Vec<Lanes<L>>,
    pub summaries: Vec<Summary>,
    pub last_of_worker: Vec<u32>,
    pub queues: Vec<Queue>,
    /// When each aircraft ends, and the latest of their means.
    pub unit_ends: Vec<Lanes<L>>,
    pub mean_makespan: f64,
}

impl<'a, const L: usize> LaneShift<'a, L> {
    pub fn new(flat: &'a FlatStation<'a>) -> Self {
        let (station, count) = (flat.station, flat.traits.len());
        let events = if flat.needs_sequencing { 2 * count } else { count };
        Self {
            flat,
            sequencing: flat
                .needs_sequencing
                .then(|| Box::new((ForwardPass::new(station), Sequence::new(station)))),
            slots: (0..events as u32).map(|event| 2 * event).collect(),
            starts: vec![Lanes([0; L]); 2 * events + 1],
            ends: vec![Lanes([0; L]); 2 * events + 1 + 2 * flat.relay_seats],
            legs: Vec::new(),
            summaries: vec![Summary::default(); 2 * count],
            last_of_worker: vec![0; station.workers.len()],
            queues: vec![Queue::default(); station.resources.len()],
            unit_ends: vec![Lanes([0; L]); station.units.len()],
            mean_makespan: 0.0,
        }
    }

    pub fn summary(&self, index: usize) -> Summary {
        self.summaries[self.slots[index] as usize]
    }

    /// Of an operation whose start is kept.
    #[inline(always)]
    pub fn start_of(&self, index: usize) -> &[Time; L] {
        &self.starts[self.slots[index] as usize].0
    }

    #[inline(always)]
    pub fn end_of(&self, index: usize) -> &[Time; L] {
        &self.ends[self.slots[self.flat.end_event[index] as usize] as usize].0
    }

    /// An operation's end, or when it really starts.
    #[inline(always)]
    pub fn point(&self, index: usize, is_end: bool) -> [Time; L] {
        match &self.flat.station.operations[index].news.begun {
            _ if is_end => *self.end_of(index),
            Some(begun) => [begun.start; L],
            None => *self.start_of(index),
        }
    }

    /// Takes back the last [`Self::run`], whose list from its first place is given.
    #[inline(always)]
    pub fn undo(&mut self, rest: &[u32]) {
        if self.sequencing.is_none() {
            rest.iter().for_each(|&index| self.slots[index as usize] ^= 1);
        }
    }

    pub fn nobody(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// The slot of the first seat of a relay that is in `slot`. The others follow at every second one.
    #[inline(always)]
    pub fn seat_slot(&self, first_seat: u32, slot: u32) -> u32 {
        self.nobody() + 1 + 2 * first_seat + slot % 2
    }

    /// Some of the starts of an operation that can change hands.
    pub fn sample_starts<const N: usize>(&self, index: usize) -> [Time; N] {
        std::array::from_fn(|at| self.starts[self.slots[index] as usize].0[EXPECTED + at])
    }
}
