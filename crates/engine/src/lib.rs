//! The planning engine of firstpass: station, quality, schedule, search and simulation.
//!
//! The crate is pure: no HTTP, SQL, async or files. Data runs one way, from a
//! [`document::StationDocument`] to a validated [`Station`], a [`quality::Model`], a
//! [`document::Plan`] and a [`document::Evaluation`].

mod check;
mod compare;
mod control;
pub mod document;
mod exact;
mod fault;
mod planning;
mod publish;
pub mod quality;
mod random;
mod replan;
mod robust;
mod schedule;
mod search;
mod simulate;
mod station;
#[cfg(test)]
mod tests;

pub use compare::compare;
pub use control::{Observer, Progress, Signal, Unobserved};
pub use fault::{Error, Fault, Faults};
pub use planning::{check_plan_options, plan};
pub use replan::{check_replan, replan};
pub use simulate::evaluate;
pub use station::Station;
