//! Finds where a series in order of time has shifted: steps by binary segmentation, or one ramp.

use super::linear::{mean, moments};

/// A shorter series cannot show a change.
const MIN_ROWS: usize = 20;
/// A level must hold for this many rows, and this share of them.
const SHORTEST: (usize, f64) = (5, 0.02);
const MOST_STEPS: usize = 6;
/// A step's squared t must pass twice the logarithm of the rows plus this. A steady series then
/// shows one in about a thousand tries.
const THRESHOLD: f64 = 9.0;
/// Values count for at most this many standard deviations, so that a few slips are no change.
const WILDEST: f64 = 2.5;

/// Values in order of time, each with the root of its weight.
pub(super) struct Series<'a> {
    pub values: &'a [f64],
    pub factors: &'a [f64],
    /// Whether a row is later than the one before it, so that a change can lie between them.
    pub is_later: &'a dyn Fn(usize) -> bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Drift {
    /// The first row after each change, and by how much the level moved. A ramp begins at row 0.
    pub changes: Vec<(usize, f64)>,
    /// For each row, how far the level then was above the latest. Empty for a steady series.
    pub offsets: Vec<f64>,
    /// The first row from which the scatter is as it is now.
    pub scatter_from: usize,
}

impl Drift {
    /// The first row that is like those to come.
    pub fn settled_from(&self) -> usize {
        let level = match self.changes[..] {
            [] => 0,
            [(0, _)] => 3 * self.offsets.len() / 4,
            [.., (last, _)] => last,
        };
        level.max(self.scatter_from)
    }
}

impl Series<'_> {
    pub fn drift(&self) -> Drift {
        let count = self.values.len();
        if count < MIN_ROWS {
            return Drift::default();
        }
        let (calmed, threshold) = (self.calmed(self.values), 2.0 * (count as f64).ln() + THRESHOLD);
        let (cuts, gain) = self.steps(&calmed, threshold);
        let ramp = self.ramp(&calmed).1;
        let mut drift = Drift::default();
        if ramp > threshold && ramp + cuts.len() as f64 * threshold / 2.0 > gain + threshold / 4.0 {
            let slope = self.ramp(self.values).0;
            drift.offsets = (0..count).map(|row| slope * (row as f64 - count as f64)).collect();
            drift.changes = vec![(0, slope * count as f64)];
        } else if !cuts.is_empty() {
            let edges = [&[0], &cuts[..], &[count]].concat();
            let levels: Vec<f64> =
                edges.windows(2).map(|own| self.level(self.values, own[0], own[1])).collect();
            let latest = levels[levels.len() - 1];
            let each = edges.windows(2).zip(&levels);
            drift.offsets = each
                .flat_map(|(own, level)| std::iter::repeat_n(level - latest, own[1] - own[0]))
                .collect();
            drift.changes = cuts
                .iter()
                .zip(levels.windows(2))
                .map(|(&row, own)| (row, own[1] - own[0]))
                .collect();
        }
        let steadied: Vec<f64> = (0..count)
            .map(|row| self.values[row] - drift.offsets.get(row).unwrap_or(&0.0))
            .collect();
        let level = self.level(&steadied, 0, count);
        let sizes: Vec<f64> = steadied
            .iter()
            .zip(self.factors)
            .map(|(own, factor)| (own - level).abs() * factor)
            .collect();
        let even = Series { values: &sizes, factors: &vec![1.0; count], is_later: self.is_later };
        let cuts = even.steps(&even.calmed(&sizes), threshold).0;
        drift.scatter_from = cuts.into_iter().rfind(|cut| count - cut >= MIN_ROWS).unwrap_or(0);
        drift
    }

    fn level(&self, values: &[f64], from: usize, to: usize) -> f64 {
        let weights = || self.factors[from..to].iter().map(|factor| factor * factor);
        weights().zip(&values[from..to]).map(|(weight, value)| weight * value).sum::<f64>()
            / weights().sum::<f64>()
    }

    /// The values with wild ones drawn in, and scaled so that their weighted noise is 1. Noise is
    /// taken from the differences between neighbours, which a change hardly touches.
    fn calmed(&self, values: &[f64]) -> Vec<f64> {
        let level = self.level(values, 0, values.len());
        let scores =
            || values.iter().zip(self.factors).map(|(value, factor)| (value - level) * factor);
        let widest = WILDEST * moments(scores()).1;
        let scores: Vec<f64> = scores().map(|score| score.clamp(-widest, widest)).collect();
        let noise =
            (mean(scores.windows(2).map(|own| (own[1] - own[0]).powi(2))) / 2.0).sqrt().max(1e-300);
        scores.iter().zip(self.factors).map(|(score, factor)| score / factor / noise).collect()
    }

    /// The rows at which the level steps, in order, and the sum of their squared t.
    fn steps(&self, calmed: &[f64], threshold: f64) -> (Vec<usize>, f64) {
        let shortest = SHORTEST.0.max((SHORTEST.1 * calmed.len() as f64) as usize);
        let mut sums = vec![(0.0, 0.0)];
        for (value, factor) in calmed.iter().zip(self.factors) {
            let (weight, sum) = sums[sums.len() - 1];
            sums.push((weight + factor * factor, sum + factor * factor * value));
        }
        let gain = |from: usize, cut: usize, to: usize| {
            let [before, after] = [(from, cut), (cut, to)]
                .map(|(a, b)| (sums[b].0 - sums[a].0, sums[b].1 - sums[a].1));
            (before.1 / before.0 - after.1 / after.0).powi(2) / (before.0.recip() + after.0.recip())
        };
        let (mut edges, mut total) = (vec![0, calmed.len()], 0.0);
        for _ in 0..MOST_STEPS {
            let cuts = edges.windows(2).flat_map(|own| {
                let cuts = (own[0] + shortest..=own[1].saturating_sub(shortest))
                    .filter(|&cut| (self.is_later)(cut));
                cuts.map(|cut| (gain(own[0], cut, own[1]), cut))
            });
            let Some((gain, cut)) =
                cuts.filter(|own| own.0 > threshold).max_by(|a, b| a.0.total_cmp(&b.0))
            else {
                break;
            };
            edges.insert(edges.partition_point(|edge| *edge < cut), cut);
            total += gain;
        }
        (edges[1..edges.len() - 1].to_vec(), total)
    }

    /// The slope for each row, and its squared t if the values are calmed.
    fn ramp(&self, values: &[f64]) -> (f64, f64) {
        let count = values.len();
        if (1..count).filter(|&row| (self.is_later)(row)).count() < SHORTEST.0 {
            return (0.0, 0.0);
        }
        let middle = self.level(&Vec::from_iter((0..count).map(|row| row as f64)), 0, count);
        let rows = || {
            self.factors
                .iter()
                .enumerate()
                .map(|(row, factor)| (row as f64 - middle, factor * factor))
        };
        let squares: f64 = rows().map(|(x, weight)| weight * x * x).sum();
        let pull: f64 = rows().zip(values).map(|((x, weight), value)| weight * x * value).sum();
        (pull / squares, pull * pull / squares)
    }
}
