//! The aircraft of a line: as they are asked for, and as they leave it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{PartOverride, PartOverrides, TimePoint};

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

/// An aircraft that is finished, and has left its line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DeliveredUnit {
    pub serial: String,
    pub end: i64,
}
