//! Explains the logarithm of each work time by its operation, its crew and its aircraft. The effects
//! are fitted in turn, each to what the others leave (backfitting).

use super::clocked::Clocked;
use super::crew_fit::CrewFit;
use super::curve::{self, Estimate, LearningCurve};
use super::effect::{Effect, Left};
use super::range::Range;
use crate::quality::linear::{mean, moments};
use crate::station::Station;

const SWEEPS: usize = 30;
/// People come in after this many, so that their levels explain what they can.
const SWEEPS_BEFORE_PEOPLE: usize = 6;
/// The assumptions about the curve are weighed again once in this many.
const SWEEPS_PER_WEIGHING: usize = 5;

/// An aircraft needs this many rows before operations may differ in their share of its pace. With
/// fewer, each would find its own scatter in that.
const ROWS_FOR_LOADINGS: usize = 8;

/// Guesses at standard deviations, which decide only while there is little history: the error of all
/// standards together and of each, of a share in the aircraft's pace, and the scatter.
const COMMON_SD: f64 = 0.25;
const STANDARD_SD: f64 = 0.2;
const LOADING_SD: f64 = 0.3;
const SCATTER: f64 = 0.2;
/// Keeps weights finite where times never vary.
const LEAST_SCATTER: f64 = 0.005;
/// The scatter of the other operations counts as this many rows of each, at least and at most.
const POOLED_ROWS: (f64, f64) = (3.0, 30.0);

/// A row counts for no more than this many standard deviations in its operation's scatter. A mishap says
/// little of the operation that happened to have it, and the shape of the scatter carries it for all.
pub(super) const WILDEST: f64 = 3.0;

pub(super) struct Fit<'a> {
    clocked: &'a Clocked<'a>,
    pub left: Left,
    pub common: Effect,
    pub standards: Effect,
    pub crews: CrewFit<'a>,
    /// Less 1.
    pub loadings: Effect,
    /// Each aircraft's pace, around their mean, and on that scale the next one's.
    pub paces: Vec<Estimate>,
    pub next_pace: f64,
    pub curve: LearningCurve,
    /// The variance of each operation's own scatter, and of a usual one's.
    pub variances: Vec<f64>,
    pub usual_variance: f64,
    /// How many rows that counts as.
    pub pooled_rows: f64,
}

impl<'a> Fit<'a> {
    /// There must be rows.
    pub fn new(station: &Station, clocked: &'a Clocked<'a>) -> Self {
        let (rows, count) = (&clocked.rows, clocked.operations.len());
        let by_operation = |sd| Effect::new(count, rows.iter().map(|row| [row.operation]), sd);
        let mut fit = Self {
            clocked,
            left: Left {
                values: rows.iter().map(|row| row.value).collect(),
                weights: vec![SCATTER.powi(-2); rows.len()],
            },
            common: Effect::common(rows.len(), COMMON_SD),
            standards: by_operation(STANDARD_SD),
            crews: CrewFit::new(clocked),
            loadings: by_operation(LOADING_SD),
            paces: vec![(0.0, 0.0); clocked.serials.len()],
            next_pace: 0.0,
            curve: LearningCurve::default(),
            variances: vec![SCATTER.powi(2); count],
            usual_variance: SCATTER.powi(2),
            pooled_rows: POOLED_ROWS.0,
        };
        let ranges = clocked.operations.iter().map(|&at| Range::of(&station.operations[at]));
        fit.run(&Vec::from_iter(ranges.map(|own| Some(own?.sd.powi(2)))));
        fit
    }

    /// `stated` has the variance of each operation's range.
    fn run(&mut self, stated: &[Option<f64>]) {
        let rows = &self.clocked.rows;
        let mut assumption = None;
        for sweep in 0..=SWEEPS {
            let Self { left, paces, .. } = self;
            self.common.refit(left, |_, _| 1.0);
            self.standards.refit_and_pool(left, |_, _| 1.0);
            self.crews.refit(left, sweep >= SWEEPS_BEFORE_PEOPLE);
            if rows.len() >= ROWS_FOR_LOADINGS * paces.len() {
                let pace = |_, row: usize| paces[rows[row].serial].0;
                self.loadings.refit_and_pool(left, pace);
                self.loadings.centre(left, pace);
            }
            let seen = self.seen_paces();
            let is_weighed = sweep % SWEEPS_PER_WEIGHING == 0;
            let chosen = assumption.filter(|_| !is_weighed).unwrap_or_else(|| {
                let likeliest;
                (likeliest, self.next_pace, self.curve) =
                    curve::weigh(&seen, self.clocked.is_dated);
                likeliest
            });
            assumption = Some(chosen);
            self.take_paces(chosen.follow(&seen).paces);
            self.pool_scatter(stated);
        }
        self.common.refit(&mut self.left, |_, _| 1.0);
    }

    pub fn loading(&self, operation: usize) -> f64 {
        1.0 + self.loadings.values[operation]
    }

    /// Each aircraft's pace by its own rows alone.
    pub fn seen_paces(&self) -> Vec<Estimate> {
        let mut sums = vec![(0.0, 1e-6); self.paces.len()];
        for (at, row) in self.clocked.rows.iter().enumerate() {
            let (loading, weight) = (self.loading(row.operation), self.left.weights[at]);
            let own = self.left.values[at] + loading * self.paces[row.serial].0;
            sums[row.serial].0 += weight * loading * own;
            sums[row.serial].1 += weight * loading * loading;
        }
        sums.into_iter().map(|(pull, precision)| (pull / precision, precision.recip())).collect()
    }

    fn take_paces(&mut self, mut paces: Vec<Estimate>) {
        let centre = mean(self.clocked.rows.iter().map(|row| paces[row.serial].0));
        paces.iter_mut().for_each(|own| own.0 -= centre);
        for (at, row) in self.clocked.rows.iter().enumerate() {
            let change = paces[row.serial].0 - self.paces[row.serial].0;
            self.left.values[at] -= self.loading(row.operation) * change;
        }
        (self.paces, self.next_pace) = (paces, self.next_pace - centre);
    }

    /// Each operation's scatter, drawn towards its range's or the others' as far as those agree.
    fn pool_scatter(&mut self, stated: &[Option<f64>]) {
        // What the effects have taken out of a row by chance is added back.
        let square = |operation: usize, at: usize| {
            let (pace, doubt) = self.paces[self.clocked.rows[at].serial];
            self.left.values[at].powi(2).min(WILDEST.powi(2) * self.variances[operation])
                + self.standards.doubts[operation]
                + self.crews.slopes.doubts[operation] * self.crews.terms[at][0].powi(2)
                + self.loadings.doubts[operation] * pace * pace
                + self.loading(operation).powi(2) * doubt
        };
        let own = self.standards.rows.iter().enumerate().map(|(operation, rows)| {
            (mean(rows.iter().map(|&at| square(operation, at))).max(1e-12), rows.len() as f64)
        });
        let own: Vec<(f64, f64)> = own.collect();
        // The logarithm of a mean square falls short by about one over the number of rows.
        let logarithms = own.iter().map(|own| own.0.ln() + own.1.max(4.0).recip());
        self.usual_variance = mean(logarithms.clone().chain([2.0 * SCATTER.ln()])).exp();
        if own.len() >= 5 {
            let chance = mean(own.iter().map(|own| 2.0 / own.1));
            let beyond = (moments(logarithms).1.powi(2) - chance).max(1e-6);
            self.pooled_rows = (2.0 / beyond).clamp(POOLED_ROWS.0, POOLED_ROWS.1);
        }
        for (operation, (variance, count)) in own.into_iter().enumerate() {
            let prior = stated[operation].unwrap_or(self.usual_variance);
            let pooled = (self.pooled_rows * prior + count * variance) / (self.pooled_rows + count);
            self.variances[operation] = pooled.max(LEAST_SCATTER.powi(2));
        }
        for (weight, row) in self.left.weights.iter_mut().zip(&self.clocked.rows) {
            *weight = self.variances[row.operation].recip();
        }
    }
}
