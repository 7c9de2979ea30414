//! How well a model predicts rows that it was not fitted on.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::crew::{FAMILIAR, TOP_LEVEL};
use super::linear::{mean, moments};
use super::stored::{OperationModel, Output};
use super::table::{Table, Target, label, spread};
use super::training::Learnt;
use crate::Station;

/// How well a model predicts. Every figure is from cross-validation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ModelReport {
    /// Serials in the history.
    pub serials: u64,
    /// Records, one per serial and operation, that were learnt from.
    pub rows: u64,
    /// The mean over the characteristics. Absent when nothing could be modelled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<f64>,
    /// The same for simply guessing each characteristic's mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline_accuracy: Option<f64>,
    /// The mean over the characteristics that vary.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    /// The operations that have a model.
    pub operations: Vec<OperationReport>,
    pub warnings: Vec<String>,
}

/// The model of one operation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OperationReport {
    pub id: String,
    pub rows: u64,
    /// What it reads besides the crew's levels.
    pub inputs: Vec<String>,
    pub characteristics: Vec<CharacteristicReport>,
}

/// The model of one characteristic. Errors are in the characteristic's own unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CharacteristicReport {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    pub rows: u64,
    /// `1 − mean absolute error / (2 × scale)`. It flatters: read it beside the baseline.
    pub accuracy: f64,
    pub rmse: f64,
    /// Absent for a characteristic that never varied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    /// The accuracy of simply guessing the mean.
    pub baseline_accuracy: f64,
    /// The RMSE of simply guessing the mean.
    pub baseline_rmse: f64,
    /// By the crew's highest level, lowest first.
    pub by_level: Vec<LevelReport>,
    /// An even sample of the rows, each predicted by a fit that left it out.
    pub points: Vec<PredictedPoint>,
    /// The SVR's `C`, as tuned.
    pub c: f64,
    /// Half the width of the SVR's tube, as tuned.
    pub epsilon: f64,
    pub support_vectors: u64,
}

/// The rows whose crew had one highest level, and what that level does to the characteristic.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LevelReport {
    pub level: u8,
    pub rows: u64,
    pub accuracy: f64,
    pub rmse: f64,
    pub measured_mean: f64,
    /// The share of those rows that were outside the limits.
    pub out_of_tolerance: f64,
    /// The prediction for a crew all of this level, with every other input at its mean.
    pub predicted: f64,
    /// The standard deviation of the residual scatter for that crew.
    pub scatter: f64,
}

/// A measurement beside its prediction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PredictedPoint {
    pub predicted: f64,
    pub measured: f64,
    /// The crew's highest level.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<u8>,
}

/// How well a model predicts one characteristic on other rows than its history.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TestScore {
    pub operation: String,
    pub characteristic: String,
    pub rows: u64,
    pub accuracy: f64,
    pub rmse: f64,
    /// Absent when those rows do not vary.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    /// The RMSE of guessing the mean of those rows.
    pub baseline_rmse: f64,
}

impl ModelReport {
    pub(super) fn new(
        serials: usize,
        operations: Vec<OperationReport>,
        warnings: Vec<String>,
    ) -> Self {
        let overall = |figure: fn(&CharacteristicReport) -> Option<f64>| {
            let all = operations.iter().flat_map(|operation| &operation.characteristics);
            let figures: Vec<f64> = all.filter_map(figure).collect();
            (!figures.is_empty()).then(|| tidy(mean(figures)))
        };
        Self {
            serials: serials as u64,
            rows: operations.iter().map(|operation| operation.rows).sum(),
            accuracy: overall(|own| Some(own.accuracy)),
            baseline_accuracy: overall(|own| Some(own.baseline_accuracy)),
            r2: overall(|own| own.r2),
            operations,
            warnings,
        }
    }
}

/// Seven significant digits, and finite, since JSON has nothing else.
fn tidy(value: f64) -> f64 {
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
    (12_000 / characteristics.max(1)).clamp(10, 150)
}

pub(super) fn operation(
    table: &Table,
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
            .map(|(target, own)| characteristic(table, model, target, own, points))
            .collect(),
    }
}

fn characteristic(
    table: &Table,
    model: &OperationModel,
    target: &Target,
    learnt: &Learnt,
    shown: usize,
) -> CharacteristicReport {
    let point = |at: usize| PredictedPoint {
        predicted: target.measured(learnt.out_of_fold[at]),
        measured: target.measured(target.values[at]),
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
        upper: Some(limits.upper).filter(|limit| limit.is_finite()),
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
    let staffing = model.staffing([(None, level)].into_iter());
    let features = model.features(staffing.crew, std::iter::empty());
    // Scaling a value and back can carry one that is on a limit just over it.
    let failed = |point: &PredictedPoint| f64::from(target.limits.excess(point.measured) > 1e-9);
    Some(LevelReport {
        level,
        rows: own.rows,
        accuracy: own.accuracy,
        rmse: own.rmse,
        measured_mean: tidy(mean(led.iter().map(|point| point.measured))),
        out_of_tolerance: tidy(mean(led.iter().map(failed))),
        predicted: tidy(model.value(output, staffing, &features)),
        scatter: tidy(model.scatter(output, staffing)),
    })
}

/// Names the levels that could be put on an operation and that its history hardly shows.
pub(super) fn unseen_levels(station: &Station, table: &Table) -> Option<String> {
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
