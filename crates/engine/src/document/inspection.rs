//! What is inspected after an operation.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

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

/// Part statistics for one aircraft, by operation and part.
pub type PartOverrides = IndexMap<String, IndexMap<String, PartOverride>>;

/// Replaces the station's statistics of a part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PartOverride {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    pub sd: Option<f64>,
}
