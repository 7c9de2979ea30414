//! The searches for a short planned makespan. Each takes its seed and its stop rule as arguments.

pub(crate) mod baselines;
mod breeding;
mod crossover;
mod instance;
mod lower_tabu;
mod makespan;
mod memetic;
mod per_thread;
mod pooled;
mod pricing;
mod tabu_list;
mod upper_tabu;

pub(crate) use instance::Instance;
pub(crate) use lower_tabu::CrewOptions;
pub(crate) use makespan::{justified, shorter, shortest};
use per_thread::PerThread;
pub(crate) use pricing::Pricer;
pub(crate) use upper_tabu::TabuRun;
