//! What a task list's Start and Finish say: durations where it has none, and the unit of bare ones.

use std::collections::HashSet;

use chrono::{NaiveDate, NaiveTime};
use firstpass_engine::Fault;
use firstpass_engine::document::TimePoint;

use super::layout::Kind;
use super::sheet::{Line, Sheet};
use super::values::{Values, flag};
use super::worked::{Stretch, Week, minute_of};
use super::{Reader, ganttproject};
use crate::formats::dates;
use crate::formats::options::DateOrder;
use crate::formats::report::option;
use crate::formats::table::Cell;

/// A start or a finish. It has a date, a time of day, or both.
fn moment(
    cell: &Cell,
    order: Option<DateOrder>,
) -> Result<(Option<NaiveDate>, Option<f64>), Fault> {
    let text = cell.text();
    let (date, time) = match (cell, dates::time_of_day(&text)) {
        (Cell::Date(wall), _) => (wall.date(), Some(wall.time())),
        (_, Some(time)) => return Ok((None, Some(minute_of(time)))),
        _ if text == "24:00" => return Ok((None, Some(minute_of(NaiveTime::MIN)))),
        _ => cell.defect().map_or_else(|| dates::read(&text, order), Err)?,
    };
    Ok((Some(date), time.map(minute_of)))
}

/// A row's dates, if it has both. A fault has its place.
pub fn stretch(line: Line, order: Option<DateOrder>) -> Result<Option<Stretch>, Fault> {
    let Some((start, finish)) = line.cell("start").zip(line.cell("finish")) else {
        return Ok(None);
    };
    let (first, from) = moment(start, order).map_err(|fault| line.at("start", fault))?;
    let (last, to) = moment(finish, order).map_err(|fault| line.at("finish", fault))?;
    let day = first.or(last).unwrap_or_default();
    let is_overnight = last.is_none() && to < from;
    let last = last.or(day.succ_opt().filter(|_| is_overnight)).unwrap_or(day);
    // Spreadsheets and data frames give a date alone the time 00:00.
    let is_whole_days = first.is_some()
        && from.is_none_or(|it| it == 0.0)
        && to.is_none_or(|it| it == 0.0 || it >= 1439.0);
    let (from, to) = if is_whole_days { (None, None) } else { (from, to) };
    let stretch = Stretch { first: day, last, from, to };
    if stretch.is_backwards() {
        let detail = format!("the finish, {}, lies before the start", finish.text());
        return Err(line.at("finish", Fault::new("out_of_range", detail)));
    }
    Ok(Some(stretch))
}

/// The unit in which most of a list's bare durations agree with its dates.
fn unit_shown(sheet: &Sheet, values: &Values) -> Option<&'static str> {
    let weekdays = Week::shown_by(&[], values.hours_per_day);
    let orders = values.date_order.map_or(vec![DateOrder::Dmy, DateOrder::Mdy], |it| vec![it]);
    let bare = |line: Line| values.numbers.cell(line.cell("duration")?).ok();
    // A 1 on a single date agrees with any unit.
    let rows: Vec<_> = sheet
        .lines()
        .filter_map(|line| Some((line, bare(line)?)))
        .filter(|it| it.1 > 1.0)
        .collect();
    let in_days = |it: &Stretch, days: f64| {
        [weekdays.days(it), it.nights(), it.nights() + 1].contains(&(days.ceil() as i64))
    };
    let in_hours = |it: &Stretch, hours: f64| {
        it.from.is_some() && (it.on_the_clock() / 60.0 - hours).abs() < 0.01
    };
    let most = |agrees: &dyn Fn(&Stretch, f64) -> bool| {
        orders.iter().any(|order| {
            let is_agreed = |(line, number): &&(Line, f64)| {
                stretch(*line, Some(*order)).ok().flatten().is_some_and(|it| agrees(&it, *number))
            };
            rows.iter().filter(is_agreed).count() * 2 > rows.len()
        })
    };
    if most(&in_days) { Some("days") } else { most(&in_hours).then_some("hours") }
}

impl Reader<'_> {
    pub(super) fn settle_duration_unit(&mut self, sheet: &mut Sheet) {
        if sheet.unit("duration").is_some() || self.values.bare.is_some() || sheet.has("unit") {
            return;
        }
        if ganttproject::is_export(sheet) {
            sheet.set_unit("duration", "days");
        } else if let Some(unit) = unit_shown(sheet, &self.values) {
            sheet.set_unit("duration", unit);
            let option = option("duration_unit");
            self.report.warn(format!(
                "durations with no unit are read as {unit}, as the dates show; {option} sets another"
            ));
        }
    }

    /// Gives those of `rows` that have no duration the time between their dates, and returns them.
    pub(super) fn durations_from_dates(&mut self, rows: &[(usize, Line)]) -> HashSet<usize> {
        let is_dated = |line: &Line| {
            line.cell("duration").is_none()
                && line.cell("start").and(line.cell("finish")).is_some()
                && !line.cell("milestone").is_some_and(|cell| flag(cell) == Ok(true))
        };
        let dated: Vec<_> = rows.iter().filter(|row| is_dated(&row.1)).collect();
        let order = self.values.date_order;
        let read =
            dated.iter().filter_map(|row| Some((*row, self.report.keep(stretch(row.1, order))??)));
        let (read, stretches): (Vec<_>, Vec<_>) = read.unzip();
        let week = Week::shown_by(&stretches, self.values.hours_per_day);
        for (&(at, line), stretch) in read.into_iter().zip(&stretches) {
            let length =
                self.values.round_up(week.minutes(stretch) / self.values.unit.minutes() as f64);
            let operation = &mut self.station.operations[at];
            operation.duration =
                self.report.keep(length.map_err(|it| line.at("finish", it))).unwrap_or(0);
            let warning =
                format!("durations are counted from Start to Finish, {}, for", week.rule(stretch));
            self.report.list(&warning, &operation.id);
        }
        dated.iter().map(|row| row.0).collect()
    }

    /// A list's dates are a result of its links. With neither links nor durations they are all it
    /// says of the order of work, and so are kept.
    pub(super) fn releases_from_dates(&mut self, rows: &[(usize, Line)]) {
        let Some(sheet) = rows.first().map(|row| row.1.sheet).filter(|it| it.has("start")) else {
            return;
        };
        let orders_work = |line: Line| {
            ["duration", "predecessors", "successors", "release"]
                .iter()
                .any(|it| line.cell(it).is_some())
        };
        if self.is_addition || self.kinds.contains(&Kind::Links) || sheet.lines().any(orders_work) {
            if sheet.lines().any(|line| line.cell("start").is_some()) {
                self.report.warn(
                    "work is planned anew, not on the list's dates; to hold a start, put it under Release",
                );
            }
            return;
        }
        for &(at, line) in rows {
            // What is no date has had its fault, or is a time of day.
            if let Some(Ok(start)) = line.cell("start").map(|it| self.values.timestamp(it, false)) {
                self.station.operations[at].release = Some(TimePoint::Timestamp(start));
                self.report.warn("the list has no links, so no task begins before its Start");
            }
        }
    }
}
