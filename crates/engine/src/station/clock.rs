//! Between timestamps and the whole units elapsed since a plan's start.

use chrono::{DateTime, FixedOffset, NaiveDateTime, SecondsFormat, TimeDelta, Utc};

use super::{Time, TimeZone};
use crate::document::{StationDocument, TimePoint, TimeUnit};
use crate::fault::{Faults, suggestion};

/// No stated time, and no sum of durations and lags, may pass this.
pub(super) const LATEST: i64 = 1_000_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub unit: TimeUnit,
    /// On a whole minute.
    start: Option<DateTime<FixedOffset>>,
    zone: Option<TimeZone>,
    reads_news: bool,
}

impl Clock {
    pub(super) fn new(document: &StationDocument, faults: &mut Faults) -> Self {
        let start = document.start.as_ref().map(|text| {
            // A stand-in keeps one bad start from making a fault of every timestamp.
            timestamp(text, "/start", faults).map(nearest_minute).unwrap_or_default()
        });
        let zone = document.time_zone.as_ref().and_then(|name| {
            let zone = TimeZone::named(name);
            if zone.is_none() {
                let hint = suggestion(name, TimeZone::names());
                let detail =
                    format!("{name:?} is not an IANA time zone such as Europe/Paris{hint}");
                faults.add("unknown_time_zone", "/time_zone", detail);
            }
            zone
        });
        Self { unit: document.time_unit, start, zone, reads_news: false }
    }

    /// The same clock, rounding every timestamp to the nearest unit. A station can be written in
    /// minutes if it means 08:30, but things happen on the shop floor when they do.
    pub fn for_news(&self) -> Self {
        Self { reads_news: true, ..*self }
    }

    /// Whether times in this unit from this start, as a plan writes it, mean the same here.
    pub fn counts_like(&self, unit: TimeUnit, start: Option<&str>) -> bool {
        let start =
            start.and_then(|text| DateTime::parse_from_rfc3339(text).ok()).map(nearest_minute);
        unit == self.unit && start.zip(self.start).is_none_or(|(theirs, own)| theirs == own)
    }

    /// Reads a point in time, which may lie before the start. Seconds are rounded, and a later
    /// timestamp never gives an earlier time.
    pub fn read(&self, point: &TimePoint, pointer: &str, faults: &mut Faults) -> Option<Time> {
        let elapsed = match point {
            TimePoint::Elapsed(units) => *units,
            TimePoint::Timestamp(text) => {
                let moment = timestamp(text, pointer, faults)?;
                let Some(start) = self.start else {
                    let detail =
                        "a timestamp needs the project's `start`; give it, or write elapsed units";
                    faults.add("missing_start", pointer, detail);
                    return None;
                };
                let units = if self.reads_news {
                    Some(nearest(moment.timestamp() - start.timestamp(), 60 * self.unit.minutes()))
                } else {
                    self.whole(nearest_minute(moment) - start)
                };
                if units.is_none() {
                    faults.add("not_whole", pointer, format!("{text} {}", self.not_whole()));
                }
                units?
            }
        };
        if !(-LATEST..=LATEST).contains(&elapsed) {
            let detail =
                format!("this is {elapsed} units from the start, and the limit is {LATEST}");
            faults.add("overflow", pointer, detail);
            return None;
        }
        Some(elapsed as Time)
    }

    /// Reads a span, cut to the time from 0. It may be empty.
    pub fn read_span(
        &self,
        from: &TimePoint,
        to: &TimePoint,
        pointer: &str,
        faults: &mut Faults,
    ) -> Option<(Time, Time)> {
        let from = self.read(from, &format!("{pointer}/from"), faults);
        let to = self.read(to, &format!("{pointer}/to"), faults);
        let (from, to) = (from?, to?);
        if to < from {
            faults.add(
                "reversed_interval",
                pointer,
                format!("it ends at {to}, before it begins at {from}"),
            );
        }
        (from <= to).then_some((from.max(0), to.max(0)))
    }

    fn whole(&self, span: TimeDelta) -> Option<i64> {
        let unit = 60 * self.unit.minutes();
        (span.subsec_nanos() == 0 && span.num_seconds() % unit == 0)
            .then(|| span.num_seconds() / unit)
    }

    /// The end of a sentence about a time that falls between units.
    pub(super) fn not_whole(&self) -> &'static str {
        match self.unit {
            TimeUnit::Hour => {
                "is not a whole number of hours from `start`; set `time_unit` to `minute`"
            }
            TimeUnit::Minute => {
                "is not a whole number of minutes from `start`, as `time_zone` then had an offset with seconds"
            }
        }
    }

    /// The time as RFC 3339 in the project's zone, once the project has a start.
    pub fn stamp(&self, time: Time) -> Option<String> {
        let moment = self.local(time)?;
        Some(moment.to_rfc3339_opts(SecondsFormat::AutoSi, true))
            .filter(|text| text.starts_with(char::is_numeric))
    }

    pub fn moment(&self, time: Time) -> Option<DateTime<Utc>> {
        self.local(time).map(|moment| moment.to_utc())
    }

    /// A moment as the plant's clocks show it.
    pub fn in_zone(&self, moment: DateTime<Utc>) -> DateTime<FixedOffset> {
        match (self.zone, self.start) {
            (Some(zone), _) => zone.local(moment),
            (None, Some(start)) => moment.with_timezone(start.offset()),
            (None, None) => moment.fixed_offset(),
        }
    }

    pub(super) fn local(&self, time: Time) -> Option<DateTime<FixedOffset>> {
        let span = TimeDelta::minutes(i64::from(time) * self.unit.minutes());
        let moment = self.start?.checked_add_signed(span)?;
        Some(self.zone.map_or(moment, |zone| zone.local(moment.to_utc())))
    }

    /// The units elapsed at a wall-clock time, if they are whole. A time that the clocks skip is
    /// the moment they jump, and one that they repeat is its first.
    pub(super) fn at_wall(&self, mut wall: NaiveDateTime) -> Option<i64> {
        let start = self.start?;
        let Some(zone) = self.zone else { return self.whole(wall - start.naive_local()) };
        loop {
            match zone.offset_at_wall(wall) {
                Some(offset) => return self.whole(wall - offset - start.naive_utc()),
                None => wall += TimeDelta::minutes(1),
            }
        }
    }
}

/// The nearest whole number of units. A half goes to the later one.
fn nearest(seconds: i64, unit: i64) -> i64 {
    (seconds + unit / 2).div_euclid(unit)
}

fn nearest_minute(moment: DateTime<FixedOffset>) -> DateTime<FixedOffset> {
    let rounded = DateTime::from_timestamp(60 * nearest(moment.timestamp(), 60), 0);
    rounded.map_or(moment, |rounded| rounded.with_timezone(moment.offset()))
}

fn timestamp(text: &str, pointer: &str, faults: &mut Faults) -> Option<DateTime<FixedOffset>> {
    let moment = DateTime::parse_from_rfc3339(text).ok();
    if moment.is_none() {
        let detail =
            format!("{text:?} is not an RFC 3339 timestamp such as 2027-01-04T08:00:00+01:00");
        faults.add("invalid_timestamp", pointer, detail);
    }
    moment
}
