//! How far each operation of a schedule can run on before it touches anything else.

use std::collections::BTreeMap;

use super::Schedule;
use crate::station::{Assignment, Link, Station, Time};

pub(crate) struct Room<'a> {
    station: &'a Station,
    successors: Vec<Vec<Link>>,
    /// For each worker, the starts of their operations, in order.
    engagements: Vec<Vec<(Time, usize)>>,
    /// For each resource, the units held from each time on.
    loads: Vec<BTreeMap<Time, i64>>,
}

impl<'a> Room<'a> {
    pub fn new(station: &'a Station, schedule: &Schedule) -> Self {
        let mut engagements = vec![Vec::new(); station.workers.len()];
        let mut loads = vec![BTreeMap::from([(Time::MIN, 0)]); station.resources.len()];
        for (index, operation) in station.operations.iter().enumerate() {
            let (start, end) = schedule.times(index);
            for &worker in operation.held_workers(&schedule.crews[index]) {
                engagements[worker].push((start, index));
            }
            let from = if operation.reserved().is_empty() { start } else { Time::MIN };
            for &(resource, units) in &operation.demands {
                *loads[resource].entry(from).or_default() += i64::from(units);
                *loads[resource].entry(end).or_default() -= i64::from(units);
            }
        }
        engagements.iter_mut().for_each(|starts| starts.sort_unstable());
        for load in &mut loads {
            load.values_mut().fold(0, |before, units| {
                *units += before;
                *units
            });
        }
        Self { station, successors: station.successors(), engagements, loads }
    }

    /// The working time, up to `most`, that an operation can add and still end by `until`.
    pub fn after(&self, schedule: &Schedule, index: usize, most: Time, until: Time) -> Time {
        let (station, (start, end)) = (self.station, schedule.times(index));
        let assignment = schedule.assignment(station, index);
        let until = self.free_until(schedule, index, &assignment, until);
        let keeps_links = |extra: Time| {
            let times = (start, assignment.hours.finish(end, extra));
            self.successors[index].iter().filter(|link| link.follows_end()).all(|link| {
                link.bound(times, &station.calendars) <= link.target(schedule.times(link.other))
            })
        };
        let (mut fits, mut fails) = (0, most.min(assignment.hours.between(end, until)) + 1);
        while fails - fits > 1 {
            let middle = fits + (fails - fits) / 2;
            *(if keeps_links(middle) { &mut fits } else { &mut fails }) = middle;
        }
        fits
    }

    /// How long after its end, up to `until`, an operation could keep its crew and its resources.
    fn free_until(
        &self,
        schedule: &Schedule,
        index: usize,
        assignment: &Assignment,
        mut until: Time,
    ) -> Time {
        let (station, (start, end)) = (self.station, schedule.times(index));
        let operation = &station.operations[index];
        for starts in schedule.crews[index].iter().map(|&worker| &self.engagements[worker]) {
            let mut later = starts[starts.partition_point(|other| other.0 < end)..].iter();
            until = later.find(|other| other.1 != index).map_or(until, |next| until.min(next.0));
        }
        if assignment.is_uninterrupted() {
            until = until.min(assignment.hours.stretch_from(start).1);
        }
        until = assignment.first_block(end, until).map_or(until, |block| block.0);
        for &(at, units) in &operation.demands {
            let resource = &station.resources[at];
            until = self.first_above(at, resource.capacity - units, end, until).unwrap_or(until);
            for outage in resource.outages_after(end) {
                let (to, spare) = (outage.to.min(until), resource.capacity - units - outage.units);
                let working = assignment.hours.first_within(outage.from.max(end), to);
                until =
                    working.and_then(|from| self.first_above(at, spare, from, to)).unwrap_or(until);
            }
        }
        until
    }

    /// The first time in `from..to` at which more than `units` of a resource are held.
    fn first_above(&self, resource: usize, units: i32, from: Time, to: Time) -> Option<Time> {
        let load = &self.loads[resource];
        let steps =
            load.range(..=from).next_back().into_iter().chain(load.range(from..to.max(from)));
        let above = steps.into_iter().find(|step| *step.1 > i64::from(units));
        above.map(|step| from.max(*step.0)).filter(|time| *time < to)
    }

    /// Lengthens an operation towards `length`, as far as there is room.
    pub fn lengthen(&mut self, schedule: &mut Schedule, index: usize, length: Time) {
        let (station, (start, old_end)) = (self.station, schedule.times(index));
        let wanted =
            station.plannable(index, &schedule.crews[index], length) - schedule.length[index];
        let assignment = schedule.assignment(station, index);
        // No work can begin at a milestone in closed time, nor follow an end that a link holds.
        let begins = assignment.clone().lasting(1).span_from(start).0 == start;
        if wanted <= 0 || !begins || assignment.span_from(start).1 != old_end {
            return;
        }
        let extra = self.after(schedule, index, wanted, assignment.hours.finish(old_end, wanted));
        let end = assignment.hours.finish(old_end, extra);
        drop(assignment);
        for &(resource, units) in &station.operations[index].demands {
            let load = &mut self.loads[resource];
            let at_end = load.range(..=end).next_back().map_or(0, |step| *step.1);
            load.insert(end, at_end);
            load.range_mut(old_end..end).for_each(|(_, load)| *load += i64::from(units));
        }
        schedule.length[index] += extra;
        schedule.end[index] = end;
    }
}
