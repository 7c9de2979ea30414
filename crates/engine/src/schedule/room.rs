//! How far each operation of a schedule can run on before it touches anything else.

use std::collections::BTreeMap;

use super::Schedule;
use crate::station::{Hours, Link, Station, Time};

pub(crate) struct Room<'a> {
    station: &'a Station,
    successors: Vec<Vec<Link>>,
    /// For each worker, the starts of their operations and absences, in order.
    engagements: Vec<Vec<Time>>,
    /// For each resource, the units in use from each time on.
    loads: Vec<BTreeMap<Time, i64>>,
}

impl<'a> Room<'a> {
    pub fn new(station: &'a Station, schedule: &Schedule) -> Self {
        let mut engagements: Vec<Vec<Time>> = station
            .workers
            .iter()
            .map(|worker| worker.absences.iter().map(|span| span.0).collect())
            .collect();
        let mut loads = vec![BTreeMap::from([(Time::MIN, 0)]); station.resources.len()];
        let mut change = |resource: usize, from: Time, to: Time, units: i32| {
            *loads[resource].entry(from).or_default() += i64::from(units);
            *loads[resource].entry(to).or_default() -= i64::from(units);
        };
        for (index, resource) in station.resources.iter().enumerate() {
            resource
                .outages
                .iter()
                .for_each(|outage| change(index, outage.from, outage.to, outage.units));
        }
        for (index, operation) in station.operations.iter().enumerate() {
            schedule.crews[index]
                .iter()
                .for_each(|&worker| engagements[worker].push(schedule.start[index]));
            operation.demands.iter().for_each(|&(resource, units)| {
                change(resource, schedule.start[index], schedule.end[index], units)
            });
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
    pub fn after(&self, schedule: &Schedule, index: usize, most: Time, mut until: Time) -> Time {
        let (station, end) = (self.station, schedule.end[index]);
        let operation = &station.operations[index];
        let mut calendars = Vec::new();
        station.calendars_of(&schedule.crews[index], &mut calendars);
        let hours = Hours::new(&station.calendars, &calendars);
        for starts in schedule.crews[index].iter().map(|&worker| &self.engagements[worker]) {
            until = starts
                .get(starts.partition_point(|start| *start < end))
                .map_or(until, |next| until.min(*next));
        }
        if operation.uninterrupted {
            until = until.min(hours.stretch_from(schedule.start[index]).1);
        }
        for &(resource, units) in &operation.demands {
            let spare = i64::from(station.resources[resource].capacity - units);
            let mut steps = self.loads[resource].range(end..until.max(end));
            until = steps.find(|(_, load)| **load > spare).map_or(until, |(time, _)| *time);
        }
        let keeps_links = |extra: Time| {
            let end = hours.finish(end, extra);
            self.successors[index].iter().filter(|link| link.follows_end()).all(|link| {
                let bound = if link.holds_end() { &schedule.end } else { &schedule.start };
                link.after(end, &station.calendars[0]) <= bound[link.other]
            })
        };
        let (mut fits, mut fails) = (0, most.min(hours.between(end, until)) + 1);
        while fails - fits > 1 {
            let middle = fits + (fails - fits) / 2;
            *(if keeps_links(middle) { &mut fits } else { &mut fails }) = middle;
        }
        fits
    }

    /// Plans as much of `rework` for an operation as there is room for.
    pub fn add_rework(&mut self, schedule: &mut Schedule, index: usize, rework: Time) {
        let station = self.station;
        let mut calendars = Vec::new();
        station.calendars_of(&schedule.crews[index], &mut calendars);
        let hours = Hours::new(&station.calendars, &calendars);
        if hours.start(schedule.start[index], 1) != schedule.start[index] {
            // Only a milestone can lie in closed time, and no work can begin there.
            return;
        }
        let (old_end, rework) =
            (schedule.end[index], station.plannable_rework(index, &schedule.crews[index], rework));
        let extra = self.after(schedule, index, rework, hours.finish(old_end, rework));
        let end = hours.finish(old_end, extra);
        for &(resource, units) in &station.operations[index].demands {
            let load = &mut self.loads[resource];
            let at_end = load.range(..=end).next_back().map_or(0, |step| *step.1);
            load.insert(end, at_end);
            load.range_mut(old_end..end).for_each(|(_, load)| *load += i64::from(units));
        }
        schedule.rework[index] += extra;
        schedule.end[index] = end;
    }
}
