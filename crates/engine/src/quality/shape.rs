//! The shape of the residual scatter.
//!
//! A shape maps a standard normal draw to a standardised residual, so it holds skew and heavy
//! tails. Rework lives in the tails, of which one short history shows little. So a characteristic
//! starts from the shape of the whole station, and departs from it as far as its rows bear out.

use serde::{Deserialize, Serialize};

use super::crew::TOP_LEVEL;
use super::linear::mean;
use super::normal::normal_score;

const KNOTS: usize = 29;
const REACH: f64 = 3.5;
const KNOTS_PER_UNIT: f64 = 4.0;
/// Residuals at which the station's shape, or one level's, counts for half.
const STATION_ROWS: f64 = 40.0;
const LEVEL_ROWS: f64 = 300.0;

/// What to add to a normal draw, at evenly spaced draws.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct QuantileShift(pub [f32; KNOTS]);

/// The knot below a draw, and how far the draw is on the way to the next.
fn locate(draw: f64) -> (usize, f64) {
    let place = (draw.clamp(-REACH, REACH) + REACH) * KNOTS_PER_UNIT;
    let knot = (place as usize).min(KNOTS - 2);
    (knot, place - knot as f64)
}

impl QuantileShift {
    pub fn at(&self, draw: f64) -> f64 {
        let (knot, share) = locate(draw);
        f64::from(self.0[knot]) * (1.0 - share) + f64::from(self.0[knot + 1]) * share
    }

    /// How the quantiles of `residuals` depart from those of `base`. Beyond the last residual
    /// the departure is held, so the tail runs on with the slope of `base`.
    fn fit(mut residuals: Vec<f64>, base: &Self) -> Self {
        residuals.sort_unstable_by(f64::total_cmp);
        let mut sums = [(0.0, 0.0); KNOTS];
        for (rank, residual) in residuals.iter().enumerate() {
            let draw = normal_score(rank, residuals.len());
            let (knot, share) = locate(draw);
            for (sum, weight) in sums[knot..].iter_mut().zip([1.0 - share, share]) {
                *sum = (sum.0 + weight * (residual - draw - base.at(draw)), sum.1 + weight);
            }
        }
        Self(std::array::from_fn(|knot| {
            let filled = (0..KNOTS).filter(|&other| sums[other].1 > 0.0);
            let nearest = filled.min_by_key(|other| other.abs_diff(knot));
            nearest.map_or(0.0, |other| (sums[other].0 / sums[other].1) as f32)
        }))
    }

    /// The shape of all of a station's standardised residuals, as far as so many bear it out.
    pub fn of_station(residuals: Vec<f64>) -> Self {
        Self::shrunk(residuals, &Self::default(), STATION_ROWS)
    }

    /// The shape of some of those residuals, which starts from this one of all.
    #[must_use]
    pub fn of_part(&self, residuals: Vec<f64>) -> Self {
        self.plus(1.0, &Self::shrunk(residuals, self, LEVEL_ROWS))
    }

    /// Their departure from `base`, of which half is kept at `half` residuals.
    fn shrunk(residuals: Vec<f64>, base: &Self, half: f64) -> Self {
        let share = residuals.len() as f64 / (residuals.len() as f64 + half);
        Self::default().plus(share, &Self::fit(residuals, base))
    }

    /// The sum with `factor × other`, rounded so that it is short to store.
    #[must_use]
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let sum = |at: usize| f64::from(self.0[at]) + factor * f64::from(other.0[at]);
        Self(std::array::from_fn(|at| ((sum(at) * 1e3).round() / 1e3) as f32))
    }

    /// The mean product with `other` over normal draws.
    fn overlap(&self, other: &Self) -> f64 {
        mean((0..64).map(|rank| normal_score(rank, 64)).map(|draw| self.at(draw) * other.at(draw)))
    }
}

/// One characteristic's out-of-fold residuals, each over its crew's standard deviation.
pub(super) struct Residuals {
    pub values: Vec<f64>,
    pub led_by: Vec<Option<u8>>,
    /// 1 when the upper limit is the one at risk, −1 for the lower.
    pub outward: f64,
}

/// The shapes of a station.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Shapes {
    /// Shapes run towards each characteristic's limit at risk, rather than upwards.
    pub face_outward: bool,
    /// What a crew's highest level adds to every shape.
    pub by_level: Vec<QuantileShift>,
}

impl Shapes {
    /// The station's part, and each characteristic's own shape.
    pub fn pool(all: &[Residuals]) -> (Self, Vec<QuantileShift>) {
        let skew = |own: &Residuals| -> f64 {
            own.values.iter().map(|r| r.clamp(-4.0, 4.0).powi(3)).sum()
        };
        let upwards: f64 = all.iter().map(skew).sum();
        let outwards: f64 = all.iter().map(|own| own.outward * skew(own)).sum();
        let mut shapes =
            Self { face_outward: outwards.abs() > upwards.abs(), by_level: Vec::new() };
        let faced = |own: &Residuals| -> Vec<f64> {
            own.values.iter().map(|value| value * shapes.facing(own.outward)).collect()
        };
        let values: Vec<Vec<f64>> = all.iter().map(faced).collect();
        let station = QuantileShift::of_station(values.concat());
        for level in 0..=TOP_LEVEL {
            let rows =
                all.iter().zip(&values).flat_map(|(own, faced)| own.led_by.iter().zip(faced));
            let led = rows.filter(|row| *row.0 == Some(level)).map(|row| *row.1);
            shapes.by_level.push(QuantileShift::shrunk(led.collect(), &station, LEVEL_ROWS));
        }
        (shapes, own_shapes(values, &station))
    }

    /// The sign that turns a shape's residual into the characteristic's.
    pub fn facing(&self, outward: f64) -> f64 {
        if self.face_outward { outward } else { 1.0 }
    }
}

/// What two halves of the rows agree on is signal and what they differ in is chance, and their
/// ratio says how much of a characteristic's departure from the station to keep.
fn own_shapes(values: Vec<Vec<f64>>, station: &QuantileShift) -> Vec<QuantileShift> {
    let split = |own: &Vec<f64>| {
        let half = |first| {
            QuantileShift::fit(own.iter().copied().skip(first).step_by(2).collect(), station)
        };
        let (even, odd) = (half(0), half(1));
        let apart = even.plus(-1.0, &odd);
        (even.overlap(&odd), apart.overlap(&apart) / 4.0 * own.len() as f64)
    };
    let halves: Vec<(f64, f64)> = values.iter().map(split).collect();
    let shaped = || halves.iter().zip(&values).filter(|own| !own.1.is_empty()).map(|own| own.0);
    let usual_chance = mean(shaped().map(|half| half.1));
    let usual_signal = mean(shaped().map(|half| half.0)).max(0.0);
    let shape = |(own, half): (Vec<f64>, &(f64, f64))| {
        let chance = usual_chance / own.len().max(1) as f64;
        let signal = usual_signal.max(half.0 - 2.0 * chance);
        station.plus(signal / (signal + chance + 1e-12), &QuantileShift::fit(own, station))
    };
    values.into_iter().zip(&halves).map(shape).collect()
}
