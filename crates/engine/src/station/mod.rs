//! A validated station with dense indices.

mod calendar;
mod clock;
mod crewing;
mod hours;
mod inspection;
mod network;
mod overflow;
mod shifts;
mod spans;
mod staffing;
mod tolerances;
mod validate;
mod working_time;

pub(crate) use calendar::Calendar;
pub(crate) use clock::Clock;
pub(crate) use crewing::{Crewing, Team, fill_seats};
pub(crate) use hours::Hours;
pub(crate) use inspection::{Characteristic, Inspection, Part};
pub(crate) use spans::{merged, stacked};
pub(crate) use tolerances::LARGEST_VALUE;
pub(crate) use validate::Ids;

use serde_json::Value;

use crate::document::{self, LinkType, StationDocument};
use crate::fault::Faults;

/// Whole time units since the plan's start. Validation keeps every sum within range.
pub(crate) type Time = i32;

/// Later than any time in any plan. Twice this still fits a [`Time`].
pub(crate) const FAR: Time = 1_070_000_000;

/// A station that has passed validation and can be planned.
#[derive(Clone, Debug)]
pub struct Station {
    pub(crate) operations: Vec<Operation>,
    pub(crate) resources: Vec<Resource>,
    pub(crate) workers: Vec<Worker>,
    pub(crate) skills: Vec<String>,
    /// The operations with every predecessor before its successors.
    pub(crate) order: Vec<usize>,
    /// The project's calendar, then each worker's calendar cut to it.
    pub(crate) calendars: Vec<Calendar>,
    /// The document's id of each calendar in use, with its index.
    pub(crate) calendar_ids: Vec<(String, usize)>,
    pub(crate) crewings: Vec<Crewing>,
    pub(crate) clock: Clock,
    pub(crate) deadline: Option<Time>,
    /// The calendars are laid out up to here, and no plan may pass it.
    pub(crate) horizon: Time,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Operation {
    pub id: String,
    pub name: Option<String>,
    pub duration: Time,
    /// From its predecessors.
    pub links: Vec<Link>,
    /// Units of each resource. A milestone has none.
    pub demands: Vec<(usize, i32)>,
    /// The crew. Its seats are these needs in order, each repeated `count` times.
    pub needs: Vec<Need>,
    /// Its entry in [`Station::crewings`].
    pub crewing: usize,
    pub inspection: Option<Inspection>,
    pub release: Time,
    pub uninterrupted: bool,
    /// What the shop floor has reported. Only replans set it.
    pub news: News,
}

/// What is known of an operation on the aircraft in hand.
#[derive(Clone, Debug, Default)]
pub(crate) struct News {
    /// The start and end of one that has begun. They stand even where they break a rule, so it
    /// has no links left, and what it still holds is blocked as absences and outages.
    pub actual: Option<(Time, Time)>,
    pub finished: bool,
    pub pinned_start: Option<Time>,
    /// The workers who did it or are pinned to it, by seat.
    pub crew: Option<Vec<usize>>,
    /// Inspected values, by characteristic. Empty when there are none.
    pub measured: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    /// The operation at the far end.
    pub other: usize,
    pub kind: LinkType,
    pub lag: Time,
    pub elapsed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Need {
    pub skill: usize,
    pub count: usize,
    pub min_level: u8,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Resource {
    pub id: String,
    pub capacity: i32,
    /// In order and apart, each with at most `capacity` units.
    pub outages: Vec<Outage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outage {
    pub from: Time,
    pub to: Time,
    pub units: i32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Worker {
    pub id: String,
    /// By skill; 0 is unqualified.
    pub levels: Vec<u8>,
    /// In order and apart.
    pub absences: Vec<(Time, Time)>,
    pub calendar: usize,
}

impl Station {
    /// Validates a document, listing every fault.
    pub fn new(document: &StationDocument) -> Result<Self, Faults> {
        // JSON cannot hold a value that is not finite, so those are looked for first.
        let mut faults = tolerances::not_finite(document);
        match Self::from_json(serde_json::to_value(document).unwrap_or_default()) {
            Ok((_, station)) => faults.or(station),
            Err(more) => {
                add_unreported(&mut faults, more);
                Err(faults)
            }
        }
    }

    /// Reads and validates a JSON document, listing the faults of form and of content together.
    pub fn from_json(value: Value) -> Result<(StationDocument, Self), Faults> {
        let (document, mut faults) = document::salvage::<StationDocument>(value);
        let Some(document) = document else { return Err(faults) };
        match validate::build(&document) {
            Ok(station) => faults.or((document, station)),
            Err(more) => {
                add_unreported(&mut faults, more);
                Err(faults)
            }
        }
    }

    pub(crate) fn has_calendars(&self) -> bool {
        self.calendars.iter().any(|calendar| !calendar.is_always_open())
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
}

/// Adds the faults that are not at, or inside, a place already reported.
fn add_unreported(faults: &mut Faults, more: Faults) {
    let reported: Vec<String> = faults.0.iter().filter_map(|fault| fault.pointer.clone()).collect();
    for fault in more.0 {
        let pointer = fault.pointer.as_deref().unwrap_or_default();
        let inside = |place: &String| {
            pointer
                .strip_prefix(place.as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        // A limit that could not be read is not missing as well.
        let echoes = |place: &String| {
            fault.code.starts_with("missing_")
                && place.rsplit_once('/').is_some_and(|(parent, _)| parent == pointer)
        };
        if !reported.iter().any(|place| inside(place) || echoes(place)) {
            faults.push(fault);
        }
    }
}

impl Operation {
    /// The need behind each seat.
    pub fn seats(&self) -> impl Iterator<Item = Need> + '_ {
        self.needs.iter().flat_map(|need| std::iter::repeat_n(*need, need.count))
    }

    pub fn is_milestone(&self) -> bool {
        self.duration == 0
    }

    /// Its pinned start, or else its release.
    pub fn earliest_start(&self) -> Time {
        self.release.max(self.news.pinned_start.unwrap_or(0))
    }

    pub fn has_begun(&self) -> bool {
        self.news.actual.is_some()
    }
}

impl Worker {
    pub fn can_fill(&self, need: Need) -> bool {
        self.levels[need.skill] >= need.min_level
    }
}

impl Link {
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
    pub fn is_plain(self, project: &Calendar) -> bool {
        self.is_sequential() && (self.lag == 0 || self.elapsed || project.is_always_open())
    }

    /// The moment one lag after `time`.
    #[inline]
    pub fn after(self, time: Time, project: &Calendar) -> Time {
        if self.lag == 0 || self.elapsed { time + self.lag } else { project.add(time, self.lag) }
    }
}
