//! Tries boosted trees beside a characteristic's curve, and for the size of its scatter. Either is
//! kept only where cross-validation clearly prefers it.

use rayon::prelude::*;

use super::folds::{Folds, clearly_lower};
use super::linear::{mean, moments};
use super::target::Target;
use super::training_set::{TrainingSet, spread};
use super::trees::{Ensemble, Examples, Growth};
use super::watch::Watch;
use crate::fault::Error;

/// Fewer rows than this cannot show trees to be better.
const MIN_ROWS: usize = 100;
/// Trees are grown on at most this many, evenly spread.
const MOST_ROWS: usize = 8000;
/// A quick try on one fold, and the share of the error, squared or not, that it must remove to go on.
const SCREEN: Growth = Growth { rounds: 50, rate: 0.25, leaves: 12, least_rows: 5, patience: 5 };
const PROMISING: f64 = 0.02;
const FULL: Growth = Growth { rounds: 600, rate: 0.07, leaves: 31, least_rows: 10, patience: 40 };
/// All rows bear more trees than four fifths of them.
const MORE_ROUNDS: f64 = 1.2;
/// A smaller share than this is left to the other learner.
const LEAST_SHARE: f64 = 0.05;

const OF_SCATTER: Growth =
    Growth { rounds: 100, rate: 0.1, leaves: 6, least_rows: 25, patience: 10 };
/// Scatter is only looked into where its size goes with some feature by this many standard errors.
const SUSPICIOUS: f64 = 3.5;
/// A residual counts for at most this many of their mean size.
const WILDEST: f64 = 6.0;

/// Trees, and their share of a prediction.
pub(super) struct Boosted {
    pub trees: Ensemble,
    pub share: f64,
    pub out_of_fold: Vec<f64>,
}

fn examples(table: &TrainingSet, rows: &[usize], values: Vec<f64>) -> Examples {
    let column = |feature: usize| rows.iter().map(|&row| table.row(row)[feature]).collect();
    Examples { columns: (0..table.layout.width()).map(column).collect(), values }
}

fn thinned(rows: &[usize]) -> Vec<usize> {
    spread(rows.len(), MOST_ROWS).map(|at| rows[at]).collect()
}

/// Out-of-fold predictions, and the trees on all rows if `is_worth` holds of those.
fn cross_validate(
    examples: &Examples,
    growth: Growth,
    (seed, watch): (u64, &Watch),
    is_worth: impl Fn(&[f64]) -> bool,
) -> Result<Option<(Vec<f64>, Ensemble)>, Error> {
    let count = examples.values.len();
    let folds: Vec<_> = Folds::new(count, 5, seed).each().collect();
    let grown = folds.par_iter().map(|(kept, held_out)| {
        watch.check().map(|()| examples.grow(&thinned(kept), held_out, growth, seed))
    });
    let Some(grown) = grown.collect::<Result<Option<Vec<Ensemble>>, Error>>()? else {
        return Ok(None);
    };
    let mut predicted = vec![0.0; count];
    for ((_, held_out), trees) in folds.iter().zip(&grown) {
        held_out.iter().for_each(|&row| predicted[row] = examples.predict(trees, row));
    }
    watch.check()?;
    let rounds =
        (MORE_ROUNDS * mean(grown.iter().map(|trees| trees.rounds() as f64))).ceil() as usize;
    let all = || {
        examples.grow(&thinned(&Vec::from_iter(0..count)), &[], Growth { rounds, ..growth }, seed)
    };
    Ok(is_worth(&predicted).then(all).flatten().map(|trees| (predicted, trees)))
}

/// The share for the second of two predictions that gives the least squared error.
fn best_share(rows: impl Iterator<Item = (f64, f64, f64)> + Clone) -> f64 {
    let pull = mean(rows.clone().map(|(value, first, second)| (value - first) * (second - first)));
    let share = (pull / mean(rows.map(|(_, first, second)| (second - first).powi(2))).max(1e-300))
        .clamp(0.0, 1.0);
    if share > 1.0 - LEAST_SHARE { 1.0 } else { share }
}

fn squared_errors(rows: impl Iterator<Item = (f64, f64, f64)>, share: f64) -> Vec<f64> {
    rows.map(|(value, first, second)| (value - first - share * (second - first)).powi(2)).collect()
}

/// Trees to blend with a curve whose out-of-fold predictions are `curve`.
pub(super) fn boost(
    table: &TrainingSet,
    target: &Target,
    curve: &[f64],
    seed: u64,
    watch: &Watch,
) -> Result<Option<Boosted>, Error> {
    if curve.len() < MIN_ROWS {
        return Ok(None);
    }
    let (examples, values) = (examples(table, &target.rows, target.values.clone()), &target.values);
    let Some((kept, held_out)) = Folds::new(curve.len(), 3, seed).each().next() else {
        return Ok(None);
    };
    let Some(quick) = examples.grow(&thinned(&kept), &held_out, SCREEN, seed) else {
        return Ok(None);
    };
    let tried: Vec<_> = held_out
        .iter()
        .map(|&row| (values[row], curve[row], examples.predict(&quick, row)))
        .collect();
    let error = |share: f64| mean(squared_errors(tried.iter().copied(), share));
    let size =
        |share: f64| mean(squared_errors(tried.iter().copied(), share).into_iter().map(f64::sqrt));
    let kept = (error(best_share(tried.iter().copied())) / error(0.0)).min(size(0.5) / size(0.0));
    if kept.is_nan() || kept > 1.0 - PROMISING {
        return Ok(None);
    }
    let rows = |trees: &[f64]| {
        Vec::from_iter((0..curve.len()).map(|at| (values[at], curve[at], trees[at]))).into_iter()
    };
    let is_better = |trees: &[f64]| {
        let share = best_share(rows(trees));
        let [new, old] = [share, 0.0].map(|share| squared_errors(rows(trees), share));
        // A few excursions can drown any gain in squares. The errors' sizes must then confirm it.
        let sizes = |squares: &[f64]| Vec::from_iter(squares.iter().map(|own| own.sqrt()));
        let is_promising = new.iter().sum::<f64>() < (1.0 - PROMISING) * old.iter().sum::<f64>();
        share >= LEAST_SHARE
            && (clearly_lower(&new, &old)
                || is_promising && clearly_lower(&sizes(&new), &sizes(&old)))
    };
    let found = cross_validate(&examples, FULL, (seed, watch), is_better)?;
    Ok(found.map(|(own, trees)| {
        let share = best_share(rows(&own));
        let out_of_fold =
            rows(&own).map(|(_, first, second)| first + share * (second - first)).collect();
        Boosted { trees, share, out_of_fold }
    }))
}

/// Trees for how much larger than usual the standardised `residuals` of some rows are, from their
/// features and then their prediction, and that factor for each row out of fold.
pub(super) fn scatter_by_inputs(
    table: &TrainingSet,
    rows: &[usize],
    predicted: &[f64],
    residuals: &[f64],
    (seed, watch): (u64, &Watch),
) -> Result<Option<(Vec<f64>, Ensemble)>, Error> {
    let usual = mean(residuals.iter().map(|own| own.abs()));
    if rows.len() < MIN_ROWS || usual <= 0.0 {
        return Ok(None);
    }
    let mut examples = examples(
        table,
        rows,
        residuals.iter().map(|own| (own.abs() / usual).min(WILDEST)).collect(),
    );
    examples.columns.push(predicted.iter().map(|&own| own as f32).collect());
    let (centre, sd) = moments(examples.values.iter().copied());
    let goes_with = |column: &Vec<f32>| {
        let middle = mean(column.iter().map(|&own| own.into()));
        [|own: f64| own, f64::abs].into_iter().any(|bend| {
            let terms = || column.iter().map(|&own| bend(f64::from(own) - middle));
            let together =
                mean(terms().zip(&examples.values).map(|(term, size)| term * (size - centre)));
            together.abs() * (rows.len() as f64).sqrt()
                > SUSPICIOUS * sd * moments(terms()).1.max(1e-6)
        })
    };
    if !examples.columns.iter().any(goes_with) {
        return Ok(None);
    }
    let errors = |guess: &dyn Fn(usize) -> f64| {
        Vec::from_iter((0..rows.len()).map(|at| (examples.values[at] - guess(at)).powi(2)))
    };
    let is_better = |sizes: &[f64]| clearly_lower(&errors(&|at| sizes[at]), &errors(&|_| centre));
    cross_validate(&examples, OF_SCATTER, (seed, watch), is_better)
}
