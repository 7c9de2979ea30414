//! The calendars of MS Project XML: inherited weeks, work weeks and recurring exceptions.

use std::collections::HashMap;

use chrono::{Datelike, NaiveDate, NaiveTime};
use firstpass_engine::Fault;
use indexmap::IndexMap;

use super::calendar::{Calendar, Hours, joined, span, weekday};
use crate::formats::dates::time_of_day;
use crate::formats::report::on_line;
use crate::formats::xml::Element;

/// The dates that a file's exceptions may span, and those that its calendars may keep.
const MAX_SPANNED: usize = 20_000_000;
const MAX_KEPT: usize = 1_000_000;
const MAX_BASES: usize = 8;

/// By UID, with the exceptions from `start` on.
pub fn read(project: &Element, start: NaiveDate) -> Result<IndexMap<String, Calendar>, Fault> {
    let elements = project.list("Calendars", "Calendar");
    let elements: IndexMap<&str, &Element> =
        elements.filter_map(|it| Some((it.text("UID")?, it))).collect();
    let mut limit = DateLimit { start, spanned: 0, kept: 0 };
    let mut calendars = IndexMap::new();
    for (uid, element) in &elements {
        let base = |it: &&Element| elements.get(it.text("BaseCalendarUID")?).copied();
        let lineage: Vec<&Element> =
            std::iter::successors(Some(*element), base).take(MAX_BASES).collect();
        let mut calendar = Calendar::standard();
        calendar.name = element.text("Name").unwrap_or_default().into();
        calendar.base = element.text("BaseCalendarUID").map(Into::into);
        for layer in lineage.iter().rev() {
            for (day, hours) in week(layer)? {
                calendar.week[day] = hours;
            }
        }
        // A plant's holiday holds in a resource's own work week too.
        for add in [add_work_weeks, add_exceptions] {
            for layer in lineage.iter().rev() {
                add(&mut calendar, layer, &mut limit)?;
                limit.check(layer)?;
            }
        }
        calendars.insert((*uid).to_owned(), calendar);
    }
    Ok(calendars)
}

struct DateLimit {
    start: NaiveDate,
    spanned: usize,
    kept: usize,
}

impl DateLimit {
    /// The dates of an element's `TimePeriod` that the plan can reach, and its first date.
    fn dates(&mut self, element: &Element) -> Result<(NaiveDate, Vec<NaiveDate>), Fault> {
        let Some(period) = element.child("TimePeriod") else { return Ok((self.start, Vec::new())) };
        let Some((from, to)) = period.date("FromDate")?.zip(period.date("ToDate")?) else {
            return Ok((self.start, Vec::new()));
        };
        let dates = from.date().max(self.start).iter_days().take_while(|date| *date <= to.date());
        let dates: Vec<NaiveDate> = dates.collect();
        self.spanned += dates.len();
        self.check(element).map(|()| (from.date(), dates))
    }

    fn set(&mut self, calendar: &mut Calendar, date: NaiveDate, hours: &Hours) {
        if self.kept <= MAX_KEPT && calendar.on(date) != hours {
            self.kept += 1 + hours.len() / 4;
            calendar.exceptions.insert(date, hours.clone());
        }
    }

    fn check(&self, element: &Element) -> Result<(), Fault> {
        if self.spanned <= MAX_SPANNED && self.kept <= MAX_KEPT {
            return Ok(());
        }
        let detail =
            format!("the calendars' exceptions cover over {MAX_KEPT} dates; give them an end");
        Err(on_line(Fault::new("too_large", detail), element.line))
    }
}

fn days(element: &Element) -> impl Iterator<Item = &Element> {
    element.list("WeekDays", "WeekDay").chain(element.children("WeekDay"))
}

/// The days of the week that an element sets.
fn week(element: &Element) -> Result<Vec<(usize, Hours)>, Fault> {
    let mut week = Vec::new();
    for day in days(element) {
        // A day that states nothing is as in the default week.
        if day.child("DayWorking").or(day.child("WorkingTimes")).is_some() {
            week.extend(day.integer("DayType")?.and_then(weekday).zip(Some(hours(day)?)));
        }
    }
    Ok(week)
}

fn hours(day: &Element) -> Result<Hours, Fault> {
    let time =
        |text: &str| time_of_day(text).or(text.starts_with("24:00").then_some(NaiveTime::MIN));
    let mut hours = Hours::new();
    for times in day.list("WorkingTimes", "WorkingTime") {
        let (from, to) =
            (times.read("FromTime", "a time", time)?, times.read("ToTime", "a time", time)?);
        hours.extend(from.zip(to).map(|(from, to)| span(from, to)));
    }
    let hours = joined(hours);
    Ok(match day.flag("DayWorking") {
        Some(false) => Hours::new(),
        Some(true) if hours.is_empty() => Calendar::standard().week[0].clone(),
        _ => hours,
    })
}

fn add_work_weeks(
    calendar: &mut Calendar,
    layer: &Element,
    limit: &mut DateLimit,
) -> Result<(), Fault> {
    for work_week in layer.list("WorkWeeks", "WorkWeek") {
        let week: HashMap<usize, Hours> = week(work_week)?.into_iter().collect();
        for date in limit.dates(work_week)?.1 {
            if let Some(hours) = week.get(&(date.weekday().num_days_from_monday() as usize)) {
                limit.set(calendar, date, hours);
            }
        }
    }
    Ok(())
}

fn add_exceptions(
    calendar: &mut Calendar,
    layer: &Element,
    limit: &mut DateLimit,
) -> Result<(), Fault> {
    // Project 2003 wrote exceptions as week days of type 0, and later versions write both forms.
    let old_form = days(layer).filter(|day| day.text("DayType") == Some("0"));
    let mut exceptions: Vec<&Element> = layer.list("Exceptions", "Exception").collect();
    // Where they overlap, the one that recurs less often holds, and plain dates over them all.
    exceptions.sort_by_key(|exception| match exception.text("Type") {
        Some("6" | "8") => 0,
        Some("4" | "5") => 1,
        Some("2" | "3") => 2,
        Some("7") => 3,
        _ => 4,
    });
    for exception in old_form.chain(exceptions) {
        let hours = hours(exception)?;
        let (first, dates) = limit.dates(exception)?;
        let rule = Recurrence::read(exception, first)?;
        for date in dates.into_iter().filter(|date| rule.falls_on(*date)) {
            limit.set(calendar, date, &hours);
        }
    }
    Ok(())
}

/// Which dates of its period an exception falls on. The numbers are the format's own.
struct Recurrence {
    first: NaiveDate,
    kind: i64,
    period: i64,
    days_of_week: i64,
    month: i64,
    month_day: i64,
    month_item: i64,
    month_position: i64,
}

impl Recurrence {
    fn read(exception: &Element, first: NaiveDate) -> Result<Self, Fault> {
        let number = |name: &str| exception.integer(name).map(Option::unwrap_or_default);
        Ok(Self {
            first,
            kind: number("Type")?,
            period: number("Period")?.max(1),
            days_of_week: number("DaysOfWeek")?,
            month: number("Month")?,
            month_day: number("MonthDay")?,
            month_item: number("MonthItem")?,
            month_position: number("MonthPosition")?,
        })
    }

    fn falls_on(&self, date: NaiveDate) -> bool {
        let from_sunday = |date: NaiveDate| i64::from(date.weekday().num_days_from_sunday());
        let months = |date: NaiveDate| i64::from(date.year()) * 12 + i64::from(date.month0());
        let days = (date - self.first).num_days();
        let in_month = i64::from(date.month0()) == self.month;
        let month_is_due = (months(date) - months(self.first)) % self.period == 0;
        let last_day = i64::from(date.num_days_in_month());
        let on_day = i64::from(date.day()) == self.month_day.min(last_day);
        match self.kind {
            2 => in_month && on_day,
            3 => in_month && self.is_at_position(date),
            4 => month_is_due && on_day,
            5 => month_is_due && self.is_at_position(date),
            6 => {
                let week = (days + from_sunday(self.first)) / 7;
                week % self.period == 0 && self.days_of_week >> from_sunday(date) & 1 == 1
            }
            7 => days % self.period == 0,
            8 => (1..=5).contains(&from_sunday(date)),
            _ => true,
        }
    }

    /// Whether `date` is, say, the last Monday or the second weekday of its month.
    fn is_at_position(&self, date: NaiveDate) -> bool {
        let is_item = |date: &NaiveDate| {
            let day = i64::from(date.weekday().num_days_from_sunday());
            match self.month_item {
                0 => true,
                1 => (1..=5).contains(&day),
                2 => !(1..=5).contains(&day),
                item => day == item - 3,
            }
        };
        let mut items = (1..=31).filter_map(|day| date.with_day(day)).filter(is_item);
        is_item(&date)
            && match self.month_position {
                position @ 0..4 => items.nth(position as usize) == Some(date),
                _ => items.next_back() == Some(date),
            }
    }
}
