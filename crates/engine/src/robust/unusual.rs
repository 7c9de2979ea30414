//! The lanes of an operation that has more than plain links and unbroken time to keep.

use super::gaps::{Shortages, walk_gaps};
use super::lanes::{LaneShift, Trial};
use super::queue::Holding;
use super::relays::{meets_outage, walk_each_lane, walk_relay};
use super::vector::{EXPECTED, Lanes, NOMINAL, extend, raise};
use crate::station::{Assignment, Earliest, Link, Time};

impl<const L: usize> LaneShift<'_, L> {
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
        // `bool::then` would not be inlined, and so would lose the vector instructions.
        let end = if is_plain { Some(walk_relay(assignment, length, start, own)) } else { None };
        let end = end
            .filter(|end| !shortages.is_some_and(|find| meets_outage(find, start, &end.0)))
            .unwrap_or_else(|| {
                own.copy_from_slice(free);
                *start = ready.0;
                walk_each_lane(assignment, shortages, length, start, own)
            });
        // A leg that did nothing must not keep one of its members waiting for another.
        for (Lanes(own), Lanes(free)) in own.iter_mut().zip(free) {
            (0..L).for_each(|lane| {
                own[lane] = own[lane].min(if own[lane] == free[lane] { 0 } else { Time::MAX })
            });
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
            let is_left_out = self.flat.traits[index].is_unlinked
                || trial.sequence.is_some_and(|own| own.left_out[index][place]);
            if link.holds_end() == on_end && !link.is_plain() && !is_left_out {
                raise(times, &self.bound(link, trial), 0);
            }
        }
    }

    #[inline(always)]
    pub fn bound(&self, link: Link, trial: Trial<L>) -> [Time; L] {
        let (station, other) = (self.flat.station, link.other);
        let mut origin = self.starts[self.slots[other] as usize].0;
        if link.awaits_end() {
            let event = self.flat.end_event[other] as usize;
            origin = self.ends[self.slots[event] as usize].0;
        } else if link.follows_end() && station.operations[other].is_running() {
            let planned = trial.planned_ends.get(other).copied();
            origin = [planned.unwrap_or(self.end_of(other)[NOMINAL]); L];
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

vectorised! {
    pub(super) fn start_unusual<const L: usize>(
        shift: &LaneShift<L>,
        index: usize,
        trial: Trial<L>,
        start: &mut [Time; L],
        legs: &mut Vec<Lanes<L>>,
    ) -> Lanes<L> {
        shift.start_unusual(index, trial, start, legs)
    }
}

#[cfg_attr(not(debug_assertions), multiversion::multiversion(targets("x86_64+avx2")))]
pub(super) fn hold_end<const L: usize>(shift: &mut LaneShift<L>, index: usize, trial: Trial<L>) {
    shift.hold_end(index, trial);
}
