//! Runs a planning method on a station.

use super::{Draft, before_publishing, stability_of};
use crate::control::Budget;
use crate::document::{Method, Noise, PlanOptions};
use crate::fault::Error;
use crate::quality::Forecast;
use crate::random::Random;
use crate::robust::{Goal, Robust};
use crate::schedule::{Named, bounds};
use crate::search::baselines::{self, Bounded};
use crate::search::{CrewOptions, TabuRun};
use crate::simulate::Scenarios;
use crate::station::{Basis, Operation, Station};

/// On a station this small, the default search lets the exact solver try briefly for a proof.
const PROVABLE_OPERATIONS: usize = 70;
const BRIEF_POLLS: u64 = 3000;
/// The shares of a run at which its first search ends, and then that brief try.
const BRIEF_SHARES: (f64, f64) = (0.03, 0.08);
/// The share of `static` that goes to search first, on a station too large for a quick proof.
const STATIC_SEARCH_SHARE: f64 = 0.3;
/// The share of `static_tabu` that goes to its order. The rest finds crews.
const STATIC_ORDER_SHARE: f64 = 0.5;

/// The learnt times that a method plans with. The paper's plan for a point prediction.
pub(crate) fn basis_of(method: Method) -> Basis {
    if method == Method::Robust { Basis::Short } else { Basis::Usual }
}

/// The shortest plan without rework, as `static` finds it.
pub(crate) fn static_schedule(station: &Station, seed: u64, budget: &Budget) -> Bounded {
    let is_small = station.operations.len() <= PROVABLE_OPERATIONS;
    let shares = (if is_small { BRIEF_SHARES.0 } else { STATIC_SEARCH_SHARE }, 1.0);
    baselines::shortest_with_proof(
        station,
        bounds::lower_bound(station),
        seed,
        budget,
        shares,
        u64::MAX,
    )
}

/// Runs the method. `baseline` is the result of [`static_schedule`], if that is already known.
pub(crate) fn run_method(
    station: &Station,
    forecast: &Forecast,
    options: &PlanOptions,
    whole: &Budget,
    baseline: Option<&Bounded>,
) -> Result<Draft, Error> {
    let scenarios = Scenarios { station, forecast, seed: options.seed, noise: Noise::All };
    let budget = &before_publishing(scenarios, whole);
    let draft = match options.method {
        Method::Robust if scenarios.is_certain() => {
            let is_small = station.operations.len() <= PROVABLE_OPERATIONS;
            let (bound, shares) =
                (bounds::lower_bound(station), if is_small { BRIEF_SHARES } else { (0.0, 0.0) });
            Draft::shortest(baselines::shortest_with_proof(
                station,
                bound,
                options.seed,
                budget,
                shares,
                BRIEF_POLLS,
            ))
        }
        Method::Robust => {
            let lower_bound = bounds::lower_bound(station);
            let goal = Goal {
                objective: options.objective,
                stability: stability_of(options),
                anchor: None,
            };
            let schedule = Robust::new(scenarios, &goal, budget).plan();
            let work = scenarios.usual_work_in(&schedule);
            Draft { schedule, work, lower_bound, minimised_makespan: false, warnings: Vec::new() }
        }
        Method::TwoLevelTabu => {
            let (lower_bound, crews) =
                (bounds::lower_bound(station), CrewOptions::new(Named::new(station), forecast));
            let schedule = TabuRun::new(&crews, options, lower_bound, *budget).two_level();
            Draft::shortest(Bounded { schedule, lower_bound })
        }
        Method::Static | Method::StaticRandom | Method::StaticTabu => {
            from_static_order(station, forecast, options, budget, baseline)
        }
    };
    whole.check_cancelled()?;
    Ok(draft)
}

/// The three methods that take their order from the plan without rework.
fn from_static_order(
    station: &Station,
    forecast: &Forecast,
    options: &PlanOptions,
    budget: &Budget,
    baseline: Option<&Bounded>,
) -> Draft {
    let (method, predicts) =
        (options.method, options.method != Method::Static && forecast.covers_any());
    let shares_budget = method == Method::StaticTabu && predicts && baseline.is_none();
    let (ordering, staffing) =
        if shares_budget { (STATIC_ORDER_SHARE, STATIC_ORDER_SHARE) } else { (1.0, 0.0) };
    let solving =
        if method == Method::Static { *budget } else { budget.part(0.0, ordering).quietly() };
    let mut best =
        baseline.cloned().unwrap_or_else(|| static_schedule(station, options.seed, &solving));
    baselines::redraw_crews(station, &mut best.schedule, &mut Random::new(&[options.seed, 0x4A2D]));
    if predicts {
        let crews = CrewOptions::new(Named::new(station), forecast);
        let list =
            crews.named.network().list_by(station.operations.len(), |at| best.schedule.start[at]);
        // Rework can let an operation that a link holds by its end begin sooner, which the proof did not allow for.
        if station.operations.iter().any(Operation::is_held) {
            best.lower_bound = bounds::lower_bound(station);
        }
        best.schedule = match method {
            Method::StaticRandom => crews.schedule(&list, best.schedule.crews),
            _ => TabuRun::new(&crews, options, best.lower_bound, budget.part(staffing, 1.0))
                .crews_for(&list),
        };
    }
    let inexact = "the exact solver cannot express calendars, windows, due dates or several units, so the order comes from search alone";
    Draft {
        minimised_makespan: method != Method::StaticRandom || !predicts,
        warnings: Vec::from_iter((!baselines::is_expressible(station)).then(|| inexact.to_owned())),
        ..Draft::shortest(best)
    }
}
