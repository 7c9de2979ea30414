//! A plan as MS Project XML. Each task is held at its planned start by a constraint, since MS
//! Project would otherwise move it as early as its links allow. Elements follow the schema's order.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use firstpass_engine::document::{CalendarDocument, Day, Plan, Predecessor, StationDocument};
use quick_xml::escape::escape;

use super::{Step, predicted};
use crate::formats::dates::{Zone, time_of_day};
use crate::formats::schedule::msproject::{ID_ALIAS, LINK_TYPES};

/// The field id of a task's Text1.
const TEXT_1: u32 = 188_743_731;
const IN_HOURS: u8 = 5;
const IN_ELAPSED_HOURS: u8 = 6;
const FIXED_DURATION: u8 = 1;
const START_NO_EARLIER_THAN: u8 = 4;
const DAY: u32 = 24 * 60;

#[derive(Default)]
struct Xml {
    text: String,
    depth: usize,
}

impl Xml {
    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("\t", self.depth).chain([line, "\n"]));
    }

    fn group(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.line(&format!("<{name}>"));
        self.depth += 1;
        fill(self);
        self.depth -= 1;
        self.line(&format!("</{}>", name.split(' ').next().unwrap_or(name)));
    }

    fn field(&mut self, name: &str, value: impl Display) -> &mut Self {
        let is_illegal =
            |c: char| (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
        self.line(&format!(
            "<{name}>{}</{name}>",
            escape(value.to_string().replace(is_illegal, " "))
        ));
        self
    }
}

/// From the plan's times to the file's, which are local and have no zone.
struct Clock {
    start: Option<(DateTime<chrono::FixedOffset>, Zone)>,
    minutes: i64,
}

impl Clock {
    fn at(&self, elapsed: i64) -> String {
        let span = TimeDelta::minutes(elapsed * self.minutes);
        let wall = match self.start {
            Some((start, zone)) => start.checked_add_signed(span).map(|moment| zone.wall(moment)),
            // A plan with no start still needs dates. This one is a Monday.
            None => NaiveDate::from_ymd_opt(2024, 1, 1)
                .and_then(|it| it.and_time(NaiveTime::MIN).checked_add_signed(span)),
        };
        wall.unwrap_or(NaiveDateTime::MAX).format("%Y-%m-%dT%H:%M:%S").to_string()
    }

    fn length(&self, units: i64) -> String {
        let minutes = units.saturating_mul(self.minutes);
        format!("PT{}H{}M0S", minutes / 60, minutes % 60)
    }
}

pub fn write(station: &StationDocument, plan: &Plan, steps: &[Step]) -> Vec<u8> {
    let start = station.start.as_ref().and_then(|start| DateTime::parse_from_rfc3339(start).ok());
    let clock = Clock { start: start.zip(Zone::of(station)), minutes: plan.time_unit.minutes() };
    let mut xml = Xml::default();
    xml.line(r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#);
    xml.group(r#"Project xmlns="http://schemas.microsoft.com/project""#, |xml| {
        xml.field("SaveVersion", 14).field("Name", &station.name).field("Title", &station.name);
        xml.field("ScheduleFromStart", 1).field("StartDate", clock.at(0));
        xml.field("FinishDate", clock.at(plan.makespan))
            .field("CalendarUID", calendar_uid(station, None));
        xml.field("MinutesPerDay", 480).field("MinutesPerWeek", 2400).field("DaysPerMonth", 20);
        xml.field("DurationFormat", IN_HOURS).field("NewTasksAreManual", 0);
        xml.group("ExtendedAttributes", |xml| {
            xml.group("ExtendedAttribute", |xml| {
                xml.field("FieldID", TEXT_1).field("FieldName", "Text1").field("Alias", ID_ALIAS);
            });
        });
        xml.group("Calendars", |xml| calendars(xml, station));
        let uids: HashMap<&str, usize> =
            steps.iter().map(|step| step.0.id.as_str()).zip(1..).collect();
        xml.group("Tasks", |xml| {
            steps.iter().for_each(|step| xml.group("Task", |xml| task(xml, step, &uids, &clock)));
        });
        xml.group("Resources", |xml| resources(xml, station));
        xml.group("Assignments", |xml| assignments(xml, station, steps, &clock));
    });
    xml.text.into_bytes()
}

/// 1 is open around the clock. The station's calendars follow, and then one for each resource.
fn calendar_uid(station: &StationDocument, own: Option<&String>) -> usize {
    let id = own.or(station.calendar.as_ref());
    station.calendars.iter().position(|it| Some(&it.id) == id).map_or(1, |index| index + 2)
}

/// The name, capacity and base calendar of each worker, and then of each resource.
fn pool(station: &StationDocument) -> impl Iterator<Item = (&String, i64, usize)> {
    let workers =
        station.workers.iter().map(|it| (&it.id, 1, calendar_uid(station, it.calendar.as_ref())));
    workers.chain(
        station.resources.iter().map(|it| (&it.id, it.capacity, calendar_uid(station, None))),
    )
}

fn calendars(xml: &mut Xml, station: &StationDocument) {
    let base =
        |xml: &mut Xml, uid: usize, name: &str, week: [Vec<(u32, u32)>; 7], holidays: &[String]| {
            xml.group("Calendar", |xml| {
                xml.field("UID", uid)
                    .field("Name", name)
                    .field("IsBaseCalendar", 1)
                    .field("BaseCalendarUID", -1);
                xml.group("WeekDays", |xml| {
                    (1..).zip(&week).for_each(|(day, hours)| {
                        xml.group("WeekDay", |xml| week_day(xml, day, hours))
                    });
                });
                let mut dates: Vec<NaiveDate> =
                    holidays.iter().filter_map(|it| it.parse().ok()).collect();
                dates.sort_unstable();
                dates.dedup();
                if !dates.is_empty() {
                    xml.group("Exceptions", |xml| {
                        dates.iter().for_each(|date| holiday(xml, *date))
                    });
                }
            });
        };
    base(xml, 1, "24 Hours", std::array::from_fn(|_| vec![(0, DAY)]), &[]);
    for (uid, calendar) in (2..).zip(&station.calendars) {
        base(xml, uid, &calendar.id, week(calendar), &calendar.holidays);
    }
    for (uid, (name, _, base)) in (station.calendars.len() + 2..).zip(pool(station)) {
        xml.group("Calendar", |xml| {
            xml.field("UID", uid)
                .field("Name", name)
                .field("IsBaseCalendar", 0)
                .field("BaseCalendarUID", base);
        });
    }
}

/// From Sunday, with night shifts cut at midnight and overlapping ones joined.
fn week(calendar: &CalendarDocument) -> [Vec<(u32, u32)>; 7] {
    let minutes =
        |text: &str| time_of_day(text).map_or(DAY, |it| (it - NaiveTime::MIN).num_minutes() as u32);
    let mut week: [Vec<(u32, u32)>; 7] = Default::default();
    for shift in &calendar.shifts {
        let (from, to) = (minutes(&shift.from), minutes(&shift.to));
        for day in shift.days.iter().map(|day| (*day as usize + 7 - Day::Sun as usize) % 7) {
            week[day].push((from, if to > from { to } else { DAY }));
            week[(day + 1) % 7].extend((to <= from).then_some((0, to)));
        }
    }
    for hours in &mut week {
        hours.retain(|(from, to)| from < to);
        hours.sort_unstable();
        hours.dedup_by(|next, last| {
            let joins = next.0 <= last.1;
            last.1 = if joins { last.1.max(next.1) } else { last.1 };
            joins
        });
    }
    week
}

fn week_day(xml: &mut Xml, day: u8, hours: &[(u32, u32)]) {
    let time = |minutes: u32| format!("{:02}:{:02}:00", minutes / 60 % 24, minutes % 60);
    xml.field("DayType", day).field("DayWorking", u8::from(!hours.is_empty()));
    if !hours.is_empty() {
        xml.group("WorkingTimes", |xml| {
            for (from, to) in hours {
                xml.group("WorkingTime", |xml| {
                    xml.field("FromTime", time(*from)).field("ToTime", time(*to));
                });
            }
        });
    }
}

fn holiday(xml: &mut Xml, date: NaiveDate) {
    xml.group("Exception", |xml| {
        xml.field("EnteredByOccurrences", 0).group("TimePeriod", |xml| {
            xml.field("FromDate", format!("{date}T00:00:00"))
                .field("ToDate", format!("{date}T23:59:00"));
        });
        xml.field("Occurrences", 1).field("Type", 1).field("DayWorking", 0);
    });
}

fn task(xml: &mut Xml, (planned, stated): &Step, uids: &HashMap<&str, usize>, clock: &Clock) {
    let (uid, length) = (uids[planned.id.as_str()], clock.length(stated.duration + planned.rework));
    // MS Project allows one link between two tasks, so further ones become notes.
    let mut linked = HashSet::new();
    let (links, further): (Vec<_>, Vec<_>) = stated
        .predecessors
        .iter()
        .map(Predecessor::link)
        .partition(|link| linked.insert(link.id.clone()));
    let mut notes = Vec::new();
    notes.extend(
        (planned.rework > 0)
            .then(|| format!("Includes {} min of rework.", planned.rework * clock.minutes)),
    );
    notes.extend(
        (!planned.predicted.is_empty()).then(|| format!("Predicted: {}.", predicted(planned))),
    );
    notes.extend(further.iter().map(|it| {
        format!("Also {:?} from {}, lag {} min.", it.kind, it.id, it.lag * clock.minutes)
    }));

    xml.field("UID", uid)
        .field("ID", uid)
        .field("Name", stated.name.as_ref().unwrap_or(&stated.id));
    xml.field("Active", 1).field("Manual", 0).field("Type", FIXED_DURATION).field("IsNull", 0);
    xml.field("OutlineNumber", uid).field("OutlineLevel", 1);
    xml.field("Start", clock.at(planned.start)).field("Finish", clock.at(planned.end));
    xml.field("Duration", &length).field("DurationFormat", IN_HOURS).field("EffortDriven", 0);
    xml.field("Estimated", 0)
        .field("Milestone", u8::from(stated.duration == 0))
        .field("Summary", 0);
    xml.field("RemainingDuration", &length).field("ConstraintType", START_NO_EARLIER_THAN);
    xml.field("CalendarUID", -1).field("ConstraintDate", clock.at(planned.start));
    if !notes.is_empty() {
        xml.field("Notes", notes.join(" "));
    }
    for (link, from) in links.iter().filter_map(|link| Some((link, uids.get(link.id.as_str())?))) {
        xml.group("PredecessorLink", |xml| {
            let kind = LINK_TYPES.iter().position(|kind| *kind == link.kind).unwrap_or(1);
            xml.field("PredecessorUID", from).field("Type", kind).field("CrossProject", 0);
            xml.field("LinkLag", link.lag * clock.minutes * 10);
            xml.field("LagFormat", if link.elapsed { IN_ELAPSED_HOURS } else { IN_HOURS });
        });
    }
    xml.group("ExtendedAttribute", |xml| {
        xml.field("FieldID", TEXT_1).field("Value", &stated.id);
    });
}

fn resources(xml: &mut Xml, station: &StationDocument) {
    for (uid, (name, capacity, _)) in (1..).zip(pool(station)) {
        xml.group("Resource", |xml| {
            xml.field("UID", uid)
                .field("ID", uid)
                .field("Name", name)
                .field("Type", 1)
                .field("IsNull", 0);
            xml.field("MaxUnits", capacity).field("CalendarUID", station.calendars.len() + 1 + uid);
        });
    }
}

fn assignments(xml: &mut Xml, station: &StationDocument, steps: &[Step], clock: &Clock) {
    let workers: HashMap<&String, usize> =
        station.workers.iter().map(|it| &it.id).zip(1..).collect();
    let resources: HashMap<&String, usize> =
        station.resources.iter().map(|it| &it.id).zip(station.workers.len() + 1..).collect();
    let mut uid = 0;
    for (task, (planned, stated)) in (1_usize..).zip(steps).filter(|(_, step)| step.1.duration > 0)
    {
        let crew = planned.crew.iter().map(|seat| (workers.get(&seat.worker), 1));
        let held = stated.resources.iter().map(|(id, units)| (resources.get(id), *units));
        for (resource, units) in
            crew.chain(held).filter_map(|(uid, units)| uid.zip(Some(units))).filter(|it| it.1 > 0)
        {
            uid += 1;
            let work = clock.length((stated.duration + planned.rework).saturating_mul(units));
            xml.group("Assignment", |xml| {
                xml.field("UID", uid).field("TaskUID", task).field("ResourceUID", resource);
                xml.field("Finish", clock.at(planned.end)).field("RemainingWork", &work);
                xml.field("Start", clock.at(planned.start))
                    .field("Units", units)
                    .field("Work", &work);
            });
        }
    }
}
