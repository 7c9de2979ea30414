//! Plans again from what has happened, keeping to the old plan where that costs little.

mod constraints;
mod news;
mod pins;
mod shop_floor;

pub(crate) use shop_floor::with_shop_floor;

use self::news::Update;
use crate::check::broken_rules;
use crate::control::{Observer, on_threads};
use crate::document::{
    Change, Method, Observation, Plan, PlanOptions, ReplanRequest, out_of_range,
};
use crate::fault::{Error, Faults};
use crate::planning::{checked_station, stability_of};
use crate::publish::{Draft, before_publishing, schedule_of};
use crate::quality::{Forecast, Model};
use crate::robust::{Anchor, Candidate, Goal, Robust};
use crate::schedule::{Jagged, Named, Schedule, bounds};
use crate::search::{Budget, Spent};
use crate::station::{Hours, Station, Time};

const DEFAULT_SECONDS: f64 = 5.0;
const DEFAULT_MOVE_COST: f64 = 0.25;

/// Finds the faults of a replan request without searching, and gives the measurements that join
/// the history (none without a serial).
pub fn check_replan(
    station: &Station,
    plan: &Plan,
    request: &ReplanRequest,
) -> Result<Vec<Observation>, Faults> {
    Ok(prepare(station, plan, request)?.2.observations)
}

/// The station as it now stands, the old schedule, and what was learnt.
fn prepare(
    station: &Station,
    plan: &Plan,
    request: &ReplanRequest,
) -> Result<(Station, Schedule, Update), Faults> {
    out_of_range(request).or(())?;
    let old = schedule_of(station, plan)?;
    let station = checked_station(station, &plan.options)?;
    let update = news::read(&station, &old, plan.shop_floor.as_ref(), request)?;
    let station = with_shop_floor(&station, &update.shop_floor)?;
    pins::conflicts(&station, request).or((station, old, update))
}

/// Plans again from progress. Takes the station and model that made the plan.
pub fn replan(
    station: &Station,
    model: Option<&Model>,
    plan: &Plan,
    request: &ReplanRequest,
    observer: &dyn Observer,
) -> Result<Plan, Error> {
    let spent = Spent::default();
    let budget =
        &Budget::new(request.time_limit_s, request.iterations, DEFAULT_SECONDS, observer, &spent);
    let (station, old, update) = &prepare(station, plan, request)?;
    let forecast = &Forecast::new(station, model);
    let ReplanRequest { time_limit_s, iterations, threads, seed, .. } = *request;
    let holds = !update.has_measurements && broken_rules(station, old).is_empty();
    let options = &if holds {
        plan.options.clone()
    } else {
        PlanOptions {
            method: Method::Robust,
            time_limit_s,
            iterations,
            threads,
            seed,
            ..plan.options.clone()
        }
    };
    on_threads(threads, || {
        let found = if holds {
            Some(old.clone())
        } else {
            search(station, forecast, old, request, options, budget)
        };
        budget.check_cancelled()?;
        let mut schedule = found.ok_or_else(|| pins::unmet(station, request))?;
        count_actual_rework(station, &mut schedule);
        let (changes, minimised_makespan) =
            (changes(station, old, &schedule), holds && plan.optimal);
        let lower_bound =
            bounds::lower_bound(station).max(if minimised_makespan && update.shop_floor.now == 0 {
                plan.lower_bound as Time
            } else {
                0
            });
        let draft =
            Draft { schedule, lower_bound, minimised_makespan, warnings: update.warnings.clone() };
        Ok(Plan {
            shop_floor: Some(update.shop_floor.clone()),
            changes: Some(changes),
            ..draft.publish(station, forecast, options, budget)?
        })
    })
}

fn search(
    station: &Station,
    forecast: &Forecast,
    old: &Schedule,
    request: &ReplanRequest,
    options: &PlanOptions,
    budget: &Budget,
) -> Option<Schedule> {
    let operations = &station.operations;
    let count = operations.len() as f64;
    let mean_duration =
        operations.iter().map(|operation| f64::from(operation.duration)).sum::<f64>() / count;
    let anchor = Anchor {
        schedule: old,
        move_cost: request.move_cost.unwrap_or(DEFAULT_MOVE_COST) / count,
        crew_change_cost: request.crew_change_cost.unwrap_or(0.1 * mean_duration / count.sqrt()),
        is_open: operations.iter().map(|operation| !operation.has_begun()).collect(),
    };
    let goal = Goal {
        objective: options.objective,
        stability: stability_of(options),
        anchor: Some(anchor),
    };
    let named = Named::new(station);
    let crews = Jagged::new(
        operations
            .iter()
            .zip(&old.crews)
            .map(|(operation, crew)| operation.news.crew.as_ref().unwrap_or(crew).clone()),
    );
    let deadlines = pins::latest_starts(station);
    let candidate = |stay: bool, key: &dyn Fn(usize) -> (bool, Time)| Candidate {
        list: named
            .network()
            .list_by(operations.len(), |index| (!operations[index].has_begun(), key(index))),
        crews: crews.clone(),
        stays: deadlines
            .iter()
            .zip(&old.start)
            .map(|(latest, start)| stay && start <= latest)
            .collect(),
    };
    let due = |index: usize| {
        operations[index].news.pinned_start.unwrap_or(old.start[index].min(deadlines[index]))
    };
    let mut starts = vec![
        candidate(true, &|index| (false, due(index))),
        candidate(false, &|index| (false, due(index))),
    ];
    if deadlines.iter().any(|latest| *latest < Time::MAX) {
        // With all that leads to a pin ahead of the rest, the pins are met if these crews can meet them.
        starts.push(candidate(false, &|index| {
            if deadlines[index] < Time::MAX {
                (false, deadlines[index])
            } else {
                (true, old.start[index])
            }
        }));
    }
    let budget = &before_publishing(
        station,
        (0..operations.len()).any(|index| forecast.covers(index)),
        budget,
    );
    Robust::new(station, forecast, &goal, options.seed, budget).improve(&starts, old, 0.0)
}

/// What a begun operation takes beyond its duration is shown as its rework.
fn count_actual_rework(station: &Station, schedule: &mut Schedule) {
    let mut calendars = Vec::new();
    for (index, operation) in
        station.operations.iter().enumerate().filter(|(_, operation)| operation.has_begun())
    {
        station.calendars_of(&schedule.crews[index], &mut calendars);
        let worked = Hours::new(&station.calendars, &calendars)
            .between(schedule.start[index], schedule.end[index]);
        schedule.rework[index] = (worked - operation.duration).max(0);
    }
}

fn changes(station: &Station, old: &Schedule, new: &Schedule) -> Vec<Change> {
    let names =
        |crew: &[usize]| crew.iter().map(|&worker| station.workers[worker].id.clone()).collect();
    let open =
        station.operations.iter().enumerate().filter(|(_, operation)| !operation.has_begun());
    let changed = open.filter(|&(index, _)| {
        old.start[index] != new.start[index]
            || new.crews[index].iter().any(|worker| !old.crews[index].contains(worker))
    });
    let change = |(index, operation): (usize, &crate::station::Operation)| Change {
        id: operation.id.clone(),
        old_start: old.start[index].into(),
        new_start: new.start[index].into(),
        old_end: old.end[index].into(),
        new_end: new.end[index].into(),
        old_crew: names(&old.crews[index]),
        new_crew: names(&new.crews[index]),
    };
    changed.map(change).collect()
}
