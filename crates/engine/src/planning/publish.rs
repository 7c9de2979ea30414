//! From a checked schedule to the plan document.

use std::sync::atomic::Ordering::Relaxed;

use super::operations::planned_operations;
use super::{Draft, stability_of};
use crate::control::Budget;
use crate::document::{Interval, Noise, Plan, PlanOptions, SearchEffort};
use crate::fault::{Error, listing};
use crate::quality::Forecast;
use crate::random::mix;
use crate::schedule::Schedule;
use crate::simulate::{Outcomes, RightShift, Scenarios, rounded};
use crate::station::{Stage, Station, Time};

/// The scenarios behind a plan's risk, when the time limit allows. Between these limits, scenarios
/// times operations stay near the number that follows.
const RISK_SCENARIOS: (usize, usize) = (256, 4096);
const RISK_WORK: usize = 4_000_000;
/// A plan lists the closed times of its calendars only up to this many in all.
const MOST_CLOSED_TIMES: usize = 100_000;

/// Publishing takes about these seconds for each operation, and may have at most this share of a
/// run: with scenarios to draw, and without.
const UNCERTAIN_COST: (f64, f64) = (1.2e-3, 0.06);
const CERTAIN_COST: (f64, f64) = (3e-5, 0.2);
/// With scenarios it gets no less than the time of so many batches, up to this share.
const LEAST_COST: (f64, f64) = (1.5, 0.25);

/// The share of a run that a search may use, which leaves time to check its plan and measure its risk.
pub(crate) fn before_publishing<'a>(scenarios: Scenarios, whole: &Budget<'a>) -> Budget<'a> {
    let (each, most) = if scenarios.is_certain() { CERTAIN_COST } else { UNCERTAIN_COST };
    let seconds = each * scenarios.station.operations.len() as f64;
    let share = |seconds: f64, most: f64| whole.share_of(seconds).unwrap_or(0.0).min(most);
    let least = if scenarios.is_certain() { 0.0 } else { LEAST_COST.0 * scenarios.batch_seconds() };
    whole.part(0.0, 1.0 - share(seconds, most).max(share(least, LEAST_COST.1)))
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
    let operations = planned_operations(station, forecast, &shift, &draft.work);
    let scenarios =
        Scenarios { station, forecast, seed: mix([options.seed, 0x4155]), noise: Noise::All };
    let count = (RISK_WORK / operations.len()).clamp(RISK_SCENARIOS.0, RISK_SCENARIOS.1);
    let batch = scenarios.batch_seconds();
    let outcomes = Outcomes::sample(scenarios, &shift, count, &|| !budget.has_time_for(batch));
    let (risk, units) =
        (outcomes.risk(station, stability_of(options)), outcomes.units(scenarios, schedule));
    budget.check_cancelled()?;
    let mut warnings =
        [forecast.warnings(), cautions(station, forecast, schedule), draft.warnings].concat();
    warnings.extend(
        station
            .deadline
            .and_then(|deadline| missed_deadline(station, deadline, makespan, draft.lower_bound)),
    );
    warnings.extend(missed_dates(station, schedule));
    let in_sight =
        (risk.p90 as Time).max(makespan).max(station.deadline.unwrap_or(0).min(2 * makespan));
    // A line that rolls on leaves its past behind.
    let since = units.iter().map(|own| own.release.min(own.start)).min().unwrap_or(i64::MIN);
    let closed = |calendar: usize| {
        let closed = station.calendars[calendar]
            .closed(in_sight)
            .skip_while(|own| i64::from(own.1) <= since)
            .take(MOST_CLOSED_TIMES / station.calendar_ids.len());
        closed.map(|(from, to)| Interval { from: from.into(), to: to.into() }).collect()
    };
    budget.report(1.0, None);
    Ok(Plan {
        method: options.method,
        time_unit: station.clock.unit,
        makespan: makespan.into(),
        lower_bound: draft.lower_bound.into(),
        optimal: draft.minimised_makespan
            && !station.has_several_units()
            && makespan == draft.lower_bound,
        start_at: station.clock.stamp(0),
        end_at: station.clock.stamp(makespan),
        deadline: station.deadline.map(i64::from),
        operations,
        units,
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
        pace: forecast.times.pace_so_far(0).filter(|_| !station.is_line()).map(rounded),
        changes: None,
    })
}

/// A warning for each operation with a crew of which the history says little or nothing.
pub(crate) fn cautions(station: &Station, forecast: &Forecast, schedule: &Schedule) -> Vec<String> {
    forecast.cautions(|index| schedule.crew_spans(station, index).map(|own| own.0))
}

/// The due dates that a plan misses, and the windows of begun work that it cannot save.
fn missed_dates(station: &Station, schedule: &Schedule) -> impl Iterator<Item = String> {
    let unit = station.clock.unit.plural();
    let late = station.due.iter().filter_map(|&index| {
        let operation = &station.operations[index];
        let lateness = operation.lateness(schedule.end[index]);
        (lateness > 0 && operation.stage() != Some(&Stage::Finished))
            .then(|| format!("{} by {lateness} {unit}", operation.id))
    });
    let late_units = station.units.iter().filter_map(|own| {
        let (serial, lateness) = (own.serial.as_ref()?, own.lateness(own.end(&schedule.end)));
        (lateness > 0).then(|| format!("{serial} by {lateness} {unit}"))
    });
    let broken = station.windows.iter().filter_map(|&window| {
        let missed = station.miss(window, &schedule.start, &schedule.end);
        (missed > 0).then(|| format!("{} by {missed} {unit}", station.describe(window)))
    });
    let broken =
        listing("no plan was found that keeps these windows of work that has begun", broken);
    listing("planned to end after its due date", late_units.chain(late)).into_iter().chain(broken)
}

fn missed_deadline(
    station: &Station,
    deadline: Time,
    makespan: Time,
    lower_bound: Time,
) -> Option<String> {
    let unit = station.clock.unit.plural();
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
