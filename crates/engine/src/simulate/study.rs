//! The evaluation of a plan: how it holds, and which operations and workers that turns on.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::drivers::{Drivers, Traced};
use super::scenarios::excesses;
use super::workload::worker_loads;
use super::{Batch, Execution, Outcome, Outcomes, RightShift, Scenarios, rounded};
use crate::control::{Observer, Progress, Signal};
use crate::document::{CrewAlternative, Evaluation, OperationOutlook, Starts, WindowOutlook};
use crate::fault::Error;
use crate::quality::Ability;
use crate::schedule::Schedule;
use crate::station::{Time, Window};

/// Other crews are tried in this many scenarios at most.
const ALTERNATIVE_SCENARIOS: usize = 2048;
/// Taking away one operation's rework means another execution, so the scenarios in which that is
/// done fall with the square of the station's size, from this.
const ATTRIBUTION_WORK: usize = 200_000_000;
/// They are at least this many, or as many as make that many operations.
const LEAST_ATTRIBUTED: (usize, usize) = (16, 40_000);

/// Sums over scenarios. They are whole numbers, so their order does not matter.
#[derive(Clone, Default)]
struct Sums {
    failures: i64,
    /// The scenarios with a failure, or with other rework.
    reworked: i64,
    work: i64,
    rework: i64,
    delay: i64,
    late: i64,
    lateness: i64,
    critical: i64,
    /// Failures and rework with a better crew, and with a weaker one.
    alternatives: [(i64, i64); 2],
}

#[derive(Default)]
struct Tally {
    executions: Vec<(usize, Outcome)>,
    /// How often each window is broken.
    breaks: Vec<i64>,
    faultless: i64,
    operations: Vec<Sums>,
    drivers: Drivers,
}

struct Study<'a> {
    scenarios: Scenarios<'a>,
    schedule: &'a Schedule,
    shift: RightShift<'a>,
    /// Each operation's median work.
    usual: Vec<Time>,
    count: usize,
    attributed: usize,
    /// For each operation, the levels of a better crew and of a weaker one.
    alternatives: Vec<[Option<Vec<Ability>>; 2]>,
}

/// Right-shifts a plan through `wanted` scenarios, or once if none of them draws anything.
pub(crate) fn study(
    scenarios: Scenarios,
    schedule: &Schedule,
    (wanted, starts): (usize, Starts),
    stability: f64,
    observer: &dyn Observer,
) -> Result<Evaluation, Error> {
    let station = scenarios.station;
    let size = station.operations.len();
    let inspections = (0..size).filter(|&index| scenarios.is_inspected(index)).count();
    let count = if scenarios.draws_anything() { wanted } else { 1 };
    let shift = RightShift::new(station, schedule);
    let study = Study {
        scenarios,
        schedule,
        shift: if starts == Starts::Asap { shift.eager() } else { shift },
        usual: scenarios.usual_work_in(schedule),
        count,
        attributed: (ATTRIBUTION_WORK / size / size)
            .max(LEAST_ATTRIBUTED.0.min(LEAST_ATTRIBUTED.1.div_ceil(size)))
            .min(count),
        alternatives: (0..size)
            .map(|index| {
                [true, false].map(|better| other_levels(scenarios, schedule, index, better))
            })
            .collect(),
    };
    let (batches, done) = (count.div_ceil(scenarios.batch_rows()), AtomicUsize::new(0));
    let tallies = (0..batches).into_par_iter().try_fold(Tally::default, |mut tally, number| {
        study.add_batch(number, &mut tally, observer)?;
        let fraction = (done.fetch_add(1, Relaxed) + 1) as f64 / batches as f64;
        observer.report(Progress { fraction, best_makespan: None });
        Ok::<_, Error>(tally)
    });
    let mut tally = tallies.try_reduce(Tally::default, |a, b| Ok(a.merged(b)))?;
    tally.executions.sort_unstable_by_key(|own| own.0);
    let outcomes = Outcomes::new(tally.executions.drain(..).map(|own| own.1).collect());
    let risk = outcomes.risk(station, stability);
    let operations: Vec<OperationOutlook> =
        (0..size).map(|index| study.outlook(index, &tally.operations[index])).collect();
    let failures: i64 = tally.operations.iter().map(|sums| sums.failures).sum();
    let share = |passed: i64, all: usize| {
        if inspections == 0 { 0.0 } else { rounded(passed as f64 / all as f64) }
    };
    let mut units = outcomes.units(scenarios, schedule);
    for (at, unit) in units.iter_mut().enumerate() {
        unit.risk_drivers = tally.drivers.worst(|own| f64::from(own == at), &operations);
        unit.waits_for = tally.drivers.waits_of(station, at);
    }
    Ok(Evaluation {
        scenarios: count as u32,
        noise: scenarios.noise,
        starts,
        planned_makespan: schedule.makespan().into(),
        mean_makespan: risk.mean,
        mean_start_deviation: risk.mean_start_deviation,
        cost: risk.cost,
        p50_makespan: risk.p50,
        p80_makespan: risk.p80,
        p90_makespan: risk.p90,
        confidence_intervals: outcomes.confidence(),
        histogram: outcomes.histogram(),
        deadline: station.deadline.map(i64::from),
        deadline_probability: risk.deadline_probability,
        mean_lateness: risk.mean_lateness,
        broken_window_probability: risk.broken_window_probability,
        windows: study.windows(&tally),
        inspections: Some(inspections as u32),
        first_pass_yield: share((count * inspections) as i64 - failures, count * inspections),
        rolled_first_pass_yield: share(tally.faultless, count),
        workers: worker_loads(station, schedule, &operations, risk.mean),
        risk_drivers: tally.drivers.worst(|at| station.units[at].share, &operations),
        units,
        operations,
        ..Evaluation::default()
    })
}

impl Tally {
    fn merged(mut self, other: Self) -> Self {
        self.executions.extend(other.executions);
        self.faultless += other.faultless;
        self.drivers.merge(other.drivers);
        self.breaks.resize(self.breaks.len().max(other.breaks.len()), 0);
        self.breaks.iter_mut().zip(other.breaks).for_each(|(sum, more)| *sum += more);
        self.operations.resize(self.operations.len().max(other.operations.len()), Sums::default());
        for (sums, more) in self.operations.iter_mut().zip(other.operations) {
            sums.failures += more.failures;
            sums.reworked += more.reworked;
            sums.work += more.work;
            sums.rework += more.rework;
            sums.delay += more.delay;
            sums.late += more.late;
            sums.lateness += more.lateness;
            sums.critical += more.critical;
            for (sum, more) in sums.alternatives.iter_mut().zip(more.alternatives) {
                *sum = (sum.0 + more.0, sum.1 + more.1);
            }
        }
        self
    }
}

impl Study<'_> {
    fn add_batch(
        &self,
        number: usize,
        tally: &mut Tally,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let (station, planned) = (self.scenarios.station, &self.schedule.start);
        let batch = self.shift.draw(self.scenarios, number);
        let first = number * batch.rows;
        let rows = batch.rows.min(self.count - first);
        tally.operations.resize(planned.len(), Sums::default());
        tally.breaks.resize(station.windows.len(), 0);
        let (mut run, mut causes) = (Execution::default(), Vec::new());
        for row in 0..rows {
            if observer.signal() == Signal::Cancel {
                return Err(Error::Cancelled);
            }
            let (lengths, work) = (batch.lengths(row), batch.work(row));
            causes.clear();
            self.shift.run(&self.shift.floors, lengths, &mut run, &mut causes);
            let critical = run.critical(station, &causes);
            let moves = run.start.iter().zip(planned).map(|(a, b)| i64::from(a.abs_diff(*b)));
            tally
                .executions
                .push((first + row, Outcome { deviation: moves.sum(), ..run.outcome(station) }));
            for (breaks, &window) in tally.breaks.iter_mut().zip(&station.windows) {
                *breaks += i64::from(run.breaks(station, window));
            }
            for &index in &station.due {
                let (lateness, sums) = (
                    station.operations[index].lateness(run.end[index]),
                    &mut tally.operations[index],
                );
                (sums.late, sums.lateness) =
                    (sums.late + i64::from(lateness > 0), sums.lateness + i64::from(lateness));
            }
            tally.faultless += i64::from(!batch.failures(row).contains(&true));
            for (index, sums) in tally.operations.iter_mut().enumerate() {
                sums.failures += i64::from(batch.failures(row)[index]);
                sums.reworked +=
                    i64::from(batch.failures(row)[index] || lengths[index] > work[index]);
                sums.work += i64::from(station.operations[index].whole_length(work[index]));
                sums.rework += i64::from(lengths[index] - work[index]);
                sums.delay += i64::from(run.start[index] - planned[index]);
                sums.critical += i64::from(critical[index]);
            }
            if first + row < self.attributed {
                let (usual, causes, critical) = (&self.usual, &causes, &critical);
                let traced = Traced { lengths, work, usual, causes, critical };
                tally.drivers.add(station, &self.shift, traced, &mut run);
            }
        }
        if first < ALTERNATIVE_SCENARIOS {
            self.try_other_crews(&batch, number, rows, tally);
        }
        Ok(())
    }

    fn try_other_crews(&self, batch: &Batch, number: usize, rows: usize, tally: &mut Tally) {
        for (index, crews) in self.alternatives.iter().enumerate().filter(|(index, crews)| {
            self.scenarios.is_inspected(*index) && crews.iter().any(Option::is_some)
        }) {
            let Some(inspection) = &self.scenarios.station.operations[index].inspection else {
                continue;
            };
            let draws = self.scenarios.draws(batch, index, number);
            for (levels, sums) in crews.iter().zip(&mut tally.operations[index].alternatives) {
                let Some(levels) = levels else { continue };
                for excess in
                    excesses(inspection, &self.scenarios.values(index, inspection, levels, &draws))
                        .take(rows)
                {
                    *sums = (
                        sums.0 + i64::from(excess > 0.0),
                        sums.1 + i64::from(inspection.rework(excess)),
                    );
                }
            }
        }
    }

    fn outlook(&self, index: usize, sums: &Sums) -> OperationOutlook {
        let mean = |sum: i64| rounded(sum as f64 / self.count as f64);
        let tried = self.count.min(ALTERNATIVE_SCENARIOS) as f64;
        let times = &self.scenarios.forecast.times;
        let mean_work = times.varies(index).then(|| mean(sums.work));
        let [better_crew, weaker_crew] = [0, 1].map(|which| {
            let (crew, (failures, rework)) =
                (self.alternatives[index][which].as_ref()?, sums.alternatives[which]);
            let (failing, other) = (failures as f64 / tried, times.other_rework(index));
            let factor = times.with_levels(
                index,
                &planned_levels(self.scenarios, self.schedule, index),
                crew,
            );
            Some(CrewAlternative {
                crew_levels: crew.iter().map(|own| own.level).collect(),
                rework_probability: rounded(failing + (1.0 - failing) * other.0),
                mean_rework: rounded(rework as f64 / tried + other.1),
                mean_work: mean_work.map(|work| rounded(work * factor)),
            })
        });
        let due = self.scenarios.station.operations[index].due;
        OperationOutlook {
            id: self.scenarios.station.operations[index].id.clone(),
            mean_work,
            rework_probability: mean(sums.reworked),
            mean_rework: mean(sums.rework),
            mean_start_delay: mean(sums.delay),
            criticality: mean(sums.critical),
            better_crew,
            weaker_crew,
            due: due.map(i64::from),
            due_probability: due.map(|_| mean(self.count as i64 - sums.late)),
            mean_lateness: due.map(|_| mean(sums.lateness)),
        }
    }

    fn windows(&self, tally: &Tally) -> Vec<WindowOutlook> {
        let station = self.scenarios.station;
        let outlook = |(&window, &breaks): (&Window, &i64)| WindowOutlook {
            predecessor: station.operations[window.link.other].id.clone(),
            successor: station.operations[window.successor].id.clone(),
            max_lag: window.max_lag.into(),
            planned_lag: station.gap(window, &self.schedule.start, &self.schedule.end).into(),
            broken_probability: rounded(breaks as f64 / self.count as f64),
        };
        station.windows.iter().zip(&tally.breaks).map(outlook).collect()
    }
}

fn planned_levels(scenarios: Scenarios, schedule: &Schedule, index: usize) -> Vec<Ability> {
    let shares = schedule.work_by_leg(scenarios.station, index);
    scenarios.forecast.abilities(index, &schedule.crews[index], &shares)
}

/// The planned crew's levels with each seat moved to the next level that some worker has.
fn other_levels(
    scenarios: Scenarios,
    schedule: &Schedule,
    index: usize,
    better: bool,
) -> Option<Vec<Ability>> {
    let station = scenarios.station;
    let is_forecast =
        scenarios.is_inspected(index) || scenarios.forecast.times.depends_on_crew(index);
    if !is_forecast || station.operations[index].has_begun() {
        return None;
    }
    let planned = planned_levels(scenarios, schedule, index);
    let moved = station.operations[index].seats().zip(&planned).map(
        |(need, &Ability { level, eighths })| {
            let held = station
                .workers
                .iter()
                .filter(|worker| worker.can_fill(need))
                .map(|worker| worker.levels[need.skill]);
            let next = if better {
                held.filter(|other| *other > level).min()
            } else {
                held.filter(|other| *other < level).max()
            };
            Ability { level: next.unwrap_or(level), eighths }
        },
    );
    Some(moved.collect()).filter(|moved| *moved != planned)
}
