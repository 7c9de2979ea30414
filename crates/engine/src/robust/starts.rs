//! Planned starts and planned rework for a chosen order and crews.
//!
//! With the hand-overs fixed, the cost is convex in the planned starts, and one traced execution
//! gives its slope: a start that nothing else holds up carries all the delay that follows from it.

use rayon::prelude::*;

use super::Goal;
use super::anneal::Timed;
use crate::document::Objective;
use crate::schedule::{Named, Room, Schedule};
use crate::search::Budget;
use crate::simulate::{Batch, Execution, RightShift, Scenarios, Tracer};
use crate::station::{Station, Time};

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

/// A plan for a candidate, or `None` when it misses a pin.
pub(super) fn plan(
    named: &Named,
    goal: &Goal,
    timed: &Timed,
    scenarios: Scenarios,
    count: usize,
    budget: &Budget,
) -> Option<Schedule> {
    let station = named.station;
    let mut schedule = settle(named, timed, &timed.expected)?;
    if scenarios.is_certain() {
        return Some(schedule);
    }
    let wanted = (0..count.div_ceil(scenarios.batch_rows()))
        .into_par_iter()
        .filter(|&number| number == 0 || !budget.is_out_of_time());
    let batches: Vec<Batch> =
        wanted.map(|number| scenarios.draw(&schedule.crews, number)).collect();
    let reworks: Vec<&[Time]> =
        batches.iter().flat_map(|batch| (0..batch.rows).map(|row| batch.rework(row))).collect();
    let shift = RightShift::new(station, &schedule);
    let floors = descend(station, &shift, goal, timed, &reworks, budget);
    // Raising each start to what it is without rework keeps the hand-overs in their order.
    let mut run = Execution::default();
    shift.run(&floors, &vec![0; floors.len()], &mut run, &mut ());
    schedule = settle(named, timed, &run.start)?;
    let mut room = Room::new(station, &schedule);
    for index in timed
        .candidate
        .list
        .iter()
        .map(|&index| index as usize)
        .filter(|&index| scenarios.is_uncertain(index))
    {
        let mut drawn: Vec<Time> = reworks.iter().map(|rework| rework[index]).collect();
        room.add_rework(
            &mut schedule,
            index,
            *drawn.select_nth_unstable((reworks.len() - 1) / 2).1,
        );
    }
    Some(schedule)
}

/// A feasible schedule with starts at their targets, or before a pin as near them as it allows.
fn settle(named: &Named, timed: &Timed, targets: &[Time]) -> Option<Schedule> {
    let (operations, list) = (&named.station.operations, &timed.candidate.list);
    let pin = |index: usize| operations[index].news.pinned_start;
    let mut floors: Vec<Time> =
        (0..targets.len()).map(|index| pin(index).unwrap_or(targets[index])).collect();
    for attempt in 0..8 {
        let schedule =
            named.place(list, timed.candidate.crews.to_rows(), vec![0; list.len()], &floors);
        let Some(last) = list.iter().rposition(|&index| {
            pin(index as usize).is_some_and(|pin| pin != schedule.start[index as usize])
        }) else {
            return Some(schedule);
        };
        for index in
            list[..last].iter().map(|&index| index as usize).filter(|&index| pin(index).is_none())
        {
            let buffer = (floors[index] - timed.nominal[index]).max(0);
            floors[index] -= if attempt < 6 { (buffer + 1) / 2 } else { buffer };
        }
    }
    None
}

/// Planned starts by stochastic gradient descent, each with a step size of its own.
fn descend(
    station: &Station,
    shift: &RightShift,
    goal: &Goal,
    timed: &Timed,
    reworks: &[&[Time]],
    budget: &Budget,
) -> Vec<Time> {
    let count = timed.nominal.len();
    let weight = goal.stability / count as f64;
    let is_free = |index: usize| {
        !station.operations[index].has_begun()
            && station.operations[index].news.pinned_start.is_none()
    };
    let (mut floors, spreads) =
        first_guess(shift, &timed.nominal, &reworks[..reworks.len().min(4 * SAMPLE)], is_free);
    let is_held: Vec<bool> = station
        .operations
        .iter()
        .map(|operation| operation.links.iter().any(|link| link.holds_end()))
        .collect();
    let lowest = crate::schedule::bounds::heads(station).0;
    let mut starts: Vec<f64> = floors.iter().map(|&floor| floor.into()).collect();
    let (mut momentum, mut scale) = (vec![0.0; count], vec![0.0; count]);
    let (mut run, mut causes, mut carried) =
        (Execution::default(), Causes::default(), vec![0.0; count]);
    let steps = (MOST_STEPS).min(reworks.len() / 4);
    let mut sample = reworks.iter().cycle();
    let mut recent: Vec<Time> = Vec::new();
    for step in (0..steps).take_while(|_| !budget.is_out_of_time()) {
        let mut slopes = vec![0.0; count];
        recent.sort_unstable();
        // P80 moves with the scenarios that end near it, here those between P70 and P90.
        let band = (goal.objective == Objective::P80 && step > 0)
            .then(|| recent[7 * SAMPLE / 10]..=recent[9 * SAMPLE / 10]);
        let share = band.as_ref().map_or(1.0, |band| {
            recent.iter().filter(|time| band.contains(*time)).count() as f64 / SAMPLE as f64
        });
        recent.clear();
        for rework in sample.by_ref().take(SAMPLE) {
            causes.0.clear();
            shift.run(&floors, rework, &mut run, &mut causes);
            recent.push(run.makespan);
            carried.fill(weight);
            if band.as_ref().is_none_or(|band| band.contains(&run.makespan)) {
                carried[run.end.iter().position(|end| *end == run.makespan).unwrap_or(0)] +=
                    1.0 / share;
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
                .map(|anchor| (f64::from(anchor.schedule.start[index]), anchor.move_cost));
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
    if let Some(anchor) = &goal.anchor {
        // A start is not worth moving by less than the descent's own noise.
        let near = |index: usize| {
            f64::from(floors[index].abs_diff(anchor.schedule.start[index])) < 0.15 * spreads[index]
        };
        return (0..count)
            .map(|index| {
                if is_free(index) && near(index) {
                    anchor.schedule.start[index]
                } else {
                    floors[index]
                }
            })
            .collect();
    }
    floors
}

/// Each start at a low quantile of when it can be, and how widely that scatters.
fn first_guess(
    shift: &RightShift,
    nominal: &[Time],
    reworks: &[&[Time]],
    is_free: impl Fn(usize) -> bool,
) -> (Vec<Time>, Vec<f64>) {
    let (mut run, mut starts) =
        (Execution::default(), vec![Vec::with_capacity(reworks.len()); nominal.len()]);
    for rework in reworks {
        shift.run(nominal, rework, &mut run, &mut ());
        starts.iter_mut().zip(&run.start).for_each(|(starts, start)| starts.push(*start));
    }
    starts.iter_mut().for_each(|starts| starts.sort_unstable());
    let at = |index: usize, tenths: usize| starts[index][tenths * (reworks.len() - 1) / 10];
    let guesses = (0..nominal.len()).map(|index| {
        (
            if is_free(index) { at(index, 3) } else { nominal[index] },
            f64::from(at(index, 10) - at(index, 0)) / 5.0,
        )
    });
    guesses.unzip()
}
