//! News from the shop floor, and what a replan changed.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{DeliveredUnit, TimePoint, UnitDocument};

/// What has happened since a plan was made. What earlier replans were told still holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"now": 120, "finished": [{"id": "A05", "start": 0, "end": 110}]}))]
pub struct ReplanRequest {
    /// Nothing more starts before this. Default: the latest time reported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub now: Option<TimePoint>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub finished: Vec<FinishedOperation>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub running: Vec<RunningOperation>,
    /// Begun and set aside. Each holds its resources and no workers, and is planned to resume.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub paused: Vec<RunningOperation>,
    /// Each replaces an earlier one of the same worker with the same `from`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub absences: Vec<NewAbsence>,
    /// Each replaces an earlier one of the same worker with the same `from`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub overtime: Vec<NewOvertime>,
    /// Each replaces an earlier one of the same resource with the same `from`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub outages: Vec<NewOutage>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub pins: Vec<Pin>,
    /// Aircraft that join a line. For one that is in it, what is stated replaces what was.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(max_items = 1000)]
    pub units: Vec<UnitDocument>,
    /// Go on with this model. Default: the one that made the plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = Uuid)]
    pub model_id: Option<String>,
    /// Go on with this revision of the project. Default: the one that made the plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<RevisionChoice>,
    /// With a serial, the measurements and the times of finished work also join the history. Those of a
    /// line always do, under the serial of their unit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1)]
    pub serial: Option<String>,
    /// The weight of the mean distance by which starts move, against the makespan. Default: 0.25.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    pub move_cost: Option<f64>,
    /// The cost, in time units, of each seat that changes hands. Default: a tenth of the mean
    /// duration, divided by the number of operations to the power of one half.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub crew_change_cost: Option<f64>,
    /// Seconds of planning. Default: 5, or no limit when `iterations` is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000)]
    pub time_limit_s: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1_000_000_000)]
    pub iterations: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
    #[serde(default)]
    pub seed: u64,
}

/// A revision of a project: its number, or `latest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum RevisionChoice {
    Number(i64),
    Named(RevisionName),
}

/// A revision that goes by a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RevisionName {
    Latest,
}

/// An operation that is done, rework included.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FinishedOperation {
    pub id: String,
    /// Default: as planned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<TimePoint>,
    /// Default: its planned length after `start`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub end: Option<TimePoint>,
    /// Default: as planned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crew: Option<Vec<CrewMember>>,
    /// Who did which part of it so far, in place of `crew`. Default: as the plan passes it on.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub stints: Vec<ReportedStint>,
    /// How much of its working time was rework.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub rework_time: Option<i64>,
    /// Part measurements, and characteristics as first inspected.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub values: IndexMap<String, f64>,
}

/// An operation that is under way, or paused.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RunningOperation {
    pub id: String,
    /// Default: as planned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<TimePoint>,
    /// Working time still to do; where times vary, an estimate. Default: what is left of its planned
    /// work, and of the rework that its `values` call for. Until it has been inspected, rework may
    /// come on top.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub remaining: Option<i64>,
    /// Default: as planned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crew: Option<Vec<CrewMember>>,
    /// Who did which part of it so far, in place of `crew`. Default: as the plan passes it on.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub stints: Vec<ReportedStint>,
    /// Part measurements, and characteristics if it has been inspected.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub values: IndexMap<String, f64>,
}

/// A part of an operation that one crew has done.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReportedStint {
    pub from: TimePoint,
    /// Default: when the next stint begins, or else the operation's end or `now`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<TimePoint>,
    pub crew: Vec<CrewMember>,
    /// Accepted so that a plan's stints can be sent back. `from` is used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from_at: Option<String>,
    /// Likewise, `to` is used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to_at: Option<String>,
}

/// A worker's id, in the order of the operation's seats, or a seat as plans write it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum CrewMember {
    Id(String),
    Seat(NamedSeat),
}

/// A worker and the skill of their seat.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NamedSeat {
    pub worker: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub skill: Option<String>,
    /// Accepted so that a plan's seats can be sent back. The station's level is used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 9)]
    pub level: Option<u8>,
}

/// An absence. One that ends as it begins only lifts the one that it replaces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewAbsence {
    pub worker: String,
    pub from: TimePoint,
    pub to: TimePoint,
}

/// Overtime. One that ends as it begins only lifts the one that it replaces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewOvertime {
    pub worker: String,
    pub from: TimePoint,
    pub to: TimePoint,
}

/// An outage. One that ends as it begins only lifts the one that it replaces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewOutage {
    pub resource: String,
    pub from: TimePoint,
    pub to: TimePoint,
    /// Default: all of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub units: Option<i64>,
}

/// Fixes an operation's start, its crew, or both. A pin with neither lifts an earlier one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<TimePoint>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crew: Option<Vec<CrewMember>>,
}

/// All that a chain of replans has been told, with defaults filled in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ShopFloor {
    pub now: i64,
    pub finished: Vec<FinishedOperation>,
    pub running: Vec<RunningOperation>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub paused: Vec<RunningOperation>,
    /// By operation, the working time in which it was set aside or kept waiting.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub time_on_hold: IndexMap<String, i64>,
    /// The operations whose length was reported, by `end` or `remaining`, and not taken from a plan.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub clocked: Vec<String>,
    pub absences: Vec<NewAbsence>,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub overtime: Vec<NewOvertime>,
    pub outages: Vec<NewOutage>,
    pub pins: Vec<Pin>,
    /// The last aircraft that have left a line.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub delivered: Vec<DeliveredUnit>,
    /// How many have left it since it went on with its model.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub delivered_count: u32,
}

/// An operation that had not begun and whose start or crew a replan changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Change {
    pub id: String,
    pub old_start: i64,
    pub new_start: i64,
    pub old_end: i64,
    pub new_end: i64,
    /// All who work on it, in any stint.
    pub old_crew: Vec<String>,
    pub new_crew: Vec<String>,
    /// A revision added it. Its old times are then its new ones, and its old crew is empty.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub added: bool,
}
