//! Sums of RBF kernels, with vector instructions chosen at run time.
//!
//! Lanes hold support vectors, not rows, so one row is as cheap as one of many and gets the same
//! bits either way.

use serde::{Deserialize, Serialize};

const LANES: usize = 16;

/// `bias + Σ weight × exp(−|point − vector|²)`. The kernel's width is in the points' units.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "Plain", try_from = "Plain")]
pub(super) struct Expansion {
    pub bias: f32,
    pub count: usize,
    pub dimensions: usize,
    /// For each block of vectors: their weights, then each coordinate.
    blocks: Vec<[f32; LANES]>,
}

/// An expansion as it is stored.
#[derive(Serialize, Deserialize)]
struct Plain {
    bias: f32,
    weights: Vec<f32>,
    vectors: Vec<Vec<f32>>,
}

impl Expansion {
    /// Terms of weight zero are left out.
    pub fn new<'a>(bias: f64, terms: impl IntoIterator<Item = (f64, &'a [f32])>) -> Self {
        let mut sum = Self { bias: bias as f32, ..Self::default() };
        for (weight, vector) in terms.into_iter().filter(|(weight, _)| *weight as f32 != 0.0) {
            sum.dimensions = vector.len();
            let (first, lane) = (sum.count / LANES * (vector.len() + 1), sum.count % LANES);
            sum.blocks.resize(first + vector.len() + 1, [0.0; LANES]);
            sum.blocks[first][lane] = weight as f32;
            for (lanes, &value) in sum.blocks[first + 1..].iter_mut().zip(vector) {
                lanes[lane] = value;
            }
            sum.count += 1;
        }
        sum
    }

    pub fn at(&self, point: &[f32]) -> f32 {
        self.bias + sum_blocks(&self.blocks, &point[..self.dimensions])
    }

    pub fn is_finite(&self) -> bool {
        self.bias.is_finite() && self.blocks.as_flattened().iter().all(|value| value.is_finite())
    }
}

impl From<Expansion> for Plain {
    fn from(sum: Expansion) -> Self {
        let cell = |at: usize, line: usize| {
            sum.blocks[at / LANES * (sum.dimensions + 1) + line][at % LANES]
        };
        let vector = |at| (1..=sum.dimensions).map(|line| cell(at, line)).collect();
        Self {
            bias: sum.bias,
            weights: (0..sum.count).map(|at| cell(at, 0)).collect(),
            vectors: (0..sum.count).map(vector).collect(),
        }
    }
}

impl TryFrom<Plain> for Expansion {
    type Error = &'static str;

    fn try_from(plain: Plain) -> Result<Self, Self::Error> {
        let even = plain.vectors.windows(2).all(|pair| pair[0].len() == pair[1].len());
        if !even || plain.weights.len() != plain.vectors.len() {
            return Err("the support vectors and their weights do not match");
        }
        let terms = plain.weights.iter().zip(&plain.vectors);
        Ok(Self::new(plain.bias.into(), terms.map(|(&weight, at)| (weight.into(), &at[..]))))
    }
}

vectorised! {
    fn sum_blocks(blocks: &[[f32; LANES]], point: &[f32]) -> f32 {
        let mut sums = [0.0f32; LANES];
        for block in blocks.chunks_exact(point.len() + 1) {
            let mut squares = [0.0f32; LANES];
            for (lanes, value) in block[1..].iter().zip(point) {
                for lane in 0..LANES {
                    squares[lane] += (lanes[lane] - value) * (lanes[lane] - value);
                }
            }
            for lane in 0..LANES {
                sums[lane] += block[0][lane] * decay(squares[lane]);
            }
        }
        sums.iter().sum()
    }

    /// The squared distance from `centre` to each point. `axes` holds a column per coordinate.
    pub(super) fn distances(axes: &[Vec<f32>], centre: &[f32], squares: &mut [f32]) {
        squares.fill(0.0);
        for (axis, middle) in axes.iter().zip(centre) {
            for (square, value) in squares.iter_mut().zip(axis) {
                *square += (value - middle) * (value - middle);
            }
        }
    }

    /// The kernel at each squared distance.
    pub(super) fn similarities(squares: &[f32]) -> Vec<f64> {
        let mut values = vec![0.0; squares.len()];
        for (value, &square) in values.iter_mut().zip(squares) {
            *value = f64::from(decay(square));
        }
        values
    }
}

/// `exp(−square)` to within 3e-7, without a branch or a call.
#[inline(always)]
fn decay(square: f32) -> f32 {
    // Adding this leaves the nearest integer in the low bits of the mantissa.
    const ROUND: f32 = 12_582_912.0;
    // The cut keeps products clear of subnormal numbers, which are slow.
    let power = if square < 40.0 { square } else { 40.0 } * -std::f32::consts::LOG2_E;
    let shifted = power + ROUND;
    let x = (power - (shifted - ROUND)) * std::f32::consts::LN_2;
    let high = 1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0));
    let series = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * high)));
    f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decay_is_the_exponential() {
        for step in 0..6000 {
            let square = step as f32 / 100.0;
            assert!((f64::from(decay(square)) - f64::from(-square).exp()).abs() < 3e-7, "{square}");
        }
        assert!(decay(f32::INFINITY) < 1e-17);
    }
}
