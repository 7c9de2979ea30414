//! Calendars by their UIDs, and how the file writes them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::clock::{DAY, stamp};
use super::hours::{Hours, WorkingDays};
use super::xml::Xml;

/// MS Project's limit for a calendar's name is 51 characters, and a number may have to follow.
const LONGEST_NAME: usize = 42;

struct Calendar {
    name: String,
    /// The UID of the calendar that it is derived from.
    base: Option<usize>,
    time: WorkingDays,
}

#[derive(Default)]
pub struct CalendarList {
    /// By UID, less 1.
    list: Vec<Calendar>,
    /// The first base calendar with each working time.
    bases: HashMap<WorkingDays, usize>,
    /// Of the base calendars, which MS Project tells apart by them.
    names: HashSet<String>,
}

impl CalendarList {
    pub fn time(&self, uid: usize) -> &WorkingDays {
        &self.list[uid - 1].time
    }

    pub fn find(&self, time: &WorkingDays) -> Option<usize> {
        self.bases.get(time).copied()
    }

    pub fn add_base(&mut self, name: &str, time: WorkingDays) -> usize {
        let uid = self.list.len() + 1;
        let mut name: String = name.chars().take(LONGEST_NAME).collect();
        while !self.names.insert(name.to_lowercase()) {
            name = format!("{name} ({uid})");
        }
        self.bases.entry(time.clone()).or_insert(uid);
        self.list.push(Calendar { name, base: None, time });
        uid
    }

    pub fn find_or_add(&mut self, name: &str, time: WorkingDays) -> usize {
        self.find(&time).unwrap_or_else(|| self.add_base(name, time))
    }

    pub fn derive(&mut self, name: &str, base: usize, time: Option<WorkingDays>) -> usize {
        let time = time.unwrap_or_else(|| self.time(base).clone());
        self.list.push(Calendar { name: name.into(), base: Some(base), time });
        self.list.len()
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
fn week(xml: &mut Xml, time: &WorkingDays, base: Option<&WorkingDays>) {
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
fn exceptions(xml: &mut Xml, time: &WorkingDays, base: Option<&WorkingDays>) {
    let none = BTreeMap::new();
    let inherited = base.map_or(&none, |base| &base.dates);
    let dates: BTreeSet<i64> = time.dates.keys().chain(inherited.keys()).copied().collect();
    let mut runs: Vec<(i64, i64, &Hours)> = Vec::new();
    for date in dates.into_iter().filter(|date| inherited.get(date) != Some(time.on(*date))) {
        match runs.last_mut() {
            Some(run) if run.1 + 1 == date && run.2 == time.on(date) => run.1 = date,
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
                    xml.field("FromDate", stamp(first * DAY));
                    xml.field("ToDate", stamp((last + 1) * DAY - 1));
                });
                xml.field("Occurrences", last - first + 1).field("Type", 1);
                working(xml, hours);
            });
        }
    });
}

fn working(xml: &mut Xml, hours: &Hours) {
    let time = |minutes: i64| format!("{:02}:{:02}:00", minutes / 60 % 24, minutes % 60);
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
