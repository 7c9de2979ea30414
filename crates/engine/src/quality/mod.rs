//! Learns each operation's quality from history, and predicts it. See `docs/quality.md`.
//!
//! Training runs through `history` and `table` (rows), `trend` (pooled ridge), `tuning` and
//! `fitting` (the SVR), `noise` and `shape` (residual scatter), and ends in `stored` and `report`.
//! `forecast` serves the planner from the result, and `prediction` serves clients.

mod crew;
mod features;
mod fitting;
mod forecast;
mod history;
mod kernel;
mod linear;
mod noise;
mod outliers;
mod population;
mod prediction;
mod report;
mod shape;
mod stored;
mod svr;
mod table;
#[cfg(test)]
mod tests;
mod training;
mod trend;
mod tuning;

pub(crate) use forecast::Forecast;
pub use prediction::{Prediction, PredictionRequest, PredictionRow, Predictions};
pub use report::{
    CharacteristicReport, LevelReport, ModelReport, OperationReport, PredictedPoint, TestScore,
};
pub use training::train;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use shape::Shapes;
use stored::OperationModel;

/// The format that this release writes.
const FORMAT: u32 = 1;

/// The trained models of a station's operations. Stored as versioned JSON.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Model(Contents);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Contents {
    /// Comes first, so that another format is named before any of its fields can puzzle.
    #[serde(deserialize_with = "known_format")]
    format: u32,
    operations: Vec<OperationModel>,
    shapes: Shapes,
    report: ModelReport,
}

/// The options of training. Each has a default.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TrainOptions {
    /// Deals the rows into folds.
    #[serde(default)]
    pub seed: u64,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
}

impl Model {
    fn new(operations: Vec<OperationModel>, shapes: Shapes, report: ModelReport) -> Self {
        Self(Contents { format: FORMAT, operations, shapes, report })
    }

    /// How well it predicts.
    pub fn report(&self) -> &ModelReport {
        &self.0.report
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let contents = Contents::deserialize(deserializer)?;
        match contents.operations.iter().find(|operation| !operation.is_sound()) {
            Some(broken) => Err(D::Error::custom(format!("the model of {} is damaged", broken.id))),
            None => Ok(Self(contents)),
        }
    }
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT => Ok(FORMAT),
        other => Err(D::Error::custom(format!(
            "the model has format {other}, and this release reads format {FORMAT}; upgrade, or train again"
        ))),
    }
}
