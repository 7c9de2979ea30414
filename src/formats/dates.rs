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

/// In English, German, French, Spanish, Italian and Portuguese. Three letters of each will do.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro",
    "february februar février fevrier febrero febbraio fevereiro",
    "march märz mrz maerz mars marzo março",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];
const WEEKDAYS: [&str; 7] = [
    "monday montag mo lundi lunes lunedì segunda",
    "tuesday dienstag di mardi martes martedì terça",
    "wednesday mittwoch mi mercredi miércoles mercoledì quarta",
    "thursday donnerstag do jeudi jueves giovedì quinta",
    "friday freitag fr vendredi viernes venerdì sexta",
    "saturday samstag sa samedi sábado sabato",
    "sunday sonntag so dimanche domingo domenica",
];

/// The one entry of `names` that a word is, or is short for.
fn named(word: &str, names: &[&str]) -> Option<u32> {
    if !word.starts_with(char::is_alphabetic) {
        return None;
    }
    let word = word.to_lowercase();
    let fits = |name: &str| name == word || (word.chars().count() > 2 && name.starts_with(&word));
    let mut found = (0..).zip(names).filter(|entry| entry.1.split(' ').any(fits));
    found.next().filter(|_| found.next().is_none()).map(|entry| entry.0)
}

/// What a text may mean: the same date twice, unless its day and month could change places.
struct Readings {
    day_first: Option<NaiveDate>,
    month_first: Option<NaiveDate>,
    time: Option<NaiveTime>,
    is_dotted: bool,
}

fn readings(text: &str) -> Option<Readings> {
    // P6 marks an actual date with an A, and one that a constraint holds with a star.
    let text = text.strip_suffix(" A").unwrap_or(text).trim_end_matches('*');
    let (date, time) = match text.find(':') {
        Some(colon) => {
            let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
            let time = text[date.len()..].trim_end_matches('Z');
            (date.trim_end_matches(['T', ' ', ',']), Some(time_of_day(time)?))
        }
        None => (text, None),
    };
    // Chinese dates have their signs for year, month and day in place of marks.
    let parts = date.split(|c: char| !c.is_alphanumeric() || c > 'ÿ');
    let mut parts: Vec<&str> = parts.filter(|part| !matches!(*part, "" | "de")).take(5).collect();
    let mut weekday = None;
    if parts.len() == 4 {
        let at = [0, 3].into_iter().find(|at| named(parts[*at], &WEEKDAYS).is_some())?;
        weekday = named(parts.remove(at), &WEEKDAYS);
    }
    let [first, second, third] = parts[..] else { return None };
    let on = |year: &str, month: &str, day: &str| {
        let century = if year.len() == 2 { 2000 } else { 0 };
        let year = year.parse::<u16>().ok().map(i32::from)? + century;
        let month = month.parse().ok().or_else(|| Some(named(month, &MONTHS)? + 1))?;
        let date = NaiveDate::from_ymd_opt(year, month, day.parse().ok()?);
        date.filter(|date| (1899..=9000).contains(&date.year()))
    };
    let mut both = match first.len() == 4 && first.parse::<u16>().is_ok() {
        true => [on(first, second, third); 2],
        false => [on(third, second, first), on(third, first, second)],
    };
    let is_on_weekday = |date: &NaiveDate| Some(date.weekday().num_days_from_monday()) == weekday;
    if both.iter().flatten().any(is_on_weekday) {
        both = both.map(|date| date.filter(is_on_weekday));
    }
    // A month in letters says nothing of the order in which numbers are written.
    if [first, second].iter().any(|part| part.starts_with(char::is_alphabetic)) {
        both = [both[0].or(both[1]); 2];
    }
    let is_dotted = date.trim_start_matches(|c: char| !c.is_ascii_digit()).contains('.');
    Some(Readings { day_first: both[0], month_first: both[1], time, is_dotted })
}

/// A date with or without a time of day, in the years that a plan could mean.
pub fn read(text: &str, order: Option<DateOrder>) -> Result<(NaiveDate, Option<NaiveTime>), Fault> {
    let invalid = || {
        let mut detail =
            format!("{} is not a date such as 2027-01-31 or 2027-01-31 08:00", quoted(text));
        if text.parse::<f64>().is_ok() {
            detail += "; if it is a spreadsheet's number for one, format it as a date";
        }
        Fault::new("invalid_date", detail)
    };
    let Readings { day_first, month_first, time, is_dotted } =
        readings(text).ok_or_else(invalid)?;
    let date = match (day_first, month_first, order.or(is_dotted.then_some(DateOrder::Dmy))) {
        (Some(day_first), Some(month_first), None) if day_first != month_first => {
            let (text, option) = (quoted(text), option("date_order"));
            let detail =
                format!("{text} is {day_first} or {month_first}; set {option} to dmy or mdy");
            return Err(Fault::new("ambiguous_date", detail));
        }
        (.., Some(DateOrder::Mdy)) => month_first.or(day_first),
        _ => day_first.or(month_first),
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

/// The order that a date shows by a number that cannot be a month, or by its day of the week.
pub fn order_shown(text: &str) -> Option<DateOrder> {
    match readings(text).filter(|it| !it.is_dotted)? {
        Readings { day_first: Some(_), month_first: None, .. } => Some(DateOrder::Dmy),
        Readings { day_first: None, month_first: Some(_), .. } => Some(DateOrder::Mdy),
        _ => None,
    }
}
