//! What is inspected after an operation, and the rework that a fault takes.

use indexmap::IndexMap;

use super::Time;

/// A value this near its limit, in scales, is on it but for binary rounding, and so has passed.
const ON_THE_LIMIT: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub(crate) struct Inspection {
    pub characteristics: Vec<Characteristic>,
    pub parts: Vec<Part>,
    /// Ancestors that have an inspection of their own.
    pub upstream: Vec<usize>,
    pub fixed: f64,
    pub per_excess: f64,
    /// The stated maximum, or one that keeps times within range.
    pub max: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Characteristic {
    pub name: String,
    /// Minus infinity when there is no lower limit.
    pub lower: f64,
    /// Infinity when there is no upper limit.
    pub upper: f64,
    pub scale: f64,
    /// Its value is then 1 for a failure and 0 for a pass, against an upper limit of 0.
    pub is_pass_fail: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: String,
    pub is_category: bool,
    /// What is stated of it. Whatever is not follows the history.
    pub mean: Option<f64>,
    pub sd: Option<f64>,
    /// Whether that is known of the aircraft in hand, and so may well differ from the history.
    pub is_of_this_aircraft: bool,
}

impl Characteristic {
    /// How far `value` is outside the limits, in scales. Negative inside them.
    pub fn excess(&self, value: f64) -> f64 {
        let excess = (self.lower - value).max(value - self.upper) / self.scale;
        if excess.abs() < ON_THE_LIMIT { 0.0 } else { excess }
    }

    /// What the operation passes downstream.
    pub fn delivered(&self, value: f64) -> f64 {
        value.clamp(self.lower, self.upper)
    }
}

impl Part {
    /// Takes what is known of it on the aircraft in hand.
    pub fn learn(&mut self, mean: Option<f64>, sd: Option<f64>) {
        (self.mean, self.sd, self.is_of_this_aircraft) = (mean.or(self.mean), sd.or(self.sd), true);
    }
}

impl Inspection {
    /// The largest excess of `values`, which follow the characteristics.
    pub fn excess(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let each =
            self.characteristics.iter().zip(values).map(|(limits, value)| limits.excess(value));
        each.fold(f64::NEG_INFINITY, f64::max)
    }

    /// The largest excess of those that are among some named values, if any is.
    pub fn excess_of(&self, values: &IndexMap<String, f64>) -> Option<f64> {
        let each = self.characteristics.iter();
        each.filter_map(|limits| Some(limits.excess(*values.get(&limits.name)?))).reduce(f64::max)
    }

    /// Whether a failure can cost any time.
    pub fn takes_time(&self) -> bool {
        self.max > 0 && self.fixed + self.per_excess > 0.0
    }

    /// Its `fixed` and `per_excess`, as far as they have any effect.
    pub fn rule(&self) -> (f64, f64) {
        if self.takes_time() { (self.fixed, self.per_excess) } else { (0.0, 0.0) }
    }

    pub fn rework(&self, excess: f64) -> Time {
        if excess <= 0.0 {
            return 0;
        }
        ((self.fixed + self.per_excess * excess - 1e-9).ceil() as Time).clamp(0, self.max)
    }
}
