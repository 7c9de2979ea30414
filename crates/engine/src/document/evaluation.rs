//! How a plan holds under right shift.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What scatters in a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Noise {
    /// The parts, the model's residuals, and times.
    #[default]
    All,
    /// Only the parts, as in the paper.
    Parts,
}

/// When work may start in a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Starts {
    /// Not before its planned start.
    #[default]
    Planned,
    /// As soon as its links, its workers and its resources allow, in the planned order.
    Asap,
}

/// The options of an evaluation. Each has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"scenarios": 2000, "seed": 1, "noise": "all"}))]
pub struct EvaluationOptions {
    /// Default: 2,000.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100_000_000)]
    pub scenarios: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    #[serde(default)]
    pub noise: Noise,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub starts: Starts,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
}

/// A Monte Carlo right-shift report on a plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Evaluation {
    /// As asked for, or 1 when nothing is uncertain, and so nothing was simulated.
    pub scenarios: u32,
    pub seed: u64,
    pub noise: Noise,
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub starts: Starts,
    pub planned_makespan: i64,
    /// The paper's Em.
    pub mean_makespan: f64,
    /// The paper's Ed: the sum over operations of the distance from planned to actual start.
    pub mean_start_deviation: f64,
    /// `mean_makespan + stability × mean_start_deviation / number of operations`, plus the costs
    /// of lateness and of broken windows. For a line, the weighted mean of each unit's end less its
    /// release takes the place of `mean_makespan`.
    pub cost: f64,
    pub p50_makespan: i64,
    pub p80_makespan: i64,
    pub p90_makespan: i64,
    pub confidence_intervals: ConfidenceIntervals,
    /// Of the makespan.
    pub histogram: Vec<HistogramBin>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline: Option<i64>,
    /// The chance of ending by the deadline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline_probability: Option<f64>,
    /// The sum of the mean lateness of the operations and units that have a `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_lateness: Option<f64>,
    /// The chance that some `max_lag` is broken.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub broken_window_probability: Option<f64>,
    /// Each link that has a `max_lag`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub windows: Vec<WindowOutlook>,
    /// How many inspections are forecast. With none, the two yields are not known and are given as 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inspections: Option<u32>,
    /// The share of forecast inspections that pass the first time.
    pub first_pass_yield: f64,
    /// The chance that every one of them passes the first time.
    pub rolled_first_pass_yield: f64,
    /// The aircraft of a line.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub units: Vec<UnitOutlook>,
    pub operations: Vec<OperationOutlook>,
    pub workers: Vec<WorkerLoad>,
    /// The operations whose rework and overruns add most to the makespan, worst first. For a line it is
    /// the weighted mean of its units' ends.
    pub risk_drivers: Vec<RiskDriver>,
    pub warnings: Vec<String>,
}

/// 95% intervals for the error of sampling. They do not cover the model's own error.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConfidenceIntervals {
    pub mean_makespan: Bounds,
    pub mean_start_deviation: Bounds,
    pub p50_makespan: Bounds,
    pub p80_makespan: Bounds,
    pub p90_makespan: Bounds,
}

/// The ends of an interval.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

/// The scenarios whose makespan is at least `from` and below `to`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HistogramBin {
    pub from: i64,
    pub to: i64,
    pub count: u32,
}

/// What to expect of one operation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OperationOutlook {
    pub id: String,
    pub rework_probability: f64,
    pub mean_rework: f64,
    /// Its mean working time before rework, if that varies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_work: Option<f64>,
    pub mean_start_delay: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<i64>,
    /// The chance of ending by `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due_probability: Option<f64>,
    /// The mean time by which it ends after `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_lateness: Option<f64>,
    /// The share of scenarios in which it is on a chain that sets the end of an aircraft, counting
    /// hand-overs of workers and resources.
    pub criticality: f64,
    /// With each seat at the next level up that the station has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub better_crew: Option<CrewAlternative>,
    /// With each seat at the next level down that the station has and the seat allows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weaker_crew: Option<CrewAlternative>,
}

/// How a link's `max_lag` holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct WindowOutlook {
    pub predecessor: String,
    pub successor: String,
    pub max_lag: i64,
    /// The gap in the plan.
    pub planned_lag: i64,
    pub broken_probability: f64,
}

/// The work and rework to expect with another crew, all else unchanged.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CrewAlternative {
    #[schema(value_type = Vec<u32>)]
    pub crew_levels: Vec<u8>,
    pub rework_probability: f64,
    pub mean_rework: f64,
    /// If that varies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_work: Option<f64>,
}

/// How busy a worker is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct WorkerLoad {
    pub id: String,
    pub operations: u32,
    /// Working time in the plan, planned rework included.
    pub planned_work: i64,
    /// Mean working time over the scenarios.
    pub mean_work: f64,
    /// `mean_work` as a share of the worker's available time up to the mean makespan.
    pub load: f64,
}

/// An operation whose rework or overruns delay the end.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskDriver {
    pub id: String,
    /// How much shorter the mean makespan would be if this operation never needed rework, and its work
    /// never took longer than usual.
    pub makespan_added: f64,
    /// The part of that which overruns of its work add. The rest is rework's.
    #[serde(default)]
    pub by_time: f64,
    pub rework_probability: f64,
    pub criticality: f64,
}

/// When one aircraft of a line is planned to end, and when it will under right shift.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UnitOutlook {
    pub serial: String,
    pub release: i64,
    /// Its first planned start and its last planned end.
    pub start: i64,
    pub end: i64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub end_at: Option<String>,
    /// Of its end.
    pub mean: f64,
    pub p50: i64,
    pub p80: i64,
    pub p90: i64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub p80_at: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub due_at: Option<String>,
    /// The chance of ending by `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due_probability: Option<f64>,
    /// The mean time by which it ends after `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_lateness: Option<f64>,
    /// Of a replan: the factor on its work to come that the times of its finished work suggest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pace: Option<f64>,
    /// Of an evaluation: the operations of any aircraft that add most to this one's end, worst first.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub risk_drivers: Vec<RiskDriver>,
    /// Of an evaluation: by serial, the mean working time of other aircraft on the chain that sets its end.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub waits_for: IndexMap<String, f64>,
}
