//! A column of points in time: dates, or times since the plan's start.

use chrono::{DateTime, Datelike};
use firstpass_engine::Fault;
use firstpass_engine::document::{StationDocument, TimePoint, TimeUnit};

use crate::formats::ReadOptions;
use crate::formats::dates::time_of_day;
use crate::formats::report::quoted;
use crate::formats::sheets::sheet::Sheet;
use crate::formats::sheets::values::Values;
use crate::formats::table::{Cell, Numbers};

/// A spreadsheet's number for the first day of 1970, and of the year 1.
const DAY_NUMBERS: (i32, i32) = (25_569, 719_163);
/// Numbers may be a spreadsheet's dates if all lie from this many days before the start to that many after.
const NEAR_DAYS: (f64, f64) = (400.0, 2000.0);

pub(super) struct TimeColumn {
    pub field: &'static str,
    /// That of bare numbers, unless they may be dates.
    unit: Option<String>,
    is_dated: bool,
    /// Whether any of its dates has a time of day, so that one without is at midnight.
    has_times: bool,
}

fn own_unit(station: &StationDocument) -> String {
    if station.time_unit == TimeUnit::Hour { "hours" } else { "minutes" }.into()
}

impl TimeColumn {
    pub fn of(
        station: &StationDocument,
        values: &Values,
        sheet: &Sheet,
        field: &'static str,
    ) -> Self {
        let cells = || sheet.lines().filter_map(|line| line.cell(field));
        let start = station.start.as_deref().and_then(|own| DateTime::parse_from_rfc3339(own).ok());
        let day =
            start.map(|own| f64::from(own.num_days_from_ce() - DAY_NUMBERS.1 + DAY_NUMBERS.0));
        let mut numbers = cells().filter_map(|cell| values.numbers.cell(cell).ok());
        let may_be_dates = day.is_some_and(|day| {
            numbers.all(|own| (day - NEAR_DAYS.0..day + NEAR_DAYS.1).contains(&own))
        });
        let unit = (!may_be_dates && values.bare.is_none()).then(|| own_unit(station));
        let has_time = |cell: &Cell| {
            matches!(cell, Cell::Date(_)) && values.date(cell).is_ok_and(|own| own.1.is_some())
        };
        Self {
            field,
            unit: sheet.unit(field).map(Into::into).or(unit),
            is_dated: start.is_some(),
            has_times: cells().any(has_time),
        }
    }

    /// A date alone is its first moment, or with `is_end` its last.
    pub fn read(&self, values: &Values, cell: &Cell, is_end: bool) -> Result<TimePoint, Fault> {
        let is_clock = matches!(cell, Cell::Clock(_)) || time_of_day(&cell.text()).is_some();
        if self.is_dated && is_clock {
            let detail = format!("{} is a time of day; give its date too", quoted(&cell.text()));
            return Err(Fault::new("invalid_date", detail));
        }
        values.point(cell, self.unit.as_deref(), is_end)
    }

    /// As `read`, where a day is too coarse.
    pub fn read_exactly(&self, values: &Values, cell: &Cell) -> Result<TimePoint, Fault> {
        let is_midnight = self.has_times && matches!(cell, Cell::Date(_));
        if !is_midnight && values.date(cell).is_ok_and(|own| own.1.is_none()) {
            let detail = format!("{} is a date; give its time of day too", quoted(&cell.text()));
            return Err(Fault::new("invalid_date", detail));
        }
        self.read(values, cell, false)
    }
}

/// A point in time that an option gives.
pub fn moment(
    station: &StationDocument,
    text: &str,
    options: &ReadOptions,
) -> Result<TimePoint, Fault> {
    let values = Values::new(station, Numbers::new(options.decimal, false), options)?;
    let (unit, is_dated) = (Some(own_unit(station)), station.start.is_some());
    TimeColumn { field: "now", unit, is_dated, has_times: false }
        .read_exactly(&values, &Cell::Text(text.trim().into()))
}
