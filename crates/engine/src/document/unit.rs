//! The aircraft of a line: as they are asked for, and as they are expected to end.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{PartOverride, PartOverrides, RiskDriver, TimePoint};

/// One aircraft of a line: a copy of the station's operations, with the ids `SERIAL/ID`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"serial": "MSN12", "release": 0, "due": 4800}))]
#[non_exhaustive]
pub struct UnitDocument {
    #[schema(min_length = 1)]
    pub serial: String,
    /// None of its work starts before this, and its operations' own `release` and `due` count from
    /// it. Default: 0, or `now` in a replan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<TimePoint>,
    /// When all of it should be done.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<TimePoint>,
    /// How much its time and its lateness count against the others'. Default: 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000)]
    pub weight: Option<f64>,
    /// Part statistics for this aircraft, by the station's operation and part.
    #[serde(default, skip_serializing_if = "super::is_default")]
    #[schema(value_type = IndexMap<String, IndexMap<String, PartOverride>>, example = json!({}))]
    pub parts: PartOverrides,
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

/// An aircraft that is finished, and has left its line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DeliveredUnit {
    pub serial: String,
    pub end: i64,
}
