//! Checks a replan request, fills in its defaults, and adds it to what earlier replans were told.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;

use super::constraints::members;
use super::shop_floor::{Directory, elapsed};
use crate::document::{
    CrewMember, FinishedOperation, NewAbsence, Observation, Pin, ReplanRequest, RunningOperation,
    SeatLevel, ShopFloor, TimePoint,
};
use crate::fault::{Faults, step, suggestion};
use crate::schedule::Schedule;
use crate::station::{Hours, LARGEST_VALUE, Station, Time, merged};

/// A warning names this many operations at most.
const NAMED: usize = 10;

pub(super) struct Update {
    pub shop_floor: ShopFloor,
    /// Whether the request holds a value that was not known.
    pub has_measurements: bool,
    pub observations: Vec<Observation>,
    pub warnings: Vec<String>,
}

/// What is known of an operation that has begun.
pub(super) struct Begun {
    pub start: Time,
    /// `None` while it runs.
    pub end: Option<Time>,
    /// The working time that it was said to have left, and when, unless that is now.
    pub remaining: Option<(Time, Option<Time>)>,
    pub crew: Vec<usize>,
    pub values: IndexMap<String, f64>,
}

pub(super) struct Reader<'a> {
    pub station: &'a Station,
    pub old: &'a Schedule,
    pub directory: Directory<'a>,
    pub begun: BTreeMap<usize, Begun>,
    pub reported: HashSet<usize>,
    pub has_measurements: bool,
    pub faults: Faults,
}

pub(super) fn read(
    station: &Station,
    old: &Schedule,
    earlier: Option<&ShopFloor>,
    request: &ReplanRequest,
) -> Result<Update, Faults> {
    let earlier = earlier.cloned().unwrap_or_default();
    let mut reader = Reader {
        station,
        old,
        directory: Directory::new(station),
        begun: BTreeMap::new(),
        reported: HashSet::new(),
        has_measurements: false,
        faults: Faults::default(),
    };
    reader.recall(&earlier);
    let stated_now = reader.time(request.now.as_ref(), "/now");
    for (at, finished) in request.finished.iter().enumerate() {
        reader.finished(finished, stated_now, &format!("/finished/{at}"));
    }
    for (at, running) in request.running.iter().enumerate() {
        reader.running(running, stated_now, &format!("/running/{at}"));
    }
    let latest = reader
        .begun
        .values()
        .map(|begun| begun.end.unwrap_or(begun.start))
        .fold(earlier.now as Time, Time::max);
    let now = stated_now.unwrap_or(latest);
    if i64::from(now) < earlier.now {
        reader.faults.add(
            "time_runs_backwards",
            "/now",
            format!("now is {now}, but the plan has already reached {}", earlier.now),
        );
    }
    let pins = reader.pins(earlier.pins, &request.pins);
    reader.pass_milestones(now, &pins);
    let mut shop_floor = ShopFloor {
        now: now.into(),
        absences: earlier.absences,
        outages: earlier.outages,
        pins,
        ..ShopFloor::default()
    };
    reader.add_blocks(request, &mut shop_floor);
    reader.write_begun(now, &mut shop_floor);
    let observations =
        request.serial.as_deref().map_or_else(Vec::new, |serial| reader.observations(serial));
    let update = Update {
        shop_floor,
        has_measurements: reader.has_measurements,
        observations,
        warnings: reader.warnings(now),
    };
    reader.faults.or(update)
}

impl Reader<'_> {
    pub fn time(&mut self, point: Option<&TimePoint>, pointer: &str) -> Option<Time> {
        self.station.clock.read(point?, pointer, &mut self.faults)
    }

    fn hours<R>(&self, crew: &[usize], work: impl FnOnce(Hours) -> R) -> R {
        let mut calendars = Vec::new();
        self.station.calendars_of(crew, &mut calendars);
        work(Hours::new(&self.station.calendars, &calendars))
    }

    /// The old plan already holds the times and crews of what earlier replans were told.
    fn recall(&mut self, earlier: &ShopFloor) {
        let finished = earlier.finished.iter().map(|one| (&one.id, &one.values, None));
        let running = earlier.running.iter().map(|one| (&one.id, &one.values, one.remaining));
        for (id, values, remaining) in finished.chain(running) {
            let Some(index) = self.directory.operations.find(id, String::new, &mut self.faults)
            else {
                continue;
            };
            let (start, end, crew) =
                (self.old.start[index], self.old.end[index], self.old.crews[index].clone());
            self.begun.insert(
                index,
                Begun {
                    start,
                    end: remaining.is_none().then_some(end),
                    remaining: remaining.map(|work| (work as Time, Some(earlier.now as Time))),
                    crew,
                    values: values.clone(),
                },
            );
        }
    }

    /// What a finished and a running report share.
    fn begin(
        &mut self,
        id: &str,
        start: Option<&TimePoint>,
        crew: Option<&Vec<CrewMember>>,
        values: &IndexMap<String, f64>,
        pointer: &str,
    ) -> Option<(usize, Begun)> {
        let index =
            self.directory.operations.find(id, || format!("{pointer}/id"), &mut self.faults)?;
        if !self.reported.insert(index) {
            self.faults.add(
                "duplicate_id",
                format!("{pointer}/id"),
                format!("operation {id} is reported twice"),
            );
        }
        let (mut known, remaining) = self
            .begun
            .remove(&index)
            .map(|begun| (begun.values, begun.remaining))
            .unwrap_or_default();
        let inspection = self.station.operations[index].inspection.iter();
        let names = inspection.flat_map(|inspection| {
            inspection
                .characteristics
                .iter()
                .map(|one| one.name.as_str())
                .chain(inspection.parts.iter().map(|part| part.name.as_str()))
        });
        for (name, &value) in values {
            let pointer = format!("{pointer}/values/{}", step(name));
            if !names.clone().any(|known| known == name) {
                let detail = format!(
                    "operation {id} has no characteristic or part {name:?}{}",
                    suggestion(name, names.clone())
                );
                self.faults.add("unknown_value", pointer, detail);
            } else if value.abs() > LARGEST_VALUE {
                self.faults.add(
                    "overflow",
                    pointer,
                    format!("{value:e} is too large; the limit is {LARGEST_VALUE:e}"),
                );
            }
            self.has_measurements |= known.insert(name.clone(), value) != Some(value);
        }
        let start = self.time(start, &format!("{pointer}/start")).unwrap_or(self.old.start[index]);
        let crew = crew.map_or_else(
            || self.old.crews[index].clone(),
            |crew| self.crew(index, crew, &format!("{pointer}/crew")),
        );
        Some((index, Begun { start, end: None, remaining, crew, values: known }))
    }

    fn finished(&mut self, report: &FinishedOperation, now: Option<Time>, pointer: &str) {
        let Some((index, begun)) = self.begin(
            &report.id,
            report.start.as_ref(),
            report.crew.as_ref(),
            &report.values,
            pointer,
        ) else {
            return;
        };
        let length = self.station.operations[index].duration + self.old.rework[index];
        let usual = if begun.start == self.old.start[index] {
            self.old.end[index]
        } else {
            self.hours(&begun.crew, |hours| hours.finish(begun.start, length))
        };
        let end = self
            .time(report.end.as_ref(), &format!("{pointer}/end"))
            .unwrap_or(usual.min(now.unwrap_or(usual)));
        if end < begun.start {
            let advice = if report.start.is_none() { "; give its actual `start`" } else { "" };
            let detail = format!(
                "operation {} ends at {end}, before it starts at {}{advice}",
                report.id, begun.start
            );
            self.faults.add("reversed_interval", pointer, detail);
        }
        if let Some(now) = now.filter(|now| end > *now) {
            let detail =
                format!("operation {} is finished at {end}, which is after now, {now}", report.id);
            self.faults.add("in_the_future", format!("{pointer}/end"), detail);
        }
        self.begun.insert(index, Begun { end: Some(end), ..begun });
    }

    fn running(&mut self, report: &RunningOperation, now: Option<Time>, pointer: &str) {
        let Some((index, begun)) = self.begin(
            &report.id,
            report.start.as_ref(),
            report.crew.as_ref(),
            &report.values,
            pointer,
        ) else {
            return;
        };
        if let Some(now) = now.filter(|now| begun.start > *now) {
            let detail = format!(
                "operation {} is running but starts at {}, after now, {now}; give its actual `start`",
                report.id, begun.start
            );
            self.faults.add("in_the_future", format!("{pointer}/start"), detail);
        }
        // An earlier estimate stands unless the start has moved or there is a new inspection.
        let earlier = begun.remaining.filter(|_| {
            begun.start == self.old.start[index] && self.rework_for(index, &report.values).is_none()
        });
        let remaining = report.remaining.map(|work| (work as Time, None)).or(earlier);
        self.begun.insert(index, Begun { remaining, ..begun });
    }

    /// Nobody reports a milestone. One whose time has come, behind work that has begun, is passed.
    fn pass_milestones(&mut self, now: Time, pins: &[Pin]) {
        for &index in &self.station.order {
            let operation = &self.station.operations[index];
            if !operation.is_milestone()
                || self.begun.contains_key(&index)
                || pins.iter().any(|pin| pin.id == operation.id)
            {
                continue;
            }
            let time = operation.links.iter().try_fold(self.old.start[index], |time, link| {
                let other = self.begun.get(&link.other)?;
                Some(time.max(link.after(
                    if link.follows_end() { other.end? } else { other.start },
                    &self.station.calendars[0],
                )))
            });
            if let Some(time) = time.filter(|time| *time < now) {
                self.begun.insert(
                    index,
                    Begun {
                        start: time,
                        end: Some(time),
                        remaining: None,
                        crew: Vec::new(),
                        values: IndexMap::new(),
                    },
                );
            }
        }
    }

    /// The rework that inspected values call for, if there are any.
    fn rework_for(&self, index: usize, values: &IndexMap<String, f64>) -> Option<Time> {
        let inspection = self.station.operations[index].inspection.as_ref()?;
        let each = inspection
            .characteristics
            .iter()
            .filter_map(|limits| Some(limits.excess(*values.get(&limits.name)?)));
        each.reduce(f64::max).map(|excess| inspection.rework(excess))
    }

    /// The time in `from..to` in which a whole crew was at work.
    fn worked(&self, crew: &[usize], from: Time, to: Time, reported: &[NewAbsence]) -> Time {
        let members = || crew.iter().map(|&worker| &self.station.workers[worker]);
        let theirs =
            reported.iter().filter(|absence| members().any(|worker| worker.id == absence.worker));
        let spans = theirs.filter_map(|absence| {
            self.station.clock.read_span(&absence.from, &absence.to, "", &mut Faults::default())
        });
        let away = merged(
            members().flat_map(|worker| worker.absences.iter().copied()).chain(spans).collect(),
        );
        self.hours(crew, |hours| {
            hours.between(from, to)
                - away
                    .iter()
                    .map(|span| hours.between(span.0.max(from), span.1.min(to)))
                    .sum::<Time>()
        })
    }

    fn write_begun(&self, now: Time, shop_floor: &mut ShopFloor) {
        for (&index, begun) in &self.begun {
            let operation = &self.station.operations[index];
            let (id, start, values) =
                (operation.id.clone(), Some(elapsed(begun.start)), begun.values.clone());
            let crew = Some(members(self.station, &begun.crew));
            if let Some(end) = begun.end {
                shop_floor.finished.push(FinishedOperation {
                    id,
                    start,
                    end: Some(elapsed(end)),
                    crew,
                    values,
                });
                continue;
            }
            // Once it has been inspected its rework is known. Until then the planned rework stands.
            let length = operation.duration
                + self.rework_for(index, &values).unwrap_or(self.old.rework[index]);
            let (work, since) = begun.remaining.unwrap_or((length, Some(begun.start)));
            let remaining = (work
                - self.worked(&begun.crew, since.unwrap_or(now), now, &shop_floor.absences))
            .max(0);
            shop_floor.running.push(RunningOperation {
                id,
                start,
                remaining: Some(remaining.into()),
                crew,
                values,
            });
        }
    }

    fn observations(&self, serial: &str) -> Vec<Observation> {
        let station = self.station;
        let measured = self
            .begun
            .iter()
            .filter(|(index, begun)| self.reported.contains(index) && !begun.values.is_empty());
        let observation = |(&index, begun): (&usize, &Begun)| Observation {
            serial: serial.into(),
            operation: station.operations[index].id.as_str().into(),
            crew: station
                .seats_of(index, &begun.crew)
                .map(|seat| SeatLevel { skill: seat.skill.into(), level: seat.level })
                .collect(),
            values: begun
                .values
                .iter()
                .map(|(name, value)| (name.as_str().into(), *value))
                .collect(),
        };
        measured.map(observation).collect()
    }

    fn warnings(&self, now: Time) -> Vec<String> {
        let operations = &self.station.operations;
        let unstarted = |index: usize| {
            !self.begun.contains_key(&index)
                && self.old.start[index] < now
                && !operations[index].is_milestone()
        };
        let overdue = |index: usize| {
            self.begun.get(&index).is_some_and(|begun| begun.end.is_none())
                && !self.reported.contains(&index)
                && self.old.end[index] < now
        };
        let cases: [(&dyn Fn(usize) -> bool, &str); 2] = [
            (&unstarted, "planned to start before now and not reported, so taken as not begun"),
            (&overdue, "due to have ended and not reported again, so taken as ending now"),
        ];
        let warning = |(holds, cause): (&dyn Fn(usize) -> bool, &str)| {
            let ids: Vec<&str> = (0..operations.len())
                .filter(|&index| holds(index))
                .map(|index| operations[index].id.as_str())
                .collect();
            let more = if ids.len() > NAMED {
                format!(" and {} more", ids.len() - NAMED)
            } else {
                String::new()
            };
            (!ids.is_empty())
                .then(|| format!("{cause}: {}{more}", ids[..ids.len().min(NAMED)].join(", ")))
        };
        cases.into_iter().filter_map(warning).collect()
    }
}
