//! From the plan's times to the file's, which are local and have no zone.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use firstpass_engine::document::{Plan, StationDocument, TimePoint};

use crate::formats::dates::Zone;

pub struct Clock {
    start: Option<(DateTime<FixedOffset>, Zone)>,
    /// In one unit of the plan.
    pub minutes: i64,
}

impl Clock {
    pub fn new(station: &StationDocument, plan: &Plan) -> Self {
        let start = plan
            .start_at
            .as_ref()
            .or(station.start.as_ref())
            .and_then(|it| DateTime::parse_from_rfc3339(it).ok());
        Self { start: start.zip(Zone::of(station)), minutes: station.time_unit.minutes() }
    }

    pub fn wall(&self, elapsed: i64) -> NaiveDateTime {
        let span = TimeDelta::minutes(elapsed * self.minutes);
        let wall = match &self.start {
            Some((start, zone)) => start.checked_add_signed(span).map(|moment| zone.wall(moment)),
            // A plan with no start still needs dates. This one is a Monday.
            None => NaiveDate::from_ymd_opt(2024, 1, 1)
                .and_then(|it| it.and_time(NaiveTime::MIN).checked_add_signed(span)),
        };
        wall.unwrap_or(NaiveDateTime::MAX)
    }

    pub fn point(&self, point: &TimePoint) -> Option<NaiveDateTime> {
        match point {
            TimePoint::Elapsed(units) => Some(self.wall(*units)),
            TimePoint::Timestamp(text) => {
                Some(self.start.as_ref()?.1.wall(DateTime::parse_from_rfc3339(text).ok()?))
            }
        }
    }

    pub fn at(&self, elapsed: i64) -> String {
        self.wall(elapsed).format("%Y-%m-%dT%H:%M:%S").to_string()
    }

    pub fn length(&self, units: i64) -> String {
        let minutes = units.saturating_mul(self.minutes);
        format!("PT{}H{}M0S", minutes / 60, minutes % 60)
    }
}
