//! What one operation asks of the timeline, and the place that it gets.

use super::layout::Demand;
use crate::station::{Hours, Time};

/// What links and the release allow.
#[derive(Clone, Copy)]
pub(crate) struct Earliest {
    pub(super) start: Time,
    pub(super) end: Time,
    /// A segment that begins no later than `start`.
    pub(super) segment: usize,
}

impl Earliest {
    pub fn not_before(self, time: Time) -> Self {
        Self { start: self.start.max(time), ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub start: Time,
    pub end: Time,
    pub(super) segment: usize,
}

/// One operation's request for time.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub earliest: Earliest,
    pub length: Time,
    /// The open time that its start must have ahead of it.
    pub unbroken: Time,
    /// `None` on a station without calendars.
    pub hours: Option<Hours<'a>>,
    pub demands: &'a [Demand],
}

impl Request<'_> {
    /// Its start and end when it begins as soon as it can from `time`.
    #[inline(always)]
    pub fn from(&self, time: Time) -> (Time, Time) {
        let Some(hours) = self.hours else { return (time, time + self.length) };
        let start = hours.start(time, self.unbroken);
        (start, hours.finish(start, self.length))
    }

    #[inline(always)]
    pub fn first(&self) -> (Time, Time) {
        let Earliest { start, end, .. } = self.earliest;
        if end <= start {
            return self.from(start);
        }
        let held = self
            .hours
            .map_or(end - self.length, |hours| hours.start_to_last_until(end, self.length));
        self.from(start.max(held))
    }

    #[inline(always)]
    pub fn has_resources(&self, resources: &[u64]) -> bool {
        self.demands.iter().all(|demand| {
            resources[demand.word].wrapping_sub(demand.amount) & demand.guards == demand.guards
        })
    }
}
