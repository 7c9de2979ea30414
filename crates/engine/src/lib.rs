//! The planning engine of firstpass: station, quality, schedule, search and simulation.
//!
//! The crate is pure: no HTTP, SQL, async or files. Data runs one way, from a
//! [`document::StationDocument`] to a validated [`Station`], a [`quality::Model`], a
//! [`document::Plan`] and a [`document::Evaluation`].

#[macro_use]
mod vectorised;

mod advice;
mod check;
mod control;
pub mod document;
mod entry;
mod exact;
mod fault;
mod news;
mod planning;
pub mod quality;
mod random;
mod robust;
mod schedule;
mod search;
mod simulate;
mod station;
#[cfg(test)]
mod tests;

pub use control::{Observer, Progress, Signal, Unobserved};
pub use entry::{
    advise, check_advice, check_plan_options, check_replan, compare, evaluate, plan, replan,
};
pub use fault::{Error, Fault, Faults};
pub use station::{HoursOf, Station, TimeZone};
