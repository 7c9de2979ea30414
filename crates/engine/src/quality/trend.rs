//! The ridge trend under each SVR, with penalties learnt from all of the station's operations.
//!
//! An RBF kernel falls back to the mean at the edge of its data, which is where juniors and
//! seniors are. The trend carries the slope out to them. Its shared terms get one covariance for
//! the whole station, so a short history borrows the shape of the level's effect from the others.

use rayon::prelude::*;

use super::features::{FAMILIES, MAX_TERMS, SHARED_TERMS};
use super::linear::{Cholesky, Square, add_row_squares, moments, project, remainder};
use super::noise::{self, Evidence};
use super::prior::{Belief, Prior};
use super::target::Target;
use super::training_set::TrainingSet;
use super::watch::Watch;
use crate::fault::Error;

/// Sizes to expect of the shared terms before any is seen, in units of the tolerance's scale.
const SHARED_SD: [f64; SHARED_TERMS] = [0.7, 0.2, 0.2, 0.1, 0.1, 0.05, 0.3, 0.15];
/// The same for each family of other terms.
const FAMILY_SD: [f64; FAMILIES] = [0.2, 0.05, 0.04, 0.1, 0.04, 0.03, 0.1, 0.04, 0.03, 0.04];
/// A term's own size counts against its family's as one to this.
const FAMILY_WEIGHT: f64 = 2.0;
/// Each pass weighs the rows anew by the scatter that the one before left.
const PASSES: usize = 3;
const ROUNDS: usize = 8;
/// The steps of progress that [`pool`] makes for each trend.
pub(super) const POOL_STEPS: usize = PASSES * ROUNDS;
/// A row further out than this many standard deviations loses weight.
const OUTLIER: f64 = 5.0;

/// A characteristic's weighted ridge regression.
pub(super) struct Trend<'a> {
    pub table: &'a TrainingSet<'a>,
    pub target: &'a Target,
    /// The root of each row's weight: one over its standard deviation.
    pub factors: Vec<f64>,
    /// The ridge penalty, which is the precision of the coefficients' prior.
    pub penalty: Square,
    pub belief: Belief,
    t_weight: f64,
    families: Vec<usize>,
    /// The prior variance of each term after the shared ones.
    variances: Vec<f64>,
}

/// The weighted sums that a ridge regression needs of its rows.
struct Sums {
    gram: Square,
    pull: Vec<f64>,
}

impl<'a> Trend<'a> {
    fn new(table: &'a TrainingSet<'a>, target: &'a Target) -> Self {
        let families = table.layout.families();
        // Once a step is taken out, nothing may vary.
        let sd = moments(target.values.iter().copied()).1.max(noise::LEAST_VARIANCE.sqrt());
        Self {
            table,
            target,
            factors: vec![2.0 / sd; target.rows.len()],
            penalty: Square::default(),
            belief: Belief::default(),
            t_weight: 1.0,
            variances: families.iter().map(|&family| FAMILY_SD[family].powi(2)).collect(),
            families,
        }
    }

    /// The weighted terms and targets of some of the target's rows.
    pub fn weighted(&self, picks: &[usize]) -> (Vec<Vec<f64>>, Vec<f64>) {
        let rows: Vec<usize> = picks.iter().map(|&at| self.target.rows[at]).collect();
        let factors: Vec<f64> = picks.iter().map(|&at| self.factors[at]).collect();
        let values = picks.iter().map(|&at| self.factors[at] * self.target.values[at]);
        (self.table.terms(&rows, &factors), values.collect())
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.factors.len()).collect()
    }

    /// How much of the trend is due to an input.
    pub fn effect(&self, input: usize) -> f64 {
        self.belief.mean[SHARED_TERMS + 3 * input..][..3].iter().map(|own| own * own).sum()
    }

    /// The trend's value on a row of features.
    pub fn at(&self, features: &[f32]) -> f64 {
        let mut terms = [0.0; MAX_TERMS];
        self.table.layout.terms(features, &mut terms);
        self.belief.mean.iter().zip(terms).map(|(weight, term)| weight * f64::from(term)).sum()
    }

    /// What it leaves of each of the target's values.
    pub fn left(&self) -> Vec<f64> {
        let rows = self.target.rows.iter().zip(&self.target.values);
        rows.map(|(&row, value)| value - self.at(self.table.row(row))).collect()
    }

    fn sums(&self) -> Sums {
        let (columns, values) = self.weighted(&self.all());
        Sums { gram: Square::gram(&columns), pull: project(&columns, &values) }
    }

    fn update(&mut self, sums: &Sums, shared: &Prior) {
        let own = self.variances.iter().map(|variance| variance.recip());
        let diagonal: Vec<f64> = [0.0; SHARED_TERMS].into_iter().chain(own).collect();
        self.penalty = Square::diagonal(&diagonal).plus(0, self.t_weight, &shared.precision);
        let precision = sums.gram.clone().plus(0, 1.0, &self.penalty);
        self.belief = Belief::new(precision, sums.pull.clone());
        self.t_weight = shared.t_weight(&self.belief);
    }

    /// A term's squared coefficient, and the share of it that the rows determine (MacKay).
    fn support(&self, term: usize) -> (f64, f64) {
        let at = SHARED_TERMS + term;
        let determined = 1.0 - self.belief.covariance[(at, at)] / self.variances[term];
        (self.belief.mean[at].powi(2), determined.clamp(0.0, 1.0))
    }

    /// Residuals, enlarged by as much as the fit has followed each row.
    fn residuals(&self, sums: &Sums) -> Vec<f64> {
        let (columns, values) = self.weighted(&self.all());
        let factor = Cholesky::new(sums.gram.clone().plus(0, 1.0, &self.penalty));
        let mut leverages = vec![0.0; values.len()];
        add_row_squares(&mut leverages, &factor.whiten(&columns));
        let left = remainder(&values, &columns, &self.belief.mean);
        let each = left.iter().zip(&leverages).zip(&self.factors);
        each.map(|((left, own), factor)| left / factor / (1.0 - own).max(0.02).sqrt()).collect()
    }
}

/// A trend for each characteristic that varies, in the order of the tables.
pub(super) fn pool<'a>(
    tables: &'a [TrainingSet<'a>],
    watch: &Watch,
) -> Result<Vec<Trend<'a>>, Error> {
    let of_table = |table: &'a TrainingSet<'a>| {
        let varying = table.targets.iter().filter(|target| !target.constant);
        varying.map(move |target| Trend::new(table, target))
    };
    let mut trends: Vec<Trend> = tables.iter().flat_map(of_table).collect();
    let mut shared = Prior::new(None, &SHARED_SD);
    for pass in 1..=PASSES {
        let sums = watch.each(&trends, |trend| Ok(trend.sums()))?;
        for round in 1..=ROUNDS {
            trends.par_iter_mut().zip(&sums).try_for_each(|(trend, sums)| {
                watch.check().map(|()| trend.update(sums, &shared))
            })?;
            watch.advance(trends.len());
            if round < ROUNDS {
                let members = trends.iter().map(|trend| (&trend.belief, trend.t_weight));
                shared.learn(&members.collect::<Vec<_>>());
                learn_families(&mut trends);
            }
        }
        if pass < PASSES {
            reweigh(&mut trends, &sums, watch)?;
        }
    }
    Ok(trends)
}

fn learn_families(trends: &mut [Trend]) {
    let mut totals = FAMILY_SD.map(|sd| (0.25 * sd * sd, 0.25));
    for trend in &*trends {
        for (term, &family) in trend.families.iter().enumerate() {
            let (square, determined) = trend.support(term);
            totals[family] = (totals[family].0 + square, totals[family].1 + determined);
        }
    }
    for trend in trends {
        for term in 0..trend.families.len() {
            let (squares, count) = totals[trend.families[term]];
            let (square, determined) = trend.support(term);
            trend.variances[term] =
                (square + FAMILY_WEIGHT * squares / count) / (determined + FAMILY_WEIGHT);
        }
    }
}

fn reweigh(trends: &mut [Trend], sums: &[Sums], watch: &Watch) -> Result<(), Error> {
    let pairs: Vec<_> = trends.iter().zip(sums).collect();
    let found = watch.each(&pairs, |(trend, sums)| {
        let residuals = trend.residuals(sums);
        Ok((Evidence::new(trend.table, trend.target, &residuals), residuals))
    })?;
    let (evidence, residuals): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    for ((trend, noise), residuals) in trends.iter_mut().zip(noise::pool(&evidence)).zip(residuals)
    {
        let (table, rows) = (trend.table, &trend.target.rows);
        for ((factor, &row), residual) in trend.factors.iter_mut().zip(rows).zip(residuals) {
            let sd = noise.sd(table.layout.ladder, table.crew(row));
            *factor = sd.max(residual.abs() / OUTLIER).recip();
        }
    }
    Ok(())
}
