//! How a few coefficients vary over the characteristics of a station (empirical Bayes).
//!
//! The spread is a Student t, so that a characteristic unlike the others keeps its own values.

use super::linear::{Cholesky, Square, add_scaled, dot};

/// Degrees of freedom of that Student t.
const FREEDOM: f64 = 6.0;
/// The starting guess counts as this many members, which decides when there are few.
const GUESS_WEIGHT: f64 = 1.0;

/// What one characteristic's rows and the prior say of its coefficients.
#[derive(Clone, Debug, Default)]
pub(super) struct Belief {
    pub mean: Vec<f64>,
    pub covariance: Square,
}

impl Belief {
    /// From the precision, and the precision times the mean.
    pub fn new(precision: Square, pull: Vec<f64>) -> Self {
        let factor = Cholesky::new(precision);
        Self { mean: factor.solve(pull), covariance: factor.inverse() }
    }
}

/// Covers the leading coefficients of each belief.
pub(super) struct Prior {
    pub mean: Vec<f64>,
    pub precision: Square,
    /// None keeps the mean at zero, for coefficients whose common sign is arbitrary.
    guessed_mean: Option<Vec<f64>>,
    guessed_covariance: Square,
}

impl Prior {
    pub fn new(guessed_mean: Option<&[f64]>, sds: &[f64]) -> Self {
        let variances: Vec<f64> = sds.iter().map(|sd| sd * sd).collect();
        let guessed_covariance = Square::diagonal(&variances);
        Self {
            mean: guessed_mean.map_or_else(|| vec![0.0; sds.len()], <[f64]>::to_vec),
            precision: Cholesky::new(guessed_covariance.clone()).inverse(),
            guessed_mean: guessed_mean.map(<[f64]>::to_vec),
            guessed_covariance,
        }
    }

    /// The expected outer product of a member's distance from the mean.
    fn departure(&self, member: &Belief) -> Square {
        let off = |at: usize| member.mean[at] - self.mean[at];
        Square::symmetric(self.mean.len(), |i, j| off(i) * off(j) + member.covariance[(i, j)])
    }

    /// The factor on the precision for this member: near 1 for a usual one, small for a stray.
    pub fn t_weight(&self, member: &Belief) -> f64 {
        let (departure, size) = (self.departure(member), self.mean.len());
        let distance: f64 = (0..size).map(|i| dot(departure.row(i), self.precision.row(i))).sum();
        (FREEDOM + size as f64) / (FREEDOM + distance)
    }

    /// One step of expectation maximisation, from each member's belief and t-weight.
    pub fn learn(&mut self, members: &[(&Belief, f64)]) {
        let total = GUESS_WEIGHT + members.iter().map(|member| member.1).sum::<f64>();
        if let Some(guess) = &self.guessed_mean {
            self.mean = guess.iter().map(|value| value * GUESS_WEIGHT / total).collect();
            for (member, t_weight) in members {
                add_scaled(&mut self.mean, t_weight / total, &member.mean);
            }
        }
        let mut covariance = Square::zeros(self.mean.len());
        covariance = covariance.plus(0, GUESS_WEIGHT / total, &self.guessed_covariance);
        for (member, t_weight) in members {
            covariance = covariance.plus(0, t_weight / total, &self.departure(member));
        }
        self.precision = Cholesky::new(covariance).inverse();
    }
}
