//! Learns each operation's quality from history, and predicts it. See `docs/quality.md`.
//!
//! Training runs through `history` and `training_set` (rows), `trend` (pooled ridge), `tuning` and
//! `fitting` (the SVR), `noise` and `shape` (residual scatter), and ends in `stored` and `scoring`.
//! `forecast` serves the planner from the result, and `prediction` serves clients.

mod crew;
mod features;
mod fitting;
mod forecast;
mod history;
mod kernel;
mod learnt;
mod linear;
mod model;
mod noise;
mod outliers;
mod prediction;
mod prior;
mod report;
mod scoring;
mod shape;
mod signature;
mod stored;
mod svr;
#[cfg(test)]
mod tests;
mod training;
mod training_set;
mod trend;
mod tuning;
mod watch;

pub(crate) use forecast::Forecast;
pub use model::Model;
pub use prediction::{Prediction, PredictionRequest, PredictionRow, Predictions};
pub use report::{
    CharacteristicReport, LevelReport, ModelReport, OperationReport, PredictedPoint, TestScore,
};
pub use training::{TrainOptions, train};
