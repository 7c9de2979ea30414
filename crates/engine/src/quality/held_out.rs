//! Scores a model on rows that training never saw.

use super::Model;
use super::binding::Binding;
use super::forecast::Forecast;
use super::history::History;
use super::linear::mean;
use super::normal::even_draws;
use super::report::{PredictedPoint, TestScore};
use super::scoring::{score, tidy};
use crate::document::Observation;
use crate::station::Station;

/// Draws behind each row's chance of failing.
const DRAWS: usize = 256;

impl Model {
    /// Scores the model on other observations, in the station's order. A characteristic with no
    /// model or no such rows has no score.
    pub fn test(&self, station: &Station, observations: &[Observation]) -> Vec<TestScore> {
        let (history, forecast) =
            (History::new(station, observations), Forecast::new(station, Some(self)));
        let scores = (0..station.operations.len())
            .filter_map(|at| Some(test_operation(self, &history, at, forecast.binding(at)?)));
        scores.flatten().collect()
    }
}

fn test_operation(
    model: &Model,
    history: &History,
    operation: usize,
    binding: &Binding,
) -> Vec<TestScore> {
    let Some(inspection) = &history.station.operations[operation].inspection else {
        return Vec::new();
    };
    let (all, draws) = (&inspection.characteristics, even_draws(DRAWS));
    // For each characteristic, each prediction beside its reading, and its chance of failing.
    let mut found: Vec<(Vec<PredictedPoint>, Vec<f64>)> = vec![Default::default(); all.len()];
    for record in history.of(operation) {
        let seats = model.crew_of(history, record, binding.model);
        let (inputs, mut values) = (binding.inputs_of(history, record), vec![0.0; all.len()]);
        binding.predict(&seats, &inputs, &mut values);
        for ((at, _), readings) in
            binding.modelled().zip(binding.sample_row(&seats, &inputs, &draws))
        {
            let Some(measured) = record.inspected(&all[at]) else { continue };
            found[at].0.push(PredictedPoint { predicted: values[at], measured, level: None });
            found[at]
                .1
                .push(mean(readings.iter().map(|&own| f64::from(all[at].excess(own) > 0.0))));
        }
    }
    let scored = all.iter().zip(found).filter(|own| !own.1.0.is_empty()).map(
        |(limits, (points, chances))| TestScore {
            operation: binding.model.id.clone(),
            characteristic: limits.name.clone(),
            forecast_failures: tidy(mean(chances)),
            actual_failures: tidy(mean(
                points.iter().map(|own| f64::from(limits.excess(own.measured) > 0.0)),
            )),
            ..score(&points, limits.scale)
        },
    );
    scored.collect()
}
