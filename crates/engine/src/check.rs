//! The rules that every plan must keep. This shares no logic with the decoder or the calendars'
//! arithmetic, so that a fault there cannot hide here.

use std::collections::HashSet;

use crate::document::{Continuity, LinkType};
use crate::schedule::Schedule;
use crate::station::{Link, Need, Station, Time};

struct Checker<'a> {
    station: &'a Station,
    schedule: &'a Schedule,
    /// The closed times of each calendar.
    closed: Vec<Vec<(Time, Time)>>,
    broken: Vec<String>,
}

/// Every rule that a schedule breaks, in words.
pub(crate) fn broken_rules(station: &Station, schedule: &Schedule) -> Vec<String> {
    let mut checker = Checker::new(station, schedule);
    for index in 0..station.operations.len() {
        checker.times(index);
        checker.hand_overs(index);
        checker.links(index);
        checker.crew(index);
    }
    checker.windows();
    checker.loads();
    checker.broken
}

/// The same for the rules of single operations that have not begun, which a plan of another
/// station would break.
pub(crate) fn misfits(station: &Station, schedule: &Schedule) -> Vec<String> {
    let mut checker = Checker::new(station, schedule);
    for index in (0..station.operations.len()).filter(|&at| !station.operations[at].has_begun()) {
        checker.times(index);
        checker.crew(index);
    }
    checker.broken
}

/// Units of a worker or a resource that are taken from one time to another.
type Use = (Time, Time, i32);

impl<'a> Checker<'a> {
    fn new(station: &'a Station, schedule: &'a Schedule) -> Self {
        let until = schedule.makespan().saturating_add(1);
        let closed = station.calendars.iter().map(|calendar| calendar.closed(until).collect());
        Self { station, schedule, closed: closed.collect(), broken: Vec::new() }
    }

    fn require(&mut self, index: usize, holds: bool, otherwise: &str) {
        if !holds {
            self.broken
                .push(format!("operation {} {otherwise}", self.station.operations[index].id));
        }
    }

    /// The stretches of `from..to` outside the `gaps` in which none of the calendars is closed.
    fn open(
        &self,
        calendars: &[usize],
        mut gaps: Vec<(Time, Time)>,
        from: Time,
        to: Time,
    ) -> Vec<(Time, Time)> {
        gaps.retain(|gap| gap.0 < to);
        for closed in calendars.iter().map(|&calendar| &self.closed[calendar]) {
            let ahead = closed[closed.partition_point(|gap| gap.1 <= from)..].iter();
            gaps.extend(ahead.take_while(|gap| gap.0 < to));
        }
        gaps.sort_unstable();
        let (mut open, mut reached) = (Vec::new(), from);
        for (closes, opens) in gaps.into_iter().chain([(to, to)]) {
            open.extend((reached < closes).then_some((reached, closes)));
            reached = reached.max(opens);
        }
        open
    }

    fn open_time(&self, calendars: &[usize], from: Time, to: Time) -> Time {
        self.open(calendars, Vec::new(), from, to).iter().map(|stretch| stretch.1 - stretch.0).sum()
    }

    /// Each crew that has an operation, and from when to when.
    fn stints(&self, index: usize) -> Vec<(&'a [usize], Time, Time)> {
        let (operation, schedule) = (&self.station.operations[index], self.schedule);
        let (crew, seats) =
            (&schedule.crews[index], operation.needs.iter().map(|need| need.count).sum());
        if !operation.is_relay {
            return vec![(crew, schedule.start[index], schedule.end[index])];
        }
        schedule.stints[index]
            .iter()
            .map(|own| (crew.chunks(seats).nth(own.leg).unwrap_or_default(), own.from, own.to))
            .collect()
    }

    /// The stretches of `from..to` in which a crew can work on an operation.
    fn able(&self, index: usize, crew: &[usize], from: Time, to: Time) -> Vec<(Time, Time)> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let own = match &operation.news.begun {
            Some(begun) if !operation.is_relay => {
                return self.open(&begun.calendars, Vec::new(), from, to);
            }
            Some(_) => operation.usable,
            None => operation.calendar,
        };
        let calendars =
            Vec::from_iter(crew.iter().map(|&worker| station.workers[worker].calendar).chain(own));
        let mut stops = Vec::new();
        if operation.continuity != Continuity::SameCrew {
            stops.extend(crew.iter().flat_map(|&worker| &station.workers[worker].absences));
            for &(at, units) in &operation.demands {
                let resource = &station.resources[at];
                let too_large =
                    resource.outages.iter().filter(|own| resource.capacity - own.units < units);
                stops.extend(too_large.map(|own| (own.from, own.to)));
            }
        }
        self.open(&calendars, stops, from, to)
    }

    /// The stretches in which each stint is worked, until the operation's length is done.
    fn work_by_stint(&self, index: usize) -> Vec<(&'a [usize], Vec<(Time, Time)>)> {
        let mut left = self.schedule.length[index];
        let stints = self.stints(index).into_iter().map(|(crew, from, to)| {
            let worked = self.able(index, crew, from, to).into_iter().map_while(|(from, to)| {
                let done = left.min(to - from);
                left -= done;
                (done > 0).then_some((from, from + done))
            });
            (crew, worked.collect())
        });
        stints.collect()
    }

    fn work(&self, index: usize) -> Vec<(Time, Time)> {
        self.work_by_stint(index).into_iter().flat_map(|own| own.1).collect()
    }

    fn hand_overs(&mut self, index: usize) {
        let (stints, continuity) = (self.stints(index), self.station.operations[index].continuity);
        let edges = stints.iter().flat_map(|own| [own.1, own.2]);
        let edges =
            [self.schedule.start[index]].into_iter().chain(edges).chain([self.schedule.end[index]]);
        self.require(index, edges.is_sorted(), "has stints that are out of order");
        self.require(
            index,
            stints.len() < 2 || continuity == Continuity::HandOver,
            "changes hands without hand_over",
        );
        let must_stop =
            |&(crew, _, to): &(&[usize], Time, Time)| self.able(index, crew, to, to + 1).is_empty();
        let holds = stints.iter().rev().skip(1).all(must_stop);
        self.require(index, holds, "is taken from a crew that could go on");
    }

    fn windows(&mut self) {
        let (station, schedule) = (self.station, self.schedule);
        for window in &station.windows {
            let ends = [window.link.other, window.successor];
            let (from, to) =
                self.points(window.link, (schedule.start[ends[1]], schedule.end[ends[1]]));
            if to - from > window.max_lag
                && ends.iter().all(|&at| !station.operations[at].has_begun())
            {
                let cause = format!("comes too long after {}", station.operations[ends[0]].id);
                self.require(ends[1], false, &cause);
            }
        }
    }

    fn times(&mut self, index: usize) {
        let (operation, schedule) = (&self.station.operations[index], self.schedule);
        let (start, end, length) =
            (schedule.start[index], schedule.end[index], schedule.length[index]);
        let work = self.work(index);
        let begins = work.first().map_or(start, |stretch| stretch.0);
        let done = work.last().map_or(start, |stretch| stretch.1);
        let is_held = |link: &Link| link.holds_end() && !self.keeps(*link, (start, end - 1));
        let fits = work.iter().map(|stretch| stretch.1 - stretch.0).sum::<Time>() == length
            && length >= operation.duration
            && if operation.is_fixed() {
                start == operation.release && (done == end || operation.links.iter().any(is_held))
            } else {
                (begins, done) == (start, end)
            };
        self.require(index, fits, "has a start, end and rework that do not fit its duration");
        self.require(index, start >= operation.release, "starts before it is released");
        self.require(index, !operation.uninterrupted || end - start == length, "is interrupted");
        self.require(
            index,
            operation.news.pinned_start.is_none_or(|pin| pin == start),
            "does not start at its pin",
        );
    }

    /// The two points that a link joins, given the times of its successor.
    fn points(&self, link: Link, (start, end): (Time, Time)) -> (Time, Time) {
        let begun = self.station.operations[link.other].news.begun.as_ref();
        let their_start = begun.map_or(self.schedule.start[link.other], |begun| begun.start);
        match link.kind {
            LinkType::FS => (self.schedule.end[link.other], start),
            LinkType::SS => (their_start, start),
            LinkType::FF => (self.schedule.end[link.other], end),
            LinkType::SF => (their_start, end),
        }
    }

    /// Whether a successor with these times keeps a link.
    fn keeps(&self, link: Link, times: (Time, Time)) -> bool {
        let (from, to) = self.points(link, times);
        let gap = match link.calendar.map(|calendar| [usize::from(calendar)]) {
            None => to - from,
            Some(calendar) => {
                self.open_time(&calendar, from, to) - self.open_time(&calendar, to, from)
            }
        };
        gap >= link.lag
    }

    fn links(&mut self, index: usize) {
        let station = self.station;
        for &link in &station.operations[index].links {
            if !self.keeps(link, (self.schedule.start[index], self.schedule.end[index])) {
                let cause = format!("comes too soon after {}", station.operations[link.other].id);
                self.require(index, false, &cause);
            }
        }
    }

    fn crew(&mut self, index: usize) {
        let (operation, stints) = (&self.station.operations[index], self.stints(index));
        let seats: Vec<_> =
            operation.needs.iter().flat_map(|need| vec![need; need.count]).collect();
        // The crew of work that has begun stands as reported.
        let is_reported =
            |crew: &[usize]| operation.has_begun() && operation.news.crew.as_deref() == Some(crew);
        for &(crew, ..) in stints.iter().filter(|own| !is_reported(own.0)) {
            let is_able = |(need, &worker): (&&Need, &usize)| {
                self.station.workers[worker].levels[need.skill] >= need.min_level
            };
            let qualified = seats.len() == crew.len() && seats.iter().zip(crew).all(is_able);
            self.require(index, qualified, "has a crew that does not meet its needs");
            self.require(
                index,
                crew.iter().collect::<HashSet<_>>().len() == crew.len(),
                "has one worker in two seats",
            );
        }
        let pin = operation.news.crew.as_deref().filter(|_| !operation.has_begun());
        self.require(
            index,
            pin.is_none_or(|pin| stints.first().is_some_and(|own| own.0 == pin)),
            "does not have its pinned crew",
        );
    }

    /// Workers and units are held through pauses, and those at work must not be away.
    fn loads(&mut self) {
        let (station, schedule) = (self.station, self.schedule);
        let resources = station.resources.iter().map(|resource| {
            let away = resource.outages.iter().map(|outage| (outage.from, outage.to, outage.units));
            ("resource", &resource.id, resource.capacity, away.collect::<Vec<Use>>())
        });
        let workers = station.workers.iter().map(|worker| {
            (
                "worker",
                &worker.id,
                1,
                worker.absences.iter().map(|span| (span.0, span.1, 1)).collect(),
            )
        });
        let things: Vec<_> = resources.chain(workers).collect();
        let mut held = vec![Vec::new(); things.len()];
        let mut at_work: Vec<Vec<Use>> = things.iter().map(|thing| thing.3.clone()).collect();
        for (index, operation) in station.operations.iter().enumerate() {
            let (start, stints) = (schedule.start[index], self.work_by_stint(index));
            let mut take = |thing: usize, units: i32, from: Time, work: &[(Time, Time)]| {
                held[thing].push((from, work.last().map_or(from, |stretch| stretch.1), units));
                if !things[thing].3.is_empty() {
                    at_work[thing].extend(work.iter().map(|stretch| (stretch.0, stretch.1, units)));
                }
            };
            let all = Vec::from_iter(stints.iter().flat_map(|own| &own.1).copied());
            operation
                .demands
                .iter()
                .for_each(|&(resource, units)| take(resource, units, start, &all));
            for ((crew, work), (_, from, _)) in stints.iter().zip(self.stints(index)) {
                operation
                    .held_workers(crew)
                    .iter()
                    .for_each(|worker| take(station.resources.len() + worker, 1, from, work));
            }
            for &(thing, units) in operation.reserved() {
                held[thing].push((Time::MIN, start, units));
            }
        }
        for ((kind, id, capacity, _), (held, at_work)) in
            things.iter().zip(held.iter().zip(&at_work))
        {
            let over =
                [held, at_work].into_iter().filter_map(|uses| first_overload(uses, *capacity));
            self.broken.extend(
                over.min().map(|time| format!("{kind} {id} is overloaded or away at {time}")),
            );
        }
    }
}

fn first_overload(uses: &[Use], capacity: i32) -> Option<Time> {
    let mut steps: Vec<(Time, i32)> =
        uses.iter().flat_map(|&(from, to, units)| [(from, units), (to, -units)]).collect();
    steps.sort_unstable();
    let mut load = 0;
    let over = steps.iter().find(|step| {
        load += i64::from(step.1);
        load > i64::from(capacity)
    });
    over.map(|step| step.0)
}
