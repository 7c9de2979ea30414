//! What one model would have forecast for later serials, knowing only their crews.

use std::collections::HashMap;

use super::Model;
use super::crew::Seat;
use super::forecast::Forecast;
use super::history::{History, Record};
use super::linear::mean;
use super::scoring::tidy;
use super::training_set::spread;
use crate::document::ForecastRange;
use crate::random::Random;
use crate::station::Inspection;

/// Draws times an operation's distinct crews stay near this, within the limits that follow.
const WORK: usize = 50_000;
const DRAWS: (usize, usize) = (128, 2048);

/// The forecast of one serial's first inspection of one operation.
pub(super) struct Foreseen {
    pub serial: String,
    /// Of failing in any of the characteristics that were then measured, and whether it did.
    pub chance: f64,
    pub failed: bool,
    /// By characteristic.
    pub ranges: Vec<Option<ForecastRange>>,
}

/// Whether a record failed at first inspection, if it has been inspected.
pub(super) fn failed(inspection: &Inspection, record: Record) -> Option<bool> {
    Some(record.excess(inspection)? > 0.0)
}

/// For each operation, the forecast of each of its records in `later`.
pub(super) fn foresee(model: &Model, later: &History, seed: u64) -> Vec<Vec<Foreseen>> {
    let (station, forecast) = (later.station, Forecast::new(later.station, Some(model)));
    let mut all: Vec<Vec<Foreseen>> = station.operations.iter().map(|_| Vec::new()).collect();
    // For each operation and characteristic, draws of what the later crews deliver.
    let mut delivered: Vec<Vec<Vec<f64>>> = vec![Vec::new(); station.operations.len()];
    for &index in &station.order {
        let (Some(binding), Some(inspection)) =
            (forecast.binding(index), &station.operations[index].inspection)
        else {
            continue;
        };
        let (limits, random) =
            (&inspection.characteristics, &mut Random::new(&[seed, index as u64]));
        let mut groups: Vec<(Vec<Seat>, Vec<Record>)> = Vec::new();
        let mut places = HashMap::new();
        for record in later.of(index).into_iter().filter(|own| failed(inspection, *own).is_some()) {
            let crew = model.crew_of(later, record, binding.model);
            let place = *places.entry(crew.clone()).or_insert(groups.len());
            groups.extend((place == groups.len()).then(|| (crew, Vec::new())));
            groups[place].1.push(record);
        }
        let rows = (WORK / groups.len().max(1)).clamp(DRAWS.0, DRAWS.1);
        let (draws, mut inputs): (Vec<u64>, _) =
            ((0..rows).map(|_| random.bits()).collect(), Vec::new());
        binding.draw_parts(&draws, &mut inputs);
        let picks: Vec<u64> = (0..rows).map(|_| random.bits()).collect();
        for (input, &(source, characteristic)) in binding.upstream.iter().enumerate() {
            let pool = delivered[source].get(characteristic).filter(|own| !own.is_empty());
            let value = |pick: &u64| {
                pool.map_or(binding.typical_upstream[input], |own| {
                    own[(pick % own.len() as u64) as usize]
                })
            };
            inputs.extend(picks.iter().map(value));
        }
        delivered[index] = vec![Vec::new(); limits.len()];
        let count: usize = groups.iter().map(|own| own.1.len()).sum();
        for (crew, records) in groups {
            let mut values = vec![0.0; rows * limits.len()];
            binding.sample(&crew, &inputs, &draws, &mut values);
            let columns: Vec<&[f64]> = values.chunks(rows).collect();
            for ((pool, column), limits) in delivered[index].iter_mut().zip(&columns).zip(limits) {
                pool.extend(
                    spread(rows, (DRAWS.1 * records.len()).div_ceil(count))
                        .map(|row| limits.delivered(column[row])),
                );
            }
            let ranges: Vec<_> = columns
                .iter()
                .zip(&binding.outputs)
                .map(|(column, own)| own.is_ok().then(|| range(column)))
                .collect();
            let mut chances: HashMap<Vec<usize>, f64> = HashMap::new();
            for record in records {
                let measured = (0..limits.len())
                    .filter(|&at| record.inspected(&limits[at]).is_some())
                    .collect();
                let chance = *chances.entry(measured).or_insert_with_key(|measured| {
                    mean((0..rows).map(|row| {
                        f64::from(
                            measured.iter().any(|&at| limits[at].excess(columns[at][row]) > 0.0),
                        )
                    }))
                });
                let (serial, failed) =
                    (record.serial().to_owned(), failed(inspection, record) == Some(true));
                all[index].push(Foreseen { serial, chance, failed, ranges: ranges.clone() });
            }
        }
    }
    all
}

fn range(values: &[f64]) -> ForecastRange {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let [p10, p90] = [1, 9].map(|tenths| tidy(sorted[tenths * sorted.len() / 10]));
    ForecastRange { mean: tidy(mean(sorted)), p10, p90 }
}
