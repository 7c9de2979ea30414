//! What was forecast from earlier serials, against what later ones did.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The options of a backtest. Each has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"steps": 4}))]
pub struct BacktestOptions {
    /// The later half of the serials is forecast in this many steps, each by a model trained on
    /// all before it. Default: 4.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100)]
    pub steps: Option<u32>,
    /// No further step is begun after these seconds. The latest serials are forecast first.
    /// Default: no limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000)]
    pub time_limit_s: Option<f64>,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
    #[serde(default)]
    pub seed: u64,
}

/// Forecast failures at first inspection against those that happened. Like a plan, each forecast
/// knows the crews, but not the parts or what upstream delivers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Backtest {
    /// Serials in the history.
    pub serials: u64,
    /// Over all that was forecast.
    pub overall: FailureShares,
    /// The mean distance between the forecast and the actual share, over operations and steps.
    pub forecast_error: f64,
    /// The same for simply quoting each operation's past share.
    pub past_share_error: f64,
    /// The mean squared error of each record's chance of failing (Brier score). Lower is better.
    pub forecast_brier: f64,
    /// The same for quoting the past share.
    pub past_share_brier: f64,
    /// Records grouped by their forecast chance, lowest first.
    pub calibration: Vec<FailureShares>,
    /// In order of time.
    pub steps: Vec<BacktestStep>,
    pub operations: Vec<OperationBacktest>,
    /// If the history has work times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times: Option<TimeBacktest>,
    pub warnings: Vec<String>,
}

/// Forecast work times against those that were clocked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TimeBacktest {
    /// Each operation on each serial.
    pub records: HeldShares,
    /// All the clocked work of each serial together.
    pub serials: HeldShares,
}

/// How often some times kept to what was said of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HeldShares {
    pub count: u64,
    pub p50_held: f64,
    pub p80_held: f64,
    pub standard_held: f64,
    /// The median distance of P50 from the time, as a share of the time.
    pub forecast_error: f64,
    /// The same for the standard.
    pub standard_error: f64,
}

/// The share of some first inspections that fail, three ways.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FailureShares {
    /// One for each serial and operation.
    pub records: u64,
    pub forecast: f64,
    pub actual: f64,
    /// What each operation's share among the earlier serials would have said.
    pub past_share: f64,
}

/// One model, and the serials that it forecast.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BacktestStep {
    /// How many serials it learnt from.
    pub trained_on: u64,
    pub first_serial: String,
    pub last_serial: String,
    pub shares: FailureShares,
}

/// The backtest of one operation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OperationBacktest {
    pub id: String,
    pub shares: FailureShares,
    pub characteristics: Vec<CharacteristicSeries>,
}

/// One characteristic over time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CharacteristicSeries {
    pub name: String,
    /// Its values are then 1 for a failure and 0 for a pass, and it has no limits.
    pub pass_fail: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    /// An even sample of all serials, in order.
    pub points: Vec<SeriesPoint>,
}

/// One serial's first inspection; of several points, the worst.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesPoint {
    pub serial: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(format = DateTime)]
    pub at: Option<String>,
    pub measured: f64,
    /// Absent for the earlier serials, which are only learnt from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub forecast: Option<ForecastRange>,
}

/// What was expected of a value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ForecastRange {
    pub mean: f64,
    pub p10: f64,
    pub p90: f64,
}
