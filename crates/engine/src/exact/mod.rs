//! The exact baseline: lazy clause generation by Pumpkin, on a plain scheduling problem.

mod problem;
mod proof;
#[cfg(test)]
mod tests;

pub(crate) use problem::{Cumulative, Outcome, Rcpsp};

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Pumpkin cannot be interrupted while it propagates. Beyond these sizes one propagation takes
/// too long, and a proof is out of reach anyway.
const MAX_OPERATIONS: usize = 700;
const MAX_LINKS_AND_DEMANDS: usize = 20_000;
/// Keeps the solver's sums of two times or two demands within 32 bits.
const MAX_VALUE: i32 = 1 << 29;

/// Looks for a plan shorter than the feasible `incumbent`, or a proof that there is none, until
/// `stop` says so. The result depends only on how often `stop` was called.
///
/// A problem that is too large is declined at once, with the bound that was given.
pub(crate) fn solve(
    problem: &Rcpsp,
    incumbent: &[i32],
    lower_bound: i32,
    stop: &mut dyn FnMut() -> bool,
) -> Outcome {
    let mut outcome = Outcome { starts: None, lower_bound };
    let makespan = problem.makespan(incumbent);
    if lower_bound >= makespan || !is_within_reach(problem, makespan) {
        return outcome;
    }
    // A shortest plan exists on this grid, as rounding every start down to it breaks nothing.
    let grid = problem.grid(makespan);
    let coarse = problem.on_grid(grid, makespan);
    let steps = |time: i32| (time.max(0) + grid - 1) / grid;
    let mut found = Outcome { starts: None, lower_bound: steps(lower_bound) };
    let guide: Vec<i32> = incumbent.iter().map(|start| start / grid).collect();
    if coarse.makespan(&guide) * grid < makespan {
        found.starts = Some(guide.clone());
    }
    // A failed assertion in the solver ends the attempt. What it found before still stands.
    let _ = catch_unwind(AssertUnwindSafe(|| proof::search(&coarse, &guide, &mut found, stop)));
    outcome.starts = found.starts.map(|starts| starts.iter().map(|start| start * grid).collect());
    outcome.lower_bound = lower_bound.max((found.lower_bound * grid).min(makespan));
    outcome
}

fn is_within_reach(problem: &Rcpsp, makespan: i32) -> bool {
    let uses = problem.resources.iter().map(|own| own.demands.len() + own.blocks.len());
    let load = |own: &Cumulative| {
        let units = own.demands.iter().map(|demand| i64::from(demand.1));
        units.sum::<i64>() + i64::from(own.capacity)
    };
    problem.durations.len() <= MAX_OPERATIONS
        && problem.links.len() + uses.sum::<usize>() <= MAX_LINKS_AND_DEMANDS
        && makespan <= MAX_VALUE
        && problem.resources.iter().all(|own| load(own) <= i64::from(MAX_VALUE))
}
