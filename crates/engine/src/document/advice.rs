//! What a change to the station would be worth.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::{Bounds, Change};

/// A kind of change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AdviceKind {
    /// Raise one worker by a level, or teach one another skill.
    #[default]
    Train,
    /// One more worker of a trade, on a shift.
    Hire,
    /// One more unit of a resource.
    Resource,
    /// Longer days for a week, or one more day.
    Overtime,
    /// Halve the scatter of one operation's part.
    Part,
    /// One of the caller's own.
    WhatIf,
}

/// The options of advice. Each has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"time_limit_s": 5, "what_if": [{"resources": [{"id": "jig", "capacity": 3}]}]}))]
#[non_exhaustive]
pub struct AdviceOptions {
    /// Seconds for all of it. Default: 30, or no limit when `iterations` is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000)]
    pub time_limit_s: Option<f64>,
    /// Rounds of each search. The same seed and `iterations` give the same advice at any thread count.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1_000_000_000)]
    pub iterations: Option<u64>,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    /// The kinds of change to look for. Default: all. `what_if` is tried in any case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kinds: Option<Vec<AdviceKind>>,
    /// Changes of the caller's own. Each is a body for `PATCH /v1/projects/{id}`, or has one as its
    /// `patch` beside a `title`.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(max_items = 20)]
    pub what_if: Vec<IndexMap<String, Value>>,
}

/// Changes to the station, each judged alone against the station as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Advice {
    /// What it comes to, in a sentence.
    pub summary: String,
    /// Best first: those that clearly gain, and every `what_if`.
    pub items: Vec<AdviceItem>,
    /// The station as it is, after the same search that each change had.
    pub unchanged: AdviceFigures,
    /// How much less that costs than the plan itself, which planning again would gain with no change.
    pub replanning_gain: f64,
    /// How many changes were weighed, and how many of them were planned.
    pub considered: u32,
    pub planned: u32,
    /// Those that all items were judged on.
    pub scenarios: u32,
    pub seconds: f64,
    pub warnings: Vec<String>,
    pub options: AdviceOptions,
}

/// One change, and what it is worth.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AdviceItem {
    pub kind: AdviceKind,
    pub title: String,
    pub why: String,
    /// The fall in cost, in the station's unit of time.
    pub gain: f64,
    /// Of the gain, at 95%. It covers sampling and the search, and not the model's own error.
    pub interval: Bounds,
    /// Each figure with the change, less that without.
    pub effect: AdviceFigures,
    /// A body for `PATCH /v1/projects/{id}`.
    #[schema(value_type = Object)]
    pub patch: Value,
    /// What its plan warns of and the unchanged one does not, such as a crew that the history has never seen.
    pub warnings: Vec<String>,
    /// Of a `what_if`: how its plan differs from the one that was asked about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
}

/// How a plan holds. Of a line, times and chances are the weighted means over its aircraft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AdviceFigures {
    /// As in a plan's `risk`.
    pub cost: f64,
    /// Of the end.
    pub mean: f64,
    pub p80: f64,
    /// The chance of ending by the deadline, or by each unit's `due`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline_probability: Option<f64>,
    /// The share of forecast inspections that pass the first time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_pass_yield: Option<f64>,
    /// The working time of all rework to come.
    pub mean_rework: f64,
}
