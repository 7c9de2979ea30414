//! Says how a plan will hold.

use std::borrow::Cow;

use crate::check::{broken_rules, misfits};
use crate::control::{Observer, on_threads};
use crate::document::{Evaluation, EvaluationOptions, Plan, out_of_range};
use crate::fault::{Error, Fault, Faults};
use crate::news::{Previous, foreign_plan, with_former_workers, with_shop_floor};
use crate::planning::{cautions, checked_station, stability_of};
use crate::quality::{Forecast, Model, with_learnt_rework, with_work_times};
use crate::random::mix;
use crate::simulate::{Scenarios, study};
use crate::station::{Basis, Operation, Station};

const DEFAULT_SCENARIOS: u32 = 2000;
/// The end of every aircraft in every scenario is kept, up to this many.
const MOST_ENDS: usize = 100_000_000;

/// Right-shifts a plan through scenarios. Takes the station and model that made the plan.
pub fn evaluate(
    station: &Station,
    model: Option<&Model>,
    plan: &Plan,
    options: &EvaluationOptions,
    observer: &dyn Observer,
) -> Result<Evaluation, Error> {
    out_of_range(options).or(())?;
    let (wanted, units) =
        (options.scenarios.unwrap_or(DEFAULT_SCENARIOS) as usize, plan.units.len());
    if wanted * units > MOST_ENDS {
        let detail =
            format!("{wanted} scenarios times {units} units is above the limit of {MOST_ENDS}");
        return Err(Faults::from(Fault::new("too_large", detail).at("/scenarios")).into());
    }
    let station = with_former_workers(checked_station(station, &plan.options)?, plan);
    let previous = Previous::new(&station, plan, false)?;
    let mut station = with_learnt_rework(previous.with_planned_work(station), model);
    if let Some(shop_floor) = &plan.shop_floor {
        station = Cow::Owned(with_shop_floor(&station, shop_floor)?.0);
    }
    let station = &*with_work_times(station, model, Basis::ShortOrPlanned);
    let schedule =
        &previous.schedule(station).ok_or_else(|| foreign_plan("it lacks an operation"))?;
    // Release 0.1 let begun work break more rules. Right shift mends those, so its replans still open.
    let broken = broken_rules(station, schedule);
    let foreign = if plan.shop_floor.is_some() { &misfits(station, schedule) } else { &broken };
    foreign.first().map_or(Ok(()), |rule| Err(foreign_plan(rule)))?;

    let forecast = &Forecast::new(station, model);
    let scenarios =
        Scenarios { station, forecast, seed: mix([options.seed, 0xE7A1]), noise: options.noise };
    let report = on_threads(options.threads, || {
        study(scenarios, schedule, (wanted, options.starts), stability_of(&plan.options), observer)
    })?;
    let mut warnings =
        Vec::from_iter((!scenarios.draws_anything()).then(|| nothing_simulated(station)));
    warnings.extend(
        broken
            .first()
            .map(|rule| format!("the plan no longer holds as written, so replan it: {rule}")),
    );
    warnings.extend([forecast.warnings(), cautions(station, forecast, schedule)].concat());
    Ok(Evaluation { seed: options.seed, warnings, ..report })
}

fn nothing_simulated(station: &Station) -> String {
    let cause = if station.operations.iter().any(Operation::awaits_inspection) {
        "no quality model covers the work to come"
    } else {
        "no inspection lies ahead"
    };
    format!(
        "nothing was simulated, as {cause} and no work time varies: the times are the plan's own, and the yields are not known"
    )
}
