//! One characteristic's fit, on its way to being stored and reported.

use super::features::put_crew;
use super::fitting::Fitted;
use super::noise::Noise;
use super::shape::{QuantileShift, Residuals};
use super::stored::{Curve, Output};
use super::svr::Loss;
use super::training_set::{Target, TrainingSet, nominal};
use super::trend::Trend;

/// Residuals are cut at this many standard deviations, as other characteristics share their shape.
const WILDEST: f64 = 30.0;

/// A characteristic's model, with what training saw on the way.
pub(super) struct Learnt {
    pub output: Output,
    pub loss: Loss,
    pub out_of_fold: Vec<f64>,
    /// The rows that tell of the scatter, and their residuals in standard deviations.
    pub telling: Vec<usize>,
    pub standardised: Vec<f64>,
}

impl Learnt {
    pub fn new(table: &TrainingSet, target: &Target, fitted: Fitted) -> Self {
        let limits = &target.limits;
        let mut weakest = vec![0.0; table.layout.width()];
        put_crew(&mut weakest, table.experience.weakest);
        let expected = target.measured(fitted.curve.at(&table.layout, &weakest).into());
        let upwards = match (limits.lower.is_finite(), limits.upper.is_finite()) {
            (true, true) => expected >= nominal(limits),
            (_, has_upper) => has_upper,
        };
        let output = Output {
            name: limits.name.clone(),
            origin: target.origin,
            unit: target.unit,
            scale: (limits.scale / target.unit).min(1e6) as f32,
            outward: if upwards { 1.0 } else { -1.0 },
            curve: fitted.curve,
            uncertainty: Default::default(),
            noise: None,
            shape: QuantileShift::default(),
            mixing: Vec::new(),
        };
        Self {
            output,
            loss: fitted.loss,
            out_of_fold: fitted.out_of_fold,
            telling: Vec::new(),
            standardised: Vec::new(),
        }
    }

    pub fn constant(table: &TrainingSet, target: &Target) -> Self {
        let (loss, out_of_fold) = (Loss { c: 0.0, epsilon: 0.0 }, target.values.clone());
        Self::new(table, target, Fitted { curve: Curve::default(), loss, out_of_fold })
    }

    pub fn residuals(&self, target: &Target) -> Vec<f64> {
        target.values.iter().zip(&self.out_of_fold).map(|(value, guess)| value - guess).collect()
    }

    pub fn standardise(&mut self, trend: &Trend, noise: Noise) -> Residuals {
        let Trend { table, target, belief, .. } = trend;
        let standardised = |(&row, residual): (&usize, f64)| {
            let sd = noise.sd(table.layout.ladder, table.crew(row));
            table.complete[row].then(|| (row, (residual / sd).clamp(-WILDEST, WILDEST)))
        };
        let rows = target.rows.iter().zip(self.residuals(target));
        (self.telling, self.standardised) = rows.filter_map(standardised).unzip();
        self.output.noise = Some(noise);
        self.output.uncertainty =
            std::array::from_fn(|i| std::array::from_fn(|j| belief.covariance[(i, j)] as f32));
        Residuals {
            values: self.standardised.clone(),
            led_by: self.telling.iter().map(|&row| table.led_by[row]).collect(),
            outward: self.output.outward.into(),
        }
    }
}
