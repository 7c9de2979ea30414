//! One aircraft's share of a station.

use std::ops::Range;

use super::Time;

/// One aircraft. A station that is no line has one, with no serial.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub serial: Option<String>,
    pub operations: Range<usize>,
    pub release: Time,
    pub due: Option<Time>,
    /// Its weight, as a share of all.
    pub share: f64,
    /// How many aircraft come between the history and it.
    pub built_before: u32,
}

impl Unit {
    pub fn only(operations: usize) -> Self {
        Self { operations: 0..operations, share: 1.0, ..Self::default() }
    }

    /// The latest of its operations' ends.
    #[inline]
    pub fn end(&self, ends: &[Time]) -> Time {
        ends[self.operations.clone()].iter().copied().max().unwrap_or(0)
    }

    /// The first of its operations that ends it.
    pub fn last(&self, ends: &[Time]) -> usize {
        let end = self.end(ends);
        self.operations.clone().find(|&index| ends[index] == end).unwrap_or(0)
    }

    #[inline]
    pub fn lateness(&self, end: Time) -> Time {
        self.due.map_or(0, |due| end.saturating_sub(due).max(0))
    }
}
