//! Plans a station.

use std::borrow::Cow;

use crate::control::{Budget, Observer, Spent, on_threads};
use crate::document::{Objective, Plan, PlanOptions};
use crate::fault::{Error, Faults, listing};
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
    let moved_dates = moved_dates(station, options);
    let station = &*retimed(checked(station, options)?, model, basis_of(options.method));
    let forecast = &Forecast::new(station, model);
    on_threads(options.threads, || {
        let mut draft = run_method(station, forecast, options, &budget, None)?;
        draft.warnings.extend(cost_of_same_crews(station, &draft.schedule));
        draft.warnings.extend(moved_dates);
        publish(draft, station, forecast, options, &budget)
    })
}

/// Says that the dates of a station's operations move with each aircraft of a line.
fn moved_dates(station: &Station, options: &PlanOptions) -> Option<String> {
    let dated = station.operations.iter().filter(|own| own.release > 0 || own.due.is_some());
    let cause = "the `release` and `due` of these count from the `release` of each unit";
    listing(cause, dated.filter(|_| !options.units.is_empty()).map(|own| own.id.clone()))
}

/// Finds the faults of plan options without searching.
pub fn check_plan_options(station: &Station, options: &PlanOptions) -> Result<(), Faults> {
    checked(station, options).map(drop)
}

/// Only a new plan needs a date to be on time for, since a line may outlive the last of its own.
fn checked<'a>(station: &'a Station, options: &PlanOptions) -> Result<Cow<'a, Station>, Faults> {
    let checked = checked_station(station, options);
    let has_date = station.deadline.is_some() || options.units.iter().any(|own| own.due.is_some());
    if options.objective != Objective::OnTime || has_date {
        return checked;
    }
    let mut faults = checked.err().unwrap_or_default();
    let detail = "the objective `on_time` needs the station's `deadline` or a unit's `due`, and there is none";
    faults.add("missing_field", "/objective", detail);
    Err(faults)
}
