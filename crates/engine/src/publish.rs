//! Between a schedule and the plan document. No plan leaves without passing the checker.

use std::borrow::Cow;
use std::sync::atomic::Ordering::Relaxed;

use indexmap::IndexMap;

use crate::check::broken_rules;
use crate::document::{Interval, Noise, Plan, PlanOptions, PlannedOperation, SearchEffort, Status};
use crate::fault::{Error, Fault, Faults};
use crate::planning::{cautions, checked_station, stability_of};
use crate::quality::Forecast;
use crate::random::mix;
use crate::replan::with_shop_floor;
use crate::schedule::{Room, Schedule};
use crate::search::{Budget, Pricer};
use crate::simulate::{Execution, Outcomes, RightShift, Scenarios, critical_operations};
use crate::station::{FAR, Ids, Station, Time};

/// The scenarios behind a plan's risk, when the station's size and the time limit allow.
const RISK_SCENARIOS: usize = 4096;
/// A plan lists the closed times of its calendars only up to this many in all.
const MOST_CLOSED_TIMES: usize = 100_000;

/// The share of a run that a search may use, which leaves time to check its plan and measure its risk.
pub(crate) fn before_publishing<'a>(
    station: &Station,
    has_model: bool,
    whole: &Budget<'a>,
) -> Budget<'a> {
    let seconds = station.operations.len() as f64 * if has_model { 1.2e-3 } else { 3e-5 };
    whole.part(
        0.0,
        1.0 - whole.share_of(seconds).unwrap_or(0.0).min(if has_model { 0.1 } else { 0.2 }),
    )
}

/// What a search has found.
pub(crate) struct Draft {
    pub schedule: Schedule,
    pub lower_bound: Time,
    /// Whether the planned makespan is what the search minimised.
    pub minimised_makespan: bool,
    pub warnings: Vec<String>,
}

impl Draft {
    pub fn check(&self, station: &Station) -> Result<(), Error> {
        let makespan = self.schedule.makespan();
        if makespan > station.horizon {
            let detail = format!(
                "the plan would take {makespan} units, and these calendars reach only {}",
                station.horizon
            );
            return Err(Faults::from(Fault::new("beyond_horizon", detail).at("/calendars")).into());
        }
        let mut broken = broken_rules(station, &self.schedule);
        broken.extend(
            (makespan < self.lower_bound)
                .then(|| "the plan is shorter than its lower bound".to_owned()),
        );
        broken.truncate(5);
        if broken.is_empty() {
            Ok(())
        } else {
            Err(Error::Internal(format!("the checker refused the plan: {}", broken.join("; "))))
        }
    }

    pub fn publish(
        self,
        station: &Station,
        forecast: &Forecast,
        options: &PlanOptions,
        budget: &Budget,
    ) -> Result<Plan, Error> {
        self.check(station)?;
        let (schedule, makespan) = (&self.schedule, self.schedule.makespan());
        let operations = planned_operations(station, forecast, schedule);
        let scenarios =
            Scenarios { station, forecast, seed: mix([options.seed, 0x4155]), noise: Noise::All };
        let count = (4_000_000 / operations.len()).clamp(256, RISK_SCENARIOS);
        let risk = Outcomes::sample(scenarios, schedule, count, &|| budget.is_out_of_time())
            .risk(station, stability_of(options));
        budget.check_cancelled()?;
        let mut warnings =
            [forecast.warnings(), cautions(station, forecast, schedule), self.warnings].concat();
        warnings.extend(
            station.deadline.and_then(|deadline| {
                missed_deadline(station, deadline, makespan, self.lower_bound)
            }),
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
            lower_bound: self.lower_bound.into(),
            optimal: self.minimised_makespan && makespan == self.lower_bound,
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
    schedule: &Schedule,
) -> Vec<PlannedOperation> {
    let mut pricer = Pricer::new(station, forecast);
    for &index in &station.order {
        pricer.price(index, &schedule.crews[index]);
    }
    let (shift, room) = (RightShift::new(station, schedule), Room::new(station, schedule));
    let (mut run, mut causes) = (Execution::default(), Vec::new());
    shift.run(&schedule.start, &schedule.rework, &mut run, &mut ());
    debug_assert_eq!(
        (&run.start, &run.end),
        (&schedule.start, &schedule.end),
        "an undisturbed plan must replay exactly"
    );
    // Buffers would break every chain, so the longest is sought with them squeezed out.
    let floors: Vec<Time> =
        station.operations.iter().map(|operation| operation.earliest_start()).collect();
    shift.run(&floors, &schedule.rework, &mut run, &mut causes);
    let (critical, makespan) = (critical_operations(&run, &causes), schedule.makespan());
    let planned = station.operations.iter().enumerate().map(|(index, operation)| {
        let (start, end, rework) =
            (schedule.start[index], schedule.end[index], schedule.rework[index]);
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
        let hours = shift.hours(index);
        let is_open = !operation.has_begun();
        PlannedOperation {
            id: operation.id.clone(),
            name: operation.name.clone(),
            start: start.into(),
            end: end.into(),
            start_at: station.clock.stamp(start),
            end_at: station.clock.stamp(end),
            rework: rework.into(),
            rework_start: (rework > 0)
                .then(|| hours.finish(start, operation.duration).min(end).into()),
            crew: station.seats_of(index, &schedule.crews[index]).collect(),
            predicted,
            buffer: if is_open && !operation.is_milestone() {
                room.after(schedule, index, FAR, makespan).into()
            } else {
                0
            },
            critical: critical[index],
            status: (!is_open).then_some(if operation.news.finished {
                Status::Finished
            } else {
                Status::Running
            }),
        }
    });
    planned.collect()
}

/// The times and crews of a plan of this station.
pub(crate) fn schedule_of(station: &Station, plan: &Plan) -> Result<Schedule, Faults> {
    let mut faults = Faults::default();
    let fits = |time: i64| (-i64::from(FAR)..=i64::from(FAR)).contains(&time);
    let matches = plan.operations.len() == station.operations.len()
        && plan.operations.iter().zip(&station.operations).all(|(planned, operation)| {
            planned.id == operation.id
                && [planned.start, planned.end, planned.rework].into_iter().all(fits)
        });
    if !matches {
        return Err(foreign_plan("its operations are not the station's"));
    }
    let workers = Ids::new("worker", station.workers.iter().map(|worker| &worker.id), &mut faults);
    let times = |time: fn(&PlannedOperation) -> i64| {
        plan.operations.iter().map(|planned| time(planned) as Time).collect()
    };
    let crews = plan.operations.iter().enumerate().map(|(index, planned)| {
        planned
            .crew
            .iter()
            .filter_map(|seat| {
                workers.find(&seat.worker, || format!("/operations/{index}/crew"), &mut faults)
            })
            .collect()
    });
    let crews = crews.collect();
    faults.or(Schedule {
        start: times(|planned| planned.start),
        end: times(|planned| planned.end),
        rework: times(|planned| planned.rework),
        crews,
    })
}

fn foreign_plan(cause: &str) -> Faults {
    Fault::new("foreign_plan", format!("the plan was not made for this station: {cause}")).into()
}

/// The station as a plan saw it, with its parts and its news, and the plan's schedule.
pub(crate) fn read_plan<'a>(
    station: &'a Station,
    plan: &Plan,
) -> Result<(Cow<'a, Station>, Schedule), Faults> {
    let schedule = schedule_of(station, plan)?;
    let mut station = checked_station(station, &plan.options)?;
    if let Some(shop_floor) = &plan.shop_floor {
        station = Cow::Owned(with_shop_floor(&station, shop_floor)?);
    }
    broken_rules(&station, &schedule).first().map_or(Ok(()), |rule| Err(foreign_plan(rule)))?;
    Ok((station, schedule))
}
