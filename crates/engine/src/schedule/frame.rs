//! A station seen forwards, or mirrored in time so that the same decoder can schedule backwards.

use super::duty::Duty;
use super::timeline::Timeline;
use super::{Jagged, Packing};
use crate::station::{Calendar, Link, Station, Time, Window};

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

/// A link that may point up a list, and so is checked when the operation at its far end is placed.
#[derive(Clone, Copy)]
pub(super) struct Check {
    pub number: usize,
    /// The operation that the link holds back.
    pub holder: usize,
    pub link: Link,
    pub is_window: bool,
}

pub(crate) struct Frame {
    /// Each operation's predecessors.
    pub before: Jagged<u32>,
    /// Finish-to-start links whose lag is a plain sum, as (predecessor, lag).
    pub(super) plain: Jagged<(u32, Time)>,
    pub(super) special: Jagged<Link>,
    /// Whether every operation ends before its successors start.
    pub is_sequential: bool,
    /// The windows, each as a link that holds its predecessor back.
    pub(super) reversed: Jagged<Link>,
    pub(super) checks: Jagged<Check>,
    pub(super) check_count: usize,
    pub(super) duty: Duty,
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
        let (mut reversed, mut checks) =
            (vec![Vec::new(); links.len()], vec![Vec::new(); links.len()]);
        for window in station.binding_windows() {
            let Window { link, successor, .. } = window;
            let mirrored = Window {
                link: Link { other: successor, ..link.mirrored() },
                successor: link.other,
                ..window
            };
            let window = if forward { window } else { mirrored };
            reversed[window.link.other].push(window.reversed());
        }
        let mut check_count = 0;
        for holder in 0..links.len() {
            let overtakable = links[holder]
                .iter()
                .filter(|link| !link.is_sequential())
                .map(|link| (*link, false));
            for (link, is_window) in
                overtakable.chain(reversed[holder].iter().map(|link| (*link, true)))
            {
                checks[link.other].push(Check { number: check_count, holder, link, is_window });
                check_count += 1;
            }
        }
        let calendars: Vec<Calendar> = if forward {
            station.calendars.clone()
        } else {
            station.calendars.iter().map(Calendar::mirrored).collect()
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
            reversed: Jagged::new(reversed),
            checks: Jagged::new(checks),
            check_count,
            // Mirrored, a due date is a release. A mirrored release would be a deadline, but only forward
            // schedules are ever kept.
            releases: operations
                .iter()
                .map(
                    |own| if forward { own.release } else { own.due.map_or(Time::MIN, |due| -due) },
                )
                .collect(),
            duty: Duty::new(packing, &calendars),
            calendars,
            empty: Timeline::new(station, packing, if forward { 1 } else { -1 }),
        }
    }
}
