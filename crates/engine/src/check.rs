//! The rules that every plan must keep. This shares no logic with the decoder or the calendars'
//! arithmetic, so that a fault there cannot hide here.

use std::collections::HashSet;

use crate::document::LinkType;
use crate::schedule::Schedule;
use crate::station::{Link, Station, Time};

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
    for (index, operation) in station.operations.iter().enumerate() {
        checker.times(index);
        checker.links(index);
        // The crew of work that has begun stands as reported.
        if !operation.has_begun() {
            checker.crew(index);
        }
    }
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

    /// The stretches of `from..to` in which none of the calendars is closed.
    fn open(&self, calendars: &[usize], from: Time, to: Time) -> Vec<(Time, Time)> {
        let mut gaps = Vec::new();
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
        self.open(calendars, from, to).iter().map(|stretch| stretch.1 - stretch.0).sum()
    }

    /// The stretches in which an operation is worked on, until its length is done or it ends.
    fn work(&self, index: usize) -> Vec<(Time, Time)> {
        let (station, schedule) = (self.station, self.schedule);
        let theirs = schedule.crews[index].iter().map(|&worker| station.workers[worker].calendar);
        let calendars = match &station.operations[index].news.begun {
            Some(begun) => begun.calendars.clone(),
            None => theirs.chain([0]).collect(),
        };
        let mut left = schedule.length[index];
        let stretches = self.open(&calendars, schedule.start[index], schedule.end[index]);
        let worked = stretches.into_iter().map_while(|(from, to)| {
            let done = left.min(to - from);
            left -= done;
            (done > 0).then_some((from, from + done))
        });
        worked.collect()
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

    /// Whether a successor with these times keeps a link.
    fn keeps(&self, link: Link, (start, end): (Time, Time)) -> bool {
        let begun = self.station.operations[link.other].news.begun.as_ref();
        let their_start = begun.map_or(self.schedule.start[link.other], |begun| begun.start);
        let (from, to) = match link.kind {
            LinkType::FS => (self.schedule.end[link.other], start),
            LinkType::SS => (their_start, start),
            LinkType::FF => (self.schedule.end[link.other], end),
            LinkType::SF => (their_start, end),
        };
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
        let (operation, crew) = (&self.station.operations[index], &self.schedule.crews[index]);
        let seats: Vec<_> =
            operation.needs.iter().flat_map(|need| vec![need; need.count]).collect();
        let qualified = seats.iter().zip(crew).all(|(need, &worker)| {
            self.station.workers[worker].levels[need.skill] >= need.min_level
        });
        self.require(
            index,
            qualified && seats.len() == crew.len(),
            "has a crew that does not meet its needs",
        );
        self.require(
            index,
            crew.iter().collect::<HashSet<_>>().len() == crew.len(),
            "has one worker in two seats",
        );
        self.require(
            index,
            operation.news.crew.as_ref().is_none_or(|pin| *pin == *crew),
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
            let (start, work) = (schedule.start[index], self.work(index));
            let done = work.last().map_or(start, |stretch| stretch.1);
            let seats = operation.held_workers(&schedule.crews[index]).iter();
            let seats = seats.map(|worker| (station.resources.len() + worker, 1));
            for (thing, units) in operation.demands.iter().copied().chain(seats) {
                held[thing].push((start, done, units));
                if !things[thing].3.is_empty() {
                    at_work[thing].extend(work.iter().map(|stretch| (stretch.0, stretch.1, units)));
                }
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
