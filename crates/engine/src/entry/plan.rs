//! Plans a station.

use crate::control::{Budget, Observer, Spent, on_threads};
use crate::document::{Plan, PlanOptions};
use crate::fault::{Error, Faults};
use crate::planning::{basis_of, checked_station, cost_of_same_crews, publish, run_method};
use crate::quality::{Forecast, Model, retimed};
use crate::station::Station;

const DEFAULT_SECONDS: f64 = 10.0;

/// Plans a station. The plan has passed the checker.
pub fn plan(
    station: &Station,
    model: Option<&Model>,
    options: &PlanOptions,
    observer: &dyn Observer,
) -> Result<Plan, Error> {
    let spent = Spent::default();
    let budget =
        Budget::new(options.time_limit_s, options.iterations, DEFAULT_SECONDS, observer, &spent);
    let station = &*retimed(checked_station(station, options)?, model, basis_of(options.method));
    let forecast = &Forecast::new(station, model);
    on_threads(options.threads, || {
        let mut draft = run_method(station, forecast, options, &budget, None)?;
        draft.warnings.extend(cost_of_same_crews(station, &draft.schedule));
        publish(draft, station, forecast, options, &budget)
    })
}

/// Finds the faults of plan options without searching.
pub fn check_plan_options(station: &Station, options: &PlanOptions) -> Result<(), Faults> {
    checked_station(station, options).map(drop)
}
