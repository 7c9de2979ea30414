//! How far each operation of a schedule can run on before it touches anything else.

use std::collections::BTreeMap;

use super::Schedule;
use crate::station::{Assignment, Link, Station, Time, Window};

pub(crate) struct Room<'a> {
    station: &'a Station,
    successors: Vec<Vec<Link>>,
    /// For each operation, the windows that its end must keep.
    windows: Vec<Vec<Window>>,
    /// For each worker, the starts of their stints, in order, with the operations.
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
            for (crew, from, _) in schedule.crew_spans(station, index) {
                operation
                    .held_workers(crew)
                    .iter()
                    .for_each(|&worker| engagements[worker].push((from, index)));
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
        let mut windows = vec![Vec::new(); station.operations.len()];
        for &own in station.windows.iter().filter(|own| own.link.holds_end()) {
            windows[own.successor].push(own);
        }
        Self { station, windows, successors: station.successors(), engagements, loads }
    }

    /// The working time, up to `most`, that an operation can add and still end by `until`.
    pub fn after(&self, schedule: &Schedule, index: usize, most: Time, until: Time) -> Time {
        let (station, (start, end)) = (self.station, schedule.times(index));
        let assignment = schedule.assignment(station, index);
        let until = self.windows[index].iter().fold(
            self.free_until(schedule, index, &assignment, until),
            |until, own| {
                until.min(end.saturating_add(own.max_lag.saturating_sub(station.gap(
                    *own,
                    &schedule.start,
                    &schedule.end,
                ))))
            },
        );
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
            let mut stretches = assignment.stretches(start, until);
            let mut reached = start;
            while let Some((_, to)) = stretches.next().filter(|next| next.0 == reached) {
                reached = to;
            }
            until = reached;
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
        let is_done = match &schedule.stints[index] {
            [.., last] => last.to == old_end,
            [] => !assignment.hours.is_relay() && assignment.span_from(start).1 == old_end,
        };
        if wanted <= 0 || !begins || !is_done {
            return;
        }
        let mut until = assignment.hours.finish(old_end, wanted);
        // Work that can change hands is lengthened only within its last stint's stretch.
        if let Some(last) = schedule.stints[index].last() {
            until = until.min(assignment.hours.legs()[last.leg].stretch_from(old_end - 1).1);
        }
        let extra = self.after(schedule, index, wanted, until);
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
        schedule.stints[index].last_mut().into_iter().for_each(|last| last.to = end);
    }
}
