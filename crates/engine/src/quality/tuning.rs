//! Chooses each SVR's kernel and stiffness by a closed-form leave-one-out score.
//!
//! The score is that of kernel ridge regression beside the trend, on a few landmark rows
//! (Nyström), so it costs time in proportion to the rows and needs no SVR fit.

use super::features::{Axis, CREW_FEATURES};
use super::folds::clearly_lower;
use super::kernel::{distances, similarities};
use super::linear::{Cholesky, Square, add_row_squares, mean, products, project, remainder};
use super::training_set::spread;
use super::trend::Trend;
use super::watch::Watch;
use crate::fault::Error;

const SCORED_ROWS: usize = 1000;
const LANDMARKS: usize = 48;
/// A row this close to a landmark, in squared kernel widths, adds nothing as another.
const COVERED: f32 = 0.12;
/// The kernel's standard deviation over that of the noise, which sets `C`.
const AMPLITUDES: [f64; 5] = [0.15, 0.4, 1.0, 3.0, 10.0];
/// The most features tried alone, and the most that are joined in one narrow kernel.
const TRIED: usize = 12;
const JOINED: usize = 5;
/// The gammas that are tried for a kernel of all features.
const GAMMAS: [f32; 3] = [0.3, 1.0, 3.0];
/// The stretch of a narrow kernel's first axis, of each that joins it, and the most of any.
const STRETCHES: (f32, f32, f32) = (1.2, 0.5, 5.0);
/// Another width must leave at most this share of the score.
const REFINED: f64 = 0.995;

/// The kernel that scored best.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub axes: Vec<Axis>,
    /// The kernel's prior standard deviation, in the target's units.
    pub amplitude: f64,
    /// The standard deviation of what is left.
    pub noise: f64,
    /// The share of the trend's squared error that the kernel removes. With none, there is no SVR.
    pub gain: f64,
}

/// Kernel columns at landmarks that cover the rows.
pub(super) struct Landmarks {
    pub landmarks: Vec<Vec<f32>>,
    /// The weighted kernel of each landmark with each row.
    pub columns: Vec<Vec<f64>>,
    /// The kernel among the landmarks.
    pub penalty: Square,
}

impl Landmarks {
    /// Each next landmark is the row furthest from those before, so the edges are covered too.
    pub fn new(trend: &Trend, picks: &[usize], axes: &[Axis]) -> Self {
        let along = |axis: &Axis| {
            let rows = picks.iter().map(|&at| trend.table.row(trend.target.rows[at]));
            rows.map(|row| axis.of(&trend.table.layout, row)).collect()
        };
        let coordinates: Vec<Vec<f32>> = axes.iter().map(along).collect();
        let (mut squares, mut nearest) = (vec![0.0; picks.len()], vec![f32::MAX; picks.len()]);
        let (mut chosen, mut landmarks, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        let mut next = (0, f32::MAX);
        while chosen.len() < LANDMARKS && next.1 > COVERED {
            let landmark: Vec<f32> = coordinates.iter().map(|axis| axis[next.0]).collect();
            distances(&coordinates, &landmark, &mut squares);
            chosen.push(next.0);
            landmarks.push(landmark);
            columns.push(similarities(&squares));
            next.1 = 0.0;
            for (at, (nearest, square)) in nearest.iter_mut().zip(&squares).enumerate() {
                *nearest = nearest.min(*square);
                if *nearest > next.1 {
                    next = (at, *nearest);
                }
            }
        }
        let jitter = |i, j| if i == j { 1e-5 } else { 0.0 };
        let penalty = Square::symmetric(chosen.len(), |i, j| columns[i][chosen[j]] + jitter(i, j));
        for column in &mut columns {
            column.iter_mut().zip(picks).for_each(|(value, &at)| *value *= trend.factors[at]);
        }
        Self { landmarks, columns, penalty }
    }
}

/// A kernel and its squared, weighted leave-one-out error on each row.
struct Trial {
    axes: Vec<Axis>,
    amplitude: f64,
    errors: Vec<f64>,
    score: f64,
}

impl Trial {
    fn new(axes: &[Axis], amplitude: f64, residuals: &[f64], leverages: &[f64]) -> Self {
        let left_out = |(left, own): (&f64, &f64)| (left / (1.0 - own).max(1e-3)).powi(2);
        let errors: Vec<f64> = residuals.iter().zip(leverages).map(left_out).collect();
        Self { axes: axes.to_vec(), amplitude, score: mean(errors.iter().copied()), errors }
    }

    fn clearly_beats(&self, other: &Self) -> bool {
        clearly_lower(&self.errors, &other.errors)
    }
}

/// The trend's own fit, on which each kernel is tried.
struct Scorer<'a> {
    trend: &'a Trend<'a>,
    watch: &'a Watch<'a>,
    picks: Vec<usize>,
    whitened: Vec<Vec<f64>>,
    residuals: Vec<f64>,
    leverages: Vec<f64>,
    /// The rows' typical standard deviation.
    noise: f64,
}

impl<'a> Scorer<'a> {
    fn new(trend: &'a Trend<'a>, watch: &'a Watch<'a>) -> Self {
        let picks: Vec<usize> = spread(trend.factors.len(), SCORED_ROWS).collect();
        let (columns, values) = trend.weighted(&picks);
        let factor = Cholesky::new(Square::gram(&columns).plus(0, 1.0, &trend.penalty));
        let whitened = factor.whiten(&columns);
        let residuals = remainder(&values, &whitened, &project(&whitened, &values));
        let mut leverages = vec![0.0; picks.len()];
        add_row_squares(&mut leverages, &whitened);
        let noise = mean(trend.factors.iter().copied()).recip();
        Self { trend, watch, picks, whitened, residuals, leverages, noise }
    }

    /// The best amplitude for these axes. The trend is solved out first (a Schur complement).
    fn attempt(&self, axes: &[Axis]) -> Result<Trial, Error> {
        self.watch.check()?;
        let basis = Landmarks::new(self.trend, &self.picks, axes);
        let beyond = |own: &Vec<f64>| remainder(own, &self.whitened, &project(&self.whitened, own));
        let columns: Vec<Vec<f64>> = basis.columns.iter().map(beyond).collect();
        let gram = products(&columns, &basis.columns);
        let pull = project(&basis.columns, &self.residuals);
        let at = |amplitude: f64| {
            let stiffness = (amplitude * self.noise).powi(-2);
            let factor = Cholesky::new(gram.clone().plus(0, stiffness, &basis.penalty));
            let whitened = factor.whiten(&columns);
            let mut leverages = self.leverages.clone();
            add_row_squares(&mut leverages, &whitened);
            let residuals = remainder(&self.residuals, &whitened, &factor.forward(pull.clone()));
            Trial::new(axes, amplitude, &residuals, &leverages)
        };
        let mut best = at(AMPLITUDES[0]);
        for next in AMPLITUDES[1..].iter().map(|&amplitude| at(amplitude)) {
            if next.score >= best.score {
                break;
            }
            best = next;
        }
        Ok(best)
    }

    fn best_of(&self, kernels: impl Iterator<Item = Vec<Axis>>) -> Result<Option<Trial>, Error> {
        let trials: Vec<Trial> =
            kernels.map(|axes| self.attempt(&axes)).collect::<Result<_, _>>()?;
        Ok(trials.into_iter().min_by(|a, b| a.score.total_cmp(&b.score)))
    }

    /// Joins features one at a time while that clearly helps.
    fn narrow(&self, features: &[usize], plain: &Trial) -> Result<Option<Trial>, Error> {
        let mut best: Option<Trial> = None;
        for _ in 0..JOINED {
            let axes = best.as_ref().map_or(&[][..], |best| &best.axes);
            let free = features.iter().filter(|&&at| axes.iter().all(|axis| axis.0 != at));
            let stretch = if axes.is_empty() { STRETCHES.0 } else { STRETCHES.1 };
            let joined = free.map(|&at| [axes, &[Axis(at, stretch)]].concat());
            match self.best_of(joined)? {
                Some(next) if next.clearly_beats(best.as_ref().unwrap_or(plain)) => {
                    best = Some(self.refine(next)?);
                }
                _ => break,
            }
        }
        Ok(best)
    }

    /// Halves or doubles the width along each axis in turn.
    fn refine(&self, mut best: Trial) -> Result<Trial, Error> {
        for at in 0..best.axes.len().min(TRIED) {
            let changed = [0.5, 2.0].into_iter().map(|factor| {
                let mut axes = best.axes.clone();
                axes[at].1 = (axes[at].1 * factor).min(STRETCHES.2);
                axes
            });
            if let Some(next) =
                self.best_of(changed)?.filter(|next| next.score < REFINED * best.score)
            {
                best = next;
            }
        }
        Ok(best)
    }
}

/// The features that vary and do not repeat another, the crew's first and then by their slope.
fn distinct_features(trend: &Trend) -> Vec<usize> {
    let (table, layout) = (trend.table, &trend.table.layout);
    let same = |a: usize, b: usize| {
        trend.target.rows.iter().all(|&row| table.row(row)[a] == table.row(row)[b])
    };
    let mut features: Vec<usize> = (0..layout.width())
        .filter(|&at| layout.ranges[at].0 < layout.ranges[at].1)
        .filter(|&at| at >= CREW_FEATURES || !(0..at).any(|other| same(at, other)))
        .collect();
    let weight = |at: usize| at.checked_sub(CREW_FEATURES).map_or(f64::MAX, |at| trend.effect(at));
    features.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
    features
}

pub(super) fn tune(trend: &Trend, watch: &Watch) -> Result<Choice, Error> {
    let scorer = Scorer::new(trend, watch);
    let features = distinct_features(trend);
    let round = |gamma: f32| -> Vec<Axis> {
        let stretch = (gamma / features.len() as f32).sqrt();
        features.iter().map(|&at| Axis(at, stretch)).collect()
    };
    let plain = Trial::new(&[], 0.0, &scorer.residuals, &scorer.leverages);
    let wide = match scorer.best_of(GAMMAS.into_iter().map(round))? {
        Some(wide) if wide.clearly_beats(&plain) => Some(scorer.refine(wide)?),
        _ => None,
    };
    let narrow = scorer.narrow(&features[..features.len().min(TRIED)], &plain)?;
    let winner = wide.into_iter().chain(narrow).min_by(|a, b| a.score.total_cmp(&b.score));
    let best = winner.as_ref().unwrap_or(&plain);
    Ok(Choice {
        axes: best.axes.clone(),
        amplitude: best.amplitude * scorer.noise,
        noise: (best.score.sqrt() * scorer.noise).max(1e-6),
        gain: 1.0 - best.score / plain.score.max(1e-300),
    })
}
