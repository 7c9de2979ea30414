//! A trained model as a whole, and its stored format.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use super::crew::Seat;
use super::history::{History, Record};
use super::report::{ModelReport, WorkerEffect};
use super::shape::Shapes;
use super::stored::OperationModel;
use super::times::TimeModel;
use super::turns::Turns;

/// The format that this release writes. It only adds to format 1, which is read as it is.
const FORMAT: u32 = 2;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    times: Option<TimeModel>,
    report: ModelReport,
}

impl Model {
    pub(super) fn new(
        operations: Vec<OperationModel>,
        shapes: Shapes,
        times: Option<TimeModel>,
        report: ModelReport,
    ) -> Self {
        Self(Contents { format: FORMAT, operations, shapes, times, report })
    }

    pub(super) fn operations(&self) -> &[OperationModel] {
        &self.0.operations
    }

    pub(super) fn shapes(&self) -> &Shapes {
        &self.0.shapes
    }

    pub(super) fn times(&self) -> Option<&TimeModel> {
        self.0.times.as_ref()
    }

    /// The crew of a record, with their own effects.
    pub(super) fn crew_of(
        &self,
        history: &History,
        record: Record,
        operation: &OperationModel,
    ) -> Vec<Seat> {
        let workers = if history.station.learns_workers { &self.0.report.workers[..] } else { &[] };
        let credited = |own: &Turns| own.credited(|id| WorkerEffect::eighths_of(workers, id));
        history.crew(record, &operation.signature.skills).iter().map(credited).collect()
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
        known @ 1..=FORMAT => Ok(known),
        other => Err(D::Error::custom(format!(
            "the model has format {other}, and this release reads formats up to {FORMAT}; upgrade, or train again"
        ))),
    }
}
