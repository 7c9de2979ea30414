//! Dates as files write them, and the zone that makes them moments.

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Offset, SecondsFormat,
    TimeDelta, TimeZone as _, Timelike, Utc,
};
use firstpass_engine::document::StationDocument;
use firstpass_engine::{Fault, TimeZone};

use super::options::DateOrder;
use super::report::{option, quoted};

#[derive(Clone, Copy)]
pub enum Zone {
    Named(TimeZone),
    Fixed(FixedOffset),
}

impl Zone {
    /// The zone of the option, or UTC.
    pub fn named(name: Option<&str>) -> Result<Self, Fault> {
        let Some(name) = name else { return Ok(Self::Fixed(Utc.fix())) };
        TimeZone::named(name).map(Self::Named).ok_or_else(|| {
            let (option, name) = (option("time_zone"), quoted(name));
            let detail = format!("{option} takes an IANA zone such as Europe/Paris, not {name}");
            Fault::new("unknown_time_zone", detail)
        })
    }

    /// The zone in which the station's shifts are read, if it states one.
    pub fn of(station: &StationDocument) -> Option<Self> {
        let named = station.time_zone.as_deref().and_then(TimeZone::named).map(Self::Named);
        let start = station.start.as_ref().and_then(|it| DateTime::parse_from_rfc3339(it).ok());
        named.or(start.map(|start| Self::Fixed(*start.offset())))
    }

    /// A wall-clock time as RFC 3339, at the nearest minute, as the engine would read it.
    pub fn stamp(self, wall: NaiveDateTime) -> String {
        let wall = wall + TimeDelta::seconds(30);
        let wall = wall.with_second(0).and_then(|wall| wall.with_nanosecond(0)).unwrap_or(wall);
        let offset = self.offset(wall);
        offset.from_utc_datetime(&(wall - offset)).to_rfc3339_opts(SecondsFormat::Secs, true)
    }

    /// The offset in force at a wall-clock time.
    pub fn offset(self, wall: NaiveDateTime) -> FixedOffset {
        match self {
            Self::Fixed(offset) => offset,
            // A time that the clocks skip keeps the offset from before the jump.
            Self::Named(zone) => zone
                .offset_at_wall(wall)
                .unwrap_or_else(|| *zone.local((wall - TimeDelta::days(1)).and_utc()).offset()),
        }
    }

    pub fn wall(self, moment: DateTime<FixedOffset>) -> NaiveDateTime {
        match self {
            Self::Named(zone) => zone.local(moment.to_utc()).naive_local(),
            Self::Fixed(offset) => moment.with_timezone(&offset).naive_local(),
        }
    }
}

/// A time of day such as `8:00`, `08:00:00` or `4:30 PM`.
pub fn time_of_day(text: &str) -> Option<NaiveTime> {
    let formats = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S%.f %p"];
    formats.iter().find_map(|format| NaiveTime::parse_from_str(text.trim(), format).ok())
}

/// A date with or without a time of day, in the years that a plan could mean.
pub fn read(text: &str, order: Option<DateOrder>) -> Result<(NaiveDate, Option<NaiveTime>), Fault> {
    let invalid = || {
        let detail =
            format!("{} is not a date such as 2027-01-31 or 2027-01-31 08:00", quoted(text));
        Fault::new("invalid_date", detail)
    };
    let (date, time) = match text.find(':') {
        Some(colon) => {
            let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
            let time = text[date.len()..].trim_end_matches('Z');
            (date.trim_end_matches(['T', ' ', ',']), Some(time_of_day(time).ok_or_else(invalid)?))
        }
        None => (text, None),
    };
    let parts = date.split(|c: char| !c.is_ascii_alphanumeric()).filter(|part| !part.is_empty());
    let parts: Vec<&str> = parts.filter(|part| part.parse::<chrono::Weekday>().is_err()).collect();
    let [first, second, third] = parts[..] else { return Err(invalid()) };
    let on = |year: &str, month: &str, day: &str| {
        let century = if year.len() == 2 { 2000 } else { 0 };
        let named = || month.parse::<chrono::Month>().ok().map(|it| it.number_from_month());
        let year = year.parse::<u16>().ok().map(i32::from)? + century;
        let date =
            NaiveDate::from_ymd_opt(year, month.parse().ok().or_else(named)?, day.parse().ok()?);
        date.filter(|date| (1899..=9000).contains(&date.year()))
    };
    let dotted = date.contains('.').then_some(DateOrder::Dmy);
    let date = match (on(third, second, first), on(third, first, second), order.or(dotted)) {
        _ if first.len() == 4 && first.parse::<u16>().is_ok() => on(first, second, third),
        (Some(day_first), Some(month_first), None) if day_first != month_first => {
            let (text, option) = (quoted(text), option("date_order"));
            let detail =
                format!("{text} is {day_first} or {month_first}; set {option} to dmy or mdy");
            return Err(Fault::new("ambiguous_date", detail));
        }
        (day_first, month_first, Some(DateOrder::Mdy)) => month_first.or(day_first),
        (day_first, month_first, _) => day_first.or(month_first),
    };
    Ok((date.ok_or_else(invalid)?, time))
}

/// A date in a schedule's own ISO form. Without a time of day it is midnight.
pub fn iso(text: &str) -> Result<NaiveDateTime, Fault> {
    if let Ok(moment) = DateTime::parse_from_rfc3339(text) {
        return Ok(moment.naive_local());
    }
    read(text, None).map(|(date, time)| date.and_time(time.unwrap_or_default()))
}

/// The order that a date such as `31/01/2027` shows by a number that cannot be a month.
pub fn order_shown(text: &str) -> Option<DateOrder> {
    let mut parts = text.split(['/', '-']).map(|part| part.parse::<u8>().ok());
    match (parts.next()??, parts.next()??, read(text, None).is_ok()) {
        (13.., _, true) => Some(DateOrder::Dmy),
        (_, 13.., true) => Some(DateOrder::Mdy),
        _ => None,
    }
}
