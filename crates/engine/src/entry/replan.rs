//! Plans again from what has happened.

use crate::control::{Budget, Observer, Spent, on_threads};
use crate::document::{Method, Noise, Observation, Plan, PlanOptions, ReplanRequest};
use crate::fault::{Error, Faults};
use crate::news;
use crate::planning::{Draft, Situation, changes, holds, no_plan_keeps, prepare, publish, repair};
use crate::quality::{Forecast, Model};
use crate::schedule::{Schedule, bounds};
use crate::simulate::Scenarios;
use crate::station::{Station, Time};

const DEFAULT_SECONDS: f64 = 5.0;

/// Finds the faults of a replan request without searching, and gives the measurements and
/// times that join the history (none without a serial).
pub fn check_replan(
    station: &Station,
    plan: &Plan,
    request: &ReplanRequest,
) -> Result<Vec<Observation>, Faults> {
    Ok(prepare(station, None, plan, request)?.observations)
}

/// Plans again from progress. Takes the station and model that made the plan or, when the request
/// names a `revision` or a `model_id`, those.
pub fn replan(
    station: &Station,
    model: Option<&Model>,
    plan: &Plan,
    request: &ReplanRequest,
    observer: &dyn Observer,
) -> Result<Plan, Error> {
    let ReplanRequest { time_limit_s, iterations, threads, seed, .. } = *request;
    let spent = Spent::default();
    let budget = &Budget::new(time_limit_s, iterations, DEFAULT_SECONDS, observer, &spent);
    let Situation { station, previous, mut options, update, .. } =
        prepare(station, model, plan, request)?;
    let (station, forecast) = (&station, &Forecast::new(&station, model));
    let has_other_pace = update.has_other_times
        && (0..station.units.len()).any(|at| forecast.times.pace_so_far(at).is_some());
    let still_holds =
        |old: &Schedule| !update.opens_choices && !has_other_pace && holds(station, old);
    // Progress can break a window of work that has begun, and a search may yet save it.
    let has_progress =
        !(request.finished.is_empty() && request.running.is_empty() && request.paused.is_empty());
    let misses = |old: &Schedule| {
        station.windows.iter().any(|&own| station.miss(own, &old.start, &old.end) > 0)
    };
    let kept =
        previous.schedule(station).filter(|old| still_holds(old) && !(has_progress && misses(old)));
    let minimised_makespan = kept.is_some() && plan.optimal;
    let kept_work = kept.as_ref().map(|_| previous.entries.iter().flatten().map(|own| own.work));
    let kept_work: Option<Vec<Time>> = kept_work.map(Vec::from_iter);
    if kept.is_none() {
        options = PlanOptions {
            method: Method::Robust,
            time_limit_s,
            iterations,
            threads,
            seed,
            ..options
        };
    }
    on_threads(threads, || {
        let scenarios = Scenarios { station, forecast, seed, noise: Noise::All };
        let found = kept.or_else(|| repair(scenarios, &previous, request, &options, budget));
        budget.check_cancelled()?;
        let schedule = found.ok_or_else(|| {
            let has_pins = station.operations.iter().any(|own| own.news.pinned_start.is_some());
            if has_pins || station.binding_windows().next().is_none() {
                news::unmet(station, request)
            } else {
                no_plan_keeps(station, station.binding_windows())
            }
        })?;
        let proven =
            if minimised_makespan && update.shop_floor.now == 0 { plan.lower_bound } else { 0 };
        let lower_bound = bounds::lower_bound(station).max(proven as Time);
        let changes = changes(station, &previous, &schedule);
        let work = kept_work.unwrap_or_else(|| scenarios.usual_work_in(&schedule));
        let draft =
            Draft { schedule, work, lower_bound, minimised_makespan, warnings: update.warnings };
        Ok(Plan {
            shop_floor: Some(update.shop_floor),
            changes: Some(changes),
            ..publish(draft, station, forecast, &options, budget)?
        })
    })
}
