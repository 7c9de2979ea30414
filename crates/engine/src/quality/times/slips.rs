//! Finds the work times that were not worked, as when somebody forgot to clock off.

use indexmap::IndexMap;

use super::effect::median;
use crate::quality::history::Record;

/// A time is a slip when it is off by this factor, and by this many standard deviations.
const SLIP_FACTOR: f64 = 2.5;
const SLIP_SDS: f64 = 4.5;
/// With fewer rows than this, a median may itself be the slip.
const FEWEST_FOR_MEDIAN: usize = 3;
/// An operation with so few rows is held against the others, from which it may differ this much.
const OPERATIONS_SD: f64 = 0.35;
/// The scatter of all operations counts as this many rows of each.
const POOLED_ROWS: f64 = 5.0;
/// No aircraft is slower than the others by this factor: its clocking has gone wrong.
const WILDEST_AIRCRAFT: f64 = 4.0;
/// From this many plain slips on, they show what others look like. Those must still be off by this
/// factor, and may differ from them by at least this standard deviation of a logarithm.
const FEWEST_EXAMPLES: usize = 2;
const LIKE_FACTOR: f64 = 1.5;
const LEAST_SLIP_SD: f64 = 0.25;
/// Times that were worked have the tails of Student's t with these degrees of freedom.
const FREEDOM: f64 = 15.0;
/// From the median distance to the standard deviation, for normal scatter.
const TO_SD: f64 = 1.4826;

/// One work time.
pub(super) struct Entry<'a> {
    pub index: usize,
    pub record: Record<'a>,
    /// Its logarithm, less that of what the station expects.
    pub value: f64,
}

/// What is left of an entry beside the medians of its operation and its aircraft, and how widely that
/// scatters.
#[derive(Clone, Copy)]
struct Miss {
    left: f64,
    sd: f64,
}

/// Parts entries, which are in order of their operations, into those that are believed and the rest.
pub(super) fn without_slips(entries: Vec<Entry>) -> (Vec<Entry>, Vec<Entry>) {
    let misses = misses(&entries);
    let is_plain = |own: &Miss| own.left.abs() > SLIP_FACTOR.ln().max(SLIP_SDS * own.sd);
    // A clock that runs on adds much the same time to any work, which hides in that of long work.
    let added = |(entry, miss): (&Entry, &Miss)| {
        (entry.record.work_time().unwrap_or_default() * -(-miss.left).exp_m1()).ln()
    };
    let examples = entries.iter().zip(&misses).filter(|own| own.1.left > 0.0 && is_plain(own.1));
    let examples = Vec::from_iter(examples.map(added));
    let centre = median(examples.iter().copied());
    let sd = (TO_SD * median(examples.iter().map(|own| (own - centre).abs()))).max(LEAST_SLIP_SD);
    let share = examples.len() as f64 / entries.len() as f64;
    let is_like_them = |(entry, miss): (&Entry, &Miss)| {
        let as_slip = (-((added((entry, miss)) - centre) / sd).powi(2) / 2.0).exp() / sd;
        let as_work = (1.0 + (miss.left / miss.sd).powi(2) / FREEDOM).powf(-(FREEDOM + 1.0) / 2.0);
        examples.len() >= FEWEST_EXAMPLES
            && miss.left > LIKE_FACTOR.ln()
            && share * as_slip / -(-miss.left).exp_m1() > as_work / miss.sd
    };
    let is_slip = entries.iter().zip(&misses).map(|own| is_plain(own.1) || is_like_them(own));
    let mut is_slip = Vec::from_iter(is_slip).into_iter();
    entries.into_iter().partition(|_| is_slip.next() == Some(false))
}

/// A time of 0 has no logarithm, and is always a slip.
fn finite_median(values: impl IntoIterator<Item = f64>) -> f64 {
    median(values.into_iter().filter(|own| own.is_finite()))
}

fn misses(entries: &[Entry]) -> Vec<Miss> {
    let operations = || entries.chunk_by(|a, b| a.index == b.index);
    let (overall, mut left) = (finite_median(entries.iter().map(|own| own.value)), Vec::new());
    for own in operations() {
        let values = own.iter().map(|own| own.value);
        let centre =
            if own.len() < FEWEST_FOR_MEDIAN { overall } else { finite_median(values.clone()) };
        left.extend(values.map(|value| value - centre));
    }
    let mut aircraft: IndexMap<&str, Vec<f64>> = IndexMap::new();
    for (own, &left) in entries.iter().zip(&left) {
        aircraft.entry(own.record.serial()).or_default().push(left);
    }
    let paces = aircraft.into_iter().filter(|own| own.1.len() >= FEWEST_FOR_MEDIAN);
    let paces = paces.map(|(serial, own)| (serial, finite_median(own)));
    let paces: IndexMap<&str, f64> =
        paces.filter(|own| own.1.abs() < WILDEST_AIRCRAFT.ln()).collect();
    for (own, left) in entries.iter().zip(&mut left) {
        *left -= paces.get(own.record.serial()).unwrap_or(&0.0);
    }
    let scatter = |left: &[f64]| TO_SD * finite_median(left.iter().map(|own| own.abs()));
    let (usual, mut misses) = (scatter(&left), Vec::new());
    for own in operations() {
        let (own, count) = (&left[misses.len()..][..own.len()], own.len() as f64);
        let pooled = (count * scatter(own) + POOLED_ROWS * usual) / (count + POOLED_ROWS);
        let sd = if own.len() < FEWEST_FOR_MEDIAN { OPERATIONS_SD } else { pooled.max(0.01) };
        misses.extend(own.iter().map(|&left| Miss { left, sd }));
    }
    misses
}
