//! A station seen forwards, or mirrored in time so that the same decoder can schedule backwards.

use super::timeline::Timeline;
use super::{Jagged, Packing};
use crate::station::{Calendar, Link, Station, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    /// Every time is negated, so an operation's start is minus its real end.
    Backward,
}

impl Direction {
    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

pub(crate) struct Frame {
    /// Each operation's predecessors.
    pub before: Jagged<u32>,
    /// Finish-to-start links whose lag is a plain sum, as (predecessor, lag).
    pub(super) plain: Jagged<(u32, Time)>,
    pub(super) special: Jagged<Link>,
    /// Whether every operation ends before its successors start.
    pub is_sequential: bool,
    /// The links whose successor a list may have first, each with that successor.
    pub(super) overtakable: Vec<(Link, usize)>,
    pub(super) releases: Vec<Time>,
    pub(super) calendars: Vec<Calendar>,
    pub(super) empty: Timeline,
}

impl Frame {
    pub fn new(station: &Station, packing: &Packing, direction: Direction) -> Self {
        let operations = &station.operations;
        let forward = direction == Direction::Forward;
        let links: Vec<Vec<Link>> = if forward {
            operations.iter().map(|operation| operation.links.clone()).collect()
        } else {
            station
                .successors()
                .into_iter()
                .map(|links| links.into_iter().map(Link::mirrored).collect())
                .collect()
        };
        let is_plain = |link: &&Link| link.is_plain();
        Self {
            before: Jagged::new(
                links.iter().map(|links| links.iter().map(|link| link.other as u32)),
            ),
            plain: Jagged::new(links.iter().map(|links| {
                links.iter().filter(is_plain).map(|link| (link.other as u32, link.lag))
            })),
            special: Jagged::new(
                links.iter().map(|links| links.iter().filter(|link| !is_plain(link)).copied()),
            ),
            is_sequential: links.iter().flatten().all(|link| link.is_sequential()),
            overtakable: (0..links.len())
                .flat_map(|index| links[index].iter().map(move |link| (*link, index)))
                .filter(|(link, _)| !link.is_sequential())
                .collect(),
            // A mirrored release would be a deadline. Only forward schedules are ever kept.
            releases: operations
                .iter()
                .map(|operation| if forward { operation.release } else { Time::MIN })
                .collect(),
            calendars: if forward {
                station.calendars.clone()
            } else {
                station.calendars.iter().map(Calendar::mirrored).collect()
            },
            empty: Timeline::new(station, packing, if forward { 1 } else { -1 }),
        }
    }
}
