//! The size of the residual scatter by crew: a log-linear variance, shrunk across operations.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::crew::{Crew, Ladder, NOISE_TERMS};
use super::linear::{Square, add_scaled, dot, mean};
use super::prior::{Belief, Prior};
use super::target::Target;
use super::training_set::TrainingSet;

/// Until the station shows otherwise, stronger crews scatter a little less.
const GUESSED_MEAN: [f64; NOISE_TERMS] = [-4.0, -0.3, 0.0, 0.0];
const GUESSED_SD: [f64; NOISE_TERMS] = [1.0, 0.5, 0.4, 0.3];
/// Keeps weights finite where the history is free of noise.
pub(super) const LEAST_VARIANCE: f64 = 1e-8;
const ROUNDS: usize = 12;

/// The coefficients of the variance's logarithm.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct LogVariance(pub [f32; NOISE_TERMS]);

impl LogVariance {
    pub fn sd(self, ladder: Ladder, crew: Crew) -> f64 {
        let terms = ladder.noise_terms(crew);
        let by_crew: f32 = (1..NOISE_TERMS).map(|at| terms[at] * self.0[at]).sum();
        (f64::from(self.0[0] + by_crew.clamp(-8.0, 8.0)) / 2.0).exp()
    }
}

/// One characteristic's squared residuals, summed for each kind of crew.
pub(super) struct Evidence(Vec<Group>);

#[derive(Default)]
struct Group {
    terms: [f64; NOISE_TERMS],
    rows: f64,
    squares: f64,
    fourths: f64,
}

impl Evidence {
    pub fn new(table: &TrainingSet, target: &Target, residuals: &[f64]) -> Self {
        let telling = target
            .rows
            .iter()
            .zip(residuals)
            .enumerate()
            .filter(|own| table.is_telling(target, own.0))
            .map(|own| own.1);
        // A rare large residual belongs to the shape's tail, and must not set the scale for all.
        let mut sizes: Vec<f64> = telling.clone().map(|(_, residual)| residual.abs()).collect();
        let rank = (sizes.len() - 1) * 9 / 10;
        let usual = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
        // But where the rare ones are all there is, the scale must reach them.
        let most = f64::max(5.0 * usual, target.limits.scale / target.unit);
        let mut groups: BTreeMap<_, Group> = BTreeMap::new();
        for (&row, residual) in telling {
            let terms = table.layout.ladder.noise_terms(table.crew(row));
            let group = groups.entry(terms.map(f32::to_bits)).or_default();
            let square = residual.abs().min(most).powi(2) + LEAST_VARIANCE;
            group.terms = terms.map(f64::from);
            group.rows += 1.0;
            group.squares += square;
            group.fourths += square * square;
        }
        Self(groups.into_values().collect())
    }

    fn level(&self) -> Vec<f64> {
        let total = |of: fn(&Group) -> f64| self.0.iter().map(of).sum::<f64>();
        let mut start = vec![0.0; NOISE_TERMS];
        start[0] = (total(|group| group.squares) / total(|group| group.rows)).ln();
        start
    }

    /// The variance of a squared residual over its expectation: 2 for normal scatter.
    fn dispersion(&self, coefficients: &[f64]) -> f64 {
        let (mut sum, mut rows) = (0.0, 0.0);
        for group in &self.0 {
            let variance = dot(&group.terms, coefficients).exp();
            sum += (group.fourths / variance - 2.0 * group.squares) / variance + group.rows;
            rows += group.rows;
        }
        (sum / rows).clamp(1.0, 12.0)
    }

    /// A step of gamma regression from `now`, with a curvature that cannot overshoot.
    fn step(&self, now: &[f64], dispersion: f64, prior: &Prior, t_weight: f64) -> Belief {
        let mut precision =
            Square::diagonal(&[0.0; NOISE_TERMS]).plus(0, t_weight, &prior.precision);
        let mut pull: Vec<f64> =
            (0..NOISE_TERMS).map(|i| dot(precision.row(i), &prior.mean)).collect();
        for Group { terms, rows, squares, .. } in &self.0 {
            let logarithm = dot(terms, now);
            let seen = squares / logarithm.clamp(-40.0, 40.0).exp();
            let curvature = seen.max(*rows);
            let outer = Square::symmetric(NOISE_TERMS, |i, j| terms[i] * terms[j]);
            precision = precision.plus(0, curvature / dispersion, &outer);
            add_scaled(&mut pull, (curvature * logarithm + seen - rows) / dispersion, terms);
        }
        Belief::new(precision, pull)
    }
}

/// The noise of each characteristic.
pub(super) fn pool(evidence: &[Evidence]) -> Vec<LogVariance> {
    let mut prior = Prior::new(Some(&GUESSED_MEAN), &GUESSED_SD);
    let start = |own: &Evidence| (Belief { mean: own.level(), ..Belief::default() }, 0.1);
    let mut members: Vec<(Belief, f64)> = evidence.iter().map(start).collect();
    for _ in 0..ROUNDS {
        let pairs = evidence.iter().zip(&members);
        let dispersion = mean(pairs.map(|(own, member)| own.dispersion(&member.0.mean))).max(2.0);
        for (own, (belief, t_weight)) in evidence.iter().zip(&mut members) {
            *belief = own.step(&belief.mean, dispersion, &prior, *t_weight);
            *t_weight = prior.t_weight(belief);
        }
        prior.learn(&members.iter().map(|member| (&member.0, member.1)).collect::<Vec<_>>());
    }
    let noise =
        |member: &(Belief, f64)| LogVariance(std::array::from_fn(|i| member.0.mean[i] as f32));
    members.iter().map(noise).collect()
}
