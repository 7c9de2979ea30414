//! Later starts for the operations that open windows, so that what closes them comes in time.
//!
//! A window's cost is a step, which gives a descent no slope. So each is tried at a few starts.

use super::Goal;
use crate::control::Budget;
use crate::simulate::{Execution, Outcomes, RightShift};
use crate::station::{Earliest, Station, Time, Window};

/// A predecessor is tried late enough for these shares of its successor's times.
const COVERAGES: [f64; 4] = [0.5, 0.8, 0.95, 1.0];
/// The scenarios behind each try.
const SAMPLE: usize = 128;

/// Some planned starts, and how they turn out.
struct Tried {
    floors: Vec<Time>,
    cost: f64,
    /// For each window, when its successor closes it in each scenario, and how often that is too late.
    closings: Vec<(Vec<Time>, usize)>,
}

/// Holds back each window's predecessor as far as that pays, the costliest windows first.
pub(super) fn protect_windows(
    station: &Station,
    shift: &RightShift,
    goal: &Goal,
    floors: Vec<Time>,
    scenarios: &[&[Time]],
    budget: &Budget,
) -> Vec<Time> {
    let is_free = |window: &Window| {
        station.binds(*window) && station.operations[window.link.other].news.pinned_start.is_none()
    };
    if !station.windows.iter().any(is_free) {
        return floors;
    }
    let attempt = |floors: &[Time]| {
        attempt(station, shift, goal, floors, &scenarios[..scenarios.len().min(SAMPLE)])
    };
    let mut best = attempt(&floors);
    let mut windows: Vec<(usize, Window)> =
        station.windows.iter().copied().enumerate().filter(|own| is_free(&own.1)).collect();
    let at_stake = |&(at, window): &(usize, Window)| window.cost * best.closings[at].1 as f64;
    windows.sort_by(|a, b| at_stake(b).total_cmp(&at_stake(a)));
    for (at, window) in windows.into_iter().take_while(|_| !budget.is_out_of_time()) {
        let ((mut closings, breaks), index) = (best.closings[at].clone(), window.link.other);
        closings.sort_unstable();
        let (mut floors, assignment) =
            (best.floors.clone(), shift.schedule().assignment(station, index));
        for share in COVERAGES.into_iter().filter(|_| breaks > 0) {
            let mut earliest = Earliest::starting(floors[index]);
            earliest.raise(
                window.reversed(),
                closings[(share * (closings.len() - 1) as f64) as usize] - window.max_lag,
            );
            let later = assignment.ready(earliest);
            if later > std::mem::replace(&mut floors[index], later) {
                let tried = attempt(&floors);
                if tried.cost < best.cost {
                    best = tried;
                }
            }
        }
    }
    best.floors
}

fn attempt(
    station: &Station,
    shift: &RightShift,
    goal: &Goal,
    floors: &[Time],
    scenarios: &[&[Time]],
) -> Tried {
    // What follows a later start is planned later too, and so does not count as delayed.
    let (mut run, plan) = (Execution::default(), shift.schedule());
    shift.run(floors, &plan.length, &mut run, &mut ());
    let (floors, mut closings) = (run.start.clone(), vec![(Vec::new(), 0); station.windows.len()]);
    let outcomes = scenarios.iter().map(|lengths| {
        shift.run(&floors, lengths, &mut run, &mut ());
        for (&window, (times, breaks)) in station.windows.iter().zip(&mut closings) {
            times
                .push(window.link.target((run.start[window.successor], run.end[window.successor])));
            *breaks += usize::from(run.breaks(station, window));
        }
        run.outcome(station)
    });
    let cost = Outcomes::new(outcomes.collect()).cost(station, goal.objective, goal.stability);
    let moves = goal.anchor.iter().flat_map(|anchor| {
        (0..floors.len()).map(|at| anchor.cost_of(at, floors[at], &plan.crews[at]))
    });
    Tried { cost: cost + moves.sum::<f64>(), floors, closings }
}
