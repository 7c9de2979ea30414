//! Who holds each worker and resource, as operations take them over one after another.

use crate::schedule::Jagged;
use crate::station::{Assignment, ByLeg, Operation, Outage, Station, Stint, Time};

/// A time, and the operation that sets it.
pub(super) type Cause = (Time, usize);

const NOBODY: Cause = (Time::MIN, usize::MAX);

#[derive(Clone, Copy)]
struct Holder {
    end: Time,
    operation: usize,
    units: i32,
}

#[derive(Default)]
struct Units {
    /// The capacity, less what paused work keeps.
    available: i32,
    last_start: Cause,
    /// Those who may still hold some, by falling end.
    holders: Vec<Holder>,
}

impl Units {
    /// The holder whose end leaves at most `allowed` in use.
    fn releaser(&self, allowed: i32) -> Option<Cause> {
        let mut used = 0;
        let beyond = self.holders.iter().find(|holder| {
            used += i64::from(holder.units);
            used > i64::from(allowed)
        });
        beyond.map(|holder| (holder.end, holder.operation))
    }

    fn hold(&mut self, holder: Holder) {
        self.holders.insert(self.holders.partition_point(|other| other.end > holder.end), holder);
    }
}

#[derive(Default)]
pub(super) struct Occupancy {
    workers: Vec<Cause>,
    resources: Vec<Units>,
}

impl Occupancy {
    /// As things stand before anything starts.
    pub fn initial(station: &Station) -> Self {
        let units = |available| Units { available, last_start: NOBODY, holders: Vec::new() };
        let mut resources: Vec<Units> =
            station.resources.iter().map(|own| units(own.capacity)).collect();
        for &(resource, units) in station.operations.iter().flat_map(Operation::reserved) {
            resources[resource].available -= units;
        }
        Self { workers: vec![NOBODY; station.workers.len()], resources }
    }

    /// Becomes a copy of `other`, reusing its own memory.
    pub fn copy(&mut self, other: &Self) {
        self.workers.clone_from(&other.workers);
        self.resources.resize_with(other.resources.len(), Units::default);
        for (own, theirs) in self.resources.iter_mut().zip(&other.resources) {
            (own.available, own.last_start) = (theirs.available, theirs.last_start);
            own.holders.clone_from(&theirs.holders);
        }
    }

    /// Gives paused work the units that it has kept. False if other paused work leaves it too few.
    #[inline]
    pub fn admit(&mut self, operation: &Operation) -> bool {
        for &(resource, units) in operation.reserved() {
            self.resources[resource].available += units;
        }
        operation
            .demands
            .iter()
            .all(|&(resource, units)| units <= self.resources[resource].available)
    }

    /// Tells `wait` of the ends that free enough units, and its workers unless they are a relay.
    #[inline]
    pub fn releases(&self, operation: &Operation, crew: &[usize], mut wait: impl FnMut(Cause)) {
        let crew = if operation.is_relay { &[] } else { operation.held_workers(crew) };
        crew.iter().for_each(|&worker| wait(self.workers[worker]));
        for &(resource, wanted) in &operation.demands {
            let units = &self.resources[resource];
            units.releaser(units.available - wanted).into_iter().for_each(&mut wait);
        }
    }

    /// The end that frees the last of a crew.
    #[inline]
    pub fn release_of(&self, crew: &[usize]) -> Cause {
        crew.iter()
            .map(|&worker| self.workers[worker])
            .max_by_key(|cause| cause.0)
            .unwrap_or(NOBODY)
    }

    /// When each leg of a relay is free. Empty for other work.
    #[inline]
    pub fn free_legs(&self, operation: &Operation, crew: &[usize]) -> ByLeg {
        if operation.is_relay {
            operation.legs(crew).map(|leg| self.release_of(leg).0).collect()
        } else {
            ByLeg::new()
        }
    }

    /// The last start on each of its resources, which it may not precede.
    #[inline]
    pub fn last_starts(&self, operation: &Operation) -> impl Iterator<Item = Cause> {
        operation.demands.iter().map(|demand| self.resources[demand.0].last_start)
    }

    /// The first span from `time` that is clear of blocks, and in which outages and the work of
    /// others leave it enough units. `free` is from [`Self::free_legs`].
    #[inline]
    pub fn fit(
        &self,
        (station, crews): (&Station, &Jagged<usize>),
        operation: &Operation,
        (assignment, free): (&Assignment, &[Time]),
        mut time: Time,
    ) -> (Time, Time) {
        loop {
            let span = if operation.is_relay {
                assignment.relayed_span(time, free)
            } else {
                assignment.fit(time)
            };
            if !assignment.can_be_blocked() {
                return span;
            }
            let shortages = operation.demands.iter().flat_map(|&(at, wanted)| {
                let (resource, units) = (&station.resources[at], &self.resources[at]);
                let met = resource.outages_after(span.0).iter().take_while(|own| own.from < span.1);
                met.filter_map(move |outage| {
                    let allowed = resource.capacity - outage.units - wanted;
                    let Outage { from, to, .. } = *outage;
                    let during = (from.max(span.0), to.min(span.1));
                    Some(
                        shortage_until((station, crews), units, allowed, assignment, during)?
                            .min(to),
                    )
                })
            });
            match shortages.max() {
                Some(later) => time = later,
                None => return span,
            }
        }
    }

    /// A leg of a relay is busy until the end of a stint.
    #[inline]
    pub fn take_leg(&mut self, index: usize, operation: &Operation, crew: &[usize], stint: Stint) {
        operation
            .leg(crew, stint.leg)
            .iter()
            .for_each(|&worker| self.workers[worker] = (stint.to, index));
    }

    /// An operation takes over its units, and its workers unless they are a relay.
    #[inline]
    pub fn take(
        &mut self,
        index: usize,
        operation: &Operation,
        crew: &[usize],
        (start, end): (Time, Time),
    ) {
        let crew = if operation.is_relay { &[] } else { operation.held_workers(crew) };
        crew.iter().for_each(|&worker| self.workers[worker] = (end, index));
        for &(resource, units) in &operation.demands {
            let own = &mut self.resources[resource];
            while own.holders.last().is_some_and(|holder| holder.end <= start) {
                own.holders.pop();
            }
            own.last_start = (start, index);
            own.hold(Holder { end, operation: index, units });
        }
    }

    /// It keeps its units, and the workers who were on it when it was `done`, until a later end.
    pub fn extend(
        &mut self,
        index: usize,
        operation: &Operation,
        crew: &[usize],
        (done, end): (Time, Time),
    ) {
        for &worker in operation.held_workers(crew) {
            if self.workers[worker].0 == done {
                self.workers[worker] = (end, index);
            }
        }
        for &(resource, units) in &operation.demands {
            self.resources[resource].holders.retain(|holder| holder.operation != index);
            self.resources[resource].hold(Holder { end, operation: index, units });
        }
    }
}

/// If others are at work on more than `allowed` units at some working moment of `from..to`, a later
/// time at which that may be over.
fn shortage_until(
    (station, crews): (&Station, &Jagged<usize>),
    units: &Units,
    allowed: i32,
    assignment: &Assignment,
    (mut from, to): (Time, Time),
) -> Option<Time> {
    loop {
        let time = assignment.hours.first_within(from, to)?;
        let released = units.releaser(allowed).map(|cause| cause.0).filter(|end| *end > time)?;
        if station.calendars.len() == 1 {
            return Some(released);
        }
        let (mut at_work, mut change) = (0, Time::MAX);
        for holder in units.holders.iter().take_while(|holder| holder.end > time) {
            let hours = station.assign(holder.operation, &crews[holder.operation]).hours;
            let (opens, closes) = hours.stretch_from(time);
            at_work += if opens == time { i64::from(holder.units) } else { 0 };
            change = change.min(holder.end).min(if opens == time { closes } else { opens });
        }
        if at_work > i64::from(allowed) {
            return Some(change);
        }
        from = change;
    }
}
