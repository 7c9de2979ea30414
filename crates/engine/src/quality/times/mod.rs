//! Learns how long work and rework take, and draws such times. See `docs/times.md`.
//!
//! Training runs through `clocked` and `slips` (rows), `fit` with `crew_fit`, `effect` and `curve`, and `rework`, and ends in
//! `learn` and `stored`. `bound` serves scenarios from the result and from stated ranges, with
//! `aircraft_pace` in a replan. `retime` gives a station the lengths that plans are made of.

mod aircraft_pace;
mod backtest;
mod bound;
mod clocked;
mod crew_fit;
mod crews;
mod curve;
mod effect;
mod fit;
mod learn;
mod range;
mod retime;
mod rework;
mod slips;
mod stored;

pub(super) use backtest::{TimeCases, foresee_times};
pub(crate) use bound::{Luck, Pace, Times};
pub(super) use learn::learn_times;
pub(super) use retime::{with_learnt_rework, with_work_times};
pub(super) use stored::TimeModel;
