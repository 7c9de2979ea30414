//! Planned starts for a chosen order and crews.
//!
//! With the hand-overs fixed, the cost is convex in the planned starts, and one traced execution
//! gives its slope: a start that nothing else holds up carries all the delay that follows from it.

use std::ops::RangeInclusive;

use super::Goal;
use super::candidate::Timed;
use super::penalties::MISSED_DEADLINE;
use crate::control::Budget;
use crate::document::Objective;
use crate::schedule::bounds::heads;
use crate::simulate::{Deadline, Execution, RightShift, Tracer};
use crate::station::{Operation, Station, Time};

const MOST_STEPS: usize = 300;
/// The first step of the descent, as a share of how widely a start scatters.
const FIRST_PACE: f64 = 0.15;
/// The scenarios behind each step of the descent.
const SAMPLE: usize = 64;
/// Of two starts that cost the same, this makes the earlier win.
const NEARLY: f64 = 0.99;

/// One cause for each operation that is held up, causes before effects.
#[derive(Default)]
struct Causes(Vec<(usize, usize)>);

impl Tracer for Causes {
    fn held(&mut self, operation: usize, cause: usize) {
        if self.0.last().is_none_or(|last| last.0 != operation) {
            self.0.push((operation, cause));
        }
    }
}

/// Planned starts by stochastic gradient descent, each with a step size of its own.
pub(super) fn descend(
    station: &Station,
    shift: &RightShift,
    goal: &Goal,
    timed: &Timed,
    scenarios: &[&[Time]],
    budget: &Budget,
) -> Vec<Time> {
    let count = timed.nominal.len();
    let weight = goal.stability / count as f64;
    let is_free = |index: usize| {
        !station.operations[index].is_fixed()
            && station.operations[index].news.pinned_start.is_none()
    };
    let (mut floors, spreads) =
        first_guess(shift, &timed.nominal, &scenarios[..scenarios.len().min(4 * SAMPLE)], is_free);
    let is_held: Vec<bool> = station.operations.iter().map(Operation::is_held).collect();
    let (lowest, deadline) = (heads(station).0, Deadline::of(station));
    let mut starts: Vec<f64> = floors.iter().map(|&floor| floor.into()).collect();
    let (mut momentum, mut scale) = (vec![0.0; count], vec![0.0; count]);
    let (mut run, mut causes, mut carried) =
        (Execution::default(), Causes::default(), vec![0.0; count]);
    let steps = (MOST_STEPS).min(scenarios.len() / 4);
    let mut sample = scenarios.iter().cycle();
    let mut recent: Vec<Time> = Vec::new();
    for step in (0..steps).take_while(|_| !budget.is_out_of_time()) {
        let mut slopes = vec![0.0; count];
        recent.sort_unstable();
        let (band, inside, outside) = weights_of_ends(goal.objective, deadline, &recent);
        recent.clear();
        for lengths in sample.by_ref().take(SAMPLE) {
            causes.0.clear();
            shift.run(&floors, lengths, &mut run, &mut causes);
            recent.push(run.makespan);
            carried.fill(weight);
            carried[run.end.iter().position(|end| *end == run.makespan).unwrap_or(0)] +=
                if band.contains(&run.makespan) { inside } else { outside };
            for &index in
                station.due.iter().filter(|&&at| station.operations[at].lateness(run.end[at]) > 0)
            {
                carried[index] += station.late_weight;
            }
            // On a tie the planned start counts as the cause, or it would creep later for nothing.
            let is_late =
                |held: &&(usize, usize)| run.start[held.0] > floors[held.0] || is_held[held.0];
            for &(operation, cause) in causes.0.iter().rev().filter(is_late) {
                carried[cause] += std::mem::take(&mut carried[operation]);
            }
            slopes
                .iter_mut()
                .zip(&carried)
                .for_each(|(slope, carried)| *slope += (carried - NEARLY * weight) / SAMPLE as f64);
        }
        let pace = FIRST_PACE * (1.0 - step as f64 / steps as f64);
        for index in (0..count).filter(|&index| is_free(index)) {
            let pull = goal
                .anchor
                .as_ref()
                .and_then(|anchor| Some((f64::from(anchor.starts[index]?), anchor.move_cost)));
            momentum[index] += 0.3 * (slopes[index] - momentum[index]);
            scale[index] +=
                (slopes[index].powi(2) - scale[index]) * (1.0 / (step + 1) as f64).max(0.05);
            let stride = pace * spreads[index]
                / (scale[index].sqrt() + pull.map_or(0.0, |pull| pull.1) + 1e-12);
            let mut start = starts[index] - stride * momentum[index];
            if let Some((old, cost)) = pull {
                start -= (start - old).clamp(-stride * cost, stride * cost);
            }
            starts[index] = start.max(lowest[index].into());
            floors[index] = starts[index].round() as Time;
        }
    }
    for (index, old) in goal.anchor.iter().flat_map(|anchor| &anchor.starts).enumerate() {
        // A start is not worth moving by less than the descent's own noise.
        let is_near =
            |old: &Time| f64::from(floors[index].abs_diff(*old)) < FIRST_PACE * spreads[index];
        floors[index] = old.filter(|old| is_free(index) && is_near(old)).unwrap_or(floors[index]);
    }
    floors
}

/// The slope of the objective in a scenario's makespan, inside a band and outside it. `recent` has the
/// makespans of the last step, in order.
fn weights_of_ends(
    objective: Objective,
    deadline: Deadline,
    recent: &[Time],
) -> (RangeInclusive<Time>, f64, f64) {
    let at = |tenths: usize| recent[tenths * SAMPLE / 10];
    match objective {
        // P80 moves with the scenarios that end near it.
        Objective::P80 if !recent.is_empty() => {
            let band = at(7)..=at(9);
            let inside = recent.iter().filter(|time| band.contains(*time)).count();
            (band, SAMPLE as f64 / inside as f64, 0.0)
        }
        // So does the chance of meeting the deadline.
        Objective::OnTime if !recent.is_empty() => {
            let half = (at(9) - at(1)) / 4 + 1;
            let slope = f64::from(MISSED_DEADLINE * deadline.scale) / f64::from(2 * half);
            (
                deadline.time.saturating_sub(half)..=deadline.time.saturating_add(half),
                1.0 + slope,
                1.0,
            )
        }
        _ => (0..=0, 1.0, 1.0),
    }
}

/// Each start at a low quantile of when it can be, and how widely that scatters.
fn first_guess(
    shift: &RightShift,
    nominal: &[Time],
    scenarios: &[&[Time]],
    is_free: impl Fn(usize) -> bool,
) -> (Vec<Time>, Vec<f64>) {
    let (mut run, mut starts) =
        (Execution::default(), vec![Vec::with_capacity(scenarios.len()); nominal.len()]);
    for lengths in scenarios {
        shift.run(nominal, lengths, &mut run, &mut ());
        starts.iter_mut().zip(&run.start).for_each(|(starts, start)| starts.push(*start));
    }
    starts.iter_mut().for_each(|starts| starts.sort_unstable());
    let at = |index: usize, tenths: usize| starts[index][tenths * (scenarios.len() - 1) / 10];
    let guesses = (0..nominal.len()).map(|index| {
        (
            if is_free(index) { at(index, 3) } else { nominal[index] },
            f64::from(at(index, 10) - at(index, 0)) / 5.0,
        )
    });
    guesses.unzip()
}
