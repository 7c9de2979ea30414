//! Planned starts for a chosen order and crews.
//!
//! With the hand-overs fixed, the cost is convex in the planned starts, and one traced execution
//! gives its slope: a start that nothing else holds up carries all the delay that follows from it.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::Goal;
use super::candidate::Timed;
use super::penalties::MISSED_DEADLINE;
use crate::control::Budget;
use crate::document::Objective;
use crate::schedule::bounds::heads;
use crate::simulate::{Deadline, Execution, RightShift, Tracer};
use crate::station::{Hours, Operation, Station, Time};

const MOST_STEPS: usize = 300;
/// The first step of the descent, as a share of how widely a start scatters.
const FIRST_PACE: f64 = 0.15;
/// Among more operations than this, each is seldom on the critical chain, so that its slope is
/// noisier and its steps are shorter.
const STEADY_OPERATIONS: f64 = 120.0;
/// The scenarios behind each step of the descent.
const SAMPLE: usize = 64;
/// They are traced in this many pieces, of which a thread takes at least so many operations' worth.
const SAMPLERS: usize = 4;
const PARALLEL_OPERATIONS: usize = 400;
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

/// What the slope of the cost depends on, but for the scenarios.
struct Slope<'a, 's> {
    station: &'a Station,
    shift: &'a RightShift<'s>,
    floors: &'a [Time],
    is_held: &'a [bool],
    /// The cost of a unit of deviation in one start.
    weight: f64,
    /// For each aircraft, from [`weights_of_ends`].
    ends: Vec<(RangeInclusive<Time>, f64, f64)>,
}

/// Traces some of a step's scenarios.
#[derive(Default)]
struct Sampler {
    run: Execution,
    causes: Causes,
    carried: Vec<f64>,
    /// For each start, the cost of all the delay that follows from it, summed over the scenarios.
    carried_in_all: Vec<f64>,
    /// Of each aircraft in each scenario.
    ends: Vec<Time>,
}

impl Sampler {
    fn measure<'s>(&mut self, slope: &Slope, scenarios: impl Iterator<Item = &'s [Time]>) {
        let Self { run, causes, carried, carried_in_all, ends } = self;
        let Slope { station, floors, is_held, .. } = slope;
        *carried_in_all = vec![0.0; floors.len()];
        ends.clear();
        for lengths in scenarios {
            causes.0.clear();
            slope.shift.run(floors, lengths, run, causes);
            carried.clear();
            carried.resize(floors.len(), slope.weight);
            for (unit, (band, inside, outside)) in station.units.iter().zip(&slope.ends) {
                let last = unit.last(&run.end);
                let end = run.end[last];
                carried[last] += unit.share * if band.contains(&end) { inside } else { outside }
                    + station.late_cost(unit) * f64::from(unit.lateness(end) > 0);
                ends.push(end);
            }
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
            carried_in_all.iter_mut().zip(&*carried).for_each(|(all, own)| *all += own);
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
    let guessed_from = (scenarios.len() / 4).clamp(SAMPLE / 4, 4 * SAMPLE).min(scenarios.len());
    // Starts move in working time, or a weekend in their scatter would make every step too long.
    let calendar = |index: usize| match shift.schedule().assignment(station, index).hours {
        Hours::One(calendar) => calendar,
        _ => &station.calendars[station.crewings[station.operations[index].crewing].hours],
    };
    let calendars = Vec::from_iter((0..count).map(calendar));
    let worked = |index: usize, time: Time| f64::from(calendars[index].work(time));
    let (mut floors, ranges) =
        first_guess(shift, &timed.nominal, &scenarios[..guessed_from], is_free);
    let spread =
        |index: usize| (worked(index, ranges[index].1) - worked(index, ranges[index].0)) / 5.0;
    let spreads = Vec::from_iter((0..count).map(spread));
    // An old start that can stay does, where no buffer could gain what moving it costs.
    let kept = |index: usize| {
        let anchor =
            goal.anchor.as_ref().filter(|own| own.notice_cost > weight * spreads[index])?;
        anchor.starts[index].filter(|old| *old == timed.nominal[index])
    };
    (0..count).for_each(|index| floors[index] = kept(index).unwrap_or(floors[index]));
    let is_free = |index: usize| is_free(index) && kept(index).is_none();
    let is_held: Vec<bool> = station.operations.iter().map(Operation::is_held).collect();
    let (lowest, deadlines) = (heads(station).0, Deadline::of_each(station));
    let mut starts = Vec::from_iter((0..count).map(|index| worked(index, floors[index])));
    let (mut momentum, mut scale) = (vec![0.0; count], vec![0.0; count]);
    let mut samplers: [Sampler; SAMPLERS] = Default::default();
    let first_pace = FIRST_PACE * (STEADY_OPERATIONS / count as f64).sqrt().min(1.0);
    let pacing = budget.part(0.0, 1.0);
    for step in (0..MOST_STEPS).take_while(|_| !budget.is_out_of_time()) {
        let ends = deadlines.iter().enumerate().map(|(at, &deadline)| {
            let all = samplers.iter().flat_map(|own| &own.ends).copied();
            let mut recent = Vec::from_iter(all.skip(at).step_by(deadlines.len()));
            recent.sort_unstable();
            weights_of_ends(goal.objective, deadline, &recent)
        });
        let ends = ends.collect();
        let slope = Slope { station, shift, floors: &floors, is_held: &is_held, weight, ends };
        let each =
            samplers.par_iter_mut().enumerate().with_min_len(PARALLEL_OPERATIONS.div_ceil(count));
        each.for_each(|(at, sampler)| {
            let first = step * SAMPLE + at * SAMPLE / SAMPLERS;
            let rows = first..first + SAMPLE / SAMPLERS;
            sampler.measure(&slope, rows.map(|row| scenarios[row % scenarios.len()]));
        });
        let slope_of = |at: usize| samplers.iter().map(|own| own.carried_in_all[at]).sum::<f64>();
        let slopes =
            Vec::from_iter((0..count).map(|at| slope_of(at) / SAMPLE as f64 - NEARLY * weight));
        let pace = first_pace * (1.0 - (step as f64 / MOST_STEPS as f64).max(pacing.time_used()));
        for index in (0..count).filter(|&index| is_free(index)) {
            let pull = goal
                .anchor
                .as_ref()
                .and_then(|anchor| Some((worked(index, anchor.starts[index]?), anchor.move_cost)));
            momentum[index] += 0.3 * (slopes[index] - momentum[index]);
            scale[index] +=
                (slopes[index].powi(2) - scale[index]) * (1.0 / (step + 1) as f64).max(0.05);
            let stride = pace * spreads[index]
                / (scale[index].sqrt() + pull.map_or(0.0, |pull| pull.1) + 1e-12);
            let mut start = starts[index] - stride * momentum[index];
            if let Some((old, cost)) = pull {
                start -= (start - old).clamp(-stride * cost, stride * cost);
            }
            starts[index] = start.max(worked(index, lowest[index]));
            floors[index] = calendars[index].resume(starts[index].round() as Time);
        }
    }
    for (index, old) in goal.anchor.iter().flat_map(|anchor| &anchor.starts).enumerate() {
        // A start is not worth moving by less than the descent's own noise.
        let is_near = |old: &Time| {
            (worked(index, floors[index]) - worked(index, *old)).abs() < FIRST_PACE * spreads[index]
        };
        floors[index] = old.filter(|old| is_free(index) && is_near(old)).unwrap_or(floors[index]);
    }
    floors
}

/// The slope of the objective in an aircraft's end, inside a band and outside it. `recent` has its
/// ends of the last step, in order.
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

/// Each start at a low quantile of when it can be, and the first and last time of that.
fn first_guess(
    shift: &RightShift,
    nominal: &[Time],
    scenarios: &[&[Time]],
    is_free: impl Fn(usize) -> bool,
) -> (Vec<Time>, Vec<(Time, Time)>) {
    let (mut run, mut starts) =
        (Execution::default(), vec![Vec::with_capacity(scenarios.len()); nominal.len()]);
    for lengths in scenarios {
        shift.run(nominal, lengths, &mut run, &mut ());
        starts.iter_mut().zip(&run.start).for_each(|(starts, start)| starts.push(*start));
    }
    starts.iter_mut().for_each(|starts| starts.sort_unstable());
    let at = |index: usize, tenths: usize| starts[index][tenths * (scenarios.len() - 1) / 10];
    let guesses = (0..nominal.len()).map(|index| {
        (if is_free(index) { at(index, 3) } else { nominal[index] }, (at(index, 0), at(index, 10)))
    });
    guesses.unzip()
}
