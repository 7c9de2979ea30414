//! The station document.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::{CalendarDocument, QualityDocument};

/// One assembly station: its operations, resources and workers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StationDocument {
    #[schema(min_length = 1, example = "Forward fuselage")]
    pub name: String,
    #[serde(default)]
    pub time_unit: TimeUnit,
    /// The moment of time 0, in RFC 3339.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub start: Option<String>,
    /// The IANA zone in which shifts and holidays are read. Default: the offset of `start`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline: Option<TimePoint>,
    /// The id of the project's calendar. Without one, all time is working time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar: Option<String>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub calendars: Vec<CalendarDocument>,
    /// For every operation that states none. Default: `same_crew`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub continuity: Option<Continuity>,
    #[serde(default)]
    pub resources: Vec<ResourceDocument>,
    #[serde(default)]
    pub workers: Vec<WorkerDocument>,
    pub operations: Vec<OperationDocument>,
    /// Learn each worker's own effect on quality and time, around that of their level. Rating
    /// individuals needs consent in many plants.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub learn_workers: bool,
    /// The client's own keys, returned as sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Value>,
}

/// How work goes on when its crew or its resources cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Continuity {
    /// It keeps its crew, pauses over closed time, and is planned clear of absences and outages.
    #[default]
    SameCrew,
    /// It also pauses over its crew's absences, and over outages.
    Pause,
    /// As `pause`, and it may pass to other workers when a member goes off shift or is absent.
    HandOver,
}

/// The unit of every time and duration in a station and its plans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TimeUnit {
    #[default]
    Minute,
    Hour,
}

impl TimeUnit {
    /// The minutes in one unit.
    pub fn minutes(self) -> i64 {
        match self {
            Self::Minute => 1,
            Self::Hour => 60,
        }
    }

    pub(crate) fn plural(self) -> &'static str {
        match self {
            Self::Minute => "minutes",
            Self::Hour => "hours",
        }
    }
}

/// Whole units elapsed since the plan's start or, once `start` is given, an RFC 3339 timestamp.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum TimePoint {
    Elapsed(i64),
    Timestamp(String),
}

impl Default for TimePoint {
    fn default() -> Self {
        Self::Elapsed(0)
    }
}

/// Equipment or space with a number of like units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ResourceDocument {
    #[schema(min_length = 1, example = "jig")]
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default = "super::one")]
    #[schema(default = 1, minimum = 0, maximum = 1_000_000_000)]
    pub capacity: i64,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub outages: Vec<OutageDocument>,
    /// The id of a calendar. Work on the resource advances only while that is open.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar: Option<String>,
    /// Each aircraft of a line has its own, as with a zone of the fuselage. Its id is then `SERIAL/ID`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub per_unit: bool,
}

impl Default for ResourceDocument {
    fn default() -> Self {
        Self {
            id: String::new(),
            name: None,
            capacity: 1,
            outages: Vec::new(),
            calendar: None,
            per_unit: false,
        }
    }
}

/// A time in which units of a resource cannot be used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OutageDocument {
    pub from: TimePoint,
    pub to: TimePoint,
    /// Default: all of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub units: Option<i64>,
}

/// A named person.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WorkerDocument {
    #[schema(min_length = 1, example = "W1")]
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The level in each skill: 1 junior, 2 intermediate, 3 senior, up to 9. 0 is unqualified.
    #[serde(default)]
    #[schema(example = json!({"fitter": 3}))]
    pub skills: IndexMap<String, i64>,
    /// The levels that they had before, for reading the history.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub earlier_levels: Vec<EarlierLevel>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub absences: Vec<AbsenceDocument>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub overtime: Vec<OvertimeDocument>,
    /// The id of the worker's own calendar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar: Option<String>,
    /// The client's own keys, returned as sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Value>,
}

/// A level that a worker once had.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EarlierLevel {
    #[schema(min_length = 1, example = "fitter")]
    pub skill: String,
    #[schema(minimum = 0, maximum = 9)]
    pub level: i64,
    /// The first day on which it no longer held.
    #[schema(format = Date, example = "2026-04-11")]
    pub until: String,
}

/// A time in which a worker is away.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct AbsenceDocument {
    pub from: TimePoint,
    pub to: TimePoint,
}

/// A time in which a worker is at work, whatever the calendars say.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OvertimeDocument {
    pub from: TimePoint,
    pub to: TimePoint,
}

/// One piece of assembly work.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OperationDocument {
    #[schema(min_length = 1, example = "A10")]
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Working time without rework. 0 makes a milestone, which occupies nothing.
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub duration: i64,
    /// How short and how long it may be, with `duration` the most likely (beta-PERT). Clocked times
    /// take over from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub duration_range: Option<DurationRange>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub predecessors: Vec<Predecessor>,
    /// The units it holds of each resource.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub resources: IndexMap<String, i64>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub crew: Vec<NeedDocument>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quality: Option<QualityDocument>,
    /// It does not start before this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<TimePoint>,
    /// It should end by this. Each unit of lateness costs the plan's `late_weight`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<TimePoint>,
    /// The id of a calendar. Without a crew it replaces the project's, and with one it narrows
    /// the crew's hours.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar: Option<String>,
    /// Default: the station's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub continuity: Option<Continuity>,
    /// It must fit one open stretch of the calendars.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub uninterrupted: bool,
    /// The client's own keys, returned as sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Value>,
}

/// The optimistic and the pessimistic working time of a three-point estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DurationRange {
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub min: i64,
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub max: i64,
}

impl DurationRange {
    pub fn new(min: i64, max: i64) -> Self {
        Self { min, max }
    }
}

/// An operation's id, for a finish-to-start link with no lag, or a link in full.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Predecessor {
    Id(String),
    Link(LinkDocument),
}

impl Predecessor {
    /// The link in full.
    pub fn link(&self) -> LinkDocument {
        match self {
            Self::Id(id) => LinkDocument { id: id.clone(), ..LinkDocument::default() },
            Self::Link(link) => link.clone(),
        }
    }
}

/// A link from a predecessor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LinkDocument {
    /// The predecessor.
    pub id: String,
    #[serde(rename = "type")]
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub kind: LinkType,
    /// Counted on `calendar`, or else on the project's. It may be negative.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(minimum = -1_000_000_000, maximum = 1_000_000_000)]
    pub lag: i64,
    /// Count the lag on the clock, as for curing sealant.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub elapsed: bool,
    /// The id of the calendar on which `lag` counts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar: Option<String>,
    /// The longest gap between the same two points as `lag`, on the clock, as for a pot life.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1_000_000_000, maximum = 1_000_000_000)]
    pub max_lag: Option<i64>,
}

/// Which ends a link joins: the predecessor's finish or start, to the successor's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
pub enum LinkType {
    #[default]
    FS,
    SS,
    FF,
    SF,
}

/// Seats of one skill in an operation's crew.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NeedDocument {
    #[schema(min_length = 1, example = "fitter")]
    pub skill: String,
    #[serde(default = "super::one")]
    #[schema(default = 1, minimum = 1, maximum = 1_000_000)]
    pub count: i64,
    #[serde(default = "super::one")]
    #[schema(default = 1, minimum = 1, maximum = 9)]
    pub min_level: i64,
}

impl Default for NeedDocument {
    fn default() -> Self {
        Self { skill: String::new(), count: 1, min_level: 1 }
    }
}
