//! A baseline schedule with named crews.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Change, Method, PlanOptions, ShopFloor, TimeUnit, UnitOutlook};

/// A baseline schedule with named crews.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Plan {
    pub method: Method,
    pub time_unit: TimeUnit,
    /// The latest end.
    pub makespan: i64,
    /// No plan is shorter, even with no rework and the least `work` that a plan would give.
    pub lower_bound: i64,
    /// The planned makespan is what was minimised, and it is proven shortest.
    pub optimal: bool,
    /// The moment of time 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub start_at: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub end_at: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline: Option<i64>,
    /// In the order of the station document, and of a line one aircraft after another.
    pub operations: Vec<PlannedOperation>,
    /// The aircraft of a line.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub units: Vec<UnitOutlook>,
    pub risk: Risk,
    pub warnings: Vec<String>,
    /// The options that made the plan.
    pub options: PlanOptions,
    pub search: SearchEffort,
    /// The closed times of each calendar in use, up to the makespan, P90 or a near deadline.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub non_working: IndexMap<String, Vec<Interval>>,
    /// Of a replan: all that has been reported so far.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shop_floor: Option<ShopFloor>,
    /// Of a replan: the factor on the work to come that the times of finished work suggest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pace: Option<f64>,
    /// Of a replan: how it differs from the plan before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
}

/// When an operation runs and who does it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PlannedOperation {
    pub id: String,
    /// In a line, the two parts of its id: its aircraft, and its id in the station.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub serial: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operation: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub start: i64,
    pub end: i64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub start_at: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub end_at: Option<String>,
    /// The working time planned before rework, when that is not its `duration`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub work: Option<i64>,
    /// The working time planned for rework.
    pub rework: i64,
    /// When the planned rework begins.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rework_start: Option<i64>,
    /// Who begins it.
    pub crew: Vec<Seat>,
    /// Who does which part of it, in order. Empty unless it changes hands.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub stints: Vec<Stint>,
    /// The crews that may work on it, if there is more than one. Whenever a crew cannot go on, as
    /// when the work overruns its shift, the first of these that is on duty takes over.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub relay: Vec<Vec<Seat>>,
    /// Its place in the order in which operations get their workers, if that is not by `start`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sequence: Option<u32>,
    /// The times between `start` and `end` in which no work is done on it.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub pauses: Vec<Interval>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub due_at: Option<String>,
    /// The characteristics expected at first inspection, or as measured once they are.
    #[serde(default)]
    pub predicted: IndexMap<String, f64>,
    /// How long it can overrun before it delays another operation or the end of its aircraft.
    #[serde(default)]
    pub buffer: i64,
    /// It is on the longest chain of links and hand-overs of workers and resources, buffers aside.
    #[serde(default)]
    pub critical: bool,
    /// Why it starts or resumes when it does, in order of time: what holds it up last, then any closed
    /// time, then any time that the plan leaves free.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub waits: Vec<Wait>,
    /// In a replan, set once the operation has begun.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    /// Of paused work, whose `status` is `running`: when its crew is to take it up again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resume: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub resume_at: Option<String>,
}

/// Something that an operation waits for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Wait {
    pub kind: WaitKind,
    /// The worker or the resource.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// The predecessor, or the work that has that worker or resource.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operation: Option<String>,
    pub until: i64,
}

/// What kind of thing an operation waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WaitKind {
    Link,
    /// A member of its first crew has other work.
    Worker,
    Absence,
    /// Other work leaves too few units.
    Resource,
    Outage,
    /// Its own or its aircraft's release, or `now`.
    Release,
    Pin,
    /// Working time of its crew and resources that it fits in.
    Shift,
    /// The plan leaves time free before a link with a `max_lag`.
    Window,
    /// The plan leaves time free, so that earlier overruns do not move it, or to keep an earlier plan's start.
    Buffer,
}

/// A part of an operation that one crew does.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Stint {
    pub from: i64,
    pub to: i64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub from_at: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub to_at: Option<String>,
    pub crew: Vec<Seat>,
}

/// A worker in a seat.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Seat {
    pub worker: String,
    pub skill: String,
    /// The worker's level in that skill.
    #[serde(default)]
    pub level: u8,
}

/// How far a begun operation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Running,
    Finished,
}

/// The makespan under right shift, on scenarios that the search did not see.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Risk {
    pub mean: f64,
    pub p50: i64,
    pub p80: i64,
    pub p90: i64,
    pub mean_start_deviation: f64,
    /// `mean + stability × mean_start_deviation / number of operations`, plus the costs of
    /// lateness and of broken windows. For a line, the weighted mean of each unit's end less its
    /// release takes the place of `mean`.
    pub cost: f64,
    /// The chance of ending by the deadline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline_probability: Option<f64>,
    /// The sum of the mean lateness of the operations and units that have a `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_lateness: Option<f64>,
    /// The chance that some `max_lag` is broken.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub broken_window_probability: Option<f64>,
    pub scenarios: u32,
}

/// What a search spent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SearchEffort {
    pub seconds: f64,
    pub iterations: u64,
    /// Schedules decoded.
    pub schedules: u64,
    /// The client ended the search.
    pub stopped_early: bool,
}

/// A half-open span of time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Interval {
    pub from: i64,
    pub to: i64,
}
