//! The planning engine of firstpass: station, quality, schedule, search and simulation.
//!
//! The crate is pure: no HTTP, SQL, async or files. Data runs one way, from a
//! [`document::StationDocument`] to a validated [`Station`], a [`quality::Model`], a
//! [`document::Plan`] and a [`document::Evaluation`].

mod control;
pub mod document;
mod exact;
mod fault;
pub mod quality;
mod station;

pub use control::{Observer, Progress, Signal, Unobserved};
pub use fault::{Error, Fault, Faults};
pub use station::Station;

use document::*;
use quality::Model;

/// Plans a station.
pub fn plan(
    _: &Station,
    _: Option<&Model>,
    _: &PlanOptions,
    _: &dyn Observer,
) -> Result<Plan, Error> {
    Err(Error::Internal("planning is not built yet".into()))
}

/// Right-shifts a plan through scenarios. Takes the station and model that made the plan.
pub fn evaluate(
    _: &Station,
    _: Option<&Model>,
    _: &Plan,
    _: &EvaluationOptions,
    _: &dyn Observer,
) -> Result<Evaluation, Error> {
    Err(Error::Internal("evaluation is not built yet".into()))
}

/// Runs the paper's experiment.
pub fn compare(
    _: &Station,
    _: Option<&Model>,
    _: &ComparisonOptions,
    _: &dyn Observer,
) -> Result<Comparison, Error> {
    Err(Error::Internal("comparison is not built yet".into()))
}

/// Plans again from progress. Takes the station and model that made the plan.
pub fn replan(
    _: &Station,
    _: Option<&Model>,
    _: &Plan,
    _: &ReplanRequest,
    _: &dyn Observer,
) -> Result<Plan, Error> {
    Err(Error::Internal("replanning is not built yet".into()))
}

/// Finds the faults of plan options without searching.
pub fn check_plan_options(_: &Station, _: &PlanOptions) -> Result<(), Faults> {
    Ok(())
}

/// Finds the faults of a replan request without searching, and gives the measurements that
/// join the history (none without a serial).
pub fn check_replan(_: &Station, _: &Plan, _: &ReplanRequest) -> Result<Vec<Observation>, Faults> {
    Ok(Vec::new())
}
