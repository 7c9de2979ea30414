//! The file's calendars. The first is open around the clock. The station's follow, then one for each
//! worker and resource, and then those of tasks that need several calendars to be open at once.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chrono::{Days, NaiveDate};
use firstpass_engine::document::{OperationDocument, Plan, StationDocument, WorkerDocument};
use indexmap::IndexSet;

use super::clock::Clock;
use super::hours::{self, Hours, Window, WorkingTime};
use super::xml::Xml;

const ALWAYS: usize = 1;
/// Rotations and exceptions are written out to this long after the plan's end, so that tasks can
/// slip, but for no longer than `LONGEST` in all.
const MARGIN: Days = Days::new(366);
const LONGEST: Days = Days::new(3660);

struct Calendar {
    name: String,
    /// The UID of the calendar that it is derived from.
    base: Option<usize>,
    time: WorkingTime,
}

pub struct Calendars<'a> {
    /// By UID, less 1.
    list: Vec<Calendar>,
    pub project: usize,
    pub window: Window,
    /// The UID before that of the first worker's calendar.
    before_pool: usize,
    /// By the operation's id, where it is not the project's.
    of_tasks: HashMap<&'a str, usize>,
}

impl<'a> Calendars<'a> {
    pub fn new(station: &'a StationDocument, plan: &Plan, clock: &Clock) -> Self {
        let (first, end) = (clock.wall(0).date(), clock.wall(plan.makespan).date());
        let window = (first, end.min(first + LONGEST) + MARGIN);
        let uids: HashMap<&String, usize> =
            station.calendars.iter().map(|it| &it.id).zip(ALWAYS + 1..).collect();
        let uid = |id: &Option<String>| uids.get(id.as_ref()?).copied();
        let project = uid(&station.calendar).unwrap_or(ALWAYS);
        let before_pool = ALWAYS + station.calendars.len();
        let mut all =
            Self { list: Vec::new(), project, window, before_pool, of_tasks: HashMap::new() };

        all.push("24 Hours", None, WorkingTime::always());
        for (it, time) in station.calendars.iter().zip(hours::lay_out(&station.calendars, window)) {
            all.push(&it.id, None, time);
        }
        for worker in &station.workers {
            let base = uid(&worker.calendar).unwrap_or(project);
            all.push(&worker.id, Some(base), all.attendance(worker, base, clock));
        }
        for resource in &station.resources {
            let base = uid(&resource.calendar).unwrap_or(project);
            all.push(&resource.id, Some(base), all.time(base).clone());
        }

        let of_resources: HashMap<&String, usize> =
            station.resources.iter().filter_map(|it| Some((&it.id, uid(&it.calendar)?))).collect();
        let (mut combinations, first_combined) = (IndexSet::new(), all.list.len() + 1);
        for operation in &station.operations {
            let held = operation.resources.iter().filter(|it| *it.1 > 0 && operation.duration > 0);
            let mut needed: BTreeSet<usize> =
                held.filter_map(|it| of_resources.get(it.0).copied()).collect();
            // A crew's calendars are within the project's already, but for their overtime.
            let by_default = operation.crew.is_empty() && !needed.is_empty() && project != ALWAYS;
            needed.extend(uid(&operation.calendar).or(by_default.then_some(project)));
            let uid = match needed.first() {
                None => continue,
                Some(only) if needed.len() == 1 => *only,
                Some(_) => first_combined + combinations.insert_full(needed).0,
            };
            all.of_tasks.insert(&operation.id, uid);
        }
        for uids in combinations {
            let names: Vec<&str> = uids.iter().map(|uid| all.list[uid - 1].name.as_str()).collect();
            let time =
                uids.iter().fold(WorkingTime::always(), |time, uid| time.and(all.time(*uid)));
            all.push(&names.join(" and "), None, time);
        }
        all
    }

    fn push(&mut self, name: &str, base: Option<usize>, time: WorkingTime) {
        self.list.push(Calendar { name: name.into(), base, time });
    }

    pub fn time(&self, uid: usize) -> &WorkingTime {
        &self.list[uid - 1].time
    }

    /// Of the worker or resource with this UID.
    pub fn of_resource(&self, uid: usize) -> usize {
        self.before_pool + uid
    }

    pub fn of_task(&self, operation: &OperationDocument) -> Option<usize> {
        self.of_tasks.get(operation.id.as_str()).copied()
    }

    fn attendance(&self, worker: &WorkerDocument, own: usize, clock: &Clock) -> WorkingTime {
        let mut time = self.time(own).and(self.time(self.project));
        let span = |from, to| clock.point(from).zip(clock.point(to));
        for overtime in worker.overtime.iter().filter_map(|it| span(&it.from, &it.to)) {
            time.add(overtime, self.window);
        }
        for absence in worker.absences.iter().filter_map(|it| span(&it.from, &it.to)) {
            time.remove(absence, self.window);
        }
        time
    }

    pub fn write(&self, xml: &mut Xml) {
        for (uid, Calendar { name, base, time }) in (1..).zip(&self.list) {
            xml.group("Calendar", |xml| {
                xml.field("UID", uid).field("Name", name);
                xml.field("IsBaseCalendar", u8::from(base.is_none()));
                xml.field("BaseCalendarUID", base.map_or(-1, |uid| uid as i64));
                let base = base.map(|uid| self.time(uid));
                week(xml, time, base);
                exceptions(xml, time, base);
            });
        }
    }
}

/// A derived calendar states only the days that differ from its base.
fn week(xml: &mut Xml, time: &WorkingTime, base: Option<&WorkingTime>) {
    if base.is_some_and(|base| base.week == time.week) {
        return;
    }
    xml.group("WeekDays", |xml| {
        // The file counts from 1 for Sunday.
        for (number, day) in (1..).zip([6, 0, 1, 2, 3, 4, 5]) {
            if base.is_none_or(|base| base.week[day] != time.week[day]) {
                xml.group("WeekDay", |xml| working(xml.field("DayType", number), &time.week[day]));
            }
        }
    });
}

/// A derived calendar takes its base's exceptions, even over a week of its own.
fn exceptions(xml: &mut Xml, time: &WorkingTime, base: Option<&WorkingTime>) {
    let none = BTreeMap::new();
    let inherited = base.map_or(&none, |base| &base.dates);
    let dates: BTreeSet<NaiveDate> = time.dates.keys().chain(inherited.keys()).copied().collect();
    let mut runs: Vec<(NaiveDate, NaiveDate, &Hours)> = Vec::new();
    for date in dates.into_iter().filter(|date| inherited.get(date) != Some(time.on(*date))) {
        match runs.last_mut() {
            Some(run) if run.1.succ_opt() == Some(date) && run.2 == time.on(date) => run.1 = date,
            _ => runs.push((date, date, time.on(date))),
        }
    }
    if runs.is_empty() {
        return;
    }
    xml.group("Exceptions", |xml| {
        for (first, last, hours) in runs {
            xml.group("Exception", |xml| {
                xml.field("EnteredByOccurrences", 0).group("TimePeriod", |xml| {
                    xml.field("FromDate", format!("{first}T00:00:00"));
                    xml.field("ToDate", format!("{last}T23:59:00"));
                });
                xml.field("Occurrences", (last - first).num_days() + 1).field("Type", 1);
                working(xml, hours);
            });
        }
    });
}

fn working(xml: &mut Xml, hours: &Hours) {
    let time = |minutes: u32| format!("{:02}:{:02}:00", minutes / 60 % 24, minutes % 60);
    xml.field("DayWorking", u8::from(!hours.is_empty()));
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
