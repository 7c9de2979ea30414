//! What the entry points share: options, running a method, and checking and publishing its plan.

mod continuity;
mod draft;
mod insertion;
mod methods;
mod operations;
mod options;
mod publish;
mod repair;

pub(crate) use continuity::cost_of_same_crews;
pub(crate) use draft::{Draft, no_plan_keeps};
pub(crate) use methods::{basis_of, run_method, static_schedule};
pub(crate) use options::{check_units, checked_station, stability_of, without_unknown_parts};
pub(crate) use publish::{before_publishing, cautions, publish};
pub(crate) use repair::repair;
