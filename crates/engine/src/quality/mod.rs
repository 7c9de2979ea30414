//! Learns each operation's quality from history, and predicts it. See `docs/quality.md`.
//!
//! Training runs through `history`, `turns` and `training_set` (rows), `trend` (pooled ridge) with `changes`
//! and `people` (drift, and workers' own effects), `tuning`, `fitting` and `boosting` (the SVR and the
//! trees), `two_valued`, `noise`, `shape`, `correlation` and `calibration` (residual scatter), and ends in `stored` and `scoring`.
//! `times` learns how long work takes. `forecast` serves the planner from the result, and `prediction` and `backtest` serve clients.

mod backtest;
mod binding;
mod boosting;
mod calibration;
mod changes;
mod columns;
mod correlation;
mod crew;
mod drift;
mod features;
mod fitting;
mod folds;
mod forecast;
mod held_out;
mod hindsight;
mod history;
mod kernel;
mod learnt;
mod linear;
mod model;
mod noise;
mod normal;
mod outliers;
mod parts;
mod people;
mod prediction;
mod prior;
mod readings;
mod report;
mod scoring;
mod shape;
mod signature;
mod stored;
mod svr;
mod target;
#[cfg(test)]
mod tests;
mod time_report;
mod times;
mod training;
mod training_set;
mod trees;
mod trend;
mod tuning;
mod turns;
mod two_valued;
mod watch;

pub use backtest::backtest;
pub(crate) use crew::{Ability, TOP_LEVEL};
pub(crate) use forecast::{Forecast, retimed, with_learnt_rework, with_work_times};
pub use model::Model;
pub use prediction::{Prediction, PredictionRequest, PredictionRow, Predictions};
pub use report::{
    CharacteristicReport, Learner, LevelReport, ModelReport, OperationReport, PredictedPoint,
    ProcessChange, TestScore, WorkerEffect,
};
pub use time_report::{AircraftPace, OperationTime, ReworkTime, TimeReport, WorkerPace};
pub(crate) use times::{Luck, Pace, Times};
pub use training::{TrainOptions, train};
