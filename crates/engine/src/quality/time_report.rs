//! What training has learnt of work times and rework times.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What is learnt from `work_time` and `rework_time`. Times are those expected of the next aircraft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TimeReport {
    /// The work times that were learnt from.
    pub rows: u64,
    /// Those that were too far from all others.
    pub set_aside: u64,
    /// The mean work of all clocked operations, over their standards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio: Option<f64>,
    /// The factor on a time for a crew that is one level higher.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub per_level: Option<f64>,
    /// The scatter of a whole aircraft's pace, as a share of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub aircraft_sd: Option<f64>,
    /// The factor on all times for each doubling of the aircraft built. It needs `at`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub learning_rate: Option<f64>,
    /// The learning curve: an even sample of the aircraft, in order.
    pub aircraft: Vec<AircraftPace>,
    /// Those whose standard is most wrong come first.
    pub operations: Vec<OperationTime>,
    /// With `learn_workers`.
    pub workers: Vec<WorkerPace>,
    pub rework: Vec<ReworkTime>,
}

/// One aircraft's times, over those expected of the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AircraftPace {
    pub serial: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub at: Option<String>,
    /// As clocked, with its crews allowed for.
    pub pace: f64,
    /// By the learning curve.
    pub curve: f64,
}

/// An operation's work time with its usual crew, before any rework.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OperationTime {
    pub id: String,
    pub rows: u64,
    /// Its `duration`.
    pub standard: i64,
    pub mean: f64,
    /// The mean over the standard.
    pub ratio: f64,
    pub p10: f64,
    pub p50: f64,
    pub p90: f64,
}

/// How one person's times differ from those of others at their level.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct WorkerPace {
    pub id: String,
    pub rows: u64,
    /// A factor on their times. It is shrunk towards 1.
    pub pace: f64,
}

/// An operation's rework after a failed inspection.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReworkTime {
    pub id: String,
    pub rows: u64,
    /// Its mean time over that of the stated rule. Absent if the rule takes no time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio: Option<f64>,
}
