//! Executes a plan with drawn lengths: scenarios, right shift, and what they add up to.

mod deadline;
mod drivers;
mod forward_pass;
mod occupancy;
mod outcomes;
mod right_shift;
mod scenarios;
mod sequence;
mod study;
mod workload;

pub(crate) use deadline::Deadline;
pub(crate) use forward_pass::ForwardPass;
pub(crate) use outcomes::{Outcomes, Z, rounded};
pub(crate) use right_shift::{Execution, Outcome, RightShift, Tracer};
pub(crate) use scenarios::{Batch, Draws, Scenarios, excesses};
pub(crate) use sequence::{Event, Sequence};
pub(crate) use study::study;
