//! Makes plans of the best candidates with the full model and the exact right shift, and picks one.

use rayon::prelude::*;

use super::candidate::Timed;
use super::penalties::MISSED_WINDOW;
use super::window_starts::protect_windows;
use super::{Goal, starts};
use crate::control::Budget;
use crate::document::Objective;
use crate::schedule::{Room, Schedule};
use crate::simulate::{Batch, ForwardPass, Outcome, Outcomes, RightShift, Scenarios};
use crate::station::{Station, Time, Window};

/// Scenarios times operations stay near this, within the two limits that follow.
const SAMPLE_WORK: usize = 2_000_000;
const SCENARIOS: (usize, usize) = (128, 2048);
/// The share of the budget in which the plans are made. The rest compares them.
const PLANNING_SHARE: f64 = 0.75;
/// The shares of that by which their scenarios are drawn, and by which the descent ends where windows
/// need the rest.
const DRAWING_SHARE: f64 = 0.35;
const DESCENT_SHARE: f64 = 0.6;
/// Work of this length or more loses next to nothing by starting one unit later.
const FINE_LENGTH: Time = 20;
/// Buffers before a missed pin or window are halved this often, and then dropped.
const HALVINGS: usize = 6;

/// The best of their plans and the `rival`, or `None` when none meets its pins and windows.
pub(super) fn best_plan(
    scenarios: Scenarios,
    goal: &Goal,
    (finalists, rival): (&[Timed], Option<Schedule>),
    budget: &Budget,
) -> Option<Schedule> {
    let station = scenarios.station;
    let count = (SAMPLE_WORK / station.operations.len()).clamp(SCENARIOS.0, SCENARIOS.1);
    let planning = budget.part(0.0, PLANNING_SHARE);
    let plans =
        finalists.par_iter().map(|own| plans_of(scenarios.stream(0), goal, own, count, &planning));
    let mut groups: Vec<Vec<Schedule>> = plans.filter(|plans| !plans.is_empty()).collect();
    groups.extend(rival.map(|own| vec![own]));
    groups.dedup();
    let shifts: Vec<Vec<RightShift>> = groups
        .iter()
        .map(|plans| plans.iter().map(|plan| RightShift::new(station, plan)).collect())
        .collect();
    let mut executions: Vec<Vec<Vec<Outcome>>> =
        groups.iter().map(|own| vec![Vec::new(); own.len()]).collect();
    // Every plan must meet the same scenarios, so time can only cut all of them short together.
    let has_choice = groups.iter().map(Vec::len).sum::<usize>() > 1;
    let rounds = if !has_choice {
        0
    } else if scenarios.is_certain() {
        1
    } else {
        count.div_ceil(scenarios.batch_rows())
    };
    let batch = scenarios.batch_seconds();
    for round in (0..rounds).take_while(|round| *round == 0 || budget.has_time_for(batch)) {
        executions.par_iter_mut().zip(&shifts).for_each(|(executions, shifts)| {
            let batch = shifts[0].draw(scenarios.stream(1), round);
            let rows = if scenarios.is_certain() { 1 } else { batch.rows };
            let each = executions.par_iter_mut().zip(shifts);
            each.for_each(|(executions, shift)| executions.extend(shift.execute(&batch, rows)));
        });
    }
    drop(shifts);
    let cost = |plan: &Schedule, executions: Vec<Outcome>| {
        let outcomes = has_choice
            .then(|| Outcomes::new(executions).cost(station, goal.objective, goal.stability));
        let missed = station.windows.iter().map(|&own| station.miss(own, &plan.start, &plan.end));
        outcomes.unwrap_or(0.0)
            + MISSED_WINDOW * missed.map(f64::from).sum::<f64>()
            + goal.anchor.as_ref().map_or(0.0, |anchor| anchor.cost_of_all(plan))
    };
    let costed = groups.into_iter().flatten().zip(executions.into_iter().flatten());
    let costed = costed.map(|(plan, executions)| (cost(&plan, executions), plan));
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The plans worth comparing for one candidate. They share its crews.
fn plans_of(
    scenarios: Scenarios,
    goal: &Goal,
    timed: &Timed,
    count: usize,
    budget: &Budget,
) -> Vec<Schedule> {
    let (station, list) = (scenarios.station, &timed.candidate.list);
    let nominal = || settle(station, timed, list, &timed.nominal);
    let Some(first) = settle(station, timed, list, &timed.expected).or_else(nominal) else {
        return Vec::new();
    };
    if scenarios.is_certain() {
        return vec![first];
    }
    let shift = RightShift::new(station, &first);
    let wanted = (0..count.div_ceil(scenarios.batch_rows())).into_par_iter();
    let drawing = budget.part(0.0, DRAWING_SHARE);
    let wanted = wanted.filter(|&number| number == 0 || !drawing.is_out_of_time());
    let batches: Vec<Batch> = wanted.map(|number| shift.draw(scenarios, number)).collect();
    let drawn: Vec<&[Time]> =
        batches.iter().flat_map(|batch| (0..batch.rows).map(|row| batch.lengths(row))).collect();
    let descending =
        if station.windows.is_empty() { *budget } else { budget.part(0.0, DESCENT_SHARE) };
    let floors = starts::descend(station, &shift, goal, timed, &drawn, &descending);
    let floors = protect_windows(station, &shift, goal, floors, &drawn, budget);
    let mut bare = Vec::from_iter(settle(station, timed, shift.list(), &floors));
    // Gaps, overtaking and windows make the cost jump, so that the descent may end somewhere worse than no
    // buffers at all, and planned rework may make an operation wait.
    let is_smooth = !station.has_gaps()
        && !station.has_overtaking()
        && station.windows.is_empty()
        && goal.objective != Objective::OnTime;
    bare.extend((!is_smooth || bare.is_empty() || goal.anchor.is_some()).then(nominal).flatten());
    // Where the least lengths are far too short, so are the starts that they give.
    let is_short = station.operations.iter().any(|own| own.usual_length() > own.duration);
    bare.extend((!is_smooth && is_short).then(|| first.clone()));
    let (reworks, none) = (median_reworks(&batches), vec![0; list.len()]);
    let lengthened =
        |plan: &Schedule, reworks: &[Time]| with_lengths(scenarios, plan, list, reworks);
    let mut plans: Vec<Schedule> = bare.iter().map(|plan| lengthened(plan, &reworks)).collect();
    for plan in bare.iter().filter(|_| !is_smooth).map(|plan| lengthened(plan, &none)) {
        if !plans.contains(&plan) {
            plans.push(plan);
        }
    }
    plans
}

fn median_reworks(batches: &[Batch]) -> Vec<Time> {
    let rows =
        batches.iter().flat_map(|own| (0..own.rows).map(|row| (own.lengths(row), own.work(row))));
    let rows = Vec::from_iter(rows);
    let median = |index: usize| {
        let mut own: Vec<Time> = rows.iter().map(|(all, work)| all[index] - work[index]).collect();
        *own.select_nth_unstable((rows.len() - 1) / 2).1
    };
    (0..rows[0].0.len()).map(median).collect()
}

/// The plan with each operation lengthened towards its usual work and this rework, where there is room.
fn with_lengths(scenarios: Scenarios, plan: &Schedule, list: &[u32], reworks: &[Time]) -> Schedule {
    let work = scenarios.usual_work_in(plan);
    let (mut room, mut plan) = (Room::new(scenarios.station, plan), plan.clone());
    for index in list.iter().map(|&index| index as usize) {
        room.lengthen(&mut plan, index, work[index] + reworks[index]);
    }
    plan
}

/// A feasible schedule with starts at their targets, or as near them as a pin or a window allows.
fn settle(station: &Station, timed: &Timed, list: &[u32], targets: &[Time]) -> Option<Schedule> {
    let pin = |index: usize| station.operations[index].news.pinned_start;
    let keeps_turn = |index: usize| {
        let is_free = pin(index).is_none() && !station.operations[index].is_fixed();
        is_free
            && timed.expected[index] != timed.nominal[index]
            && timed.lengths[index] >= FINE_LENGTH
    };
    let mut floors: Vec<Time> =
        (0..targets.len()).map(|at| pin(at).unwrap_or(targets[at])).collect();
    let mut pass = ForwardPass::new(station);
    // With relays the plan states its order.
    if !station.has_relays() {
        pass.keeps_turn = (0..targets.len()).map(keeps_turn).collect();
    }
    for attempt in 0..HALVINGS + 2 {
        if attempt > HALVINGS {
            pass.keeps_turn.clear();
        }
        let schedule = pass.schedule(list, &timed.candidate.crews, &timed.lengths, &floors)?;
        let is_missed =
            |&at: &u32| pin(at as usize).is_some_and(|pin| pin != schedule.start[at as usize]);
        // A window of work that has begun may be past saving, and is given up in the end.
        let is_stuck = |window: &&Window| {
            let missed = station.miss(**window, &schedule.start, &schedule.end);
            let buffer = schedule.start[window.successor] - timed.nominal[window.successor];
            missed > 0 && (station.binds(**window) || (missed <= buffer && attempt <= HALVINGS))
        };
        let place = |window: &Window| list.iter().position(|&own| own as usize == window.successor);
        let stuck = station.windows.iter().filter(is_stuck).filter_map(place).max();
        let Some(last) = list.iter().rposition(is_missed).max(stuck.map(|place| place + 1)) else {
            return Some(schedule);
        };
        // A link on its end can make a pin wait for work further down the list.
        let ahead = if station.has_overtaking() { list } else { &list[..last] };
        for index in ahead.iter().map(|&at| at as usize).filter(|&at| pin(at).is_none()) {
            let buffer = (floors[index] - timed.nominal[index]).max(0);
            floors[index] -= if attempt < HALVINGS { (buffer + 1) / 2 } else { buffer };
        }
    }
    None
}
