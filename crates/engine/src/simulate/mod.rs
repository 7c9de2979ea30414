//! Executes a plan under drawn quality: scenarios, right shift, and what they add up to.

mod outcomes;
mod report;
mod right_shift;
mod scenarios;
mod sequence;

pub(crate) use outcomes::{Outcomes, rounded};
pub(crate) use report::critical_operations;
pub use report::evaluate;
pub(crate) use right_shift::{Execution, RightShift, Tracer};
pub(crate) use scenarios::{Batch, Luck, Scenarios, known_upstream};
