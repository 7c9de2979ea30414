//! Checks a replan request, fills in its defaults, and adds it to what earlier replans were told.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;

use super::shop_floor::{Directory, elapsed};
use crate::document::{
    CrewMember, FinishedOperation, NewAbsence, NewOutage, Observation, Pin, ReplanRequest,
    RunningOperation, SeatLevel, ShopFloor, TimePoint,
};
use crate::fault::{Faults, step, suggestion};
use crate::schedule::Schedule;
use crate::station::{Hours, LARGEST_VALUE, Station, Time, fill_seats};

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
struct Begun {
    start: Time,
    /// `None` while it runs.
    end: Option<Time>,
    remaining: Option<Time>,
    crew: Vec<usize>,
    values: IndexMap<String, f64>,
}

struct Reader<'a> {
    station: &'a Station,
    old: &'a Schedule,
    directory: Directory<'a>,
    begun: BTreeMap<usize, Begun>,
    reported: HashSet<usize>,
    has_measurements: bool,
    faults: Faults,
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
    fn time(&mut self, point: Option<&TimePoint>, pointer: &str) -> Option<Time> {
        self.station.clock.read(point?, pointer, &mut self.faults)
    }

    fn hours<R>(&self, crew: &[usize], work: impl FnOnce(Hours) -> R) -> R {
        let mut calendars = Vec::new();
        self.station.calendars_of(crew, &mut calendars);
        work(Hours::new(&self.station.calendars, &calendars))
    }

    /// The old plan already holds the times and crews of what earlier replans were told.
    fn recall(&mut self, earlier: &ShopFloor) {
        let finished = earlier.finished.iter().map(|one| (&one.id, &one.values, true));
        for (id, values, is_finished) in
            finished.chain(earlier.running.iter().map(|one| (&one.id, &one.values, false)))
        {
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
                    end: is_finished.then_some(end),
                    remaining: None,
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
        let mut known = self.begun.remove(&index).map(|begun| begun.values).unwrap_or_default();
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
        Some((index, Begun { start, end: None, remaining: None, crew, values: known }))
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
        self.begun
            .insert(index, Begun { remaining: report.remaining.map(|time| time as Time), ..begun });
    }

    /// Workers by seat: as their skills say, else in the order given if that fits, else as they fit.
    fn crew(&mut self, index: usize, members: &[CrewMember], pointer: &str) -> Vec<usize> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let mut given: Vec<(usize, Option<&String>)> = Vec::new();
        for (at, member) in members.iter().enumerate() {
            let Some(worker) =
                self.directory.worker(member, || format!("{pointer}/{at}"), &mut self.faults)
            else {
                continue;
            };
            if given.iter().any(|other| other.0 == worker) {
                self.faults.add(
                    "duplicate_id",
                    format!("{pointer}/{at}"),
                    format!("worker {} is in the crew twice", station.workers[worker].id),
                );
                continue;
            }
            let skill = if let CrewMember::Seat(seat) = member {
                seat.skill.as_ref().filter(|skill| !skill.is_empty())
            } else {
                None
            };
            if let Some(skill) = skill.filter(|skill| {
                !operation.needs.iter().any(|need| station.skills[need.skill] == **skill)
            }) {
                self.faults.add(
                    "unknown_skill",
                    format!("{pointer}/{at}/skill"),
                    format!("operation {} has no seat for {skill:?}", operation.id),
                );
            }
            given.push((worker, skill));
        }
        let says_skills = given.iter().any(|member| member.1.is_some());
        let mut crew = Vec::new();
        for need in operation.seats() {
            let place =
                given.iter().position(|member| member.1 == Some(&station.skills[need.skill]));
            crew.extend(
                place
                    .or_else(|| given.iter().position(|member| member.1.is_none()))
                    .map(|place| given.remove(place).0),
            );
        }
        crew.extend(given.iter().map(|member| member.0));
        let planned = &self.old.crews[index];
        if !says_skills
            && crew.len() == planned.len()
            && crew.iter().all(|worker| planned.contains(worker))
        {
            return planned.clone();
        }
        let fits = operation
            .seats()
            .zip(&crew)
            .all(|(need, &worker)| station.workers[worker].can_fill(need));
        let reseated = fill_seats(&operation.needs, &crew, &station.workers)
            .filter(|seated| !fits && seated.len() == crew.len());
        reseated.unwrap_or(crew)
    }

    fn pins(&mut self, mut pins: Vec<Pin>, new: &[Pin]) -> Vec<Pin> {
        let station = self.station;
        let is_open = |id: &String| {
            self.directory
                .operations
                .find(id, String::new, &mut Faults::default())
                .is_some_and(|index| !self.begun.contains_key(&index))
        };
        let replaced: HashSet<&String> = new.iter().map(|pin| &pin.id).collect();
        pins.retain(|pin| is_open(&pin.id) && !replaced.contains(&pin.id));
        let mut seen = BTreeMap::new();
        for (at, pin) in new.iter().enumerate() {
            let pointer = format!("/pins/{at}");
            let Some(index) = self.directory.operations.find(
                &pin.id,
                || format!("{pointer}/id"),
                &mut self.faults,
            ) else {
                continue;
            };
            let start = self.time(pin.start.as_ref(), &format!("{pointer}/start"));
            let crew =
                pin.crew.as_ref().map(|crew| self.crew(index, crew, &format!("{pointer}/crew")));
            if let Some(first) = seen.insert(index, at) {
                self.faults.add("pin_conflict", pointer, format!("pins {first} and {at} both name operation {}; give its start and crew in one", pin.id));
            } else if let Some(begun) = self.begun.get(&index) {
                if start.is_some_and(|start| start != begun.start)
                    || crew.is_some_and(|crew| crew != begun.crew)
                {
                    self.faults.add(
                        "pin_conflict",
                        pointer,
                        format!(
                            "operation {} is pinned, but it began at {} and that stands",
                            pin.id, begun.start
                        ),
                    );
                }
            } else if start.is_some() || crew.is_some() {
                pins.push(Pin {
                    id: pin.id.clone(),
                    start: start.map(elapsed),
                    crew: crew.map(|crew| members(station, &crew)),
                });
            }
        }
        pins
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

    fn add_blocks(&mut self, request: &ReplanRequest, shop_floor: &mut ShopFloor) {
        let (station, faults) = (self.station, &mut self.faults);
        for (at, absence) in request.absences.iter().enumerate() {
            self.directory.workers.find(
                &absence.worker,
                || format!("/absences/{at}/worker"),
                faults,
            );
            let span = station.clock.read_span(
                &absence.from,
                &absence.to,
                &format!("/absences/{at}"),
                faults,
            );
            let absence = span.map(|(from, to)| NewAbsence {
                worker: absence.worker.clone(),
                from: elapsed(from),
                to: elapsed(to),
            });
            shop_floor.absences.extend(absence);
        }
        // An outage that is sent again with the next replan must not take its units twice.
        let earlier = shop_floor.outages.clone();
        for (at, outage) in request.outages.iter().enumerate() {
            let resource = self.directory.resources.find(
                &outage.resource,
                || format!("/outages/{at}/resource"),
                faults,
            );
            let capacity =
                resource.map_or(i64::MAX, |resource| station.resources[resource].capacity.into());
            if let Some(units) = outage.units.filter(|units| *units > capacity) {
                let detail = format!(
                    "an outage takes {units} units of {}, which has {capacity}",
                    outage.resource
                );
                faults.add("outage_exceeds_capacity", format!("/outages/{at}/units"), detail);
            }
            let span = station.clock.read_span(
                &outage.from,
                &outage.to,
                &format!("/outages/{at}"),
                faults,
            );
            let outage = span.map(|(from, to)| NewOutage {
                from: elapsed(from),
                to: elapsed(to),
                ..outage.clone()
            });
            shop_floor.outages.extend(outage.filter(|outage| !earlier.contains(outage)));
        }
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
            let known_rework = operation.inspection.as_ref().and_then(|inspection| {
                let each = inspection
                    .characteristics
                    .iter()
                    .filter_map(|limits| Some(limits.excess(*values.get(&limits.name)?)));
                each.reduce(f64::max)
                    .map(|excess| inspection.rework(excess))
                    .filter(|_| self.reported.contains(&index))
            });
            let length = operation.duration + known_rework.unwrap_or(self.old.rework[index]);
            let remaining = begun.remaining.unwrap_or_else(|| {
                (length - self.hours(&begun.crew, |hours| hours.between(begun.start, now))).max(0)
            });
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

fn members(station: &Station, crew: &[usize]) -> Vec<CrewMember> {
    crew.iter().map(|&worker| CrewMember::Id(station.workers[worker].id.clone())).collect()
}
