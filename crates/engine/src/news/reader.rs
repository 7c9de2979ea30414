//! What is known of each operation while a replan request is being read.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::Previous;
use super::directory::Directory;
use crate::document::TimePoint;
use crate::fault::Faults;
use crate::station::{Link, Station, Time, Turn};

pub(super) struct Reader<'a> {
    /// With every absence and outage that is known, and nothing begun.
    pub station: &'a Station,
    pub previous: &'a Previous<'a>,
    pub directory: Directory<'a>,
    /// The `now` of the replan before.
    pub since: Time,
    pub reports: BTreeMap<usize, Report>,
    /// Whether the request holds a value that was not known.
    pub has_measurements: bool,
    pub faults: Faults,
}

/// An operation that has begun.
#[derive(Default)]
pub(super) struct Report {
    pub start: Time,
    /// `None` until it has finished.
    pub end: Option<Time>,
    pub is_paused: bool,
    /// Who had it last.
    pub crew: Vec<usize>,
    /// Its stints so far, if it can change hands or was reported to.
    pub turns: Vec<Turn>,
    pub told: Told,
    pub values: IndexMap<String, f64>,
    /// Whether this request speaks of it, and the work that it says is left.
    pub is_news: bool,
    pub remaining: Option<Time>,
    pub is_newly_inspected: bool,
    /// Whether its `end`, or else its `remaining`, was ever reported.
    pub is_clocked: bool,
    pub rework_time: Option<Time>,
    /// How it stood at the replan before, if it was unfinished.
    pub earlier: Option<Unfinished>,
    /// The working time that it had spent on hold by then.
    pub on_hold: Time,
}

/// What a request says of who did the work.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Told {
    #[default]
    Nothing,
    Crew,
    Stints,
}

#[derive(Clone, Copy)]
pub(super) struct Unfinished {
    pub remaining: Time,
    pub was_paused: bool,
}

impl Reader<'_> {
    pub fn time(&mut self, point: Option<&TimePoint>, pointer: &str) -> Option<Time> {
        self.station.clock.for_news().read(point?, pointer, &mut self.faults)
    }

    /// The bound of a link, once the start or end that it counts from is a fact.
    pub fn known_bound(&self, link: Link) -> Option<Time> {
        let report = self.reports.get(&link.other)?;
        let origin = link.origin((Some(report.start), report.end))?;
        Some(link.bound((origin, origin), &self.station.calendars))
    }
}
