//! The dense algebra in training's inner loops. A tall matrix is a list of columns.
//!
//! Sums run over a fixed number of lanes and never fuse a multiplication with an addition, so
//! every instruction set gives the same bits.

use std::ops::{Index, IndexMut};

const LANES: usize = 8;

/// Inlined, as most vectors are too short to be worth a call.
#[inline(always)]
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
    let folded: [f64; 4] = std::array::from_fn(|at| sums[at] + sums[at + 4]);
    (folded[0] + folded[2]) + (folded[1] + folded[3]) + rest
}

/// Takes each vector, times its weight, from `target`, which is kept in registers meanwhile.
#[inline(always)]
fn take_all<'a>(target: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])> + Clone) {
    match target.len() {
        0..LANES => take_in_blocks::<1>(target, terms),
        LANES..16 => take_in_blocks::<LANES>(target, terms),
        _ => take_in_blocks::<16>(target, terms),
    }
}

/// The last block overlaps the one before it, so that there is no slow remainder.
#[inline(always)]
fn take_in_blocks<'a, const N: usize>(
    target: &mut [f64],
    terms: impl Iterator<Item = (f64, &'a [f64])> + Clone,
) {
    let Some(last) = target.len().checked_sub(N) else { return };
    let mut tail = [0.0; N];
    tail.copy_from_slice(&target[last..]);
    for from in (0..last).step_by(N).chain([last]) {
        let mut block = tail;
        if from < last {
            block.copy_from_slice(&target[from..][..N]);
        }
        for (weight, vector) in terms.clone() {
            let vector = &vector[from..][..N];
            for at in 0..N {
                block[at] -= weight * vector[at];
            }
        }
        target[from..][..N].copy_from_slice(&block);
    }
}

/// `target += factor × column`.
#[inline(always)]
pub(super) fn add_scaled(target: &mut [f64], factor: f64, column: &[f64]) {
    for (sum, value) in target.iter_mut().zip(column) {
        *sum += factor * value;
    }
}

vectorised! {
    /// The dot product of each column with `vector`.
    pub(super) fn project(columns: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
        let mut products = Vec::with_capacity(columns.len());
        for column in columns {
            products.push(dot(column, vector));
        }
        products
    }

    /// `target` less the columns, each times its weight.
    pub(super) fn remainder(target: &[f64], columns: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
        let mut left = target.to_vec();
        take_all(&mut left, weights.iter().copied().zip(columns.iter().map(Vec::as_slice)));
        left
    }

    /// The dot products of two sets of columns, which must come out symmetric.
    pub(super) fn products(left: &[Vec<f64>], right: &[Vec<f64>]) -> Square {
        let mut matrix = Square::zeros(left.len());
        for (i, one) in left.iter().enumerate() {
            for (j, other) in right[..=i].iter().enumerate() {
                matrix[(i, j)] = dot(one, other);
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        matrix
    }

    /// See [`Cholesky::new`]. It works on the upper triangle, whose rows lie in order, and mirrors that.
    fn factorise(matrix: &mut Square) {
        let size = matrix.size;
        for i in 0..size {
            let (done, rest) = matrix.cells.split_at_mut(i * size);
            // A short row is widened into the lower triangle, which is written afterwards.
            let (row, from) = (&mut rest[..size], i.min(size.saturating_sub(LANES)));
            let cell = row[i];
            take_all(&mut row[from..], (0..i).map(|k| (done[k * size + i], &done[k * size + from..])));
            let pivot = if row[i] > 1e-13 * cell { row[i] } else { cell.abs().max(1e-12) }.sqrt();
            let factor = pivot.recip();
            row[i..].iter_mut().for_each(|value| *value *= factor);
            row[i] = pivot;
            (0..i).for_each(|k| row[k] = done[k * size + i]);
        }
    }

    /// `L⁻ᵀ L⁻¹`.
    fn invert(factor: &Square) -> Square {
        let size = factor.size;
        let (mut lower, mut inverse) = (Square::zeros(size), Square::zeros(size));
        let width = |i: usize| (i + 1).max(LANES).min(size);
        for i in 0..size {
            let (done, rest) = lower.cells.split_at_mut(i * size);
            let (row, scale) = (&mut rest[..width(i)], factor[(i, i)].recip());
            row[i] = scale;
            take_all(row, (0..i).map(|k| (scale * factor[(i, k)], &done[k * size..])));
        }
        for i in 0..size {
            let terms = (i..size).map(|k| (-lower[(k, i)], lower.row(k)));
            take_all(&mut inverse.cells[i * size..][..width(i)], terms);
            (0..i).for_each(|j| inverse[(j, i)] = inverse[(i, j)]);
        }
        inverse
    }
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
    pub fn zeros(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * size] }
    }

    pub fn diagonal(values: &[f64]) -> Self {
        let mut matrix = Self::zeros(values.len());
        values.iter().enumerate().for_each(|(i, value)| matrix[(i, i)] = *value);
        matrix
    }

    /// Asks `cell` for the lower triangle only.
    pub fn symmetric(size: usize, mut cell: impl FnMut(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(size);
        for i in 0..size {
            for j in 0..=i {
                matrix[(i, j)] = cell(i, j);
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        matrix
    }

    pub fn gram(columns: &[Vec<f64>]) -> Self {
        products(columns, columns)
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

/// The lower factor `L` of a positive definite `L Lᵀ`. Its upper triangle mirrors the lower.
pub(super) struct Cholesky(pub Square);

impl Cholesky {
    /// A pivot that rounding has eaten is restored, which damps that direction instead of
    /// failing on inputs that repeat each other.
    pub fn new(mut matrix: Square) -> Self {
        factorise(&mut matrix);
        Self(matrix)
    }

    /// `L⁻¹ vector`.
    pub fn forward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for i in 0..self.0.size {
            vector[i] /= self.0[(i, i)];
            let factor = -vector[i];
            add_scaled(&mut vector[i + 1..], factor, &self.0.row(i)[i + 1..]);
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
        invert(&self.0)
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
