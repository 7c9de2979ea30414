//! When something was inspected, as plants write it.

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeZone, Utc,
};
use firstpass_engine::Fault;
use firstpass_engine::document::StationDocument;

use crate::formats::ReadOptions;
use crate::formats::dates::{self, Zone};
use crate::formats::options::DateOrder;
use crate::formats::report::{Report, option, quoted};
use crate::formats::table::Cell;

pub struct Moments {
    /// `None` where neither an option nor the station states one.
    zone: Option<Zone>,
    stated: Option<DateOrder>,
    /// Whether some date can only have its day first, and whether one can only have its month.
    shown: [bool; 2],
    has_warned_of_zone: bool,
    has_warned_of_year: bool,
}

impl Moments {
    pub fn new(station: &StationDocument, options: &ReadOptions) -> Result<Self, Fault> {
        let named = options.time_zone.as_deref().map(|name| Zone::named(Some(name))).transpose()?;
        Ok(Self {
            zone: named.or(Zone::of(station)),
            stated: options.date_order,
            shown: [false; 2],
            has_warned_of_zone: false,
            has_warned_of_year: false,
        })
    }

    /// Notes the order of day and month that a date shows.
    pub fn learn(&mut self, text: &str) {
        if let Some(order) = order_shown(without_offset(text).0) {
            self.shown[usize::from(order == DateOrder::Mdy)] = true;
        }
    }

    pub fn order(&self) -> Option<DateOrder> {
        self.stated.or(match self.shown {
            [true, false] => Some(DateOrder::Dmy),
            [false, true] => Some(DateOrder::Mdy),
            _ => None,
        })
    }

    /// The day on the shop floor.
    pub fn day(&self, at: DateTime<Utc>) -> NaiveDate {
        self.zone.map_or(at.naive_utc(), |zone| zone.wall(at.fixed_offset())).date()
    }

    /// `clock` is the time of day, from a column of its own. The database keeps microseconds.
    pub fn read(
        &mut self,
        cell: &Cell,
        clock: Option<&Cell>,
        report: &mut Report,
    ) -> Result<DateTime<Utc>, Fault> {
        let (date, time, offset) = match cell {
            Cell::Date(wall) => (wall.date(), Some(wall.time()), None),
            _ => self.parse(&cell.text(), report)?,
        };
        let own = time.filter(|it| *it != NaiveTime::MIN);
        let time = own.map(Ok).or(clock.map(time_of_day)).transpose()?;
        let wall = date.and_time(time.unwrap_or_default());
        let offset = offset.or(self.zone.map(|zone| zone.offset(wall))).unwrap_or_else(|| {
            if !std::mem::replace(&mut self.has_warned_of_zone, true) {
                let option = option("time_zone");
                report.warn(format!("times are taken as UTC; the station or {option} sets a zone"));
            }
            Utc.fix()
        });
        let at = Utc.from_utc_datetime(&(wall - offset));
        Ok(DateTime::from_timestamp_micros(at.timestamp_micros()).unwrap_or(at))
    }

    fn parse(
        &mut self,
        written: &str,
        report: &mut Report,
    ) -> Result<(NaiveDate, Option<NaiveTime>, Option<FixedOffset>), Fault> {
        let (text, offset) = without_offset(written);
        if let Some(wall) = compact(text) {
            return Ok((wall.date(), Some(wall.time()), offset));
        }
        let (date, time) = dates::read(text, self.order())?;
        if self.order().zip(order_shown(text)).is_some_and(|(order, own)| order != own) {
            let (text, option) = (quoted(text), option("date_order"));
            let detail =
                format!("{text} has day and month in another order than the file or {option}");
            return Err(Fault::new("ambiguous_date", detail));
        }
        let has_year = || text.split(|c: char| !c.is_ascii_digit()).any(|it| it.len() == 4);
        if !self.has_warned_of_year && !has_year() {
            self.has_warned_of_year = true;
            report.warn(format!("a year of two digits is taken to come last: {text} is {date}"));
        }
        Ok((date, time, offset))
    }
}

/// Dotted dates have their day first, unless one such as `01.31.2027` shows otherwise.
fn order_shown(text: &str) -> Option<DateOrder> {
    dates::order_shown(&text.replacen('.', "/", if text.find('.') <= Some(2) { 2 } else { 0 }))
}

/// Parts `Z`, `UTC` or an offset such as `+01:00` from the time of day before it.
fn without_offset(text: &str) -> (&str, Option<FixedOffset>) {
    let Some(time) = text.find(':').or(text.find('T').filter(|at| *at == 8)) else {
        return (text, None);
    };
    let utc = |text| ["Z", "z", "UTC", "GMT"].iter().find_map(|it| str::strip_suffix(text, it));
    if let Some(wall) = utc(text) {
        return (wall.trim_end(), Some(Utc.fix()));
    }
    let (wall, offset) =
        text.split_at(text[time..].rfind(['+', '-']).map_or(text.len(), |at| time + at));
    let offset = match offset.len() {
        3 => format!("{offset}:00").parse().ok(),
        5 | 6 => offset.parse().ok(),
        _ => None,
    };
    let wall = wall.trim_end();
    offset.map_or((text, None), |offset| (utc(wall).unwrap_or(wall).trim_end(), Some(offset)))
}

/// `20270131`, with or without `0800` or `080000` after it.
fn compact(text: &str) -> Option<NaiveDateTime> {
    let (date, time) = text.split_at_checked(8)?;
    let time = time.trim_start_matches(['T', ' ', '_']);
    let is_digits = date.bytes().chain(time.bytes()).all(|it| it.is_ascii_digit());
    if !is_digits || !matches!(time.len(), 0 | 4 | 6) {
        return None;
    }
    let wall = NaiveDateTime::parse_from_str(&format!("{date} {time:0<6}"), "%Y%m%d %H%M%S").ok();
    // Eight digits that begin with the day or the month give no such year.
    wall.filter(|it| (1970..2100).contains(&it.year()))
}

pub fn time_of_day(cell: &Cell) -> Result<NaiveTime, Fault> {
    let time = match cell {
        Cell::Clock(minutes) => {
            NaiveTime::from_num_seconds_from_midnight_opt((minutes * 60.0).round() as u32, 0)
        }
        Cell::Date(wall) => Some(wall.time()),
        _ => dates::time_of_day(&cell.text()),
    };
    time.ok_or_else(|| {
        let detail = format!("{} is not a time of day such as 08:00", quoted(&cell.text()));
        Fault::new("invalid_date", detail)
    })
}
