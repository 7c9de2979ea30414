//! The dense algebra in training's inner loops. A tall matrix is a list of columns.
//!
//! Sums run over a fixed number of lanes and never fuse a multiplication with an addition, so
//! every instruction set gives the same bits.

use std::ops::{Index, IndexMut};

use multiversion::multiversion;

const LANES: usize = 16;

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let (left, left_rest) = left[..length].as_chunks::<LANES>();
    let (right, right_rest) = right[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    let folded: [f64; 4] =
        std::array::from_fn(|at| (sums[at] + sums[at + 8]) + (sums[at + 4] + sums[at + 12]));
    (folded[0] + folded[2]) + (folded[1] + folded[3]) + rest
}

/// `target += factor × column`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn add_scaled(target: &mut [f64], factor: f64, column: &[f64]) {
    for (sum, value) in target.iter_mut().zip(column) {
        *sum += factor * value;
    }
}

/// The dot product of each column with `vector`.
pub(super) fn project(columns: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    columns.iter().map(|column| dot(column, vector)).collect()
}

/// `target` less the columns, each times its weight.
pub(super) fn remainder(target: &[f64], columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut left = target.to_vec();
    for (column, weight) in columns.iter().zip(weights) {
        add_scaled(&mut left, -weight, column);
    }
    left
}

/// Adds the squares of each row to `sums`.
pub(super) fn add_row_squares(sums: &mut [f64], columns: &[Vec<f64>]) {
    for column in columns {
        sums.iter_mut().zip(column).for_each(|(sum, value)| *sum += value * value);
    }
}

/// The mean, or zero of nothing.
pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(s, n), value| (s + value, n + 1.0));
    sum / f64::max(count, 1.0)
}

/// The mean and the standard deviation, which is zero when only rounding tells the values apart.
pub(super) fn moments(values: impl IntoIterator<Item = f64> + Clone) -> (f64, f64) {
    let first = values.clone().into_iter().next().unwrap_or(0.0);
    let centre = first + mean(values.clone().into_iter().map(|value| value - first));
    let sd = mean(values.into_iter().map(|value| (value - centre).powi(2))).sqrt();
    (centre, if sd > 1e-13 * centre.abs() { sd } else { 0.0 })
}

/// A square matrix.
#[derive(Clone, Debug, Default)]
pub(super) struct Square {
    pub size: usize,
    cells: Vec<f64>,
}

impl Square {
    pub fn diagonal(values: &[f64]) -> Self {
        Self::symmetric(values.len(), |i, j| if i == j { values[i] } else { 0.0 })
    }

    /// Asks `cell` for the lower triangle only.
    pub fn symmetric(size: usize, mut cell: impl FnMut(usize, usize) -> f64) -> Self {
        let mut matrix = Self { size, cells: vec![0.0; size * size] };
        for i in 0..size {
            for j in 0..=i {
                matrix[(i, j)] = cell(i, j);
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        matrix
    }

    pub fn gram(columns: &[Vec<f64>]) -> Self {
        Self::symmetric(columns.len(), |i, j| dot(&columns[i], &columns[j]))
    }

    /// The sum with `factor × block`, whose corner is put on the diagonal at `at`.
    #[must_use]
    pub fn plus(mut self, at: usize, factor: f64, block: &Self) -> Self {
        for i in 0..block.size {
            add_scaled(&mut self.cells[(at + i) * self.size + at..], factor, block.row(i));
        }
        self
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.cells[i * self.size..][..self.size]
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.cells[i * self.size + j]
    }
}

impl IndexMut<(usize, usize)> for Square {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.cells[i * self.size + j]
    }
}

/// The lower factor `L` of a positive definite `L Lᵀ`. Only its lower triangle has meaning.
pub(super) struct Cholesky(pub Square);

impl Cholesky {
    /// A pivot that rounding has eaten is restored, which damps that direction instead of
    /// failing on inputs that repeat each other.
    pub fn new(mut matrix: Square) -> Self {
        for i in 0..matrix.size {
            for j in 0..=i {
                let cell = matrix[(i, j)];
                let left = cell - dot(&matrix.row(i)[..j], matrix.row(j));
                matrix[(i, j)] = match j < i {
                    true => left / matrix[(j, j)],
                    false if left > 1e-13 * cell => left.sqrt(),
                    false => cell.abs().max(1e-12).sqrt(),
                };
            }
        }
        Self(matrix)
    }

    /// `L⁻¹ vector`.
    pub fn forward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for i in 0..self.0.size {
            vector[i] = (vector[i] - dot(&vector[..i], self.0.row(i))) / self.0[(i, i)];
        }
        vector
    }

    pub fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        let mut vector = self.forward(vector);
        for i in (0..self.0.size).rev() {
            vector[i] /= self.0[(i, i)];
            let factor = -vector[i];
            add_scaled(&mut vector[..i], factor, self.0.row(i));
        }
        vector
    }

    pub fn inverse(&self) -> Square {
        let size = self.0.size;
        let unit = |at: usize| (0..size).map(|i| f64::from(i == at)).collect();
        Square::gram(&(0..size).map(|at| self.forward(unit(at))).collect::<Vec<_>>())
    }

    /// `columns L⁻ᵀ`. The squares of its rows sum to their leverages.
    pub fn whiten(&self, columns: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut done: Vec<Vec<f64>> = Vec::with_capacity(columns.len());
        for (i, column) in columns.iter().enumerate() {
            let mut next = remainder(column, &done, self.0.row(i));
            let factor = self.0[(i, i)].recip();
            next.iter_mut().for_each(|value| *value *= factor);
            done.push(next);
        }
        done
    }
}
