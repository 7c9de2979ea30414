//! Cells as counts, flags, lengths of time and moments, in the station's unit.

use std::cell::RefCell;
use std::collections::BTreeSet;

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta};
use firstpass_engine::Fault;
use firstpass_engine::document::{Continuity, StationDocument, TimePoint, TimeUnit};
use serde_json::Value;

use super::span::{self, Span};
use super::units::{Dialect, Unit};
use crate::formats::dates::{self, Zone};
use crate::formats::json;
use crate::formats::names::{among, key};
use crate::formats::options::{DateOrder, DurationUnit, ReadOptions};
use crate::formats::report::{option, quoted};
use crate::formats::table::{Cell, Numbers};

pub struct Values {
    pub numbers: Numbers,
    pub dialect: Dialect,
    pub unit: TimeUnit,
    /// The unit of bare numbers, where an option or the project sheet states it.
    pub bare: Option<Unit>,
    pub hours_per_day: f64,
    pub date_order: Option<DateOrder>,
    /// `None` until the file or an option states one.
    pub zone: Option<Zone>,
    /// What had to be assumed.
    pub assumptions: RefCell<BTreeSet<String>>,
}

/// A length of time in the station's unit, and whether it is counted on the clock.
pub type Length<T> = (T, bool);

pub fn unit_of(unit: TimeUnit) -> Unit {
    if unit == TimeUnit::Hour { DurationUnit::Hour } else { DurationUnit::Minute }.into()
}

impl Values {
    /// With what the options and the station say, and nothing yet from the file's own cells.
    pub fn new(
        station: &StationDocument,
        numbers: Numbers,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let zone = options.time_zone.as_deref().map(|name| Zone::named(Some(name))).transpose()?;
        Ok(Self {
            numbers,
            dialect: Dialect::default(),
            unit: station.time_unit,
            bare: options.duration_unit.map(Into::into),
            hours_per_day: options.hours_in_day()?,
            date_order: options.date_order,
            zone: zone.or(Zone::of(station)),
            assumptions: RefCell::default(),
        })
    }

    fn assume(&self, warning: String) {
        self.assumptions.borrow_mut().insert(warning);
    }

    pub fn whole(&self, cell: &Cell) -> Result<i64, Fault> {
        let number = self.amount(&cell.text())?;
        if number.fract() != 0.0 {
            let detail = format!("{} is not a whole number", quoted(&cell.text()));
            return Err(Fault::new("not_whole", detail));
        }
        Ok(number as i64)
    }

    /// A number of units, which MS Project writes as a percentage.
    pub fn amount(&self, text: &str) -> Result<f64, Fault> {
        match text.strip_suffix('%') {
            Some(percent) => Ok(self.numbers.read(percent.trim())? / 100.0),
            None => self.numbers.read(text),
        }
    }

    /// `stated` is the unit that the column's heading or a neighbouring cell gives.
    pub fn exact_length(&self, cell: &Cell, stated: Option<&str>) -> Result<Length<f64>, Fault> {
        self.measure(cell, stated, |unit| unit.minutes(self.hours_per_day))
    }

    /// A limit on the clock, so that a day has 24 hours and a part of a minute is rounded down.
    pub fn limit(&self, cell: &Cell, stated: Option<&str>) -> Result<i64, Fault> {
        let minutes_in = |unit: Unit| unit.on_the_clock().minutes(self.hours_per_day);
        let (length, _) = self.measure(cell, stated, minutes_in)?;
        self.round_up(length).map(|_| (length + 1e-6).floor() as i64)
    }

    fn measure(
        &self,
        cell: &Cell,
        stated: Option<&str>,
        minutes_in: impl Fn(Unit) -> f64,
    ) -> Result<Length<f64>, Fault> {
        let span = match cell {
            Cell::Text(text) => span::read_with(text, &self.numbers, &self.dialect, &minutes_in)?,
            Cell::Clock(minutes) => Span::Stated { minutes: *minutes, elapsed: false },
            Cell::Number(_) | Cell::Date(_) => Span::Bare(self.numbers.cell(cell)?),
        };
        let size = self.unit.minutes() as f64;
        let number = match span {
            Span::Stated { minutes, elapsed } => return Ok((minutes / size, elapsed)),
            Span::Bare(0.0) => return Ok((0.0, false)),
            Span::Bare(number) => number,
        };
        let stated = stated.map(|unit| self.dialect.unit(unit)).transpose()?;
        let unit = stated.flatten().or(self.bare).unwrap_or_else(|| {
            let unit = if self.unit == TimeUnit::Hour { "hours" } else { "minutes" };
            self.assume(format!(
                "times with no unit are read as {unit}; write 2h or 3 days, put the unit in the \
                 heading, or set {}",
                option("duration_unit")
            ));
            unit_of(self.unit)
        });
        Ok((number * (minutes_in(unit) / size), unit.elapsed))
    }

    pub fn length(&self, cell: &Cell, stated: Option<&str>) -> Result<Length<i64>, Fault> {
        let (length, elapsed) = self.exact_length(cell, stated)?;
        Ok((self.round_up(length)?, elapsed))
    }

    /// Minutes are rounded up. Hours are too coarse for that.
    pub fn round_up(&self, length: f64) -> Result<i64, Fault> {
        let whole = (length - 1e-6).ceil();
        if self.unit == TimeUnit::Hour && whole - length > 1e-6 {
            let detail =
                format!("{length} is not a whole number of hours; set the time unit to minute");
            return Err(Fault::new("not_whole", detail));
        }
        Ok(whole as i64)
    }

    pub fn date(&self, cell: &Cell) -> Result<(NaiveDate, Option<NaiveTime>), Fault> {
        match cell {
            Cell::Date(date) => {
                Ok((date.date(), Some(date.time()).filter(|it| *it != NaiveTime::MIN)))
            }
            _ => dates::read(&cell.text(), self.date_order),
        }
    }

    /// A date as the station document writes it.
    pub fn day(&self, cell: &Cell) -> Result<String, Fault> {
        match cell {
            Cell::Text(text) if text.find('-') == Some(4) && text.parse::<NaiveDate>().is_ok() => {
                Ok(text.clone())
            }
            _ => self.date(cell).map(|date| date.0.to_string()),
        }
    }

    /// RFC 3339. A date alone is its first moment, or with `is_end` its last.
    pub fn timestamp(&self, cell: &Cell, is_end: bool) -> Result<String, Fault> {
        if DateTime::parse_from_rfc3339(&cell.text()).is_ok() {
            return Ok(cell.text().into());
        }
        let (date, time) = self.date(cell)?;
        let whole_day = TimeDelta::days(i64::from(is_end && time.is_none()));
        let zone = self.zone.map(Ok).unwrap_or_else(|| {
            self.assume(format!(
                "dates are taken as UTC; {} sets another zone",
                option("time_zone")
            ));
            Zone::named(None)
        })?;
        Ok(zone.stamp(date.and_time(time.unwrap_or_default()) + whole_day))
    }

    /// A date, or a length of time from the plan's start.
    pub fn point(
        &self,
        cell: &Cell,
        stated: Option<&str>,
        is_end: bool,
    ) -> Result<TimePoint, Fault> {
        let is_day_number = |number: f64| (36_526.0..73_051.0).contains(&number);
        if self.bare.is_none()
            && stated.is_none()
            && self.numbers.cell(cell).is_ok_and(is_day_number)
        {
            let detail = format!(
                "{} may be a spreadsheet's number for a date; format it as a date, or give it a \
                 unit, as {} does",
                cell.text(),
                option("duration_unit")
            );
            return Err(Fault::new("ambiguous_date", detail));
        }
        let timestamp = self.timestamp(cell, is_end);
        if timestamp.as_ref().is_err_and(|fault| fault.code == "invalid_date") {
            match self.length(cell, stated) {
                Ok((length, _)) => return Ok(TimePoint::Elapsed(length)),
                Err(fault) if fault.code != "invalid_duration" => return Err(fault),
                Err(_) => {}
            }
        }
        timestamp.map(TimePoint::Timestamp)
    }
}

pub fn flag(cell: &Cell) -> Result<bool, Fault> {
    let text = cell.text();
    let word = if text.starts_with(['✓', '✔', '√']) { "yes".into() } else { key(&text) };
    let is_yes = among(&word, "yes y true 1 x ja j wahr oui vrai sí si sì sim 是");
    if is_yes || among(&word, "no n false 0 nein falsch non faux não 否") {
        return Ok(is_yes);
    }
    Err(Fault::new("unknown_value", format!("{} is neither yes nor no", quoted(&text))))
}

pub fn continuity(cell: &Cell) -> Result<Continuity, Fault> {
    match &*key(&cell.text()) {
        "samecrew" => Ok(Continuity::SameCrew),
        "pause" => Ok(Continuity::Pause),
        "handover" => Ok(Continuity::HandOver),
        _ => {
            let detail = format!("{} is not same_crew, pause or hand_over", quoted(&cell.text()));
            Err(Fault::new("unknown_value", detail))
        }
    }
}

/// JSON, or else the text as it stands.
pub fn metadata(cell: &Cell) -> Value {
    let text = cell.text();
    json::read(&text).ok().and_then(|(value, faults)| faults.or(value).ok()).unwrap_or(text.into())
}
