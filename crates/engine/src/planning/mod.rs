//! What the entry points share: options, running a method, and checking and publishing its plan.

mod draft;
mod methods;
mod options;
mod publish;
mod repair;

pub(crate) use draft::Draft;
pub(crate) use methods::{run_method, static_schedule};
pub(crate) use options::{checked_station, stability_of, without_unknown_parts};
pub(crate) use publish::{before_publishing, publish};
pub(crate) use repair::repair;
