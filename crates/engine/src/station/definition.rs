//! A validated station with dense indices.

use std::sync::Arc;

use super::pattern::Pattern;
use super::{
    Calendar, Clock, Crewing, Earliest, Link, Operation, Resource, Time, Unit, Window, Worker,
};
use crate::document::StationDocument;

/// The penalty for a window that is missed by one unit. It grows with the root of the miss, so that
/// a search feels its way back and yet prefers few broken windows to many.
const BROKEN_WINDOW: f64 = 1e10;

/// A station that has passed validation and can be planned.
#[derive(Clone, Debug)]
pub struct Station {
    /// What it was made from, for a line to repeat and for advice to change.
    pub(crate) document: Arc<StationDocument>,
    pub(crate) operations: Vec<Operation>,
    /// Never empty.
    pub(crate) units: Vec<Unit>,
    pub(crate) resources: Vec<Resource>,
    pub(crate) workers: Vec<Worker>,
    pub(crate) skills: Vec<String>,
    /// The operations with every predecessor before its successors.
    pub(crate) order: Vec<usize>,
    pub(crate) windows: Vec<Window>,
    /// The operations that have a due date, and the cost of each unit of lateness.
    pub(crate) due: Vec<usize>,
    pub(crate) late_weight: f64,
    /// The project's calendar and the others that the document calls for, as they were laid out.
    pub(super) patterns: Arc<[Pattern]>,
    /// Those, then what overtime, absences and outages make of them, then those of running work.
    pub(crate) calendars: Vec<Calendar>,
    /// A calendar that is open whenever any work can be done.
    pub(crate) any_hours: usize,
    /// The document's id of each calendar in use, with its index.
    pub(crate) calendar_ids: Vec<(String, usize)>,
    pub(crate) crewings: Vec<Crewing>,
    pub(crate) clock: Clock,
    /// Whether each worker's own effect may be learnt and used.
    pub(crate) learns_workers: bool,
    pub(crate) deadline: Option<Time>,
    /// The calendars are laid out up to here, and no plan may pass it.
    pub(crate) horizon: Time,
    /// By this much each operation's work may pass what is stated, and its rework last as long, with
    /// no time passing [`super::FAR`].
    pub(crate) leeway: Time,
}

impl Station {
    pub(crate) fn has_calendars(&self) -> bool {
        self.calendars.iter().any(|calendar| !calendar.is_always_open())
    }

    /// Whether any time is closed, or anyone or anything away.
    pub(crate) fn has_gaps(&self) -> bool {
        self.has_calendars()
            || self.workers.iter().any(|worker| !worker.absences.is_empty())
            || self.resources.iter().any(|resource| !resource.outages.is_empty())
    }

    pub(crate) fn has_relays(&self) -> bool {
        self.operations.iter().any(|own| own.is_relay)
    }

    /// Whether every plan keeps a window. One with work that has begun may be past saving.
    pub(crate) fn binds(&self, window: Window) -> bool {
        !self.operations[window.link.other].has_begun()
            && !self.operations[window.successor].has_begun()
    }

    pub(crate) fn binding_windows(&self) -> impl Iterator<Item = Window> + '_ {
        self.windows.iter().copied().filter(|own| self.binds(*own))
    }

    /// The time by which a schedule misses a window, or 0.
    #[inline]
    pub(crate) fn miss(&self, window: Window, start: &[Time], end: &[Time]) -> Time {
        self.gap(window, start, end).saturating_sub(window.max_lag).max(0)
    }

    /// The time between a window's two points, given the starts and ends of a schedule.
    #[inline]
    pub(crate) fn gap(&self, window: Window, start: &[Time], end: &[Time]) -> Time {
        let times = |index: usize| (self.operations[index].actual_start(start[index]), end[index]);
        window
            .link
            .target(times(window.successor))
            .saturating_sub(window.link.origin(times(window.link.other)))
    }

    /// The binding windows that a schedule breaks, each with by how much.
    pub(crate) fn broken_windows<'a>(
        &'a self,
        start: &'a [Time],
        end: &'a [Time],
    ) -> impl Iterator<Item = (Window, Time)> + 'a {
        let each = self.binding_windows().map(|own| (own, self.miss(own, start, end)));
        each.filter(|own| own.1 > 0)
    }

    /// A window in words.
    pub(crate) fn describe(&self, window: Window) -> String {
        let id = |index: usize| &self.operations[index].id;
        format!(
            "{} -> {} (max_lag {})",
            id(window.link.other),
            id(window.successor),
            window.max_lag
        )
    }

    /// The sum of the times by which these ends are after their due dates.
    pub(crate) fn lateness(&self, end: &[Time]) -> i64 {
        self.due.iter().map(|&at| i64::from(self.operations[at].lateness(end[at]))).sum()
    }

    /// What the searches for a short plan minimise. Any broken window outweighs all else.
    #[inline]
    pub(crate) fn cost(&self, start: &[Time], end: &[Time], makespan: Time) -> f64 {
        let broken =
            self.broken_windows(start, end).map(|own| BROKEN_WINDOW * f64::from(own.1).sqrt());
        self.cost_of_ends(end, makespan)
            + self.late_weight * self.lateness(end) as f64
            + broken.sum::<f64>() * self.late_weight.max(1.0)
    }

    /// Whether any link lets its successor begin first.
    pub(crate) fn has_overtaking(&self) -> bool {
        self.operations.iter().flat_map(|own| &own.links).any(|link| link.lets_overtake())
    }

    /// Each operation's links to its successors.
    pub(crate) fn successors(&self) -> Vec<Vec<Link>> {
        let mut successors = vec![Vec::new(); self.operations.len()];
        for (index, operation) in self.operations.iter().enumerate() {
            for link in &operation.links {
                successors[link.other].push(Link { other: index, ..*link });
            }
        }
        successors
    }

    /// For each operation, whether it is one of the chosen or comes before one of them.
    pub(crate) fn ancestry(&self, is_chosen: impl Fn(&Operation) -> bool) -> Vec<bool> {
        let mut marked: Vec<bool> = self.operations.iter().map(is_chosen).collect();
        for &index in self.order.iter().rev() {
            for link in &self.operations[index].links {
                marked[link.other] |= marked[index];
            }
        }
        marked
    }

    /// The bound of a link whose predecessor a schedule has at these times.
    #[inline]
    pub(crate) fn bound(&self, link: Link, (start, end): (Time, Time)) -> Time {
        let start = if link.follows_end() {
            start
        } else {
            self.operations[link.other].actual_start(start)
        };
        link.bound((start, end), &self.calendars)
    }

    /// What its release, its pin and its links allow an operation, given its predecessors' times.
    pub(crate) fn earliest(&self, index: usize, times: impl Fn(usize) -> (Time, Time)) -> Earliest {
        let operation = &self.operations[index];
        let mut earliest = Earliest::starting(operation.earliest_start());
        for &link in &operation.links {
            earliest.raise(link, self.bound(link, times(link.other)));
        }
        earliest
    }
}
