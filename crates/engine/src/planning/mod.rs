//! What the entry points share: options, running a method, and checking and publishing its plan.

mod changes;
mod continuity;
mod draft;
mod insertion;
mod methods;
mod operations;
mod options;
mod publish;
mod repair;
mod situation;
mod waits;

pub(crate) use changes::{changes, holds};
pub(crate) use continuity::cost_of_same_crews;
pub(crate) use draft::{Draft, no_plan_keeps};
pub(crate) use methods::{basis_of, run_method, static_schedule};
pub(crate) use operations::planned_operations;
pub(crate) use options::{checked_station, stability_of};
pub(crate) use publish::{before_publishing, cautions, publish};
pub(crate) use repair::{improve_on, repair};
pub(crate) use situation::{Situation, prepare};
