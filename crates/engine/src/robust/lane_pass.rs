//! One pass of the lanes through a candidate, from the first place that a move has changed.

use super::Candidate;
use super::lanes::{LaneShift, Summary, Trial};
use super::penalties::{ending, lateness, penalties};
use super::queue::Holding;
use super::unusual::{hold_end, start_unusual};
use super::vector::{EXPECTED, Lanes, NOMINAL, mean, raise};
use crate::simulate::Event;
use crate::station::Time;

/// The cost of each unit of time by which a pin is missed.
const MISSED_PIN: f64 = 100.0;

impl<const L: usize> LaneShift<'_, L> {
    /// The cost of a candidate that is as in the last run up to place `first` of its list. It is
    /// infinite if no plan has its order.
    pub fn run(&mut self, candidate: &Candidate, lengths: &[Lanes<L>], first: usize) -> f64 {
        let Some(mut sequencing) = self.sequencing.take() else {
            return run(self, Trial::of(candidate, lengths, &[]), first);
        };
        let ((plan, sequence), anchor) = (&mut *sequencing, self.flat.goal.anchor.as_ref());
        let (length, floor) =
            (|at: usize| lengths[at].0[NOMINAL], |at| candidate.floor(anchor, at));
        let mut cost = f64::INFINITY;
        if plan.run(&candidate.list, &candidate.crews, length, floor) {
            let order = if self.flat.has_relays { &candidate.list[..] } else { &[] };
            sequence.follow((&plan.start, &plan.end, &candidate.crews), order);
            let trial = Trial::of(candidate, lengths, &plan.start);
            cost =
                run(self, Trial { sequence: Some(sequence), planned_ends: &plan.end, ..trial }, 0);
        }
        self.sequencing = Some(sequencing);
        cost
    }

    #[inline(always)]
    fn run_inline(&mut self, trial: Trial<L>, first: usize) -> f64 {
        let candidate = trial.candidate;
        let mut sum = self.recall(&candidate.list[..first], candidate);
        if let Some(sequence) = trial.sequence {
            for &event in &sequence.events {
                match Event::of(event, candidate.list.len()) {
                    Event::Start(index) => sum += self.start(index, trial),
                    Event::End(index) => hold_end(self, index, trial),
                }
            }
        } else {
            for index in candidate.list[first..].iter().map(|&index| index as usize) {
                sum += self.start(index, trial);
            }
        }
        sum + self.conclude()
    }

    /// What the ends cost, once every operation is timed.
    #[inline(always)]
    pub fn conclude(&mut self) -> f64 {
        let (flat, mut cost) = (self.flat, 0.0);
        self.mean_makespan = 0.0;
        for (at, unit) in flat.station.units.iter().enumerate() {
            let Lanes(ends) = &mut Lanes([0; L]);
            for &event in &flat.terminals[at] {
                raise(ends, &self.ends[self.slots[event] as usize].0, 0);
            }
            let mean = mean(ends);
            cost += unit.share * ending(flat.goal.objective, flat.deadlines[at], ends, mean);
            if let Some(due) = unit.due {
                cost += flat.station.late_cost(unit) * lateness(ends, due);
            }
            (self.unit_ends[at].0, self.mean_makespan) = (*ends, self.mean_makespan.max(mean));
        }
        cost + penalties(self)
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

    /// Starts the next operation of a list, and gives its penalty.
    #[inline(always)]
    fn start(&mut self, index: usize, trial: Trial<L>) -> f64 {
        let flat = self.flat;
        // As `Lanes` it is aligned on the stack, which makes the wide passes a third faster.
        let Lanes(start) = &mut Lanes([trial.floor(flat, index); L]);
        if flat.traits[index].has_begun {
            let (nobody, reserved) = (self.nobody(), flat.station.operations[index].reserved());
            reserved
                .iter()
                .for_each(|&(resource, units)| self.queues[resource].add_free(units, nobody));
        }
        for &(resource, units) in &flat.demands[index] {
            raise(start, &self.starts[self.queues[resource].last as usize].0, 0);
            self.queues[resource].take(units, |holder| raise(start, &self.ends[holder].0, 0));
        }
        let penalty = self.place(index, start, trial);
        let (slot, expected_end) = (self.slots[index], self.summary(index).expected_end);
        for &(resource, units) in &flat.demands[index] {
            self.queues[resource].give(Holding { expected_end, slot, units });
        }
        penalty
    }

    /// Times an operation that has its resources from `start`, after its links and the last work of
    /// its workers, and gives its penalty. It goes to the operation's other slot.
    #[inline(always)]
    pub fn place(&mut self, index: usize, start: &mut [Time; L], trial: Trial<L>) -> f64 {
        let (flat, crew, length) =
            (self.flat, &trial.candidate.crews[index], &trial.lengths[index].0);
        let (traits, slot) = (flat.traits[index], self.slots[index] ^ 1);
        for &(event, lag) in &flat.plain[index] {
            raise(start, &self.ends[self.slots[event] as usize].0, lag);
        }
        for &worker in
            if traits.first_seat.is_some() { &[] } else { flat.held_workers(index, crew) }
        {
            let previous = std::mem::replace(&mut self.last_of_worker[worker], slot);
            raise(start, &self.ends[previous as usize].0, 0);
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
        penalty += flat.goal.anchor.as_ref().map_or(0.0, |own| {
            own.cost_before_buffers(index, (start[NOMINAL], start[EXPECTED]), crew)
        });
        let (expected_end, penalty) = (self.ends[slot as usize].0[EXPECTED], penalty as f32);
        self.slots[index] = slot;
        self.summaries[slot as usize] = Summary {
            nominal_start: start[NOMINAL],
            expected_start: start[EXPECTED],
            expected_end,
            penalty,
        };
        penalty.into()
    }
}

vectorised! {
    fn run<const L: usize>(shift: &mut LaneShift<L>, trial: Trial<L>, first: usize) -> f64 {
        shift.run_inline(trial, first)
    }
}
