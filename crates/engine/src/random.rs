//! Random numbers that depend on a seed and a purpose, never on which thread asks.

use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

/// One number from several, each of which changes all its bits.
pub(crate) fn mix(keys: impl IntoIterator<Item = u64>) -> u64 {
    keys.into_iter()
        .fold(0, |state, key| rand_xoshiro::SplitMix64::seed_from_u64(state ^ key).next_u64())
}

impl Random {
    /// The stream that belongs to these keys, such as a seed, a round and a child.
    pub fn new(keys: &[u64]) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(mix(keys.iter().copied())))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// Uniform in `low..=high`.
    #[inline]
    pub fn within(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// Uniform in `0.0..1.0`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.0.random()
    }

    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    pub fn normal(&mut self) -> f64 {
        self.sample(&rand_distr::StandardNormal)
    }

    #[inline]
    pub fn sample(&mut self, law: &impl rand_distr::Distribution<f64>) -> f64 {
        self.0.sample(law)
    }

    #[inline]
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        rand::seq::SliceRandom::shuffle(items, &mut self.0);
    }
}
