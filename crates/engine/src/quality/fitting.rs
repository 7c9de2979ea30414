//! Fits one characteristic's trend and SVR, on all rows and on the folds that judge them.

use super::folds::Folds;
use super::kernel::Expansion;
use super::linear::{Cholesky, Square, mean, project, remainder};
use super::stored::Curve;
use super::svr::{self, Loss};
use super::trend::Trend;
use super::tuning::{Choice, Landmarks, tune};
use super::watch::Watch;
use crate::fault::Error;

/// Half the tube's width, in standard deviations of the noise. This loses least against least squares.
const TUBE: f64 = 0.6;
/// A kernel matters much if it removes this share of the trend's squared error.
const MATTERS: f64 = 0.15;
/// The most points that the solver gets for a kernel that matters little, and much.
const POINTS: (usize, usize) = (200, 800);
/// A sharper fit expects this many times less noise, is tried up to so often, and must leave at most
/// this share of the error.
const SHARPER: (f64, usize, f64) = (3.0, 2, 0.97);
/// Below this many rows a history cannot spare a fifth without looking worse than it is, so it has the
/// first number of folds, and otherwise the second.
const SHORT_HISTORY: usize = 150;
const FOLDS: (usize, usize) = (10, 5);

/// A characteristic's final fit, and how it does on rows that it has not seen.
pub(super) struct Fitted {
    pub curve: Curve,
    pub loss: Loss,
    /// For each of the target's rows, its prediction by the fit that left its fold out.
    pub out_of_fold: Vec<f64>,
}

/// How an SVR is fitted.
#[derive(Clone)]
struct Recipe {
    choice: Choice,
    /// The most points that the solver gets. More rows are merged.
    points: usize,
}

impl Recipe {
    fn new(choice: Choice) -> Self {
        Self { points: if choice.gain < MATTERS { POINTS.0 } else { POINTS.1 }, choice }
    }

    /// The loss that smooths as much as the ridge regression that was tuned: the expected slope
    /// of its gradient under normal noise is that regression's.
    fn loss(&self, merged: f64) -> Loss {
        let noise = self.choice.noise / merged.sqrt();
        let density = (-TUBE * TUBE / 2.0).exp() / std::f64::consts::TAU.sqrt();
        let c = self.choice.amplitude.powi(2) / (2.0 * density * noise);
        Loss { c, epsilon: TUBE * noise }
    }

    /// Where the kernel carries most of the fit, a few landmarks may not have done it justice, so
    /// sharper fits are tried for real.
    fn sharper(&self) -> Option<Self> {
        let mut next = self.clone();
        next.choice.noise /= SHARPER.0;
        (self.choice.gain >= MATTERS).then_some(next)
    }
}

pub(super) fn fit(trend: &Trend, seed: u64, watch: &Watch) -> Result<Fitted, Error> {
    let mut recipe = Recipe::new(tune(trend, watch)?);
    let mut out_of_fold = cross_validate(trend, &recipe, seed, watch)?;
    let error = |predicted: &[f64]| {
        let rows = predicted.iter().zip(&trend.target.values).zip(&trend.factors);
        mean(rows.map(|((predicted, value), factor)| ((predicted - value) * factor).powi(2)))
    };
    for _ in 0..SHARPER.1 {
        let Some(next) = recipe.sharper() else { break };
        let predicted = cross_validate(trend, &next, seed, watch)?;
        if error(&predicted) > SHARPER.2 * error(&out_of_fold) {
            break;
        }
        (recipe, out_of_fold) = (next, predicted);
    }
    let (curve, loss) = fit_rows(trend, &trend.all(), &recipe, watch)?;
    Ok(Fitted { curve, loss, out_of_fold })
}

fn cross_validate(
    trend: &Trend,
    recipe: &Recipe,
    seed: u64,
    watch: &Watch,
) -> Result<Vec<f64>, Error> {
    let count = trend.factors.len();
    let mut predicted = vec![0.0; count];
    let folds = if count < SHORT_HISTORY { FOLDS.0 } else { FOLDS.1 };
    for (kept, held_out) in Folds::new(count, folds, seed).each() {
        let curve = fit_rows(trend, &kept, recipe, watch)?.0;
        for at in held_out {
            let features = trend.table.row(trend.target.rows[at]);
            predicted[at] = curve.at(&trend.table.layout, features).into();
        }
    }
    Ok(predicted)
}

/// Splits the rows between trend and kernel by ridge regression, fits the SVR to what that trend
/// leaves, and fits the trend again to what the SVR leaves. The last step is by least squares,
/// which turns the SVR's medians back into means.
fn fit_rows(
    trend: &Trend,
    picks: &[usize],
    recipe: &Recipe,
    watch: &Watch,
) -> Result<(Curve, Loss), Error> {
    watch.check()?;
    let axes = &recipe.choice.axes;
    let (mut columns, values) = trend.weighted(picks);
    let terms = columns.len();
    if recipe.choice.gain <= 0.0 {
        let weights = Cholesky::new(Square::gram(&columns).plus(0, 1.0, &trend.penalty))
            .solve(project(&columns, &values));
        let trend = weights.iter().map(|&weight| weight as f32).collect();
        return Ok((Curve { trend, ..Curve::default() }, Loss { c: 0.0, epsilon: 0.0 }));
    }
    let Landmarks { landmarks, columns: kernels, penalty: kernel_penalty } =
        Landmarks::new(trend, picks, axes);
    columns.extend(kernels);
    let precision = Square::gram(&columns).plus(0, 1.0, &trend.penalty);
    let trend_alone = Cholesky::new(Square::symmetric(terms, |i, j| precision[(i, j)]));
    let precision = precision.plus(terms, recipe.choice.amplitude.powi(-2), &kernel_penalty);
    let weights = Cholesky::new(precision).solve(project(&columns, &values));
    let smooth = weights[terms..].iter().copied().zip(landmarks.iter().map(Vec::as_slice));
    let smooth = Expansion::new(0.0, smooth);

    let sample = |(&at, left): (&usize, f64)| {
        let features = trend.table.row(trend.target.rows[at]);
        let point = axes.iter().map(|axis| axis.of(&trend.table.layout, features)).collect();
        Sample { point, left: left / trend.factors[at] }
    };
    let left = remainder(&values, &columns, &weights);
    let samples: Vec<Sample> = picks.iter().zip(left).map(sample).collect();
    let mut merged = Vec::new();
    let count = recipe.points.min(samples.len());
    merge(&mut samples.iter().collect::<Vec<_>>(), count, &mut merged);
    let target = |sample: &Sample| f64::from(smooth.at(&sample.point)) + sample.left;
    let targets: Vec<f64> = merged.iter().map(target).collect();
    let points: Vec<Vec<f32>> = merged.into_iter().map(|sample| sample.point).collect();
    let loss = recipe.loss(samples.len() as f64 / count as f64);
    let (svr, loss) = svr::fit(&points, &targets, loss, &|| watch.check())?;

    let rows = picks.iter().zip(&samples).zip(&values);
    let left: Vec<f64> = rows
        .map(|((&at, sample), value)| value - trend.factors[at] * f64::from(svr.at(&sample.point)))
        .collect();
    let weights = trend_alone.solve(project(&columns[..terms], &left));
    let trend = weights.iter().map(|&weight| weight as f32).collect();
    Ok((Curve { trend, axes: axes.clone(), svr }, loss))
}

/// A point in the kernel's space, and what the ridge regression leaves of its target.
struct Sample {
    point: Vec<f32>,
    left: f64,
}

/// Averages neighbours until `count` samples are left, by halving along the widest axis. Every
/// row still counts, while the solver's time and the model's size stop growing.
fn merge(samples: &mut [&Sample], count: usize, merged: &mut Vec<Sample>) {
    let dimensions = samples[0].point.len();
    if count == 1 {
        // Three decimals of a kernel width are plenty, and short to store.
        let centre = |axis: usize| {
            let middle = mean(samples.iter().map(|sample| sample.point[axis].into()));
            ((middle * 1e3).round() / 1e3) as f32
        };
        let left = mean(samples.iter().map(|sample| sample.left));
        merged.push(Sample { point: (0..dimensions).map(centre).collect(), left });
        return;
    }
    let cut = samples.len() * (count / 2) / count;
    let width = |axis: usize| {
        let values = samples.iter().map(|sample| sample.point[axis]);
        values.clone().fold(f32::MIN, f32::max) - values.fold(f32::MAX, f32::min)
    };
    if count < samples.len() {
        let widths = (0..dimensions).map(|axis| (axis, width(axis)));
        if let Some((axis, _)) = widths.max_by(|a, b| a.1.total_cmp(&b.1)) {
            samples.select_nth_unstable_by(cut, |a, b| a.point[axis].total_cmp(&b.point[axis]));
        }
    }
    let (low, high) = samples.split_at_mut(cut);
    merge(low, count / 2, merged);
    merge(high, count - count / 2, merged);
}
