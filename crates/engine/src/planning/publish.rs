//! From a checked schedule to the plan document.

use std::sync::atomic::Ordering::Relaxed;

use indexmap::IndexMap;

use super::{Draft, stability_of};
use crate::control::Budget;
use crate::document::{Interval, Noise, Plan, PlanOptions, PlannedOperation, SearchEffort, Status};
use crate::fault::Error;
use crate::quality::Forecast;
use crate::random::mix;
use crate::schedule::{Room, Schedule};
use crate::search::Pricer;
use crate::simulate::{Execution, Outcomes, RightShift, Scenarios};
use crate::station::{FAR, Operation, Stage, Station, Time};

/// The scenarios behind a plan's risk, when the time limit allows. Between these limits, scenarios
/// times operations stay near the number that follows.
const RISK_SCENARIOS: (usize, usize) = (256, 4096);
const RISK_WORK: usize = 4_000_000;
/// A plan lists the closed times of its calendars only up to this many in all.
const MOST_CLOSED_TIMES: usize = 100_000;

/// Publishing takes about these seconds for each operation, and may have at most this share of a
/// run: with scenarios to draw, and without.
const UNCERTAIN_COST: (f64, f64) = (1.2e-3, 0.1);
const CERTAIN_COST: (f64, f64) = (3e-5, 0.2);

/// The share of a run that a search may use, which leaves time to check its plan and measure its risk.
pub(crate) fn before_publishing<'a>(scenarios: Scenarios, whole: &Budget<'a>) -> Budget<'a> {
    let (each, most) = if scenarios.is_certain() { CERTAIN_COST } else { UNCERTAIN_COST };
    let seconds = each * scenarios.station.operations.len() as f64;
    whole.part(0.0, 1.0 - whole.share_of(seconds).unwrap_or(0.0).min(most))
}

pub(crate) fn publish(
    draft: Draft,
    station: &Station,
    forecast: &Forecast,
    options: &PlanOptions,
    budget: &Budget,
) -> Result<Plan, Error> {
    draft.check(station)?;
    let (schedule, makespan) = (&draft.schedule, draft.schedule.makespan());
    let shift = RightShift::new(station, schedule);
    let operations = planned_operations(station, forecast, &shift);
    let scenarios =
        Scenarios { station, forecast, seed: mix([options.seed, 0x4155]), noise: Noise::All };
    let count = (RISK_WORK / operations.len()).clamp(RISK_SCENARIOS.0, RISK_SCENARIOS.1);
    let risk = Outcomes::sample(scenarios, &shift, count, &|| budget.is_out_of_time())
        .risk(station, stability_of(options));
    budget.check_cancelled()?;
    let mut warnings =
        [forecast.warnings(), forecast.cautions(schedule.crews.rows()), draft.warnings].concat();
    warnings.extend(
        station
            .deadline
            .and_then(|deadline| missed_deadline(station, deadline, makespan, draft.lower_bound)),
    );
    let in_sight =
        (risk.p90 as Time).max(makespan).max(station.deadline.unwrap_or(0).min(2 * makespan));
    let closed = |calendar: usize| {
        let closed = station.calendars[calendar]
            .closed(in_sight)
            .take(MOST_CLOSED_TIMES / station.calendar_ids.len());
        closed.map(|(from, to)| Interval { from: from.into(), to: to.into() }).collect()
    };
    budget.report(1.0, None);
    Ok(Plan {
        method: options.method,
        time_unit: station.clock.unit,
        makespan: makespan.into(),
        lower_bound: draft.lower_bound.into(),
        optimal: draft.minimised_makespan && makespan == draft.lower_bound,
        start_at: station.clock.stamp(0),
        end_at: station.clock.stamp(makespan),
        deadline: station.deadline.map(i64::from),
        operations,
        risk,
        warnings,
        options: options.clone(),
        search: SearchEffort {
            seconds: (budget.age() * 1e3).round() / 1e3,
            iterations: budget.spent.iterations.load(Relaxed),
            schedules: budget.spent.schedules.load(Relaxed),
            stopped_early: budget.is_finished_early(),
        },
        non_working: station
            .calendar_ids
            .iter()
            .map(|(id, calendar)| (id.clone(), closed(*calendar)))
            .collect(),
        shop_floor: None,
        changes: None,
    })
}

fn missed_deadline(
    station: &Station,
    deadline: Time,
    makespan: Time,
    lower_bound: Time,
) -> Option<String> {
    let unit = if station.clock.unit.minutes() == 1 { "minutes" } else { "hours" };
    let proof = if lower_bound > deadline {
        format!(
            "it is proven that no plan can meet it, and every plan misses it by at least {}",
            lower_bound - deadline
        )
    } else {
        "it is not proven that no plan can meet it".to_owned()
    };
    (makespan > deadline)
        .then(|| format!("the plan misses the deadline by {} {unit}; {proof}", makespan - deadline))
}

fn planned_operations(
    station: &Station,
    forecast: &Forecast,
    shift: &RightShift,
) -> Vec<PlannedOperation> {
    let schedule = shift.schedule();
    let mut pricer = Pricer::new(station, forecast);
    for &index in &station.order {
        pricer.price(index, &schedule.crews[index]);
    }
    let room = Room::new(station, schedule);
    let (mut run, mut causes) = (Execution::default(), Vec::new());
    shift.run(&schedule.start, &schedule.length, &mut run, &mut ());
    debug_assert_eq!(
        (&run.start, &run.end),
        (&schedule.start, &schedule.end),
        "an undisturbed plan must replay exactly"
    );
    // Buffers would break every chain, so the longest is sought with them squeezed out.
    let floors: Vec<Time> = station.operations.iter().map(Operation::earliest_start).collect();
    shift.run(&floors, &schedule.length, &mut run, &mut causes);
    let (critical, makespan) = (run.critical(&causes), schedule.makespan());
    let planned = station.operations.iter().enumerate().map(|(index, operation)| {
        let (start, end) = (operation.actual_start(schedule.start[index]), schedule.end[index]);
        let rework = operation.overrun() + schedule.length[index] - station.length(index, 0);
        let resume = operation.is_paused().then_some(schedule.start[index]);
        let characteristics = operation
            .inspection
            .iter()
            .flat_map(|inspection| &inspection.characteristics)
            .enumerate();
        let value = |at: usize| {
            operation
                .news
                .measured
                .get(at)
                .copied()
                .flatten()
                .or(pricer.values[index].get(at).copied())
        };
        let predicted: IndexMap<String, f64> = characteristics
            .filter_map(|(at, limits)| Some((limits.name.clone(), value(at)?)))
            .collect();
        PlannedOperation {
            id: operation.id.clone(),
            name: operation.name.clone(),
            start: start.into(),
            end: end.into(),
            start_at: station.clock.stamp(start),
            end_at: station.clock.stamp(end),
            rework: rework.into(),
            rework_start: (rework > 0).then(|| rework_start(station, schedule, index).into()),
            crew: station.seats_of(index, &schedule.crews[index]).collect(),
            predicted,
            buffer: if !operation.has_begun() && !operation.is_milestone() {
                room.after(schedule, index, FAR, makespan).into()
            } else {
                0
            },
            critical: critical[index],
            status: operation.stage().map(|stage| {
                if *stage == Stage::Finished { Status::Finished } else { Status::Running }
            }),
            resume: resume.map(i64::from),
            resume_at: resume.and_then(|time| station.clock.stamp(time)),
            ..PlannedOperation::default()
        }
    });
    planned.collect()
}

/// When an operation has had its standard duration. What it takes beyond that is shown as rework.
fn rework_start(station: &Station, schedule: &Schedule, index: usize) -> Time {
    let operation = &station.operations[index];
    let passed = operation.news.begun.as_ref().and_then(|begun| begun.overrun_from);
    passed.unwrap_or_else(|| {
        let left = station.length(index, 0) - operation.overrun();
        schedule.assignment(station, index).finish(schedule.start[index], left)
    })
}
