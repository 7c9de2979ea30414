//! A coefficient for each of many members, such as operations or people, fitted to what the other
//! effects leave. Each is shrunk as far as the members turn out to be alike (empirical Bayes).

use crate::quality::linear::{Square, mean};
use crate::quality::prior::{Belief, Prior};

/// What the effects so far leave of each row, and the row's weight: one over its variance.
pub(super) struct Left {
    pub values: Vec<f64>,
    pub weights: Vec<f64>,
}

pub(super) struct Effect {
    /// The rows of each member.
    pub rows: Vec<Vec<usize>>,
    pub values: Vec<f64>,
    /// The variance of each value.
    pub doubts: Vec<f64>,
    prior: Prior,
}

impl Effect {
    /// `members` has those of each row, and `sd` is a guess at how far they differ from 0.
    pub fn new<M: IntoIterator<Item = usize>>(
        count: usize,
        members: impl Iterator<Item = M>,
        sd: f64,
    ) -> Self {
        let mut rows = vec![Vec::new(); count];
        for (row, members) in members.enumerate() {
            members.into_iter().for_each(|member| rows[member].push(row));
        }
        let (values, doubts) = (vec![0.0; count], vec![sd * sd; count]);
        Self { rows, values, doubts, prior: Prior::new(None, &[sd]) }
    }

    /// One that all of so many rows share.
    pub fn common(rows: usize, sd: f64) -> Self {
        Self::new(1, (0..rows).map(|_| [0]), sd)
    }

    /// The variance of a member that has no rows.
    pub fn variance(&self) -> f64 {
        self.prior.precision[(0, 0)].recip()
    }

    fn belief(&self, member: usize) -> Belief {
        let covariance = Square::diagonal(&[self.doubts[member]]);
        Belief { mean: vec![self.values[member]], covariance }
    }

    /// Fits each member again. `input` gives what its value is multiplied by in a row.
    pub fn refit(&mut self, left: &mut Left, input: impl Fn(usize, usize) -> f64) {
        for member in 0..self.rows.len() {
            let (old, rows) = (self.values[member], &self.rows[member]);
            let mut precision = self.prior.t_weight(&self.belief(member)) / self.variance();
            let mut pull = 0.0;
            for &row in rows {
                let (x, weight) = (input(member, row), left.weights[row]);
                precision += weight * x * x;
                pull += weight * x * (left.values[row] + x * old);
            }
            let new = pull / precision;
            rows.iter().for_each(|&row| left.values[row] -= input(member, row) * (new - old));
            (self.values[member], self.doubts[member]) = (new, precision.recip());
        }
    }

    /// Moves all values alike so that their mean is 0.
    pub fn centre(&mut self, left: &mut Left, input: impl Fn(usize, usize) -> f64) {
        let centre = mean(self.values.iter().copied());
        for (member, rows) in self.rows.iter().enumerate() {
            self.values[member] -= centre;
            rows.iter().for_each(|&row| left.values[row] += input(member, row) * centre);
        }
    }

    /// Fits each member again, and then learns how far the members differ.
    pub fn refit_and_pool(&mut self, left: &mut Left, input: impl Fn(usize, usize) -> f64) {
        self.refit(left, input);
        let beliefs = Vec::from_iter((0..self.rows.len()).map(|member| self.belief(member)));
        let members = Vec::from_iter(beliefs.iter().map(|own| (own, self.prior.t_weight(own))));
        self.prior.learn(&members);
    }
}

/// The middle value, or 0 of none.
pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_unstable_by(f64::total_cmp);
    let count = values.len();
    if count == 0 { 0.0 } else { (values[(count - 1) / 2] + values[count / 2]) / 2.0 }
}
