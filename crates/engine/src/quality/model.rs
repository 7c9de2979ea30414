//! A trained model as a whole, and its stored format.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use super::report::ModelReport;
use super::shape::Shapes;
use super::stored::OperationModel;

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

impl Model {
    pub(super) fn new(
        operations: Vec<OperationModel>,
        shapes: Shapes,
        report: ModelReport,
    ) -> Self {
        Self(Contents { format: FORMAT, operations, shapes, report })
    }

    pub(super) fn operations(&self) -> &[OperationModel] {
        &self.0.operations
    }

    pub(super) fn shapes(&self) -> &Shapes {
        &self.0.shapes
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
