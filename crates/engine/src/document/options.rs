//! How to plan.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{PartOverride, PartOverrides, UnitDocument};

/// A way to plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Order, crews and planned starts chosen over scenarios.
    #[default]
    Robust,
    /// The paper's two-level tabu search on point predictions.
    TwoLevelTabu,
    /// The shortest plan if no rework ever happened, with random crews.
    Static,
    /// The order of `static`, random crews, and durations predicted again.
    StaticRandom,
    /// The order of `static`, with crews from the lower tabu search.
    StaticTabu,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] =
        &[Self::Robust, Self::TwoLevelTabu, Self::Static, Self::StaticRandom, Self::StaticTabu];

    /// The name that documents and flags use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Robust => "robust",
            Self::TwoLevelTabu => "two_level_tabu",
            Self::Static => "static",
            Self::StaticRandom => "static_random",
            Self::StaticTabu => "static_tabu",
        }
    }
}

/// The figure of the makespan that `robust` minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    #[default]
    Mean,
    P80,
    /// The chance of missing the deadline, or each unit's `due`. Where that is the same, the mean decides.
    OnTime,
}

/// A range in percent of each `duration`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"below": 10, "above": 50}))]
#[non_exhaustive]
pub struct DefaultRange {
    /// By how many percent it may be shorter.
    #[schema(minimum = 0, maximum = 100)]
    pub below: f64,
    /// By how many percent it may be longer.
    #[schema(minimum = 0, maximum = 10_000)]
    pub above: f64,
}

impl DefaultRange {
    pub fn new(below: f64, above: f64) -> Self {
        Self { below, above }
    }
}

/// The caps and tenures of one level of the tabu search.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TabuOptions {
    /// Iterations of one run. The upper level then starts again from a new random list.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 1_000_000)]
    pub iterations: Option<u32>,
    /// Moves tried in each iteration.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1000)]
    pub neighbours: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 10_000)]
    pub min_tenure: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 10_000)]
    pub max_tenure: Option<u32>,
}

/// The options of a plan. Each has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"method": "robust", "time_limit_s": 5, "seed": 1}))]
pub struct PlanOptions {
    #[serde(default)]
    pub method: Method,
    /// Seconds of planning. Default: 10, or no limit when `iterations` is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000)]
    pub time_limit_s: Option<f64>,
    /// Rounds of search. The same seed and `iterations` give the same plan at any thread count.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1_000_000_000)]
    pub iterations: Option<u64>,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    /// The weight of start deviation in the cost. Default: 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    pub stability: Option<f64>,
    /// The cost of each unit of time by which an operation or a unit ends after its `due`. Default: 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    pub late_weight: Option<f64>,
    /// The cost of breaking a `max_lag`, in durations of its two operations together. Default: 1,
    /// as if both were done again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    pub window_weight: Option<f64>,
    #[serde(default)]
    pub objective: Objective,
    /// The `duration_range` of every operation that has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub default_range: Option<DefaultRange>,
    /// Part statistics for this aircraft, or for all `units`, by operation and part.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(value_type = IndexMap<String, IndexMap<String, PartOverride>>, example = json!({}))]
    pub parts: PartOverrides,
    /// The aircraft to plan together. They share the workers, and all resources but those `per_unit`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(max_items = 1000)]
    pub units: Vec<UnitDocument>,
    /// At most this many of the `units` are in work at once, in their listed order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1000)]
    pub positions: Option<u32>,
    /// The quality model. Default: the project's newest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = Uuid)]
    pub model_id: Option<String>,
    /// The search over orders in `two_level_tabu`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub upper_tabu: TabuOptions,
    /// The search over crews in `two_level_tabu` and `static_tabu`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub lower_tabu: TabuOptions,
}
