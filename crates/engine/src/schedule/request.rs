//! What one operation asks of the timeline, and the place that it gets.

use super::packing::Demand;
use super::timeline::Segment;
use super::{AnyShape, Shape};
use crate::station::{Assignment, Earliest, Time};

/// What links and the release allow, and where in the timeline to look from.
#[derive(Clone, Copy)]
pub(crate) struct Ready {
    pub(super) earliest: Earliest,
    /// A segment that begins no later than the earliest start.
    pub(super) segment: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub start: Time,
    pub end: Time,
    pub(super) segment: usize,
}

/// One operation's request for time.
pub(super) struct Request<'a> {
    pub ready: Ready,
    pub assignment: Assignment<'a>,
    pub demands: &'a [Demand],
    pub idle_demands: &'a [Demand],
}

impl Request<'_> {
    #[inline(always)]
    pub fn first<S: Shape>(&self) -> (Time, Time) {
        self.span_from::<S>(self.assignment.ready(self.ready.earliest))
    }

    /// The compiler cannot tell from the hours alone that they are always open.
    #[inline(always)]
    pub fn span_from<S: Shape>(&self, time: Time) -> (Time, Time) {
        if S::MAY_PAUSE {
            self.assignment.span_from(time)
        } else {
            (time, time + self.assignment.length)
        }
    }

    /// The first span as the slot of an operation that occupies nothing.
    #[inline(always)]
    pub fn first_slot(&self) -> Slot {
        let (start, end) = self.first::<AnyShape>();
        Slot { start, end, segment: self.ready.segment }
    }

    /// Whether a span pauses right through a segment with absences or outages, which then do not
    /// touch it.
    #[inline(always)]
    pub fn is_idle_in(&self, segment: Segment, (start, end): (Time, Time)) -> bool {
        let (from, to) = (segment.from.max(start), segment.to.min(end));
        segment.block != 0 && self.assignment.hours.first_within(from, to).is_none()
    }

    #[inline(always)]
    pub fn has_resources(&self, resources: &[u64], is_idle: bool) -> bool {
        let is_met = |demand: &Demand| {
            resources[demand.word].wrapping_sub(demand.amount) & demand.guards == demand.guards
        };
        match if is_idle { self.idle_demands } else { self.demands } {
            [one] => is_met(one),
            several => several.iter().all(is_met),
        }
    }
}
