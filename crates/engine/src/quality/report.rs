//! How well a model predicts rows that it was not fitted on.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::time_report::TimeReport;

/// How well a model predicts. Every figure of quality is from cross-validation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ModelReport {
    /// Serials in the history.
    pub serials: u64,
    /// Records, one per serial and operation, that were learnt from.
    pub rows: u64,
    /// The mean over the characteristics. Absent when nothing could be modelled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<f64>,
    /// The same for simply guessing each characteristic's mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline_accuracy: Option<f64>,
    /// The mean over the characteristics that vary.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    /// The operations that have a model.
    pub operations: Vec<OperationReport>,
    /// With `learn_workers`: how each person's work differs from that of their level.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub workers: Vec<WorkerEffect>,
    /// If the history has work times or rework times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times: Option<TimeReport>,
    pub warnings: Vec<String>,
}

/// How one person's work differs from that of others at their level.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct WorkerEffect {
    pub id: String,
    /// The records that name them.
    pub rows: u64,
    /// In levels: 0.5 is half a level better than theirs. It is shrunk towards 0.
    pub levels: f64,
    /// The standard deviation of that estimate.
    pub sd: f64,
}

impl WorkerEffect {
    /// A worker's effect in eighths of a level, among effects that are in the order of their ids.
    pub(super) fn eighths_of(all: &[Self], id: &str) -> i8 {
        all.binary_search_by(|own| own.id.as_str().cmp(id))
            .map_or(0, |at| (all[at].levels * 8.0).round() as i8)
    }
}

/// A time at which a characteristic shifted, beyond what its crews and inputs explain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProcessChange {
    /// The first inspection after it.
    #[schema(format = DateTime)]
    pub at: String,
    pub serial: String,
    /// By how much, in the characteristic's unit; for a `pass_fail` one, in the share that fails.
    pub shift: f64,
    /// It did not step, but has moved steadily from then to the latest inspection.
    #[serde(default)]
    pub gradual: bool,
}

/// What makes a characteristic's predictions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Learner {
    /// It never varied.
    Constant,
    /// The ridge regression alone.
    Trend,
    /// An SVR on top of that.
    Svr,
    /// Boosted trees.
    Trees,
    /// A weighted mean of the SVR and the trees.
    SvrAndTrees,
    /// A weighted mean of the trend and the trees.
    TrendAndTrees,
}

/// The model of one operation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OperationReport {
    pub id: String,
    pub rows: u64,
    /// What it reads besides the crew's levels.
    pub inputs: Vec<String>,
    pub characteristics: Vec<CharacteristicReport>,
}

/// The model of one characteristic. Errors are in the characteristic's own unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CharacteristicReport {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    pub rows: u64,
    /// `1 − mean absolute error / (2 × scale)`. It flatters: read it beside the baseline.
    pub accuracy: f64,
    pub rmse: f64,
    /// Absent for a characteristic that never varied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    /// The accuracy of simply guessing the mean.
    pub baseline_accuracy: f64,
    /// The RMSE of simply guessing the mean.
    pub baseline_rmse: f64,
    /// By the crew's highest level, lowest first.
    pub by_level: Vec<LevelReport>,
    /// An even sample of the rows, each predicted by a fit that left it out.
    pub points: Vec<PredictedPoint>,
    /// What makes its predictions. Not known of a model that release 0.1 trained.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub learner: Option<Learner>,
    /// In order of time. Forecasts are for the process as it is after the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<ProcessChange>,
    /// The SVR's `C`, as tuned, or 0 without one.
    pub c: f64,
    /// Half the width of the SVR's tube, as tuned.
    pub epsilon: f64,
    pub support_vectors: u64,
}

/// The rows whose crew had one highest level, and what that level does to the characteristic.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LevelReport {
    pub level: u8,
    pub rows: u64,
    pub accuracy: f64,
    pub rmse: f64,
    pub measured_mean: f64,
    /// The share of those rows that were outside the limits.
    pub out_of_tolerance: f64,
    /// The prediction for a crew all of this level, with every other input at its mean.
    pub predicted: f64,
    /// The standard deviation of the residual scatter for that crew.
    pub scatter: f64,
}

/// A measurement beside its prediction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PredictedPoint {
    pub predicted: f64,
    pub measured: f64,
    /// The crew's highest level.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<u8>,
}

/// How well a model predicts one characteristic on other rows than its history.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TestScore {
    pub operation: String,
    pub characteristic: String,
    pub rows: u64,
    pub accuracy: f64,
    pub rmse: f64,
    /// Absent when those rows do not vary.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    /// The RMSE of guessing the mean of those rows.
    pub baseline_rmse: f64,
    /// The share of those rows that the model expects outside the limits, given their inputs.
    #[serde(default)]
    pub forecast_failures: f64,
    /// The share that was.
    #[serde(default)]
    pub actual_failures: f64,
}
