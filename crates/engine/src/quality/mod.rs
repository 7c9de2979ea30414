//! Learns each operation's quality from history, and predicts it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::document::Observation;
use crate::{Error, Faults, Observer, Station};

/// The trained models of a station's operations. Stored as versioned JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    report: ModelReport,
}

/// How well a model predicts.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ModelReport {
    pub warnings: Vec<String>,
}

/// The options of training. Each has a default.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TrainOptions {
    #[serde(default)]
    pub seed: u64,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
}

/// Rows to predict for one operation.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct PredictionRequest {
    pub operation: String,
    pub rows: Vec<serde_json::Value>,
}

/// A prediction for each row.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Predictions {
    pub predictions: Vec<serde_json::Value>,
}

/// Trains a model for each operation that has enough history.
pub fn train(
    _: &Station,
    _: &[Observation],
    _: &TrainOptions,
    _: &dyn Observer,
) -> Result<Model, Error> {
    Err(Error::Internal("training is not built yet".into()))
}

impl Model {
    /// How well it predicts.
    pub fn report(&self) -> &ModelReport {
        &self.report
    }

    /// Predicts rows. Takes the station that the model was trained on.
    pub fn predict(&self, _: &Station, _: &PredictionRequest) -> Result<Predictions, Faults> {
        Err(crate::Fault::new("internal", "prediction is not built yet").into())
    }
}

/// A model bound to a station: what planning and simulation ask of quality.
///
/// Batches are columns laid end to end: column `k` of `rows` rows is `[k * rows..][..rows]`.
pub(crate) struct Forecast<'a> {
    station: &'a Station,
}

impl<'a> Forecast<'a> {
    pub fn new(station: &'a Station, _model: Option<&'a Model>) -> Self {
        Self { station }
    }

    /// Names each inspected operation that has no model, or one that no longer fits.
    pub fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether the operation has a usable model.
    pub fn covers(&self, _operation: usize) -> bool {
        false
    }

    /// The upstream values that a covered operation's model reads, as (operation, characteristic).
    pub fn upstream_inputs(&self, _operation: usize) -> &[(usize, usize)] {
        &[]
    }

    /// What stands in for upstream input `input` when nothing is known of it.
    pub fn typical_upstream(&self, _operation: usize, _input: usize) -> f64 {
        0.0
    }

    /// Writes one column per characteristic into `values`. `levels` follows the seats, and
    /// `inputs` holds a column per part and then one per upstream input. Does not allocate, and
    /// is fast for one row as for many.
    pub fn predict(
        &self,
        _operation: usize,
        _levels: &[u8],
        _rows: usize,
        _inputs: &[f64],
        _values: &mut [f64],
    ) {
    }

    /// Adds residual scatter to predicted `values`. Row `r` is a pure function of `draws[r]`,
    /// which is uniform over all of `u64`. Like draws give like luck whatever the crew.
    pub fn add_scatter(
        &self,
        _operation: usize,
        _levels: &[u8],
        _draws: &[u64],
        _values: &mut [f64],
    ) {
    }

    /// A warning when the history says little or nothing about such a crew.
    pub fn caution(&self, _operation: usize, _levels: &[u8]) -> Option<String> {
        None
    }
}
