//! Executes a plan with given rework. Crews and hand-overs stay as planned, and nothing starts early.

use super::sequence::Sequence;
use crate::schedule::{Jagged, Schedule};
use crate::station::{Hours, Link, Station, Time, merged};

/// Is told which operation held up which.
pub(crate) trait Tracer {
    const LISTENS: bool = true;

    /// `operation` could not have started, or ended, any sooner because of `cause`.
    fn held(&mut self, operation: usize, cause: usize);
}

impl Tracer for () {
    const LISTENS: bool = false;

    fn held(&mut self, _: usize, _: usize) {}
}

/// Causes come before their effects.
impl Tracer for Vec<(usize, usize)> {
    fn held(&mut self, operation: usize, cause: usize) {
        self.push((operation, cause));
    }
}

/// A plan made ready for many executions.
pub(crate) struct RightShift<'a> {
    station: &'a Station,
    schedule: &'a Schedule,
    sequence: Sequence,
    has_calendars: bool,
    /// Whether any time is closed, or anyone or anything away.
    has_gaps: bool,
    calendars: Jagged<usize>,
    /// The absences of each operation's crew, as one list.
    absences: Jagged<(Time, Time)>,
}

/// One execution, whose memory the next reuses.
#[derive(Clone, Default)]
pub(crate) struct Execution {
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    pub makespan: Time,
    /// The sum over operations of actual minus planned start.
    pub deviation: i64,
    last_of_worker: Vec<Option<usize>>,
    last_on_resource: Vec<Option<usize>>,
    /// For each resource, the operations that may still hold units, by falling end.
    holders: Vec<Vec<(usize, i32)>>,
    /// The times before which the operation in hand cannot start, and their causes.
    bounds: Vec<(Time, usize)>,
}

impl Execution {
    /// The holder whose end leaves at most `allowed` units of a resource in use.
    fn releaser(&self, resource: usize, allowed: i32) -> Option<usize> {
        let mut used = 0;
        let beyond = self.holders[resource].iter().find(|holder| {
            used += i64::from(holder.1);
            used > i64::from(allowed)
        });
        beyond.map(|holder| holder.0)
    }

    fn hold(&mut self, resource: usize, operation: usize, units: i32) {
        let (holders, end) = (&mut self.holders[resource], &self.end);
        let place = holders.partition_point(|holder| end[holder.0] > end[operation]);
        holders.insert(place, (operation, units));
    }
}

impl<'a> RightShift<'a> {
    pub fn new(station: &'a Station, schedule: &'a Schedule) -> Self {
        let calendars = schedule.crews.iter().map(|crew| {
            let mut set = Vec::new();
            station.calendars_of(crew, &mut set);
            set
        });
        let absences = schedule.crews.iter().map(|crew| {
            let all = crew.iter().flat_map(|&worker| &station.workers[worker].absences);
            // A crew of one reads its worker's own list, which saves a copy for each operation.
            merged(all.filter(|_| crew.len() > 1).copied().collect())
        });
        Self {
            station,
            schedule,
            sequence: Sequence::new(station, schedule),
            has_calendars: station.has_calendars(),
            has_gaps: station.has_calendars()
                || station.workers.iter().any(|worker| !worker.absences.is_empty())
                || station.resources.iter().any(|resource| !resource.outages.is_empty()),
            calendars: Jagged::new(calendars),
            absences: Jagged::new(absences),
        }
    }

    pub fn hours(&self, operation: usize) -> Hours<'_> {
        Hours::new(&self.station.calendars, &self.calendars[operation])
    }

    fn absences_after(&self, operation: usize, time: Time) -> &[(Time, Time)] {
        let all = match self.schedule.crews[operation][..] {
            [worker] => &self.station.workers[worker].absences,
            _ => &self.absences[operation],
        };
        &all[all.partition_point(|span| span.1 <= time)..]
    }

    fn planned_length(&self, operation: usize) -> Time {
        self.station.operations[operation].duration + self.schedule.rework[operation]
    }

    /// Executes the plan with each operation's `rework`, starting none before its `floor`.
    pub fn run<T: Tracer>(
        &self,
        floors: &[Time],
        rework: &[Time],
        run: &mut Execution,
        tracer: &mut T,
    ) {
        let station = self.station;
        run.start.resize(floors.len(), 0);
        run.end.resize(floors.len(), 0);
        for (last, count) in [
            (&mut run.last_of_worker, station.workers.len()),
            (&mut run.last_on_resource, station.resources.len()),
        ] {
            last.clear();
            last.resize(count, None);
        }
        run.holders.resize(station.resources.len(), Vec::new());
        run.holders.iter_mut().for_each(Vec::clear);
        run.deviation = 0;
        for &event in &self.sequence.events {
            let index = event as usize / 2;
            if let Some(actual) = station.operations[index].news.actual {
                (run.start[index], run.end[index]) = actual;
            } else if event % 2 == 0 {
                self.begin(index, floors[index], rework[index], run, tracer);
                run.deviation += i64::from(run.start[index] - floors[index]);
            } else {
                self.hold_end(index, run, tracer);
            }
        }
        run.makespan = run.end.iter().copied().max().unwrap_or(0);
    }

    /// What a link asks for. A negative lag cannot wait to learn of its predecessor's rework.
    fn bound(&self, link: Link, run: &Execution) -> Time {
        let other = link.other;
        let from = if !link.follows_end() {
            run.start[other]
        } else if link.lag >= 0 || self.station.operations[other].has_begun() {
            run.end[other]
        } else {
            self.hours(other).finish(run.start[other], self.planned_length(other))
        };
        link.after(from, &self.station.calendars[0])
    }

    fn begin<T: Tracer>(
        &self,
        index: usize,
        floor: Time,
        rework: Time,
        run: &mut Execution,
        tracer: &mut T,
    ) {
        let operation = &self.station.operations[index];
        let mut bounds = std::mem::take(&mut run.bounds);
        bounds.clear();
        let mut ready = floor;
        let mut wait = |time: Time, cause: usize| {
            ready = ready.max(time);
            if T::LISTENS {
                bounds.push((time, cause));
            }
        };
        for link in self.sequence.links[index]
            .iter()
            .filter(|link| !link.holds_end() || operation.is_milestone())
        {
            wait(self.bound(*link, run), link.other);
        }
        for &worker in &self.schedule.crews[index] {
            if let Some(previous) = run.last_of_worker[worker].replace(index) {
                wait(run.end[previous], previous);
            }
        }
        for &(resource, units) in &operation.demands {
            if let Some(holder) =
                run.releaser(resource, self.station.resources[resource].capacity - units)
            {
                wait(run.end[holder], holder);
            }
            if let Some(previous) = run.last_on_resource[resource].replace(index) {
                // Two that merely start together do not hold each other up.
                wait(
                    run.start[previous],
                    if run.start[previous] > floor { previous } else { index },
                );
            }
        }
        for &(time, cause) in bounds.iter().filter(|bound| bound.1 != index) {
            if time == ready || (self.has_calendars && self.hours(index).between(time, ready) == 0)
            {
                tracer.held(index, cause);
            }
        }
        run.bounds = bounds;
        let (mut start, mut end) = (ready, ready + operation.duration + rework);
        if self.has_gaps {
            start =
                if operation.is_milestone() { ready } else { self.clear_start(index, ready, run) };
            end = self.hours(index).finish_around(
                start,
                operation.duration + rework,
                self.absences_after(index, start),
            );
        }
        (run.start[index], run.end[index]) = (start, end);
        for &(resource, units) in &operation.demands {
            while run.holders[resource].last().is_some_and(|holder| run.end[holder.0] <= start) {
                run.holders[resource].pop();
            }
            run.hold(resource, index, units);
        }
    }

    /// The first start from `time` at which the planned length fits clear of absences and outages.
    fn clear_start(&self, index: usize, mut time: Time, run: &Execution) -> Time {
        let operation = &self.station.operations[index];
        let (hours, length) = (self.hours(index), self.planned_length(index));
        loop {
            let mut end = time + length;
            if self.has_calendars {
                time = hours.start(time, if operation.uninterrupted { length } else { 1 });
                end = hours.finish(time, length);
            }
            let mut clear = self
                .absences_after(index, time)
                .first()
                .filter(|span| span.0 < end)
                .map_or(time, |span| span.1);
            for &(resource, units) in &operation.demands {
                let (capacity, outages) = (
                    self.station.resources[resource].capacity,
                    &self.station.resources[resource].outages,
                );
                let ahead = outages[outages.partition_point(|outage| outage.to <= time)..].iter();
                for outage in ahead.take_while(|outage| outage.from < end) {
                    let allowed = capacity - outage.units - units;
                    let released = if allowed < 0 {
                        Time::MAX
                    } else {
                        run.releaser(resource, allowed).map_or(Time::MIN, |holder| run.end[holder])
                    };
                    if released > outage.from {
                        clear = clear.max(released.min(outage.to));
                    }
                }
            }
            if clear == time {
                return time;
            }
            time = clear;
        }
    }

    fn hold_end<T: Tracer>(&self, index: usize, run: &mut Execution, tracer: &mut T) {
        let links = || self.sequence.links[index].iter().filter(|link| link.holds_end());
        let end = links().map(|link| self.bound(*link, run)).fold(run.end[index], Time::max);
        if T::LISTENS {
            links()
                .filter(|link| self.bound(**link, run) == end)
                .for_each(|link| tracer.held(index, link.other));
        }
        if end > std::mem::replace(&mut run.end[index], end) {
            for &(resource, units) in &self.station.operations[index].demands {
                run.holders[resource].retain(|holder| holder.0 != index);
                run.hold(resource, index, units);
            }
        }
    }
}
