//! What a crew adds to the logarithm of a time, and what it does to the scatter.

use serde::{Deserialize, Serialize};

/// The limits of [`widening`], since few crews show it at the extremes.
const WIDENING: (f64, f64) = (0.5, 1.6);

/// The effect that all operations share.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct CrewEffect {
    /// The levels in the history: their mean and variance, the least and the most.
    pub usual: f64,
    pub variance: f64,
    pub lowest: f64,
    pub highest: f64,
    /// Of a member's level and its square.
    pub weights: [f64; 2],
    /// How far a crew follows its slowest member and its fastest, and not their mean.
    pub leads: [f64; 2],
}

/// What the members of a crew would each add alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Members {
    pub mean: f64,
    /// The slowest and the fastest, less that.
    pub gaps: [f64; 2],
}

impl Members {
    #[inline]
    pub fn of(each: impl IntoIterator<Item = f64>) -> Self {
        let (mut sum, mut count, mut ends) = (0.0, 0.0, [f64::MIN, f64::MAX]);
        for own in each {
            (sum, count, ends) = (sum + own, count + 1.0, [ends[0].max(own), ends[1].min(own)]);
        }
        let mean = sum / count;
        if count > 0.0 { Self { mean, gaps: ends.map(|end| end - mean) } } else { Self::default() }
    }
}

impl CrewEffect {
    /// A level above any seen gets no credit for that, and for a lower one only the straight part goes on.
    #[inline]
    pub fn terms(&self, level: f64) -> [f64; 2] {
        let within = level.min(self.highest);
        [within - self.usual, (within.max(self.lowest) - self.usual).powi(2) - self.variance]
    }

    /// What a member adds by their level. `slope` is what one operation adds to the first weight.
    #[inline]
    pub fn of_level(&self, level: f64, slope: f64) -> f64 {
        let [straight, square] = self.terms(level);
        (self.weights[0] + slope) * straight + self.weights[1] * square
    }

    /// What a crew adds, given what each member would alone.
    #[inline]
    pub fn together(&self, each: impl IntoIterator<Item = f64>) -> f64 {
        let Members { mean, gaps } = Members::of(each);
        mean + self.leads[0] * gaps[0] + self.leads[1] * gaps[1]
    }
}

/// The factor on the scatter of a crew that adds this much more than the usual one.
#[inline]
pub(super) fn widening(slope: f64, added: f64) -> f64 {
    (slope * added).exp().clamp(WIDENING.0, WIDENING.1)
}
