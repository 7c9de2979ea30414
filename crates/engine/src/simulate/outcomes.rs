//! The makespans and start deviations of many executions, and their statistics.

use rayon::prelude::*;

use super::{Outcome, RightShift, Scenarios};
use crate::document::{Bounds, ConfidenceIntervals, HistogramBin, Objective, Risk};
use crate::schedule::bounds;
use crate::station::{FAR, Station, Time};

/// The standard normal value that leaves 2.5% above it.
const Z: f64 = 1.96;
/// However late it is, a sample executes this many operations, which takes some milliseconds.
const LEAST_WORK: usize = 20_000;
const BINS: i64 = 40;

/// What a missed deadline costs under `on_time`, in lengths of the time up to it.
const MISSED_DEADLINE: f64 = 20.0;
/// Beyond this share of that time, further lateness counts ever less.
const SOFTENING: f32 = 0.25;

/// The deadline as `on_time` sees it.
#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    pub time: Time,
    /// The time from now until then, or until the earliest end if that is later.
    pub scale: f32,
}

impl Deadline {
    pub fn of(station: &Station) -> Self {
        let open = station.operations.iter().filter(|own| !own.is_fixed());
        let (time, now) = (station.deadline.unwrap_or(FAR), open.map(|own| own.release).min());
        let last = time.max(bounds::heads(station).1.into_iter().max().unwrap_or(0));
        Self { time, scale: (last as f32 - now.unwrap_or(0) as f32).max(1.0) }
    }

    #[inline(always)]
    pub fn overrun(self, makespan: Time) -> f32 {
        makespan.saturating_sub(self.time).max(0) as f32
    }

    /// A makespan whose overrun grows only slowly, so that no disaster outweighs the chance of none.
    #[inline(always)]
    pub fn softened(self, makespan: Time) -> f32 {
        let knee = SOFTENING * self.scale;
        makespan.min(self.time) as f32 + knee * (self.overrun(makespan) / knee).ln_1p()
    }
}

/// Never empty.
pub(crate) struct Outcomes {
    /// In rising order.
    makespans: Vec<Time>,
    all: Vec<Outcome>,
}

/// Rounds a reported figure to well below its sampling error.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

impl Outcomes {
    pub fn new(all: Vec<Outcome>) -> Self {
        let mut makespans: Vec<Time> = all.iter().map(|own| own.makespan).collect();
        makespans.sort_unstable();
        Self { makespans, all }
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
        self.makespans.iter().map(|&time| f64::from(time)).sum::<f64>()
            / self.makespans.len() as f64
    }

    pub fn mean_deviation(&self) -> f64 {
        self.mean(|own| own.deviation as f64)
    }

    fn mean(&self, figure: impl Fn(&Outcome) -> f64) -> f64 {
        self.all.iter().map(figure).sum::<f64>() / self.all.len() as f64
    }

    /// The least makespan that this share of the executions keeps to.
    pub fn quantile(&self, share: f64) -> i64 {
        let rank = (share * self.makespans.len() as f64 - 1e-9).ceil() as usize;
        self.makespans[rank.clamp(1, self.makespans.len()) - 1].into()
    }

    pub fn cost(&self, station: &Station, objective: Objective, stability: f64) -> f64 {
        let makespan = match objective {
            Objective::Mean => self.mean_makespan(),
            Objective::P80 => self.quantile(0.8) as f64,
            Objective::OnTime => {
                let deadline = Deadline::of(station);
                let missed = self.mean(|own| f64::from(deadline.overrun(own.makespan) > 0.0));
                let softened = self.mean(|own| deadline.softened(own.makespan).into());
                softened + MISSED_DEADLINE * f64::from(deadline.scale) * missed
            }
        };
        let penalty = self.mean(|own| station.late_weight * own.lateness as f64 + own.window_cost);
        makespan + stability * self.mean_deviation() / station.operations.len() as f64 + penalty
    }

    pub fn risk(&self, station: &Station, stability: f64) -> Risk {
        let share_by = |deadline: Time| {
            self.makespans.partition_point(|time| *time <= deadline) as f64
                / self.makespans.len() as f64
        };
        Risk {
            mean: rounded(self.mean_makespan()),
            p50: self.quantile(0.5),
            p80: self.quantile(0.8),
            p90: self.quantile(0.9),
            mean_start_deviation: rounded(self.mean_deviation()),
            cost: rounded(self.cost(station, Objective::Mean, stability)),
            deadline_probability: station.deadline.map(share_by).map(rounded),
            scenarios: self.makespans.len() as u32,
            mean_lateness: (!station.due.is_empty())
                .then(|| rounded(self.mean(|own| own.lateness as f64))),
            broken_window_probability: (!station.windows.is_empty())
                .then(|| rounded(self.mean(|own| own.breaks_a_window.into()))),
        }
    }

    /// Normal intervals for the means, and intervals between order statistics for the quantiles.
    pub fn confidence(&self) -> ConfidenceIntervals {
        let count = self.makespans.len() as f64;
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
                &mut self.makespans.iter().map(|&time| time.into()),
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
            self.makespans.partition_point(|makespan| i64::from(*makespan) < time) as u32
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
