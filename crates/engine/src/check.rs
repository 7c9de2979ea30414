//! The rules that every plan must keep. This shares no logic with the decoder or the calendars'
//! arithmetic, so that a fault there cannot hide here.

use std::collections::HashSet;

use crate::document::LinkType;
use crate::schedule::Schedule;
use crate::station::{Station, Time};

struct Checker<'a> {
    station: &'a Station,
    schedule: &'a Schedule,
    /// The closed times of each calendar.
    closed: Vec<Vec<(Time, Time)>>,
    broken: Vec<String>,
}

/// Every rule that a schedule breaks, in words. What has begun stands as reported.
pub(crate) fn broken_rules(station: &Station, schedule: &Schedule) -> Vec<String> {
    let until = schedule.makespan().saturating_add(1);
    let closed =
        station.calendars.iter().map(|calendar| calendar.closed(until).collect()).collect();
    let mut checker = Checker { station, schedule, closed, broken: Vec::new() };
    for (index, operation) in station.operations.iter().enumerate() {
        match operation.news.actual {
            Some(actual) => checker.require(
                index,
                actual == (schedule.start[index], schedule.end[index]),
                "is not as it was reported",
            ),
            None => {
                checker.times(index);
                checker.links(index);
                checker.crew(index);
            }
        }
    }
    checker.loads();
    checker.broken
}

impl Checker<'_> {
    fn require(&mut self, index: usize, holds: bool, otherwise: &str) {
        if !holds {
            self.broken
                .push(format!("operation {} {otherwise}", self.station.operations[index].id));
        }
    }

    /// The time in `from..to` in which none of the calendars is closed.
    fn open_time(&self, calendars: &[usize], from: Time, to: Time) -> Time {
        let mut gaps = Vec::new();
        for closed in calendars.iter().map(|&calendar| &self.closed[calendar]) {
            let ahead = closed[closed.partition_point(|gap| gap.1 <= from)..].iter();
            gaps.extend(ahead.take_while(|gap| gap.0 < to));
        }
        gaps.sort_unstable();
        let (mut open, mut reached) = (0, from);
        for (closes, opens) in gaps.into_iter().chain([(to, to)]) {
            open += (closes - reached).max(0);
            reached = reached.max(opens);
        }
        open
    }

    fn times(&mut self, index: usize) {
        let (station, schedule) = (self.station, self.schedule);
        let operation = &station.operations[index];
        let (start, end, rework) =
            (schedule.start[index], schedule.end[index], schedule.rework[index]);
        let calendars: Vec<usize> = schedule.crews[index]
            .iter()
            .map(|&worker| station.workers[worker].calendar)
            .chain([0])
            .collect();
        let length = operation.duration + rework;
        let fits = if length == 0 {
            start == end
        } else {
            let open = |from, to| self.open_time(&calendars, from, to);
            open(start, end) == length && open(start, start + 1) == 1 && open(end - 1, end) == 1
        };
        self.require(
            index,
            fits && rework >= 0,
            "has a start, end and rework that do not fit its duration",
        );
        self.require(index, start >= operation.release, "starts before it is released");
        self.require(index, !operation.uninterrupted || end - start == length, "is interrupted");
        self.require(
            index,
            operation.news.pinned_start.is_none_or(|pin| pin == start),
            "does not start at its pin",
        );
    }

    fn links(&mut self, index: usize) {
        let Schedule { start, end, .. } = self.schedule;
        for link in &self.station.operations[index].links {
            let (from, to) = match link.kind {
                LinkType::FS => (end[link.other], start[index]),
                LinkType::SS => (start[link.other], start[index]),
                LinkType::FF => (end[link.other], end[index]),
                LinkType::SF => (start[link.other], end[index]),
            };
            let gap = if link.elapsed || link.lag == 0 {
                to - from
            } else {
                self.open_time(&[0], from, to) - self.open_time(&[0], to, from)
            };
            if gap < link.lag {
                self.require(
                    index,
                    false,
                    &format!("comes too soon after {}", self.station.operations[link.other].id),
                );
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
            operation.news.crew.as_ref().is_none_or(|pin| pin == crew),
            "does not have its pinned crew",
        );
    }

    fn loads(&mut self) {
        let (station, schedule) = (self.station, self.schedule);
        let resources = station.resources.iter().map(|resource| {
            let uses = resource.outages.iter().map(|outage| (outage.from, outage.to, outage.units));
            ("resource", &resource.id, resource.capacity, uses.collect::<Vec<_>>())
        });
        let workers = station.workers.iter().map(|worker| {
            (
                "worker",
                &worker.id,
                1,
                worker.absences.iter().map(|span| (span.0, span.1, 1)).collect(),
            )
        });
        let mut things: Vec<_> = resources.chain(workers).collect();
        for (index, operation) in station
            .operations
            .iter()
            .enumerate()
            .filter(|(_, operation)| operation.news.actual.is_none())
        {
            let seats =
                schedule.crews[index].iter().map(|worker| (station.resources.len() + worker, 1));
            for (thing, units) in operation.demands.iter().copied().chain(seats) {
                things[thing].3.push((schedule.start[index], schedule.end[index], units));
            }
        }
        for (kind, id, capacity, uses) in things {
            let mut steps: Vec<(Time, i32)> =
                uses.iter().flat_map(|&(from, to, units)| [(from, units), (to, -units)]).collect();
            steps.sort_unstable();
            let mut load = 0;
            let over = steps.iter().find(|step| {
                load += i64::from(step.1);
                load > i64::from(capacity)
            });
            self.broken.extend(
                over.map(|step| format!("{kind} {id} is overloaded or away at {}", step.0)),
            );
        }
    }
}
