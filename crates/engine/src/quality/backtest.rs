//! Trains on earlier serials, forecasts later ones, and sets that against what they did.

use std::collections::HashMap;
use std::time::Instant;

use indexmap::IndexMap;

use super::hindsight::{Foreseen, failed, foresee};
use super::history::History;
use super::linear::mean;
use super::scoring::tidy;
use super::times::{TimeCases, foresee_times};
use super::training::learn;
use super::training_set::{MIN_ROWS, spread};
use crate::control::{Observer, Signal, Slice, on_threads};
use crate::document::{
    Backtest, BacktestOptions, BacktestStep, CharacteristicSeries, FailureShares, Observation,
    OperationBacktest, SeriesPoint, out_of_range,
};
use crate::fault::{Error, Fault, Faults};
use crate::station::{Characteristic, Station};

const DEFAULT_STEPS: u32 = 4;
/// The upper ends of the groups of the calibration, closer where most chances lie.
const GROUPS: [f64; 8] = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0];
/// The points of all series together stay near this, within the limits for each that follow.
const POINTS: usize = 20_000;
const POINTS_EACH: (usize, usize) = (20, 200);

/// One forecast record.
struct Case {
    step: usize,
    operation: usize,
    past_share: f64,
    foreseen: Foreseen,
}

/// Runs a backtest. Finishing early keeps the steps that are complete, and at least one.
pub fn backtest(
    station: &Station,
    observations: &[Observation],
    options: &BacktestOptions,
    observer: &dyn Observer,
) -> Result<Backtest, Error> {
    out_of_range(options).or(())?;
    let (began, (serials, mut warnings)) = (Instant::now(), in_order(observations));
    let (count, first) = (serials.len(), (serials.len() / 2).max(MIN_ROWS));
    let steps = (options.steps.unwrap_or(DEFAULT_STEPS) as usize).min(count.saturating_sub(first));
    let edge = |step: usize| first + step * (count - first) / steps;
    let between = |from: usize, to: usize| {
        let is_within = |own: &&Observation| {
            serials.get_index_of(&*own.serial).is_some_and(|at| (from..to).contains(&at))
        };
        History::new(station, observations.iter().filter(is_within))
    };
    let place = |serial: &str| serials.get_index_of(serial).unwrap_or(0);
    let (mut cases, mut times) = (Vec::new(), TimeCases::default());
    for (done, step) in (0..steps).rev().enumerate() {
        let is_late =
            options.time_limit_s.is_some_and(|limit| began.elapsed().as_secs_f64() > limit);
        if done > 0 && (is_late || observer.signal() == Signal::Finish) {
            warnings.push(format!("stopped early, after the last {done} of {steps} steps"));
            break;
        }
        let (earlier, slice) =
            (between(0, edge(step)), Slice { whole: observer, index: done, count: steps });
        let model = on_threads(options.threads, || learn(&earlier, options.seed, &slice))?;
        let later = between(edge(step), edge(step + 1));
        if let Some(learnt) = model.times() {
            let ahead = |serial: &str| place(serial) - edge(step);
            foresee_times(learnt, &later, &ahead, options.seed, &mut times);
        }
        for (operation, foreseen) in foresee(&model, &later, options.seed).into_iter().enumerate() {
            let Some(inspection) = &station.operations[operation].inspection else { continue };
            let past_share = mean(
                earlier
                    .of(operation)
                    .into_iter()
                    .filter_map(|own| failed(inspection, own))
                    .map(f64::from),
            );
            cases.extend(foreseen.into_iter().map(|foreseen| Case {
                step,
                operation,
                past_share,
                foreseen,
            }));
        }
    }
    let times = times.figures();
    if cases.is_empty() && times.is_none() {
        let detail = format!(
            "a backtest needs an operation with {MIN_ROWS} inspected or clocked serials to learn from and later ones to forecast; the history has only {count}"
        );
        return Err(Faults::from(Fault::new("too_little_history", detail)).into());
    }
    cases.sort_by_key(|case| (case.operation, case.step));
    let serial =
        |at: usize| serials.get_index(at).map_or_else(String::new, |own| (*own.0).to_owned());
    let of_step = |step: usize| BacktestStep {
        trained_on: edge(step) as u64,
        first_serial: serial(edge(step)),
        last_serial: serial(edge(step + 1) - 1),
        shares: shares(cases.iter().filter(|case| case.step == step)),
    };
    Ok(Backtest {
        serials: count as u64,
        steps: (0..steps).map(of_step).filter(|own| own.shares.records > 0).collect(),
        operations: operations(&between(0, count), &cases, &place),
        times,
        warnings,
        ..figures(&cases)
    })
}

/// The serials that have values or times, in order of their first inspection, and a warning if that is not known.
fn in_order(
    observations: &[Observation],
) -> (IndexMap<&str, Option<chrono::DateTime<chrono::Utc>>>, Vec<String>) {
    let mut serials = IndexMap::new();
    for own in observations.iter().filter(|own| !own.values.is_empty() || own.has_times()) {
        let first: &mut Option<_> = serials.entry(&*own.serial).or_default();
        *first = first.iter().copied().chain(own.at).min();
    }
    serials.sort_by(|_, a, _, b| a.cmp(b));
    let undated = serials.values().filter(|at| at.is_none()).count();
    let warning = match serials.len() {
        all if all == undated => {
            "no serial has an `at`, so they are taken in the order in which they were sent"
                .to_owned()
        }
        all => format!(
            "serials without an `at` ({undated} of {all}) come first, in the order in which they were sent"
        ),
    };
    (serials, Vec::from_iter((undated > 0).then_some(warning)))
}

fn shares<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> FailureShares {
    let share = |of: fn(&Case) -> f64| tidy(mean(cases.clone().map(of)));
    FailureShares {
        records: cases.clone().count() as u64,
        forecast: share(|case| case.foreseen.chance),
        actual: share(|case| case.foreseen.failed.into()),
        past_share: share(|case| case.past_share),
    }
}

/// The figures over all cases, which are in the order of their operations and steps.
fn figures(cases: &[Case]) -> Backtest {
    let blocks = cases.chunk_by(|a, b| (a.operation, a.step) == (b.operation, b.step));
    let blocks: Vec<FailureShares> = blocks.map(|block| shares(block.iter())).collect();
    let error = |of: fn(&FailureShares) -> f64| {
        tidy(
            blocks.iter().map(|own| (of(own) - own.actual).abs() * own.records as f64).sum::<f64>()
                / cases.len() as f64,
        )
    };
    let brier = |of: fn(&Case) -> f64| {
        tidy(mean(cases.iter().map(|own| (of(own) - f64::from(own.foreseen.failed)).powi(2))))
    };
    let group = |case: &Case| GROUPS.partition_point(|end| *end < case.foreseen.chance);
    let groups = (0..GROUPS.len()).map(|at| shares(cases.iter().filter(|case| group(case) == at)));
    Backtest {
        overall: shares(cases.iter()),
        forecast_error: error(|own| own.forecast),
        past_share_error: error(|own| own.past_share),
        forecast_brier: brier(|case| case.foreseen.chance),
        past_share_brier: brier(|case| case.past_share),
        calibration: groups.filter(|own| own.records > 0).collect(),
        ..Backtest::default()
    }
}

fn operations(
    history: &History,
    cases: &[Case],
    place: &dyn Fn(&str) -> usize,
) -> Vec<OperationBacktest> {
    let station = history.station;
    let characteristics = station
        .operations
        .iter()
        .flat_map(|own| &own.inspection)
        .map(|own| own.characteristics.len());
    let shown =
        (POINTS / characteristics.sum::<usize>().max(1)).clamp(POINTS_EACH.0, POINTS_EACH.1);
    let of_operation = |cases: &[Case]| {
        let (operation, mut records) =
            (&station.operations[cases[0].operation], history.of(cases[0].operation));
        records.sort_by_cached_key(|record| place(record.serial()));
        let foreseen: HashMap<&str, &Foreseen> =
            cases.iter().map(|own| (&*own.foreseen.serial, &own.foreseen)).collect();
        let series = |(at, limits): (usize, &Characteristic)| {
            let measured: Vec<_> =
                records.iter().filter_map(|own| Some((own, own.inspected(limits)?))).collect();
            let points =
                spread(measured.len(), shown).map(|row| measured[row]).map(|(record, measured)| {
                    SeriesPoint {
                        serial: record.serial().to_owned(),
                        at: record.at().map(|at| station.clock.in_zone(at).to_rfc3339()),
                        measured,
                        forecast: foreseen
                            .get(record.serial())
                            .and_then(|own| own.ranges[at].clone()),
                    }
                });
            let stated =
                |limit: f64| Some(limit).filter(|limit| limit.is_finite() && !limits.is_pass_fail);
            CharacteristicSeries {
                name: limits.name.clone(),
                pass_fail: limits.is_pass_fail,
                lower: stated(limits.lower),
                upper: stated(limits.upper),
                points: points.collect(),
            }
        };
        let all = operation.inspection.iter().flat_map(|own| &own.characteristics).enumerate();
        OperationBacktest {
            id: operation.id.clone(),
            shares: shares(cases.iter()),
            characteristics: all.map(series).collect(),
        }
    };
    cases.chunk_by(|a, b| a.operation == b.operation).map(of_operation).collect()
}
