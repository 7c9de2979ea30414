//! When some calendars are all open: on the clock, and in ordinary weeks.

use super::Time;
use super::spans::{Spans, overlap};

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// Up to the horizon.
    pub(super) dated: Spans,
    /// With no holiday, exception or change of the clocks, over [`Self::sample`] units.
    pub(super) ordinary: Spans,
    /// Long enough for every rotation to come round twice, within reason.
    pub(super) sample: Time,
    /// Whether it is open on some date when it would not ordinarily be.
    pub(super) has_extra_hours: bool,
}

impl Pattern {
    pub(super) fn always_open(horizon: Time, sample: Time) -> Self {
        Self {
            dated: vec![(0, horizon)],
            ordinary: vec![(0, sample)],
            sample,
            has_extra_hours: false,
        }
    }

    pub(super) fn overlap(&self, other: &Self) -> Self {
        Self {
            dated: overlap(&self.dated, &other.dated),
            ordinary: overlap(&self.ordinary, &other.ordinary),
            sample: self.sample,
            has_extra_hours: self.has_extra_hours || other.has_extra_hours,
        }
    }
}
