//! Right shift of a candidate in many scenarios at once, one to a vector lane.
//!
//! It gives the times of the exact right shift, but for two things, both on resources of several
//! units. An operation takes the units that are expected to be free first, whichever are in its own
//! lane. And in a partial outage it counts the units of work that pauses as being at work.
//!
//! A list that is its own sequence also settles what right shift leaves to its tie-breaks: which of
//! two that start together goes first, and when a held end becomes known.

use multiversion::multiversion;

use super::Candidate;
use super::flat::FlatStation;
use super::gaps::{Shortages, walk_gaps};
use super::penalties::penalties;
use super::queue::{Holding, Queue};
use super::relays::{meets_outage, walk_each_lane, walk_relay};
use super::vector::{EXPECTED, Lanes, NOMINAL, extend, mean, raise};
use crate::document::Objective;
use crate::simulate::{Event, ForwardPass, Sequence};
use crate::station::{Assignment, Earliest, Link, Time};

/// The cost of each unit of time by which a pin is missed.
const MISSED_PIN: f64 = 100.0;
/// The standard normal value that leaves 20% above it.
const P80: f64 = 0.8416;

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub nominal_start: Time,
    pub expected_start: Time,
    expected_end: Time,
    /// What the operation adds to the cost besides the makespan.
    penalty: f32,
}

/// A candidate, and its lengths in each lane.
#[derive(Clone, Copy)]
struct Trial<'a, const L: usize> {
    candidate: &'a Candidate,
    lengths: &'a [Lanes<L>],
    /// Its plan's sequence, unless its list is that.
    sequence: Option<&'a Sequence<'a>>,
}

/// Every event has two slots, so that a trial can be taken back. Then comes one slot that is all zeros,
/// and among the ends two for each seat of a relay, which say when its worker is free again.
pub(super) struct LaneShift<'a, const L: usize> {
    flat: &'a FlatStation<'a>,
    sequencing: Option<Box<(ForwardPass<'a>, Sequence<'a>)>>,
    slots: Vec<u32>,
    starts: Vec<Lanes<L>>,
    ends: Vec<Lanes<L>>,
    /// Of the relay in hand.
    legs: Vec<Lanes<L>>,
    summaries: Vec<Summary>,
    last_of_worker: Vec<u32>,
    queues: Vec<Queue>,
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
            mean_makespan: 0.0,
        }
    }

    pub fn summary(&self, index: usize) -> Summary {
        self.summaries[self.slots[index] as usize]
    }

    /// When an event's operation ends in each lane.
    #[cfg(test)]
    pub fn ends(&self, event: u32) -> &[Time; L] {
        &self.ends[self.slots[event as usize] as usize].0
    }

    /// Takes back the last [`Self::run`], whose list from its first place is given.
    #[inline(always)]
    pub fn undo(&mut self, rest: &[u32]) {
        if self.sequencing.is_none() {
            rest.iter().for_each(|&index| self.slots[index as usize] ^= 1);
        }
    }

    /// The cost of a candidate that is as in the last run up to place `first` of its list. It is
    /// infinite if no plan has its order.
    pub fn run(&mut self, candidate: &Candidate, lengths: &[Lanes<L>], first: usize) -> f64 {
        let Some(mut sequencing) = self.sequencing.take() else {
            return run(self, Trial { candidate, lengths, sequence: None }, &[], first);
        };
        let ((plan, sequence), anchor) = (&mut *sequencing, self.flat.goal.anchor.as_ref());
        let (length, floor) =
            (|at: usize| lengths[at].0[NOMINAL], |at| candidate.floor(anchor, at));
        let mut cost = f64::INFINITY;
        if plan.run(&candidate.list, &candidate.crews, length, floor) {
            let order = if self.flat.has_relays { &candidate.list[..] } else { &[] };
            sequence.follow((&plan.start, &plan.end, &candidate.crews), order);
            cost =
                run(self, Trial { candidate, lengths, sequence: Some(sequence) }, &plan.start, 0);
        }
        self.sequencing = Some(sequencing);
        cost
    }

    fn nobody(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    /// The slot of the first seat of a relay that is in `slot`. The others follow at every second one.
    #[inline(always)]
    fn seat_slot(&self, first_seat: u32, slot: u32) -> u32 {
        self.nobody() + 1 + 2 * first_seat + slot % 2
    }

    /// Some of the starts of an operation that can change hands.
    pub fn sample_starts<const N: usize>(&self, index: usize) -> [Time; N] {
        std::array::from_fn(|at| self.starts[self.slots[index] as usize].0[EXPECTED + at])
    }

    #[inline(always)]
    fn run_inline(&mut self, trial: Trial<L>, planned: &[Time], first: usize) -> f64 {
        let (flat, candidate) = (self.flat, trial.candidate);
        let mut sum = self.recall(&candidate.list[..first], candidate);
        if let Some(sequence) = trial.sequence {
            for &event in &sequence.events {
                match Event::of(event, planned.len()) {
                    Event::Start(index) => sum += self.start(index, planned[index], trial),
                    Event::End(index) => hold_end(self, index, trial),
                }
            }
        } else {
            for index in candidate.list[first..].iter().map(|&index| index as usize) {
                sum += self.start(index, candidate.floor(flat.goal.anchor.as_ref(), index), trial);
            }
        }
        let Lanes(makespans) = &mut Lanes([0; L]);
        for &event in &flat.terminals {
            raise(makespans, &self.ends[self.slots[event] as usize].0, 0);
        }
        self.mean_makespan = mean(makespans);
        let variance = || {
            let squares =
                makespans[2..].iter().map(|&own| (f64::from(own) - self.mean_makespan).powi(2));
            squares.sum::<f64>() / (L - 3) as f64
        };
        let tail =
            if flat.goal.objective == Objective::P80 { P80 * variance().sqrt() } else { 0.0 };
        let start = |index: usize| &self.starts[self.slots[index] as usize].0;
        let end = |index: usize| &self.ends[self.slots[flat.end_event[index] as usize] as usize].0;
        self.mean_makespan + sum + tail + penalties(flat.station, start, end)
    }

    /// Hands workers and resources through the unchanged head of a list, and gives its penalties.
    #[inline(always)]
    fn recall(&mut self, head: &[u32], candidate: &Candidate) -> f64 {
        let (flat, nobody, mut penalties) = (self.flat, self.nobody(), 0.0);
        self.last_of_worker.fill(nobody);
        self.queues
            .iter_mut()
            .zip(&flat.available)
            .for_each(|(queue, &units)| queue.reset(units, nobody));
        for index in head.iter().map(|&index| index as usize) {
            let slot = self.slots[index];
            let Summary { expected_end, penalty, .. } = self.summaries[slot as usize];
            let (mut free, step) = flat.traits[index]
                .first_seat
                .map_or((slot, 0), |own| (self.seat_slot(own, slot), 2));
            for &worker in flat.held_workers(index, &candidate.crews[index]) {
                self.last_of_worker[worker] = free;
                free += step;
            }
            for &(resource, units) in &flat.demands[index] {
                self.queues[resource].take(units, |_| {});
                self.queues[resource].give(Holding { expected_end, slot, units });
            }
            penalties += f64::from(penalty);
        }
        penalties
    }

    /// Starts an operation, and gives its penalty.
    #[inline(always)]
    fn start(&mut self, index: usize, floor: Time, trial: Trial<L>) -> f64 {
        let (flat, crew, length) =
            (self.flat, &trial.candidate.crews[index], &trial.lengths[index].0);
        let (traits, slot) = (flat.traits[index], self.slots[index] ^ 1);
        // As `Lanes` it is aligned on the stack, which makes the wide passes a third faster.
        let Lanes(start) = &mut Lanes([traits.release.max(floor); L]);
        for &(event, lag) in &flat.plain[index] {
            raise(start, &self.ends[self.slots[event] as usize].0, lag);
        }
        for &worker in
            if traits.first_seat.is_some() { &[] } else { flat.held_workers(index, crew) }
        {
            let previous = std::mem::replace(&mut self.last_of_worker[worker], slot);
            raise(start, &self.ends[previous as usize].0, 0);
        }
        if traits.has_begun {
            let (nobody, reserved) = (self.nobody(), flat.station.operations[index].reserved());
            reserved
                .iter()
                .for_each(|&(resource, units)| self.queues[resource].add_free(units, nobody));
        }
        for &(resource, units) in &flat.demands[index] {
            raise(start, &self.starts[self.queues[resource].last as usize].0, 0);
            self.queues[resource].take(units, |holder| raise(start, &self.ends[holder].0, 0));
        }
        let mut penalty = 0.0;
        if traits.unusual {
            let mut legs = std::mem::take(&mut self.legs);
            self.ends[slot as usize] = start_unusual(self, index, trial, start, &mut legs);
            if let Some(first_seat) = traits.first_seat {
                let seats = flat.station.operations[index].seat_count();
                for (seat, &worker) in crew.iter().enumerate() {
                    let (own, previous) = (
                        self.seat_slot(first_seat + seat as u32, slot),
                        self.last_of_worker[worker],
                    );
                    let Lanes(free) = &mut { self.ends[previous as usize] };
                    raise(free, &legs[seat / seats].0, 0);
                    (self.ends[own as usize].0, self.last_of_worker[worker]) = (*free, own);
                }
            }
            self.legs = legs;
            let pin = flat.station.operations[index].news.pinned_start;
            penalty += MISSED_PIN * pin.map_or(0.0, |pin| f64::from(start[NOMINAL] - pin));
        } else {
            let end = &mut self.ends[slot as usize].0;
            (0..L).for_each(|lane| end[lane] = start[lane] + length[lane]);
        }
        if traits.keeps_start {
            self.starts[slot as usize].0 = *start;
        }
        let spread = (0..L / 2).fold(0u32, |sum, lane| {
            sum.wrapping_add((start[lane] - start[lane + L / 2]).unsigned_abs())
        });
        penalty += flat.spread_weight * f64::from(spread) / (L / 2) as f64;
        penalty +=
            flat.goal.anchor.as_ref().map_or(0.0, |own| own.cost_of(index, start[EXPECTED], crew));
        let (expected_end, penalty) = (self.ends[slot as usize].0[EXPECTED], penalty as f32);
        for &(resource, units) in &flat.demands[index] {
            self.queues[resource].give(Holding { expected_end, slot, units });
        }
        self.slots[index] = slot;
        self.summaries[slot as usize] = Summary {
            nominal_start: start[NOMINAL],
            expected_start: start[EXPECTED],
            expected_end,
            penalty,
        };
        penalty.into()
    }

    /// Moves the earliest starts to when work can begin, and gives the ends. For each leg of a relay, `legs`
    /// gets the end of its last stint, or 0.
    #[inline(always)]
    fn start_unusual(
        &self,
        index: usize,
        trial: Trial<L>,
        start: &mut [Time; L],
        legs: &mut Vec<Lanes<L>>,
    ) -> Lanes<L> {
        let (station, length) = (self.flat.station, &trial.lengths[index].0);
        self.follow_links(index, false, trial, start);
        let (assignment, mut held) = (self.assignment(index, trial), None);
        // A list that is its own sequence has the predecessors first, so their bounds are known.
        if trial.sequence.is_none() && station.operations[index].is_held() {
            let bounds = held.insert([Time::MIN; L]);
            self.follow_links(index, true, trial, bounds);
            raise(
                start,
                &[assignment.ready(Earliest { start: start[NOMINAL], end: bounds[NOMINAL] }); L],
                0,
            );
        }
        let demands = &self.flat.demands[index];
        let find = |from: Time, to: Time, found: &mut dyn FnMut(Time, Time, &[Time; L])| {
            for &(at, units) in demands {
                let resource = &station.resources[at];
                for outage in resource.outages_after(from).iter().take_while(|own| own.from < to) {
                    let mut released = [Time::MIN; L];
                    for holder in
                        self.queues[at].releasers(resource.capacity - outage.units - units)
                    {
                        raise(&mut released, &self.ends[holder].0, 0);
                    }
                    found(outage.from, outage.to, &released);
                }
            }
        };
        let has_outages = demands.iter().any(|own| !station.resources[own.0].outages.is_empty());
        let shortages = has_outages.then_some(&find as Shortages<L>);
        let mut end = if assignment.hours.is_relay() {
            self.relay(index, trial, (&assignment, shortages), start, legs)
        } else {
            walk_gaps(&assignment, shortages, length, start)
        };
        if let Some(bounds) = &held {
            let done = end;
            raise(&mut end.0, bounds, 0);
            legs.iter_mut()
                .filter(|_| assignment.hours.is_relay())
                .for_each(|leg| extend(&mut leg.0, &done.0, &end.0));
        }
        end
    }

    #[inline(always)]
    fn relay(
        &self,
        index: usize,
        trial: Trial<L>,
        (assignment, shortages): (&Assignment, Option<Shortages<L>>),
        start: &mut [Time; L],
        legs: &mut Vec<Lanes<L>>,
    ) -> Lanes<L> {
        let (operation, length, ready) =
            (&self.flat.station.operations[index], &trial.lengths[index].0, Lanes(*start));
        let crews = operation.legs(&trial.candidate.crews[index]);
        let count = crews.len();
        legs.clear();
        for crew in crews {
            let mut free = Lanes([0; L]);
            crew.iter().for_each(|&worker| {
                raise(&mut free.0, &self.ends[self.last_of_worker[worker] as usize].0, 0)
            });
            legs.push(free);
        }
        legs.extend_from_within(..);
        let (own, free) = legs.split_at_mut(count);
        let is_plain = !operation.has_begun() && !operation.uninterrupted;
        let end = is_plain.then(
            #[inline(always)]
            || walk_relay(assignment, length, start, own),
        );
        let end = end
            .filter(|end| !shortages.is_some_and(|find| meets_outage(find, start, &end.0)))
            .unwrap_or_else(|| {
                own.copy_from_slice(free);
                *start = ready.0;
                walk_each_lane(assignment, shortages, length, start, own)
            });
        // A leg that did nothing must not keep one of its members waiting for another.
        for (Lanes(own), Lanes(free)) in own.iter_mut().zip(free) {
            (0..L).for_each(|lane| own[lane] = if own[lane] == free[lane] { 0 } else { own[lane] });
        }
        end
    }

    #[inline(always)]
    fn assignment<'t>(&'t self, index: usize, trial: Trial<'t, L>) -> Assignment<'t> {
        let assignment = self.flat.station.assign(index, &trial.candidate.crews[index]);
        assignment.lasting(trial.lengths[index].0[NOMINAL])
    }

    /// Holds an operation's end, and with it its workers and units, until its links allow.
    #[inline(always)]
    fn hold_end(&mut self, index: usize, trial: Trial<L>) {
        let (operation, event) =
            (&self.flat.station.operations[index], self.flat.traits.len() + index);
        let (old, slot) = (self.slots[index], self.slots[event]);
        let mut end = self.ends[old as usize].0;
        self.follow_links(index, true, trial, &mut end);
        self.ends[slot as usize].0 = end;
        if !operation.is_running() {
            let done = self.ends[old as usize].0;
            for &worker in &trial.candidate.crews[index] {
                if operation.is_relay {
                    extend(&mut self.ends[self.last_of_worker[worker] as usize].0, &done, &end);
                } else {
                    self.last_of_worker[worker] = slot;
                }
            }
            for &(resource, units) in &operation.demands {
                self.queues[resource]
                    .extend(old, Holding { expected_end: end[EXPECTED], slot, units });
            }
        }
    }

    /// Raises an operation's starts, or its ends, by the links into them that are not plain.
    #[inline(always)]
    fn follow_links(&self, index: usize, on_end: bool, trial: Trial<L>, times: &mut [Time; L]) {
        for (place, &link) in self.flat.station.operations[index].links.iter().enumerate() {
            let is_left_out = trial.sequence.is_some_and(|own| own.left_out[index][place]);
            if link.holds_end() == on_end && !link.is_plain() && !is_left_out {
                raise(times, &self.bound(link, trial), 0);
            }
        }
    }

    #[inline(always)]
    fn bound(&self, link: Link, trial: Trial<L>) -> [Time; L] {
        let (station, other) = (self.flat.station, link.other);
        let mut origin = self.starts[self.slots[other] as usize].0;
        if link.awaits_end() {
            let event = self.flat.end_event[other] as usize;
            origin = self.ends[self.slots[event] as usize].0;
        } else if link.follows_end() {
            let assignment = self.assignment(other, trial);
            origin = walk_gaps(&assignment, None, &[assignment.length; L], &mut origin).0;
        } else if let Some(begun) = &station.operations[other].news.begun {
            origin = [begun.start; L];
        }
        match link.calendar {
            None => origin.map(|time| time + link.lag),
            Some(_) if link.lag < 0 => {
                origin.map(|time| link.bound((time, time), &station.calendars))
            }
            Some(calendar) => {
                let lag = Assignment::unbroken(link.lag)
                    .on_calendars(&station.calendars, &[calendar.into()]);
                walk_gaps(&lag, None, &[link.lag; L], &mut origin).0
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn run<const L: usize>(
    shift: &mut LaneShift<L>,
    trial: Trial<L>,
    planned: &[Time],
    first: usize,
) -> f64 {
    shift.run_inline(trial, planned, first)
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn start_unusual<const L: usize>(
    shift: &LaneShift<L>,
    index: usize,
    trial: Trial<L>,
    start: &mut [Time; L],
    legs: &mut Vec<Lanes<L>>,
) -> Lanes<L> {
    shift.start_unusual(index, trial, start, legs)
}

#[multiversion(targets("x86_64+avx2"))]
fn hold_end<const L: usize>(shift: &mut LaneShift<L>, index: usize, trial: Trial<L>) {
    shift.hold_end(index, trial);
}
