//! Which values a characteristic can take: two, those of a gauge's steps, or any within bounds.
//!
//! Scatter is learnt as if values were continuous. Without this, it would be spread across limits
//! on which readings pile up.

use serde::{Deserialize, Serialize};

use super::linear::{mean, moments};
use super::two_valued::TwoValued;
use crate::station::Characteristic;

/// Steps finer than this share of the values' standard deviation change nothing.
const FINEST_STEP: f64 = 0.02;
const MOST_DECIMALS: i32 = 9;
/// A least or greatest value that this share of the readings has is a stop of the gauge or the part.
const PILE: f64 = 0.05;
/// Fewer readings than this can keep to a grid or a bound by chance.
const MIN_READINGS: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Readings {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub two_valued: Option<TwoValued>,
    #[serde(skip_serializing_if = "Option::is_none")]
    grid: Option<Grid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    least: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    most: Option<f64>,
}

/// The values `(origin + step × k) / per_unit`. Whole numbers keep them exactly as they are typed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Grid {
    origin: f64,
    step: f64,
    per_unit: f64,
}

impl Grid {
    fn of(distinct: &[f64]) -> Option<Self> {
        let is_whole = |value: f64| value.abs() < 1e12 && (value - value.round()).abs() < 1e-4;
        let mut factors = (0..=MOST_DECIMALS).map(|decimals| 10f64.powi(decimals));
        let is_apart = |own: f64| (distinct[distinct.len() - 1] - distinct[0]) * own > 0.5;
        let per_unit = factors
            .find(|&own| is_apart(own) && distinct.iter().all(|value| is_whole(value * own)))?;
        let origin = (distinct[0] * per_unit).round();
        let step = distinct.iter().fold(0.0, |mut step: f64, value| {
            let mut other = (value * per_unit).round() - origin;
            while other != 0.0 {
                (step, other) = (other, step % other);
            }
            step
        });
        Some(Self { origin, step, per_unit })
    }

    fn width(self) -> f64 {
        self.step / self.per_unit
    }
}

impl Readings {
    pub fn of(values: &[f64], limits: &Characteristic) -> Self {
        let mut distinct = values.to_vec();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        let (Some(&low), Some(&high)) = (distinct.first(), distinct.last()) else {
            return Self::default();
        };
        if distinct.len() < 2 || values.len() < MIN_READINGS {
            return Self::default();
        }
        if distinct.len() == 2 && (limits.excess(low) > 0.0) != (limits.excess(high) > 0.0) {
            return Self { two_valued: Some(TwoValued::new(low, high)), ..Self::default() };
        }
        let share = |of: f64| mean(values.iter().map(|value| f64::from(*value == of)));
        let sd = moments(values.iter().copied()).1;
        // On a gauge with steps every value is a pile, so an end must outweigh those next to it.
        let pile = |end: f64, next: [f64; 2]| {
            Some(end).filter(|&end| {
                distinct.len() > 5
                    && share(end) >= PILE.max(1.5 * (share(next[0]) + share(next[1])))
            })
        };
        let inner = |at: usize| distinct[at.min(distinct.len() - 1)];
        let last = distinct.len() - 1;
        // What is never negative may be a size or a count. A negative limit says that it is not.
        let is_unsigned =
            |least: f64, limit: f64| least >= 0.0 && (limit >= 0.0 || limit.is_infinite());
        Self {
            two_valued: None,
            grid: Grid::of(&distinct).filter(|grid| grid.width() > FINEST_STEP * sd),
            least: pile(low, [1, 2].map(inner)).or(is_unsigned(low, limits.lower).then_some(0.0)),
            most: pile(high, [1, 2].map(|back| inner(last.saturating_sub(back)))).or(is_unsigned(
                -high,
                -limits.upper,
            )
            .then_some(0.0)),
        }
    }

    fn bounded(&self, value: f64) -> f64 {
        value.max(self.least.unwrap_or(f64::MIN)).min(self.most.unwrap_or(f64::MAX))
    }

    /// The mean reading, given what the learners predict for a crew of this strength.
    pub fn expected(&self, predicted: f64, strength: f32) -> f64 {
        self.two_valued.map_or_else(|| self.bounded(predicted), |own| own.mean(predicted, strength))
    }

    /// The possible reading that is nearest to a value.
    pub fn nearest(&self, value: f64) -> f64 {
        if let Some(TwoValued { low, high, .. }) = self.two_valued {
            return if value - low > high - value { high } else { low };
        }
        let stepped = |Grid { origin, step, per_unit }| {
            (origin + step * ((value * per_unit - origin) / step).round()) / per_unit
        };
        self.bounded(self.grid.map_or(value, stepped))
    }

    /// The least distance between two possible readings, or 0.
    pub fn resolution(&self) -> f64 {
        self.two_valued.map(|own| own.high - own.low).or(self.grid.map(Grid::width)).unwrap_or(0.0)
    }

    pub fn is_sound(&self) -> bool {
        self.grid.is_none_or(|grid| grid.step > 0.0 && grid.per_unit > 0.0)
            && self.two_valued.is_none_or(TwoValued::is_sound)
    }
}
