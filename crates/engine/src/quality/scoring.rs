//! Works out the figures of a model's report.

use std::collections::BTreeSet;

use super::changes;
use super::columns::label;
use super::crew::{Ability, FAMILIAR, Seat, TOP_LEVEL};
use super::learnt::Learnt;
use super::linear::{mean, moments};
use super::report::{
    CharacteristicReport, LevelReport, ModelReport, OperationReport, PredictedPoint, TestScore,
    WorkerEffect,
};
use super::stored::{OperationModel, Output};
use super::target::Target;
use super::training_set::{TrainingSet, spread};
use crate::station::Station;

/// A report shows about this many predictions, and of each characteristic within those limits.
const ALL_POINTS: usize = 12_000;
const POINTS: (usize, usize) = (10, 150);

pub(super) fn model(
    serials: usize,
    operations: Vec<OperationReport>,
    workers: Vec<WorkerEffect>,
    warnings: Vec<String>,
) -> ModelReport {
    let overall = |figure: fn(&CharacteristicReport) -> Option<f64>| {
        let all = operations.iter().flat_map(|operation| &operation.characteristics);
        let figures: Vec<f64> = all.filter_map(figure).collect();
        (!figures.is_empty()).then(|| tidy(mean(figures)))
    };
    ModelReport {
        serials: serials as u64,
        rows: operations.iter().map(|operation| operation.rows).sum(),
        accuracy: overall(|own| Some(own.accuracy)),
        baseline_accuracy: overall(|own| Some(own.baseline_accuracy)),
        r2: overall(|own| own.r2),
        operations,
        workers,
        times: None,
        warnings,
    }
}

/// Seven significant digits, and finite, since JSON has nothing else.
pub(super) fn tidy(value: f64) -> f64 {
    let finite = if value.is_nan() { 0.0 } else { value.clamp(-1e300, 1e300) };
    format!("{finite:.6e}").parse().unwrap_or(finite)
}

/// The figures of some predictions, with no names yet.
pub(super) fn score(points: &[PredictedPoint], scale: f64) -> TestScore {
    let errors = points.iter().map(|point| point.predicted - point.measured);
    let rmse = mean(errors.clone().map(|error| error * error)).sqrt();
    let sd = moments(points.iter().map(|point| point.measured)).1;
    TestScore {
        rows: points.len() as u64,
        accuracy: tidy(1.0 - mean(errors.map(f64::abs)) / (2.0 * scale)),
        rmse: tidy(rmse),
        r2: (sd > 0.0).then(|| tidy(1.0 - (rmse / sd).powi(2))),
        baseline_rmse: tidy(sd),
        ..TestScore::default()
    }
}

/// How many points each of so many characteristics may show.
pub(super) fn points_for(characteristics: usize) -> usize {
    (ALL_POINTS / characteristics.max(1)).clamp(POINTS.0, POINTS.1)
}

pub(super) fn operation(
    station: &Station,
    table: &TrainingSet,
    model: &OperationModel,
    learnt: &[Learnt],
    points: usize,
) -> OperationReport {
    let each = table.targets.iter().zip(learnt);
    let inputs = table.layout.inputs.iter();
    OperationReport {
        id: table.id.clone(),
        rows: table.led_by.len() as u64,
        inputs: inputs.map(|input| label(&input.source, &table.signature.skills)).collect(),
        characteristics: each
            .map(|(target, own)| CharacteristicReport {
                changes: changes::reported(station, table, target),
                ..characteristic(table, model, target, own, points)
            })
            .collect(),
    }
}

fn characteristic(
    table: &TrainingSet,
    model: &OperationModel,
    target: &Target,
    learnt: &Learnt,
    shown: usize,
) -> CharacteristicReport {
    let point = |at: usize| PredictedPoint {
        predicted: learnt.output.expected(
            learnt.out_of_fold[at] + target.offset(at),
            table.layout.held_strength(table.row(target.rows[at])),
        ),
        measured: target.measured[at],
        level: table.led_by[target.rows[at]],
    };
    let points: Vec<_> = (0..target.rows.len()).map(point).collect();
    let usual = moments(points.iter().map(|point| point.measured)).0;
    let guesses: Vec<_> =
        points.iter().map(|&point| PredictedPoint { predicted: usual, ..point }).collect();
    let limits = &target.limits;
    let own = score(&points, limits.scale);
    let short = |PredictedPoint { predicted, measured, level }| PredictedPoint {
        predicted: tidy(predicted),
        measured: tidy(measured),
        level,
    };
    CharacteristicReport {
        name: limits.name.clone(),
        lower: Some(limits.lower).filter(|limit| limit.is_finite()),
        upper: Some(limits.upper).filter(|limit| limit.is_finite() && !limits.is_pass_fail),
        rows: own.rows,
        accuracy: own.accuracy,
        rmse: own.rmse,
        r2: own.r2,
        baseline_accuracy: score(&guesses, limits.scale).accuracy,
        baseline_rmse: own.baseline_rmse,
        by_level: (0..=TOP_LEVEL)
            .filter_map(|level| at_level(level, model, &learnt.output, target, &points))
            .collect(),
        points: spread(points.len(), shown).map(|at| short(points[at])).collect(),
        learner: Some(learnt.learner),
        changes: Vec::new(),
        c: tidy(learnt.loss.c * target.unit),
        epsilon: tidy(learnt.loss.epsilon * target.unit),
        support_vectors: learnt.output.curve.svr.count as u64,
    }
}

fn at_level(
    level: u8,
    model: &OperationModel,
    output: &Output,
    target: &Target,
    points: &[PredictedPoint],
) -> Option<LevelReport> {
    let led: Vec<_> = points.iter().copied().filter(|point| point.level == Some(level)).collect();
    let own = Some(score(&led, target.limits.scale)).filter(|own| own.rows > 0)?;
    let profile =
        model.profile([Seat { skill: None, ability: Ability::of_level(level) }].into_iter());
    let features = model.features(profile.crew, std::iter::empty());
    let (predicted, scatter) = model.outlook(output, profile, &features);
    let failed = |point: &PredictedPoint| f64::from(target.limits.excess(point.measured) > 0.0);
    Some(LevelReport {
        level,
        rows: own.rows,
        accuracy: own.accuracy,
        rmse: own.rmse,
        measured_mean: tidy(mean(led.iter().map(|point| point.measured))),
        out_of_tolerance: tidy(mean(led.iter().map(failed))),
        predicted: tidy(output.expected(predicted, model.layout.held_strength(&features))),
        scatter: tidy(output.unit * scatter),
    })
}

/// Names the levels that could be put on an operation and that its history hardly shows.
pub(super) fn unseen_levels(station: &Station, table: &TrainingSet) -> Option<String> {
    let operation = &station.operations[table.operation];
    let experience = &table.experience;
    let ceiling = experience.ceiling()?;
    let mut unseen = BTreeSet::new();
    for need in &operation.needs {
        let levels = station.workers.iter().map(|worker| worker.levels[need.skill]);
        let allowed = levels.filter(|level| (need.min_level.max(1)..=ceiling).contains(level));
        unseen.extend(allowed.filter(|&level| experience.led_by[usize::from(level)] < FAMILIAR));
    }
    let levels: Vec<String> = unseen.iter().map(u8::to_string).collect();
    (!levels.is_empty()).then(|| {
        let (id, levels) = (&table.id, levels.join(" or "));
        format!("{id} has fewer than {FAMILIAR} rows with a crew led by level {levels}; such crews are predicted with caution")
    })
}
