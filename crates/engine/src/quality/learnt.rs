//! One characteristic's fit, on its way to being stored and reported.

use super::boosting::{self, Boosted};
use super::features::put_crew;
use super::fitting::{self, Fitted};
use super::noise::LogVariance;
use super::report::Learner;
use super::shape::{QuantileShift, Residuals};
use super::stored::{Curve, Output, SCATTER_FACTORS, Scratch};
use super::svr::Loss;
use super::target::{Target, is_upper_at_risk};
use super::training_set::TrainingSet;
use super::trend::Trend;
use super::two_valued::{Case, Regression};
use super::watch::Watch;
use crate::fault::Error;

/// Residuals are cut at this many standard deviations, as other characteristics share their shape.
const WILDEST: f64 = 30.0;

/// A characteristic's model, with what training saw on the way.
pub(super) struct Learnt {
    pub output: Output,
    pub learner: Learner,
    pub loss: Loss,
    pub out_of_fold: Vec<f64>,
    /// The target's rows that tell of the scatter, and for each the factor that its inputs put on
    /// that, and its residual in standard deviations.
    pub telling: Vec<usize>,
    pub factors: Vec<f64>,
    pub standardised: Vec<f64>,
}

impl Learnt {
    pub fn fit(trend: &Trend, seed: u64, watch: &Watch) -> Result<Self, Error> {
        let fitted = fitting::fit(trend, seed, watch)?;
        let boosted = boosting::boost(trend.table, trend.target, &fitted.out_of_fold, seed, watch)?;
        let mut learnt = Self::new(trend.table, trend.target, fitted);
        if let Some(Boosted { trees, share, out_of_fold }) = boosted {
            learnt.learner = match learnt.learner {
                _ if share == 1.0 => Learner::Trees,
                Learner::Svr => Learner::SvrAndTrees,
                _ => Learner::TrendAndTrees,
            };
            (learnt.output.trees, learnt.out_of_fold) = (Some((trees, share as f32)), out_of_fold);
        }
        Ok(learnt)
    }

    /// What its chance is fitted to, if it has only two values.
    pub fn regression(&mut self, Trend { table, target, .. }: &Trend) -> Option<Regression<'_>> {
        let curve = self.output.readings.two_valued.as_mut()?;
        let cases = self.out_of_fold.iter().enumerate().map(|(at, own)| Case {
            predicted: target.unscaled(own + target.offset(at)),
            strength: table.layout.held_strength(table.row(target.rows[at])),
            reading: target.measured[at],
        });
        let high_fails = target.limits.excess(curve.high) > 0.0;
        Some(Regression::new(curve, high_fails, &Vec::from_iter(cases)))
    }

    pub fn constant(table: &TrainingSet, target: &Target) -> Self {
        let (loss, out_of_fold) = (Loss { c: 0.0, epsilon: 0.0 }, target.values.clone());
        Self {
            learner: Learner::Constant,
            ..Self::new(table, target, Fitted { curve: Curve::default(), loss, out_of_fold })
        }
    }

    fn new(table: &TrainingSet, target: &Target, fitted: Fitted) -> Self {
        let limits = &target.limits;
        let mut weakest = vec![0.0; table.layout.width()];
        put_crew(&mut weakest, table.experience.weakest);
        let expected = target.unscaled(fitted.curve.at(&table.layout, &weakest).into());
        Self {
            learner: if fitted.curve.svr.count > 0 { Learner::Svr } else { Learner::Trend },
            output: Output {
                name: limits.name.clone(),
                origin: target.origin,
                unit: target.unit,
                scale: (limits.scale / target.unit).min(1e6) as f32,
                outward: if is_upper_at_risk(limits, expected) { 1.0 } else { -1.0 },
                curve: fitted.curve,
                uncertainty: Default::default(),
                noise: None,
                shape: QuantileShift::default(),
                mixing: Vec::new(),
                trees: None,
                scatter_trees: None,
                readings: target.readings.clone(),
                forgetting: Vec::new(),
            },
            loss: fitted.loss,
            out_of_fold: fitted.out_of_fold,
            telling: Vec::new(),
            factors: Vec::new(),
            standardised: Vec::new(),
        }
    }

    pub fn residuals(&self, target: &Target) -> Vec<f64> {
        target.values.iter().zip(&self.out_of_fold).map(|(value, guess)| value - guess).collect()
    }

    /// Takes the size of its scatter by crew, learns what the inputs do to that, and gives what is left.
    pub fn standardise(
        &mut self,
        trend: &Trend,
        noise: LogVariance,
        seed: u64,
        watch: &Watch,
    ) -> Result<Residuals, Error> {
        let (Trend { table, target, belief, .. }, residuals) =
            (trend, self.residuals(trend.target));
        self.telling = (0..residuals.len()).filter(|&at| table.is_telling(target, at)).collect();
        let rows: Vec<usize> = self.telling.iter().map(|&at| target.rows[at]).collect();
        let sd = |row: usize| noise.sd(table.layout.ladder, table.crew(row));
        let by_crew: Vec<f64> =
            self.telling.iter().zip(&rows).map(|(&at, &row)| residuals[at] / sd(row)).collect();
        self.factors = vec![1.0; rows.len()];
        let has_scatter = target.readings.two_valued.is_none();
        let predicted: Vec<f64> = self.telling.iter().map(|&at| self.out_of_fold[at]).collect();
        if has_scatter
            && let Some((factors, trees)) =
                boosting::scatter_by_inputs(table, &rows, &predicted, &by_crew, (seed, watch))?
        {
            self.factors = factors
                .iter()
                .map(|own| own.clamp(SCATTER_FACTORS.0.into(), SCATTER_FACTORS.1.into()))
                .collect();
            self.output.scatter_trees = Some(trees);
        }
        self.standardised = by_crew
            .iter()
            .zip(&self.factors)
            .map(|(own, factor)| (own / factor).clamp(-WILDEST, WILDEST))
            .collect();
        self.output.noise = Some(noise);
        self.output.uncertainty =
            std::array::from_fn(|i| std::array::from_fn(|j| belief.covariance[(i, j)] as f32));
        // What is left of a pass or a failure has no shape that others could learn from.
        let shaped = if has_scatter { rows.len() } else { 0 };
        Ok(Residuals {
            values: self.standardised[..shaped].to_vec(),
            led_by: rows[..shaped].iter().map(|&row| table.led_by[row]).collect(),
            outward: self.output.outward.into(),
        })
    }

    /// [`Output::forgetting`] for some of the table's rows. A trend alone remembers next to nothing.
    pub fn forgetting(&self, table: &TrainingSet, target: &Target, rows: &[usize]) -> Vec<f32> {
        let of_row = |&row: &usize| {
            let Ok(at) = target.rows.binary_search(&row) else { return 0.0 };
            let mut scratch = Scratch::new();
            table.layout.terms(table.row(row), &mut scratch.terms);
            let remembered = self.output.learnt(&table.layout, table.row(row), &mut scratch);
            ((self.out_of_fold[at] as f32 - remembered) * 1e4).round() / 1e4
        };
        let remembers = !matches!(self.learner, Learner::Constant | Learner::Trend);
        rows.iter().filter(|_| remembers).map(of_row).collect()
    }
}
