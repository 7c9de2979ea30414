//! How the residuals of an operation's characteristics go together: a Gaussian copula.

use super::linear::{Cholesky, Square, mean, moments};
use super::normal::normal_score;

/// The rank correlations between an operation's residuals.
pub(super) struct Correlation {
    matrix: Square,
    rows: f64,
}

impl Correlation {
    /// Takes each characteristic's rows in a table of `count`, and its residuals on them.
    pub fn new(count: usize, characteristics: &[(&[usize], &[f64])]) -> Self {
        let scores = |&(rows, residuals): &(&[usize], &[f64])| {
            let mut order: Vec<usize> = (0..residuals.len()).collect();
            order.sort_by(|&a, &b| residuals[a].total_cmp(&residuals[b]));
            let mut column = vec![0.0; count];
            if moments(residuals.iter().copied()).1 > 0.0 {
                for (rank, &at) in order.iter().enumerate() {
                    column[rows[at]] = normal_score(rank, order.len());
                }
            }
            column
        };
        let gram = Square::gram(&characteristics.iter().map(scores).collect::<Vec<_>>());
        let matrix = Square::symmetric(gram.size, |i, j| match i == j {
            true => 1.0,
            false => gram[(i, j)] / (gram[(i, i)] * gram[(j, j)]).sqrt().max(1e-12),
        });
        Self { matrix, rows: count as f64 }
    }

    /// The mean square of the correlations, less what chance alone gives.
    pub fn signal(&self) -> Option<f64> {
        let pairs = (0..self.matrix.size).flat_map(|i| (0..i).map(move |j| (i, j)));
        (self.matrix.size > 1)
            .then(|| mean(pairs.map(|pair| self.matrix[pair].powi(2))) - 1.0 / self.rows)
    }

    /// For each characteristic, the weights that mix independent normal draws into its own.
    pub fn mixing(&self, usual_signal: f64) -> Vec<Vec<f32>> {
        let own = self.signal().unwrap_or(0.0);
        let signal = usual_signal.max(own - 2.0 / self.rows).max(0.0);
        let chance = (1.0 - own.max(0.0)).powi(2) / self.rows;
        let kept = (signal / (signal + chance)).min(0.999);
        let size = self.matrix.size;
        let factor =
            Cholesky::new(Square::diagonal(&vec![1.0 - kept; size]).plus(0, kept, &self.matrix));
        (0..size).map(|i| factor.0.row(i)[..=i].iter().map(|&w| w as f32).collect()).collect()
    }
}
