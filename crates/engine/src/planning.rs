//! Runs a planning method on a station.

use std::borrow::Cow;

use crate::control::{Observer, on_threads};
use crate::document::{Method, PartOverrides, Plan, PlanOptions};
use crate::fault::{Error, Faults, step, suggestion};
use crate::publish::{Draft, before_publishing};
use crate::quality::{Forecast, Model};
use crate::random::Random;
use crate::robust::{Goal, Robust};
use crate::schedule::{Named, Schedule, bounds};
use crate::search::baselines::{self, Bounded};
use crate::search::{Budget, Spent, Staffing, TabuRun};
use crate::station::{Ids, LARGEST_VALUE, Station};

const DEFAULT_SECONDS: f64 = 10.0;
/// On a station this small, the default search lets the exact solver try briefly for a proof.
const PROVABLE_OPERATIONS: usize = 70;
const BRIEF_POLLS: u64 = 3000;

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
    let station = &*checked_station(station, options)?;
    let forecast = &Forecast::new(station, model);
    on_threads(options.threads, || {
        search(station, forecast, options, &budget, None)?
            .publish(station, forecast, options, &budget)
    })
}

/// Finds the faults of plan options without searching.
pub fn check_plan_options(station: &Station, options: &PlanOptions) -> Result<(), Faults> {
    checked_station(station, options).map(drop)
}

pub(crate) fn stability_of(options: &PlanOptions) -> f64 {
    options.stability.unwrap_or(1.0)
}

/// The station with this aircraft's parts, once the options are found sound.
pub(crate) fn checked_station<'a>(
    station: &'a Station,
    options: &PlanOptions,
) -> Result<Cow<'a, Station>, Faults> {
    let mut faults = crate::document::out_of_range(options);
    for (name, tabu) in [("upper_tabu", &options.upper_tabu), ("lower_tabu", &options.lower_tabu)] {
        if let Some((least, most)) =
            tabu.min_tenure.zip(tabu.max_tenure).filter(|tenures| tenures.0 > tenures.1)
        {
            faults.add(
                "reversed_limits",
                format!("/{name}"),
                format!("min_tenure {least} is above max_tenure {most}"),
            );
        }
    }
    let station = if options.parts.is_empty() {
        Cow::Borrowed(station)
    } else {
        Cow::Owned(with_parts(station, &options.parts, &mut faults))
    };
    faults.or(station)
}

fn with_parts(original: &Station, overrides: &PartOverrides, faults: &mut Faults) -> Station {
    let ids =
        Ids::new("operation", original.operations.iter().map(|operation| &operation.id), faults);
    let mut station = original.clone();
    for (id, changes) in overrides {
        let Some(index) = ids.find(id, || format!("/parts/{}", step(id)), faults) else { continue };
        let parts = station.operations[index]
            .inspection
            .as_mut()
            .map_or(&mut [][..], |inspection| &mut inspection.parts);
        for (name, change) in changes {
            let pointer = format!("/parts/{}/{}", step(id), step(name));
            let hint = suggestion(name, parts.iter().map(|part| part.name.as_str()));
            let Some(part) = parts.iter_mut().find(|part| part.name == *name) else {
                faults.add(
                    "unknown_part",
                    pointer,
                    format!("operation {id} has no part {name:?}{hint}"),
                );
                continue;
            };
            (part.mean, part.sd) = (change.mean.unwrap_or(part.mean), change.sd.unwrap_or(part.sd));
            if !(part.mean.abs() <= LARGEST_VALUE && part.sd <= LARGEST_VALUE) {
                faults.add(
                    "overflow",
                    pointer,
                    format!("a mean or sd must be finite and within {LARGEST_VALUE:e}"),
                );
            }
        }
    }
    station
}

/// The shortest plan without rework, as `static` finds it.
pub(crate) fn static_schedule(station: &Station, seed: u64, budget: &Budget) -> Bounded {
    let searching = if station.operations.len() <= PROVABLE_OPERATIONS { 0.03 } else { 0.3 };
    baselines::shortest_with_proof(
        station,
        bounds::lower_bound(station),
        seed,
        budget,
        (searching, 1.0),
        u64::MAX,
    )
}

/// Runs the method. `baseline` is the result of [`static_schedule`], if that is already known.
pub(crate) fn search(
    station: &Station,
    forecast: &Forecast,
    options: &PlanOptions,
    whole: &Budget,
    baseline: Option<&Bounded>,
) -> Result<Draft, Error> {
    let has_model = (0..station.operations.len()).any(|index| forecast.covers(index));
    let budget = &before_publishing(station, has_model, whole);
    let staffing = || Staffing::new(Named::new(station), forecast);
    let mut warnings = Vec::new();
    let (best, minimised_makespan) = match options.method {
        Method::Robust if has_model => {
            let lower_bound = bounds::lower_bound(station);
            let goal = Goal {
                objective: options.objective,
                stability: stability_of(options),
                anchor: None,
            };
            let schedule = Robust::new(station, forecast, &goal, options.seed, budget).plan();
            (
                Bounded {
                    schedule: schedule.ok_or(Error::Internal("the search kept no plan".into()))?,
                    lower_bound,
                },
                false,
            )
        }
        Method::Robust => {
            let shares = if station.operations.len() <= PROVABLE_OPERATIONS {
                (0.03, 0.08)
            } else {
                (0.0, 0.0)
            };
            (
                baselines::shortest_with_proof(
                    station,
                    bounds::lower_bound(station),
                    options.seed,
                    budget,
                    shares,
                    BRIEF_POLLS,
                ),
                true,
            )
        }
        Method::TwoLevelTabu => {
            let lower_bound = bounds::lower_bound(station);
            (
                Bounded {
                    schedule: TabuRun::new(&staffing(), options, lower_bound, *budget).two_level(),
                    lower_bound,
                },
                true,
            )
        }
        Method::Static | Method::StaticRandom | Method::StaticTabu => {
            if !baselines::is_expressible(station) {
                warnings.push("the exact solver cannot express calendars, so the order comes from search alone".to_owned());
            }
            let share = if options.method == Method::StaticTabu && has_model && baseline.is_none() {
                0.5
            } else {
                1.0
            };
            let solving = if options.method == Method::Static {
                *budget
            } else {
                budget.part(0.0, share).quietly()
            };
            let mut best = baseline
                .cloned()
                .unwrap_or_else(|| static_schedule(station, options.seed, &solving));
            baselines::redraw_crews(
                station,
                &mut best.schedule,
                &mut Random::new(&[options.seed, 0x4A2D]),
            );
            if options.method != Method::Static && has_model {
                let staffing = staffing();
                let list = staffing.named.list_by_start(&best.schedule.start);
                // Rework can let an operation that a link holds by its end begin sooner, which the proof did not allow for.
                if station
                    .operations
                    .iter()
                    .any(|operation| operation.links.iter().any(|link| link.holds_end()))
                {
                    best.lower_bound = bounds::lower_bound(station);
                }
                best.schedule = match options.method {
                    Method::StaticRandom => staffing.schedule(&list, best.schedule.crews),
                    _ => TabuRun::new(
                        &staffing,
                        options,
                        best.lower_bound,
                        budget.part(share % 1.0, 1.0),
                    )
                    .crews_for(&list),
                };
            }
            (best, options.method != Method::StaticRandom || !has_model)
        }
    };
    whole.check_cancelled()?;
    Ok(Draft {
        schedule: best.schedule,
        lower_bound: best.lower_bound,
        minimised_makespan,
        warnings,
    })
}

/// A warning for each planned crew of which the history says little.
pub(crate) fn cautions(station: &Station, forecast: &Forecast, schedule: &Schedule) -> Vec<String> {
    let open = (0..station.operations.len())
        .filter(|&index| forecast.covers(index) && !station.operations[index].has_begun());
    open.filter_map(|index| {
        forecast
            .caution(index, &station.levels_of(index, &schedule.crews[index]).collect::<Vec<_>>())
    })
    .collect()
}
