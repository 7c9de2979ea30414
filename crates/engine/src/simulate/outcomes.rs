//! The ends and start deviations of many executions, and their statistics.

use std::cell::LazyCell;

use rayon::prelude::*;

use super::{Deadline, Outcome, RightShift, Scenarios};
use crate::document::{Bounds, ConfidenceIntervals, HistogramBin, Objective, Risk, UnitOutlook};
use crate::schedule::Schedule;
use crate::station::{Station, Time, Unit};

/// The standard normal value that leaves 2.5% above it.
pub(crate) const Z: f64 = 1.96;
/// However late it is, a sample executes this many operations, which takes some milliseconds.
const LEAST_WORK: usize = 20_000;
const BINS: i64 = 40;

/// What a missed deadline costs under `on_time`, in lengths of the time up to it.
const MISSED_DEADLINE: f64 = 20.0;

/// One time of each execution, in rising order. Never empty.
struct Ends(Vec<Time>);

impl Ends {
    fn new(times: impl Iterator<Item = Time>) -> Self {
        let mut times = Vec::from_iter(times);
        times.sort_unstable();
        Self(times)
    }

    fn mean_of(&self, figure: impl Fn(Time) -> f64) -> f64 {
        self.0.iter().map(|&time| figure(time)).sum::<f64>() / self.0.len() as f64
    }

    /// The least that this share of them keeps to.
    fn quantile(&self, share: f64) -> i64 {
        let rank = (share * self.0.len() as f64 - 1e-9).ceil() as usize;
        self.0[rank.clamp(1, self.0.len()) - 1].into()
    }

    fn share_by(&self, time: Time) -> f64 {
        rounded(self.0.partition_point(|own| *own <= time) as f64 / self.0.len() as f64)
    }
}

pub(crate) struct Outcomes {
    makespans: Ends,
    units: Vec<Ends>,
    all: Vec<Outcome>,
}

/// Rounds a reported figure to well below its sampling error.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

impl Outcomes {
    pub fn new(all: Vec<Outcome>) -> Self {
        let makespans = Ends::new(all.iter().filter_map(|own| own.ends.iter().copied().max()));
        let unit = |at: usize| Ends::new(all.iter().map(|own| own.ends[at]));
        Self { makespans, units: (0..all[0].ends.len()).map(unit).collect(), all }
    }

    /// Executes a plan in `count` scenarios, or in fewer batches once `enough` says so.
    pub fn sample(
        scenarios: Scenarios,
        shift: &RightShift,
        count: usize,
        enough: &(dyn Fn() -> bool + Sync),
    ) -> Self {
        let schedule = shift.schedule();
        let count = if scenarios.is_certain() { 1 } else { count };
        let (rows, least) = (scenarios.batch_rows(), LEAST_WORK / schedule.start.len());
        let batches = (0..count.div_ceil(rows))
            .into_par_iter()
            .filter(|&number| number * rows <= least || !enough());
        let executions = batches.flat_map_iter(|number| {
            shift.execute(&shift.draw(scenarios, number), rows.min(count - number * rows))
        });
        Self::new(executions.collect())
    }

    pub fn mean_makespan(&self) -> f64 {
        self.makespans.mean_of(f64::from)
    }

    pub fn mean_deviation(&self) -> f64 {
        self.mean(|own| own.deviation as f64)
    }

    fn mean(&self, figure: impl Fn(&Outcome) -> f64) -> f64 {
        self.all.iter().map(figure).sum::<f64>() / self.all.len() as f64
    }

    fn quantile(&self, share: f64) -> i64 {
        self.makespans.quantile(share)
    }

    fn mean_lateness(&self, station: &Station, unit: usize) -> f64 {
        self.units[unit].mean_of(|end| station.units[unit].lateness(end).into())
    }

    pub fn cost(&self, station: &Station, objective: Objective, stability: f64) -> f64 {
        let deadlines = LazyCell::new(|| Deadline::of_each(station));
        let of_units =
            station.units.iter().zip(&self.units).enumerate().map(|(at, (unit, ends))| {
                let end = match objective {
                    Objective::Mean => ends.mean_of(f64::from),
                    Objective::P80 => ends.quantile(0.8) as f64,
                    Objective::OnTime => {
                        let deadline = deadlines[at];
                        let missed = ends.mean_of(|end| f64::from(deadline.overrun(end) > 0.0));
                        let softened = ends.mean_of(|end| deadline.softened(end).into());
                        softened + MISSED_DEADLINE * f64::from(deadline.scale) * missed
                    }
                };
                unit.share * (end - f64::from(unit.release))
                    + station.late_cost(unit) * self.mean_lateness(station, at)
            });
        let penalty = self.mean(|own| station.late_weight * own.lateness as f64 + own.window_cost);
        let deviation = self.mean_deviation() / station.operations.len() as f64;
        of_units.sum::<f64>() + stability * deviation + penalty
    }

    /// The cost of each execution, whose mean is the cost under [`Objective::Mean`].
    pub fn each_cost(&self, station: &Station, stability: f64) -> Vec<f64> {
        let alone = |own: &Outcome| Self::new(vec![own.clone()]);
        self.all.iter().map(|own| alone(own).cost(station, Objective::Mean, stability)).collect()
    }

    /// Each aircraft of a line, in the plan and in these executions of it.
    pub fn units(&self, scenarios: Scenarios, plan: &Schedule) -> Vec<UnitOutlook> {
        let (station, clock) = (scenarios.station, &scenarios.station.clock);
        let outlook = |(at, unit): (usize, &Unit)| {
            let (ends, end) = (&self.units[at], unit.end(&plan.end));
            let (all, has_work) =
                (unit.operations.clone(), |own: &usize| station.operations[*own].stated > 0);
            let start = |index: usize| station.operations[index].actual_start(plan.start[index]);
            Some(UnitOutlook {
                serial: unit.serial.clone()?,
                release: unit.release.into(),
                start: all.filter(has_work).map(start).min().unwrap_or(end).into(),
                end: end.into(),
                end_at: clock.stamp(end),
                mean: rounded(ends.mean_of(f64::from)),
                p50: ends.quantile(0.5),
                p80: ends.quantile(0.8),
                p90: ends.quantile(0.9),
                p80_at: clock.stamp(ends.quantile(0.8) as Time),
                due: unit.due.map(i64::from),
                due_at: unit.due.and_then(|due| clock.stamp(due)),
                due_probability: unit.due.map(|due| ends.share_by(due)),
                mean_lateness: unit.due.map(|_| rounded(self.mean_lateness(station, at))),
                pace: scenarios.forecast.times.pace_so_far(at).map(rounded),
                ..UnitOutlook::default()
            })
        };
        station.units.iter().enumerate().filter_map(outlook).collect()
    }

    pub fn risk(&self, station: &Station, stability: f64) -> Risk {
        let has_due = !station.due.is_empty() || station.units.iter().any(|own| own.due.is_some());
        let of_units = (0..station.units.len()).map(|at| self.mean_lateness(station, at));
        Risk {
            mean: rounded(self.mean_makespan()),
            p50: self.quantile(0.5),
            p80: self.quantile(0.8),
            p90: self.quantile(0.9),
            mean_start_deviation: rounded(self.mean_deviation()),
            cost: rounded(self.cost(station, Objective::Mean, stability)),
            deadline_probability: station.deadline.map(|own| self.makespans.share_by(own)),
            scenarios: self.all.len() as u32,
            mean_lateness: has_due
                .then(|| rounded(self.mean(|own| own.lateness as f64) + of_units.sum::<f64>())),
            broken_window_probability: (!station.windows.is_empty())
                .then(|| rounded(self.mean(|own| own.breaks_a_window.into()))),
        }
    }

    /// Normal intervals for the means, and intervals between order statistics for the quantiles.
    pub fn confidence(&self) -> ConfidenceIntervals {
        let count = self.all.len() as f64;
        let of_mean = |mean: f64, values: &mut dyn Iterator<Item = f64>| {
            let variance =
                values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
            let half = Z * (variance / count).sqrt();
            Bounds { lower: rounded(mean - half), upper: rounded(mean + half) }
        };
        let of_quantile = |share: f64| {
            let half = Z * (share * (1.0 - share) / count).sqrt();
            Bounds {
                lower: self.quantile(share - half) as f64,
                upper: self.quantile(share + half) as f64,
            }
        };
        ConfidenceIntervals {
            mean_makespan: of_mean(
                self.mean_makespan(),
                &mut self.makespans.0.iter().map(|&time| time.into()),
            ),
            mean_start_deviation: of_mean(
                self.mean_deviation(),
                &mut self.all.iter().map(|own| own.deviation as f64),
            ),
            p50_makespan: of_quantile(0.5),
            p80_makespan: of_quantile(0.8),
            p90_makespan: of_quantile(0.9),
        }
    }

    /// Bins of one round width.
    pub fn histogram(&self) -> Vec<HistogramBin> {
        let (least, most) = (self.quantile(0.0), self.quantile(1.0));
        let mut widths = (0..10).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)));
        let width = widths.find(|width| (most - least) / width < BINS).unwrap_or(1);
        let below = |time: i64| {
            self.makespans.0.partition_point(|makespan| i64::from(*makespan) < time) as u32
        };
        let edges = (least.div_euclid(width)..=most.div_euclid(width)).map(|bin| bin * width);
        edges
            .map(|from| HistogramBin {
                from,
                to: from + width,
                count: below(from + width) - below(from),
            })
            .collect()
    }
}
