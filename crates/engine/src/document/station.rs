//! The station document.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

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
    #[serde(default)]
    pub resources: Vec<ResourceDocument>,
    #[serde(default)]
    pub workers: Vec<WorkerDocument>,
    pub operations: Vec<OperationDocument>,
    /// Learn each worker's own effect on quality, around that of their level. Rating individuals
    /// needs consent in many plants.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub learn_workers: bool,
    /// The client's own keys, returned as sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Value>,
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

/// Weekly shifts, less holidays.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CalendarDocument {
    #[schema(min_length = 1, example = "day")]
    pub id: String,
    #[serde(default)]
    pub shifts: Vec<ShiftDocument>,
    /// Dates such as `2027-01-01`. A shift that begins on one is not worked.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub holidays: Vec<String>,
}

/// Working time on some days of the week.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ShiftDocument {
    pub days: Vec<Day>,
    #[schema(example = "08:00")]
    pub from: String,
    /// On the next day when it is not after `from`.
    #[schema(example = "16:00")]
    pub to: String,
}

/// A day of the week.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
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
}

impl Default for ResourceDocument {
    fn default() -> Self {
        Self { id: String::new(), name: None, capacity: 1, outages: Vec::new() }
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
    /// It must fit one open stretch of the calendars.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub uninterrupted: bool,
    /// The client's own keys, returned as sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Value>,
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
    /// Counted on the project's calendar. It may be negative.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(minimum = -1_000_000_000, maximum = 1_000_000_000)]
    pub lag: i64,
    /// Count the lag on the clock, as for curing sealant.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub elapsed: bool,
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

/// What is inspected after an operation, what it depends on, and what a fault costs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct QualityDocument {
    pub characteristics: Vec<CharacteristicDocument>,
    #[serde(default)]
    pub parts: Vec<PartDocument>,
    /// The ancestors whose quality carries into this operation. Default: the finish-to-start
    /// predecessors that have `quality`, looking through milestones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upstream: Option<Vec<String>>,
    pub rework: ReworkDocument,
}

/// A measured result and its tolerance.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CharacteristicDocument {
    #[schema(min_length = 1, example = "gap")]
    pub name: String,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub kind: CharacteristicKind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    /// The unit of excess. Default: half the tolerance width. Required with one limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
}

/// What an inspection records of a characteristic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CharacteristicKind {
    /// A number, against limits.
    #[default]
    Measure,
    /// Only whether it passed. It needs no limits, and a failure has an excess of 1.
    PassFail,
}

/// What is recorded of a part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PartKind {
    /// A number.
    #[default]
    Measure,
    /// A name, such as a supplier or a machine.
    Category,
}

/// Something known of an incoming part. Scenarios draw it as the history has it, moved to `mean`
/// and scaled to `sd` unless both are 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PartDocument {
    #[schema(min_length = 1, example = "part_profile")]
    pub name: String,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub kind: PartKind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(default)]
    pub mean: f64,
    #[serde(default)]
    #[schema(minimum = 0)]
    pub sd: f64,
}

/// Rework takes `min(max, ceil(fixed + per_excess × excess))` when a limit is passed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReworkDocument {
    #[serde(default)]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub fixed: f64,
    #[serde(default)]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub per_excess: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub max: Option<i64>,
}
