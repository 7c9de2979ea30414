//! Cross-validation: dealing rows into folds, and telling a gain from chance.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::linear::{mean, moments};

/// A choice must win by this many standard errors, or short histories would tune to their noise.
const MARGIN: f64 = 1.5;
/// And by this share of the error, or long ones would pay for trifles.
const LEAST_GAIN: f64 = 0.002;

pub(super) struct Folds {
    order: Vec<usize>,
    count: usize,
}

impl Folds {
    pub fn new(rows: usize, count: usize, seed: u64) -> Self {
        let mut order: Vec<usize> = (0..rows).collect();
        order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        Self { order, count }
    }

    /// For each fold, the rows that are kept, in order, and those that are held out.
    pub fn each(&self) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
        (0..self.count).map(|fold| {
            let [from, to] = [fold, fold + 1].map(|edge| edge * self.order.len() / self.count);
            let mut kept = [&self.order[..from], &self.order[to..]].concat();
            kept.sort_unstable();
            (kept, self.order[from..to].to_vec())
        })
    }
}

/// Whether one set of errors is clearly lower than another on the same rows.
pub(super) fn clearly_lower(new: &[f64], old: &[f64]) -> bool {
    let (gain, sd) = moments(old.iter().zip(new).map(|(old, new)| old - new));
    gain > MARGIN * sd / (new.len() as f64).sqrt() && gain > LEAST_GAIN * mean(old.iter().copied())
}
