//! A validated station with dense indices.

use super::{Calendar, Clock, Crewing, Earliest, Link, Operation, Resource, Time, Worker};

/// A station that has passed validation and can be planned.
#[derive(Clone, Debug)]
pub struct Station {
    pub(crate) operations: Vec<Operation>,
    pub(crate) resources: Vec<Resource>,
    pub(crate) workers: Vec<Worker>,
    pub(crate) skills: Vec<String>,
    /// The operations with every predecessor before its successors.
    pub(crate) order: Vec<usize>,
    /// The project's calendar, then each worker's calendar cut to it, then those of running work.
    pub(crate) calendars: Vec<Calendar>,
    /// The document's id of each calendar in use, with its index.
    pub(crate) calendar_ids: Vec<(String, usize)>,
    pub(crate) crewings: Vec<Crewing>,
    pub(crate) clock: Clock,
    /// Whether each worker's own effect on quality may be learnt and used.
    pub(crate) learns_workers: bool,
    pub(crate) deadline: Option<Time>,
    /// The calendars are laid out up to here, and no plan may pass it.
    pub(crate) horizon: Time,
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
