//! Chooses order, crews and planned starts for the least cost over scenarios.
//!
//! The search runs on a surrogate of the quality model. Its best candidates get planned starts
//! from the full model, and the winner is chosen on scenarios that none of them has seen.

mod anneal;
mod candidate;
mod finals;
mod flat;
mod gaps;
mod goal;
mod lanes;
mod lengths;
mod moves;
mod penalties;
mod queue;
mod relays;
mod search;
mod starts;
mod surrogate;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use candidate::Candidate;
pub(crate) use goal::{Anchor, Goal};
pub(crate) use search::Robust;
