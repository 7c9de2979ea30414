//! Says what changes to the station would be worth.

use crate::advice::{Contest, Question, what_ifs};
use crate::control::{Budget, Observer, Spent, on_threads};
use crate::document::{Advice, AdviceOptions, Plan, StationDocument, out_of_range};
use crate::fault::{Error, Faults};
use crate::news::{Previous, with_former_workers};
use crate::planning::checked_station;
use crate::quality::Model;
use crate::station::Station;

const DEFAULT_SECONDS: f64 = 30.0;

/// Finds the faults of advice options without searching, and gives the station that each `what_if` makes.
/// With the plan, it also finds those that its options and news cannot go on with.
pub fn check_advice(
    station: &Station,
    plan: Option<&Plan>,
    options: &AdviceOptions,
) -> Result<Vec<StationDocument>, Faults> {
    out_of_range(options).or(())?;
    let read = what_ifs(station, plan, options)?;
    Ok(read.into_iter().map(|own| own.1).collect())
}

/// Tries changes to the station, each by planning again from `plan`. Takes the station and model that
/// made that plan.
pub fn advise(
    station: &Station,
    model: Option<&Model>,
    plan: &Plan,
    options: &AdviceOptions,
    observer: &dyn Observer,
) -> Result<Advice, Error> {
    let AdviceOptions { time_limit_s, iterations, threads, .. } = *options;
    let spent = Spent::default();
    let budget = &Budget::new(time_limit_s, iterations, DEFAULT_SECONDS, observer, &spent);
    out_of_range(options).or(())?;
    Previous::new(
        &with_former_workers(checked_station(station, &plan.options)?, plan),
        plan,
        false,
    )?;
    let question = Question { stated: station, model, plan };
    let own = what_ifs(station, Some(plan), options)?.into_iter().map(|own| own.0).collect();
    let advice = on_threads(threads, || Contest::new(question, options, budget)?.run(own))?;
    budget.report(1.0, None);
    Ok(Advice { seconds: (budget.age() * 1e3).round() / 1e3, options: options.clone(), ..advice })
}
