//! A link between two operations, and the one place where its bound is worked out.

use super::{Calendar, Time};
use crate::document::LinkType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    /// The operation at the far end.
    pub other: usize,
    pub kind: LinkType,
    pub lag: Time,
    /// The calendar on which the lag counts. `None` when it is a plain sum on the clock.
    pub calendar: Option<u16>,
}

/// What links allow an operation: its earliest start and its earliest end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Earliest {
    pub start: Time,
    pub end: Time,
}

impl Earliest {
    pub fn starting(start: Time) -> Self {
        Self { start, end: Time::MIN }
    }

    /// Takes in the bound of a link.
    #[inline(always)]
    pub fn raise(&mut self, link: Link, bound: Time) {
        let held = if link.holds_end() { &mut self.end } else { &mut self.start };
        *held = bound.max(*held);
    }
}

impl Link {
    /// The link that joins these ends.
    pub fn kind_joining(follows_end: bool, holds_end: bool) -> LinkType {
        match (follows_end, holds_end) {
            (true, false) => LinkType::FS,
            (false, false) => LinkType::SS,
            (true, true) => LinkType::FF,
            (false, true) => LinkType::SF,
        }
    }

    /// Whether the lag counts from the predecessor's end rather than its start.
    pub fn follows_end(self) -> bool {
        matches!(self.kind, LinkType::FS | LinkType::FF)
    }

    /// Whether it holds back the successor's end rather than its start.
    pub fn holds_end(self) -> bool {
        matches!(self.kind, LinkType::FF | LinkType::SF)
    }

    /// Whether the successor can only begin after the predecessor has ended.
    pub fn is_sequential(self) -> bool {
        self.kind == LinkType::FS && self.lag >= 0
    }

    /// Whether it is sequential, and its lag is a plain sum.
    pub fn is_plain(self) -> bool {
        self.is_sequential() && self.calendar.is_none()
    }

    /// Whether the successor may begin before the predecessor does.
    pub fn lets_overtake(self) -> bool {
        self.holds_end() || self.lag < 0
    }

    /// Whether right shift must wait to see the predecessor end. A negative lag cannot.
    pub fn awaits_end(self) -> bool {
        self.follows_end() && self.lag >= 0
    }

    /// Of the predecessor's start and end, the one from which the lag counts.
    #[inline(always)]
    pub fn origin<T>(self, (start, end): (T, T)) -> T {
        if self.follows_end() { end } else { start }
    }

    /// Of the successor's start and end, the one that is held back.
    #[inline(always)]
    pub fn target<T>(self, (start, end): (T, T)) -> T {
        if self.holds_end() { end } else { start }
    }

    /// The earliest time for its target, given the predecessor's start and end.
    #[inline(always)]
    pub fn bound(self, predecessor: (Time, Time), calendars: &[Calendar]) -> Time {
        let origin = self.origin(predecessor);
        match self.calendar {
            None => origin + self.lag,
            Some(calendar) => calendars[usize::from(calendar)].add(origin, self.lag),
        }
    }

    /// The least time from the predecessor's start to the successor's, when both run unbroken for
    /// these lengths and the lag counts on the clock.
    pub fn start_gap(self, predecessor: Time, successor: Time) -> Time {
        self.origin((0, predecessor)) + self.lag - self.target((0, successor))
    }

    /// The same link as its predecessor has it when time runs backwards.
    pub fn mirrored(self) -> Self {
        Self { kind: Self::kind_joining(!self.holds_end(), !self.follows_end()), ..self }
    }
}
