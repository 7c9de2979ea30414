//! A schedule's calendar: an ordinary week, and the dates that differ from it.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};
use firstpass_engine::document::{CalendarDocument, Day, ShiftDocument};
use indexmap::IndexMap;

use crate::formats::report::Report;

const DAY: u32 = 24 * 60;

/// A day's working times, in minutes from its midnight.
pub type Hours = Vec<(u32, u32)>;

#[derive(Clone, Default)]
pub struct Calendar {
    pub name: String,
    /// From Monday.
    pub week: [Hours; 7],
    pub exceptions: BTreeMap<NaiveDate, Hours>,
}

/// A working time. An end at midnight, or in the minute before, is the end of the day.
pub fn span(from: NaiveTime, to: NaiveTime) -> (u32, u32) {
    let minutes = |time: NaiveTime| time.num_seconds_from_midnight() / 60;
    (minutes(from), Some(minutes(to)).filter(|to| (1..DAY - 1).contains(to)).unwrap_or(DAY))
}

/// The place in [`Calendar::week`] of a day that is numbered from 1 for Sunday.
pub fn weekday(number: i64) -> Option<usize> {
    (1..=7).contains(&number).then(|| (number as usize + 5) % 7)
}

impl Calendar {
    /// Monday to Friday, 08:00 to 12:00 and 13:00 to 17:00, which both programs assume.
    pub fn standard() -> Self {
        let day = |day| if day < 5 { vec![(480, 720), (780, 1020)] } else { Vec::new() };
        Self { name: "Standard".into(), week: std::array::from_fn(day), ..Self::default() }
    }

    pub fn is_ever_open(&self) -> bool {
        self.week.iter().any(|hours| !hours.is_empty())
    }

    pub fn is_always_open(&self) -> bool {
        self.week.iter().chain(self.exceptions.values()).all(|hours| *hours == [(0, DAY)])
    }

    pub fn ordinary(&self, date: NaiveDate) -> &Hours {
        &self.week[date.weekday().num_days_from_monday() as usize]
    }

    pub fn on(&self, date: NaiveDate) -> &Hours {
        self.exceptions.get(&date).unwrap_or_else(|| self.ordinary(date))
    }

    /// The dates from `start` that differ from the ordinary week.
    pub fn changes(&self, start: NaiveDate) -> impl Iterator<Item = (NaiveDate, &Hours)> {
        let exceptions = self.exceptions.range(start..).map(|(date, hours)| (*date, hours));
        exceptions.filter(|(date, hours)| *hours != self.ordinary(*date))
    }

    pub fn works_as(&self, other: &Self, start: NaiveDate) -> bool {
        self.week == other.week && self.changes(start).eq(other.changes(start))
    }

    pub fn document(&self, start: NaiveDate, report: &mut Report) -> CalendarDocument {
        let days = [Day::Mon, Day::Tue, Day::Wed, Day::Thu, Day::Fri, Day::Sat, Day::Sun];
        let mut shifts: IndexMap<(u32, u32), Vec<Day>> = IndexMap::new();
        for (day, hours) in days.into_iter().zip(&self.week) {
            hours.iter().for_each(|span| shifts.entry(*span).or_default().push(day));
        }
        let mut holidays = Vec::new();
        for (date, hours) in self.changes(start) {
            if hours.is_empty() {
                holidays.push(date.to_string());
            } else {
                report.list("dates with working hours of their own follow the ordinary week", date);
            }
        }
        let clock = |minutes: u32| format!("{:02}:{:02}", minutes / 60, minutes % 60);
        let shift = |((from, to), days)| ShiftDocument { days, from: clock(from), to: clock(to) };
        let id = if self.name.is_empty() { "project" } else { &self.name };
        CalendarDocument {
            id: id.into(),
            shifts: shifts.into_iter().map(shift).collect(),
            holidays,
            ..CalendarDocument::default()
        }
    }
}
