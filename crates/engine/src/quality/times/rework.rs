//! Learns the time of rework: after a failed inspection against the stated rule, and otherwise as it
//! comes.

use std::collections::BTreeMap;

use super::effect::{Effect, Left, median};
use super::stored::{LearntRule, OtherRework};
use crate::quality::history::{History, Record};
use crate::quality::linear::mean;
use crate::station::{Inspection, Operation};

const SWEEPS: usize = 20;
/// Guesses at the standard deviations of logarithms: the error of all rules, of each, and the scatter.
const COMMON_SD: f64 = 0.6;
const OWN_SD: f64 = 0.35;
const SCATTER: f64 = 0.3;
/// Where no rule says anything, rework is expected to take this share of the work.
const SHARE_OF_WORK: f64 = 0.25;
/// A time is set aside that is off by this factor from its operation's others, or the station's.
const SLIP_FACTORS: (f64, f64) = (6.0, 20.0);
/// The share of all operations counts as this many records of each.
const POOLED_RECORDS: f64 = 8.0;

/// One operation's records of one kind.
struct Sample<'a> {
    operation: &'a Operation,
    /// The logarithms of the times above 0, each less that of what was expected.
    values: Vec<f64>,
    records: usize,
}

/// What is made of a [`Sample`].
struct Pooled {
    /// Of any rework at all.
    chance: f64,
    centre: f64,
    sd: f64,
}

#[derive(Default)]
pub(super) struct Reworks {
    pub rules: BTreeMap<String, LearntRule>,
    pub other: BTreeMap<String, OtherRework>,
    /// By operation, how many times its rule was learnt from.
    pub rows: BTreeMap<String, usize>,
}

/// `is_forecast` says of an operation whether its inspections have a model.
pub(super) fn learn(history: &History, is_forecast: &dyn Fn(&str) -> bool) -> Reworks {
    let [mut failed, mut passed, mut unforecast] = [const { Vec::new() }; 3];
    for (index, operation) in history.station.operations.iter().enumerate() {
        let records = history.of(index);
        let other = |records: &mut dyn Iterator<Item = &Record>| {
            let timed =
                records.filter_map(|own| own.rework_time().or(own.work_time().map(|_| 0.0)));
            Sample::new(operation, timed.map(|time| (time, guess(operation))))
        };
        let Some(inspection) = operation.inspection.as_ref().filter(|_| is_forecast(&operation.id))
        else {
            unforecast.extend((operation.stated > 0).then(|| other(&mut records.iter())));
            continue;
        };
        let after_failure = records.iter().filter_map(|own| {
            let excess = own.excess(inspection).filter(|excess| *excess > 0.0)?;
            Some((own.rework_time()?, expected(operation, inspection, excess)))
        });
        failed.push(Sample::new(operation, after_failure));
        let has_passed = |own: &&Record| own.excess(inspection).is_some_and(|excess| excess <= 0.0);
        passed.push(other(&mut records.iter().filter(has_passed)));
    }
    let mut reworks = Reworks::default();
    for (sample, Pooled { chance, centre, sd }) in pool(&mut failed) {
        let Sample { operation, values, .. } = sample;
        let Some(inspection) = &operation.inspection else { continue };
        let unit = if inspection.takes_time() { 1.0 } else { guess(operation) };
        if inspection.takes_time() || !values.is_empty() {
            let factor = unit * chance * (centre + sd * sd / 2.0).exp();
            let stated = inspection.rule();
            reworks.rules.insert(operation.id.clone(), LearntRule { stated, factor, sd });
            reworks.rows.insert(operation.id.clone(), values.len());
        }
    }
    for (Sample { operation, records, .. }, own) in pool(&mut passed).chain(pool(&mut unforecast)) {
        let Pooled { chance, centre, sd } = own;
        let other = OtherRework { chance, centre: centre + guess(operation).ln(), sd };
        reworks.other.extend((*records > 0).then(|| (operation.id.clone(), other)));
    }
    reworks
}

fn guess(operation: &Operation) -> f64 {
    (SHARE_OF_WORK * f64::from(operation.stated)).max(1.0)
}

fn expected(operation: &Operation, inspection: &Inspection, excess: f64) -> f64 {
    if inspection.takes_time() { inspection.rework(excess).max(1).into() } else { guess(operation) }
}

impl<'a> Sample<'a> {
    /// From each record's time, and what was expected of it.
    fn new(operation: &'a Operation, times: impl Iterator<Item = (f64, f64)>) -> Self {
        let ratios = Vec::from_iter(times.map(|(time, expected)| time / expected));
        let values = ratios.iter().filter(|own| **own > 0.0).map(|own| own.ln()).collect();
        Self { operation, values, records: ratios.len() }
    }
}

/// Each sample with what it and the others say. Nothing if no rework ever took time, since a column
/// of zeros is more often unused than true.
fn pool<'s, 'a>(samples: &'s mut [Sample<'a>]) -> impl Iterator<Item = (&'s Sample<'a>, Pooled)> {
    let overall = median(samples.iter().flat_map(|own| own.values.iter().copied()));
    for Sample { values, records, .. } in samples.iter_mut() {
        let (centre, factor) = match values.len() {
            0..3 => (overall, SLIP_FACTORS.1),
            _ => (median(values.iter().copied()), SLIP_FACTORS.0),
        };
        *records -= values.extract_if(.., |own| (*own - centre).abs() > factor.ln()).count();
    }
    let members = samples.iter().enumerate().flat_map(|(at, own)| vec![at; own.values.len()]);
    let members: Vec<usize> = members.collect();
    let values = samples.iter().flat_map(|own| own.values.iter().copied()).collect();
    let (mut left, mut variance) = (Left { values, weights: Vec::new() }, SCATTER.powi(2));
    let mut common = Effect::common(members.len(), COMMON_SD);
    let mut own = Effect::new(samples.len(), members.iter().map(|at| [*at]), OWN_SD);
    for _ in 0..SWEEPS {
        left.weights = vec![variance.recip(); members.len()];
        common.refit(&mut left, |_, _| 1.0);
        own.refit_and_pool(&mut left, |_, _| 1.0);
        let squares =
            left.values.iter().zip(&members).map(|(left, at)| left * left + own.doubts[*at]);
        variance = mean(squares.chain([SCATTER.powi(2)]));
    }
    let share = members.len() as f64 / samples.iter().map(|own| own.records as f64).sum::<f64>();
    samples.iter().enumerate().filter(move |_| share > 0.0).map(move |(at, sample)| {
        let (some, all) = (sample.values.len() as f64, sample.records as f64);
        let learnt = Pooled {
            chance: (some + POOLED_RECORDS * share) / (all + POOLED_RECORDS),
            centre: common.values[0] + own.values[at],
            sd: (variance + own.doubts[at]).sqrt(),
        };
        (sample, learnt)
    })
}
