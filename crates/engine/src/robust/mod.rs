//! Chooses order, crews and planned starts for the least cost over scenarios.
//!
//! The search runs on a surrogate of the quality model. Its best candidates get planned starts
//! from the full model, and the winner is chosen on scenarios that none of them has seen.

mod anneal;
mod candidate;
mod cooling;
mod dispatch;
mod finals;
mod flat;
mod gaps;
mod goal;
mod lane_pass;
mod lanes;
mod lengths;
mod mean_lengths;
mod moves;
mod outset;
mod penalties;
mod queue;
mod race;
mod relays;
mod search;
mod seats;
mod starts;
mod surrogate;
mod sweep;
#[cfg(test)]
mod tests;
mod unusual;
mod vector;
mod window_starts;

pub(crate) use candidate::Candidate;
pub(crate) use goal::{Anchor, Goal};
pub(crate) use search::{Outset, Robust};
