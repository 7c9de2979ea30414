//! The paper's experiment: methods side by side over groups of part quality.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Method, Noise};

/// The options of a comparison. Each has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"methods": ["static", "two_level_tabu"], "groups": 10, "scenarios": 50}))]
pub struct ComparisonOptions {
    /// Default: all of them.
    #[serde(default, skip_serializing_if = "super::is_default")]
    pub methods: Vec<Method>,
    /// Groups of part quality. Default: 10.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1000)]
    pub groups: Option<u32>,
    /// Disturbances of each group, shared by the methods. Default: 50.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100_000_000)]
    pub scenarios: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    #[serde(default)]
    pub noise: Noise,
    /// Seconds for each plan. Default: 1, or no limit when `iterations` is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000)]
    pub time_limit_s: Option<f64>,
    /// Rounds of search for each plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1_000_000_000)]
    pub iterations: Option<u64>,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
    /// The quality model. Default: the project's newest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = Uuid)]
    pub model_id: Option<String>,
}

/// Methods side by side.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Comparison {
    /// The options that made it, with their defaults filled in.
    pub options: ComparisonOptions,
    pub groups: Vec<ComparisonGroup>,
    /// Each method's mean over the groups.
    pub averages: Vec<MethodResult>,
    pub warnings: Vec<String>,
}

/// The methods on one draw of part quality.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ComparisonGroup {
    /// Counted from 1.
    pub group: u32,
    pub results: Vec<MethodResult>,
}

/// How one method did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MethodResult {
    pub method: Method,
    /// The paper's Eo.
    pub planned_makespan: f64,
    /// The paper's G: how far Eo is above that of `static`.
    pub gap_percent: f64,
    pub seconds: f64,
    /// The paper's Em.
    pub mean_makespan: f64,
    /// The paper's Ed.
    pub mean_start_deviation: f64,
    pub cost: f64,
}
