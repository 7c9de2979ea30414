//! Remembers where operations did not fit, so that others like them do not look there again.
//!
//! A timeline only fills up during a decoding. Without this, each operation of a wide network
//! would scan the whole crowded past, and the time would grow with the square of their number.

use std::collections::HashMap;
use std::ops::Range;

use super::request::{Ready, Slot};
use crate::station::{Earliest, Station, Time};

/// Starts in `from..to` at which one kind of operation cannot be staffed by one team.
#[derive(Clone, Copy, Default)]
pub(crate) struct Crowded {
    from: Time,
    to: Time,
    /// A segment that begins no later than `to`.
    segment: usize,
}

impl Crowded {
    #[inline(always)]
    pub(super) fn skip(self, ready: Ready) -> Ready {
        if (self.from..self.to).contains(&ready.earliest.start) {
            Ready { earliest: Earliest { start: self.to, ..ready.earliest }, segment: self.segment }
        } else {
            ready
        }
    }

    /// Takes note that a search from where it was ready found nothing before `slot`.
    #[inline(always)]
    pub(super) fn learn(&mut self, Ready { earliest, .. }: Ready, slot: Slot) {
        let touches = earliest.start <= self.to && self.from <= slot.start;
        let from = if touches { earliest.start.min(self.from) } else { earliest.start };
        // A link on the end may have ruled out starts that were free.
        if earliest.end <= earliest.start && slot.start - from > self.to - self.from {
            *self = Self { from, to: slot.start, segment: slot.segment };
        }
    }
}

/// The lengths of a station's operations, and which of them ask for exactly the same.
pub(crate) struct Kinds {
    pub lengths: Vec<Time>,
    /// For each operation, its kind's places in a list of [`Crowded`], one for each team.
    pub(super) places: Vec<Range<usize>>,
    pub(super) count: usize,
}

impl Kinds {
    pub fn new(station: &Station, lengths: Vec<Time>) -> Self {
        let (mut known, mut count) = (HashMap::new(), 0);
        let places = station.operations.iter().zip(&lengths).map(|(operation, length)| {
            let kind = known.entry((operation.crewing, &operation.demands, *length));
            let places = kind.or_insert_with(|| {
                let first = count;
                count += station.crewings[operation.crewing].teams.len();
                first..count
            });
            places.clone()
        });
        Self { places: places.collect(), lengths, count }
    }
}
