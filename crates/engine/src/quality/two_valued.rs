//! A characteristic with one value that passes and one that fails: the chance of each, by a logistic
//! curve in what the learners predict (Platt scaling) and in the crew's strength.
//!
//! The learners are linear in the chance, so they cannot tell a rare failure from a very rare one, and
//! a few failures say little of crews. What a stronger crew does to the odds is therefore learnt from
//! all such characteristics of the station together.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::linear::{Square, mean};
use super::prior::{Belief, Prior};

/// The steepest slope that the curve is expected to have, for each unit of chance.
const STEEPEST: f64 = 10.0;
/// A guess at how far a unit of strength moves the log-odds of failing, either way.
const STRENGTH_SD: f64 = 0.7;
const ROUNDS: usize = 40;
/// No coefficient moves further than this in one round.
const LONGEST_STEP: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct TwoValued {
    pub low: f64,
    pub high: f64,
    /// The log-odds of the high one is a line in the share of the way to it that is predicted, and in
    /// the crew's strength.
    intercept: f64,
    slope: f64,
    #[serde(default)]
    by_strength: f64,
}

/// One row of the history.
pub(super) struct Case {
    /// Out of fold.
    pub predicted: f64,
    pub strength: f32,
    pub reading: f64,
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

impl TwoValued {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, intercept: 0.0, slope: 0.0, by_strength: 0.0 }
    }

    fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// The chance of the high value.
    fn chance(self, predicted: f64, strength: f32) -> f64 {
        let by_crew = self.by_strength * f64::from(strength);
        logistic(self.intercept + self.slope * self.share(predicted) + by_crew)
    }

    pub fn mean(self, predicted: f64, strength: f32) -> f64 {
        self.low + self.chance(predicted, strength) * (self.high - self.low)
    }

    /// The value at a standard normal score.
    pub fn draw(self, predicted: f64, strength: f32, score: f64) -> f64 {
        if above(score) < self.chance(predicted, strength) { self.high } else { self.low }
    }

    pub fn is_sound(self) -> bool {
        self.low < self.high && (self.intercept + self.slope + self.by_strength).is_finite()
    }
}

/// One curve on its way to being fitted. Its terms are the crew's strength, signed so that it means
/// the same for every characteristic, the predicted share, and 1. The first two are centred.
pub(super) struct Regression<'a> {
    curve: &'a mut TwoValued,
    /// The terms of each row, and whether it read high.
    rows: Vec<([f64; 3], f64)>,
    centres: [f64; 2],
    /// 1 if the high value is the one that fails, and else −1.
    sign: f64,
    /// The slope that would take the predictions at their word.
    usual_slope: f64,
    belief: Belief,
}

impl<'a> Regression<'a> {
    pub fn new(curve: &'a mut TwoValued, high_fails: bool, cases: &[Case]) -> Self {
        let sign = if high_fails { 1.0 } else { -1.0 };
        let terms = |own: &Case| [sign * f64::from(own.strength), curve.share(own.predicted)];
        let centres = [0, 1].map(|at| mean(cases.iter().map(|own| terms(own)[at])));
        let rows = Vec::from_iter(cases.iter().map(|own| {
            let [strength, share] = terms(own);
            ([strength - centres[0], share - centres[1], 1.0], curve.share(own.reading))
        }));
        let rate = mean(rows.iter().map(|own| own.1)).clamp(1e-4, 1.0 - 1e-4);
        let belief = Belief {
            mean: vec![0.0, 0.0, (rate / (1.0 - rate)).ln()],
            covariance: Square::diagonal(&[STRENGTH_SD.powi(2); 3]),
        };
        let usual_slope = (rate * (1.0 - rate)).recip().min(STEEPEST);
        Self { curve, rows, centres, sign, usual_slope, belief }
    }

    /// One step of Newton's method. The intercept is free, so that the chances add up to the failures.
    fn step(&mut self, prior: &Prior) {
        let now: [f64; 3] = std::array::from_fn(|at| self.belief.mean[at]);
        let of_strength = prior.t_weight(&self.belief) * prior.precision[(0, 0)];
        let mut stiffness = [of_strength, (self.usual_slope / 2.0).powi(-2), 1e-6];
        let mut pull = [stiffness[0] * prior.mean[0], stiffness[1] * self.usual_slope, 0.0];
        let mut curvature = [[0.0; 3]; 3];
        for (terms, reading) in &self.rows {
            let log_odds = (0..3).map(|at| now[at] * terms[at]).sum();
            let chance = logistic(log_odds);
            let weight = chance * (1.0 - chance);
            for i in 0..3 {
                pull[i] += (weight * log_odds + reading - chance) * terms[i];
                (0..3).for_each(|j| curvature[i][j] += weight * terms[i] * terms[j]);
            }
        }
        let solve = |stiffness: &[f64]| {
            let rows = Square::symmetric(3, |i, j| curvature[i][j]);
            Belief::new(rows.plus(0, 1.0, &Square::diagonal(stiffness)), pull.to_vec())
        };
        self.belief = solve(&stiffness);
        // A higher prediction never makes the high value less likely.
        if self.belief.mean[1] < 0.0 {
            stiffness[1] = 1e12;
            self.belief = solve(&stiffness);
        }
        for (new, old) in self.belief.mean.iter_mut().zip(now) {
            *new = new.clamp(old - LONGEST_STEP, old + LONGEST_STEP);
        }
    }
}

/// Fits the curves of a station.
pub(super) fn fit(mut all: Vec<Regression>) {
    let mut prior = Prior::new(Some(&[0.0]), &[STRENGTH_SD]);
    for _ in 0..ROUNDS {
        all.par_iter_mut().for_each(|own| own.step(&prior));
        prior.learn(&Vec::from_iter(
            all.iter().map(|own| (&own.belief, prior.t_weight(&own.belief))),
        ));
    }
    for Regression { curve, centres, sign, belief, .. } in all {
        let [strength, slope, level] = std::array::from_fn(|at| belief.mean[at]);
        curve.intercept = level - strength * centres[0] - slope * centres[1];
        (curve.slope, curve.by_strength) = (slope.max(0.0), sign * strength);
    }
}

/// The chance that a standard normal value is above a score, to within 1e-7 (Abramowitz and
/// Stegun, 26.2.17).
fn above(score: f64) -> f64 {
    let t = 1.0 / (1.0 + 0.231_641_9 * score.abs());
    let series = [1.330_274_429, -1.821_255_978, 1.781_477_937, -0.356_563_782, 0.319_381_530];
    let tail = series.iter().fold(0.0, |sum, term| (sum + term) * t) * (-score * score / 2.0).exp()
        / std::f64::consts::TAU.sqrt();
    if score > 0.0 { tail } else { 1.0 - tail }
}
