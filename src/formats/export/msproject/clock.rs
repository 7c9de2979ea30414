//! From the plan's times to the file's, which are local and have no zone. Here they are minutes on
//! the wall clock since a Monday's midnight.
//!
//! The file cannot hold an hour twice. So when the clocks go back, its time stands still until they
//! have caught up.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use firstpass_engine::document::{Plan, StationDocument};

use crate::formats::dates::Zone;
use crate::formats::export::spans::{Span, Spans, merged, without};

pub const DAY: i64 = 24 * 60;
/// A plan with no start still needs dates, and begins here.
const MONDAY: NaiveDateTime =
    NaiveDate::from_ymd_opt(2024, 1, 1).expect("a date").and_time(NaiveTime::MIN);
/// Calendars are written out for this many days after the plan's end, so that tasks can slip, and
/// for no more than this many of the plan's own.
const MARGIN: i64 = 366;
const LONGEST: i64 = 3660;

pub struct Clock {
    start: Option<(DateTime<FixedOffset>, Zone)>,
    /// In one unit of the plan.
    pub minutes: i64,
    /// The time for which calendars are written out. It ends at a midnight.
    pub window: Span,
    /// The times that the clocks skip in the window.
    skipped: Spans,
    /// Each minute of the plan in which they go back, and what they showed as they did.
    set_back: Vec<(i64, i64)>,
}

impl Clock {
    /// The station's calendars are known up to `known`.
    pub fn new(station: &StationDocument, plan: &Plan, known: i64) -> Self {
        let start = plan.start_at.as_ref().or(station.start.as_ref());
        let start = start.and_then(|it| DateTime::parse_from_rfc3339(it).ok());
        let mut clock = Self {
            start: start.zip(Zone::of(station)),
            minutes: station.time_unit.minutes(),
            window: (0, 0),
            skipped: Vec::new(),
            set_back: Vec::new(),
        };
        let days = (plan.makespan * clock.minutes / DAY).min(LONGEST) + MARGIN + 1;
        let last = clock.shown((days * DAY).min(known * clock.minutes));
        clock.window = (clock.shown(0), last - last.rem_euclid(DAY));
        (0..days).for_each(|day| clock.find_change((day * DAY, (day + 1) * DAY)));
        clock
    }

    /// What the clocks show so many minutes after the start.
    fn shown(&self, minutes: i64) -> i64 {
        let Some((start, zone)) = &self.start else { return minutes };
        match start.checked_add_signed(TimeDelta::minutes(minutes)) {
            Some(moment) => (zone.wall(moment) - MONDAY).num_seconds().div_euclid(60),
            None => minutes,
        }
    }

    fn find_change(&mut self, (mut before, mut after): Span) {
        let offset = |minutes: i64| self.shown(minutes) - minutes;
        let (old, new) = (offset(before), offset(after));
        while old != new && after - before > 1 {
            let middle = before.midpoint(after);
            *(if offset(middle) == old { &mut before } else { &mut after }) = middle;
        }
        self.skipped.extend((old < new).then_some((after + old, after + new)));
        self.set_back.extend((new < old).then_some((after, after + old)));
    }

    pub fn wall(&self, elapsed: i64) -> i64 {
        let minutes = elapsed * self.minutes;
        let passed = &self.set_back[..self.set_back.partition_point(|it| it.0 <= minutes)];
        self.shown(minutes).max(passed.last().map_or(i64::MIN, |it| it.1))
    }

    /// Whether the clocks show a time that they have shown before.
    pub fn is_repeated(&self, elapsed: i64) -> bool {
        self.wall(elapsed) != self.shown(elapsed * self.minutes)
    }

    /// The plan's time from its start until the window has ended.
    pub fn elapsed_window(&self) -> Span {
        (0, (self.window.1 - self.window.0 + DAY) / self.minutes)
    }

    /// Opening hours, which run on over a time that the clocks skip.
    pub fn hours(&self, spans: &[Span]) -> Spans {
        merged(spans.iter().map(|&(from, to)| (self.wall(from), self.wall(to))))
    }

    /// Times of work, of which there is none in a time that the clocks skip.
    pub fn work(&self, spans: &[Span]) -> Spans {
        without(&self.hours(spans), &self.skipped)
    }
}

fn moment(wall: i64) -> NaiveDateTime {
    MONDAY.checked_add_signed(TimeDelta::minutes(wall)).unwrap_or(NaiveDateTime::MAX)
}

pub fn stamp(wall: i64) -> String {
    moment(wall).format("%Y-%m-%dT%H:%M:%S").to_string()
}

pub fn length(minutes: i64) -> String {
    share_of(minutes, 100)
}

/// So many percent of a length, to the nearest second.
pub fn share_of(minutes: i64, percent: i64) -> String {
    let seconds = (i128::from(minutes) * 60 * i128::from(percent) + 50) / 100;
    format!("PT{}H{}M{}S", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
