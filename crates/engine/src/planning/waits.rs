//! Why each operation of a plan starts when it does.

use crate::document::{Wait, WaitKind};
use crate::schedule::Schedule;
use crate::station::{Earliest, Station, Time};

/// Of the things that hold an operation up equally long, this many are named.
const MOST_CAUSES: usize = 3;

/// Something that an operation could not have started before.
struct Cause<'a> {
    until: Time,
    kind: WaitKind,
    id: Option<&'a String>,
    operation: Option<usize>,
}

/// A moment at which units of a resource come free.
struct Freeing {
    time: Time,
    /// The units that were taken just before it.
    taken: i64,
    /// The operation that ends. With none, an outage does.
    operation: Option<usize>,
}

pub(super) struct Waits<'a> {
    station: &'a Station,
    schedule: &'a Schedule,
    /// For each worker, the end of each stint, with its operation, in order.
    stints: Vec<Vec<(Time, usize)>>,
    /// For each resource, in order.
    freeings: Vec<Vec<Freeing>>,
    opens_window: Vec<bool>,
}

impl<'a> Waits<'a> {
    pub fn new(station: &'a Station, schedule: &'a Schedule) -> Self {
        let mut stints = vec![Vec::new(); station.workers.len()];
        let mut events = Vec::from_iter(station.resources.iter().map(|resource| {
            let each = resource.outages.iter();
            let events =
                each.flat_map(|own| [(own.from, own.units, None), (own.to, -own.units, None)]);
            Vec::from_iter(events)
        }));
        let occupying = station.operations.iter().enumerate().filter(|own| !own.1.is_milestone());
        for (index, operation) in occupying {
            for (crew, _, to) in schedule.crew_spans(station, index) {
                crew.iter().for_each(|&worker| stints[worker].push((to, index)));
            }
            let (start, end) = schedule.times(index);
            let start = if operation.reserved().is_empty() { start } else { Time::MIN };
            for &(resource, units) in &operation.demands {
                events[resource].extend([(start, units, Some(index)), (end, -units, Some(index))]);
            }
        }
        stints.iter_mut().for_each(|own| own.sort_unstable());
        let mut opens_window = vec![false; station.operations.len()];
        station.windows.iter().for_each(|own| opens_window[own.link.other] = true);
        let freeings = events.into_iter().map(freeings).collect();
        Self { station, schedule, stints, freeings, opens_window }
    }

    /// What holds it up last, then any closed time, then any time that the plan leaves free.
    pub fn of(&self, index: usize) -> Vec<Wait> {
        let (operation, start) = (&self.station.operations[index], self.schedule.start[index]);
        if operation.is_fixed() {
            return Vec::new();
        }
        let plain = |kind, until| Cause { until, kind, id: None, operation: None };
        if operation.news.pinned_start.is_some() {
            return vec![self.written(&plain(WaitKind::Pin, start))];
        }
        let mut causes = self.causes(index);
        let ready = causes.iter().map(|own| own.until).fold(operation.release, Time::max);
        causes.retain(|own| own.until == ready);
        causes.truncate(MOST_CAUSES);
        causes.extend((causes.is_empty() && ready > 0).then(|| plain(WaitKind::Release, ready)));
        let open = self.first_start(index, ready).min(start);
        causes.extend((open > ready).then(|| plain(WaitKind::Shift, open)));
        let rest = if self.opens_window[index] { WaitKind::Window } else { WaitKind::Buffer };
        causes.extend((start > open.max(ready)).then(|| plain(rest, start)));
        causes.iter().map(|own| self.written(own)).collect()
    }

    fn first_crew(&self, index: usize) -> &'a [usize] {
        self.schedule.crew_spans(self.station, index).next().map_or(&[], |own| own.0)
    }

    /// The first moment from `ready` at which the hours of those who begin it let it start.
    fn first_start(&self, index: usize, ready: Time) -> Time {
        let assignment = self.station.assign(index, self.first_crew(index));
        assignment.lasting(self.schedule.length[index]).fit(ready).0
    }

    /// The last time before its start until which each link, worker and resource was not ready.
    fn causes(&self, index: usize) -> Vec<Cause<'a>> {
        let Self { station, schedule, .. } = *self;
        let (operation, start) = (&station.operations[index], schedule.start[index]);
        let (assignment, mut causes) = (schedule.assignment(station, index), Vec::new());
        for &link in &operation.links {
            let mut earliest = Earliest::starting(operation.release - 1);
            earliest.raise(link, station.bound(link, schedule.times(link.other)));
            let (until, operation) = (assignment.ready(earliest).min(start), Some(link.other));
            causes.push(Cause { until, kind: WaitKind::Link, id: None, operation });
        }
        for &worker in self.first_crew(index) {
            let (own, stints) = (&station.workers[worker], &self.stints[worker]);
            let busy = stints[..stints.partition_point(|own| own.0 <= start)].iter();
            let busy = busy.rev().find(|own| own.1 != index);
            let away = own.absences.iter().rev().find(|own| own.1 <= start);
            let both = busy.map(|own| (own.0, WaitKind::Worker, Some(own.1))).into_iter();
            for (until, kind, operation) in
                both.chain(away.map(|it| (it.1, WaitKind::Absence, None)))
            {
                causes.push(Cause { until, kind, id: Some(&own.id), operation });
            }
        }
        let since = causes.iter().map(|own| own.until).fold(operation.release, Time::max);
        for &(resource, units) in &operation.demands {
            let (own, freeings) = (&station.resources[resource], &self.freeings[resource]);
            let before = freeings[..freeings.partition_point(|own| own.time <= start)].iter().rev();
            let kept = if operation.reserved().is_empty() { 0 } else { units };
            let is_short = |it: &&Freeing| it.taken + i64::from(units - kept) > own.capacity.into();
            let last = before.take_while(|own| own.time >= since).find(is_short);
            causes.extend(last.map(|&Freeing { time: until, operation, .. }| {
                let kind = if operation.is_some() { WaitKind::Resource } else { WaitKind::Outage };
                Cause { until, kind, id: Some(&own.id), operation }
            }));
        }
        causes
    }

    fn written(&self, cause: &Cause) -> Wait {
        Wait {
            kind: cause.kind,
            id: cause.id.cloned(),
            operation: cause.operation.map(|at| self.station.operations[at].id.clone()),
            until: cause.until.into(),
        }
    }
}

/// From the moments at which units are taken (above 0) and given back, each with its operation.
fn freeings(mut events: Vec<(Time, i32, Option<usize>)>) -> Vec<Freeing> {
    events.sort_unstable();
    let (mut taken, mut freeings) = (0, Vec::new());
    for together in events.chunk_by(|a, b| a.0 == b.0) {
        let (time, units, operation) = together[0];
        freeings.extend((units < 0).then_some(Freeing { time, taken, operation }));
        taken += together.iter().map(|own| i64::from(own.1)).sum::<i64>();
    }
    freeings
}
