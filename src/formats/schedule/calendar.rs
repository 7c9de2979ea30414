//! A schedule's calendar: an ordinary week, and the dates that differ from it.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};
use firstpass_engine::document::{
    CalendarDocument, Day, ExceptionDocument, HoursDocument, ShiftDocument,
};
use indexmap::IndexMap;

pub const DAY: u32 = 24 * 60;

/// A day's working times, in minutes from its midnight. One that does not end after its start
/// runs into the next day.
pub type Hours = Vec<(u32, u32)>;

#[derive(Clone, Default)]
pub struct Calendar {
    pub name: String,
    /// The key of the calendar that it is derived from.
    pub base: Option<String>,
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

    pub fn round_the_clock() -> Self {
        let week = std::array::from_fn(|_| vec![(0, DAY)]);
        Self { name: "24 hours".into(), week, ..Self::default() }
    }

    pub fn has_weekly_hours(&self) -> bool {
        self.week.iter().any(|hours| !hours.is_empty())
    }

    pub fn is_ever_open(&self) -> bool {
        self.week.iter().chain(self.exceptions.values()).any(|hours| !hours.is_empty())
    }

    pub fn is_always_open(&self) -> bool {
        self.week.iter().chain(self.exceptions.values()).all(|hours| *hours == [(0, DAY)])
    }

    /// The most working times that any day has.
    pub fn busiest_day(&self) -> usize {
        self.week.iter().chain(self.exceptions.values()).map(Vec::len).max().unwrap_or(0)
    }

    fn ordinary(&self, date: NaiveDate) -> &Hours {
        &self.week[date.weekday().num_days_from_monday() as usize]
    }

    pub fn on(&self, date: NaiveDate) -> &Hours {
        self.exceptions.get(&date).unwrap_or_else(|| self.ordinary(date))
    }

    /// The times at which it is open between a date's two midnights, in order and apart.
    pub fn open_on(&self, date: NaiveDate) -> Hours {
        within_day(self.on(date.pred_opt().unwrap_or(date)), self.on(date))
    }

    /// The same for each day of the ordinary week.
    pub fn open_week(&self) -> [Hours; 7] {
        std::array::from_fn(|day| within_day(&self.week[(day + 6) % 7], &self.week[day]))
    }

    /// The dates from `start` that differ from the ordinary week.
    fn changes(&self, start: NaiveDate) -> impl Iterator<Item = (NaiveDate, &Hours)> {
        let exceptions = self.exceptions.range(start..).map(|(date, hours)| (*date, hours));
        exceptions.filter(|(date, hours)| *hours != self.ordinary(*date))
    }

    pub fn works_as(&self, other: &Self) -> bool {
        self.week == other.week && self.changes(NaiveDate::MIN).eq(other.changes(NaiveDate::MIN))
    }

    /// The calendar that is open when both are.
    pub fn and(&self, other: &Self) -> Self {
        let (ours, theirs) = (self.open_week(), other.open_week());
        let week = std::array::from_fn(|day| overlap(&ours[day], &theirs[day]));
        let name = format!("{} and {}", self.name, other.name);
        let mut both = Self { name, week, ..Self::default() };
        let dates = self.exceptions.keys().chain(other.exceptions.keys());
        for date in dates.flat_map(|date| date.iter_days().take(2)) {
            let hours = overlap(&self.open_on(date), &other.open_on(date));
            if hours != *both.ordinary(date) {
                both.exceptions.insert(date, hours);
            }
        }
        both
    }

    pub fn document(&self, id: String, start: NaiveDate) -> CalendarDocument {
        let days = [Day::Mon, Day::Tue, Day::Wed, Day::Thu, Day::Fri, Day::Sat, Day::Sun];
        let mut shifts: IndexMap<(u32, u32), Vec<Day>> = IndexMap::new();
        for (day, hours) in days.into_iter().zip(&self.week) {
            hours.iter().for_each(|span| shifts.entry(*span).or_default().push(day));
        }
        let (mut holidays, mut runs) = (Vec::new(), Vec::<(NaiveDate, NaiveDate, &Hours)>::new());
        for (date, hours) in self.changes(start) {
            match runs.last_mut() {
                _ if hours.is_empty() => holidays.push(date.to_string()),
                Some(run) if run.1.succ_opt() == Some(date) && run.2 == hours => run.1 = date,
                _ => runs.push((date, date, hours)),
            }
        }
        let clock = |minutes: u32| format!("{:02}:{:02}", minutes / 60, minutes % 60);
        let shift = |((from, to), days)| ShiftDocument { days, from: clock(from), to: clock(to) };
        let times = |&(from, to): &(u32, u32)| HoursDocument { from: clock(from), to: clock(to) };
        let exception = |(first, last, hours): (NaiveDate, NaiveDate, &Hours)| ExceptionDocument {
            from: first.to_string(),
            to: (last > first).then(|| last.to_string()),
            shifts: hours.iter().map(times).collect(),
        };
        CalendarDocument {
            id,
            shifts: shifts.into_iter().map(shift).collect(),
            holidays,
            exceptions: runs.into_iter().map(exception).collect(),
            ..CalendarDocument::default()
        }
    }
}

/// What is left of last night's hours, and today's up to midnight.
fn within_day(yesterday: &Hours, today: &Hours) -> Hours {
    let night = yesterday.iter().filter(|(from, to)| to <= from).map(|span| (0, span.1));
    let day = today.iter().map(|&(from, to)| (from, if to <= from { DAY } else { to }));
    joined(night.chain(day).collect())
}

/// The same times in order, with those that touch or overlap as one.
pub fn joined(mut hours: Hours) -> Hours {
    hours.sort_unstable();
    hours.dedup_by(|next, last| {
        let joins = next.0 <= last.1 && next.0 < next.1;
        last.1 = if joins { last.1.max(next.1) } else { last.1 };
        joins
    });
    hours
}

fn overlap(first: &Hours, second: &Hours) -> Hours {
    let within = |&(from, to): &(u32, u32)| {
        let ahead = second[second.partition_point(|span| span.1 <= from)..].iter();
        ahead
            .take_while(move |span| span.0 < to)
            .map(move |span| (span.0.max(from), span.1.min(to)))
    };
    first.iter().flat_map(within).collect()
}
