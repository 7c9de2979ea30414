//! Follows each characteristic's drift, and puts it into words.

use super::drift::{Drift, Series};
use super::report::ProcessChange;
use super::target::Target;
use super::training_set::TrainingSet;
use super::trend::Trend;
use crate::station::Station;

/// In a history of fewer days than this, a day alone does not say when something changed.
const SHORT_DAYS: i64 = 14;

/// The drift in what a trend leaves, among its target's rows that have a time, and the first of those.
pub(super) fn drift(trend: &Trend) -> (Drift, usize) {
    let (times, target) = (&trend.table.times, trend.target);
    let first = target.rows.partition_point(|&row| times[row].is_none());
    if first == target.rows.len() {
        return (Drift::default(), first);
    }
    let values: Vec<f64> =
        trend.left().iter().enumerate().map(|(at, left)| left + target.offset(at)).collect();
    let is_later = |at: usize| times[target.rows[first + at]] > times[target.rows[first + at - 1]];
    // Weights would play down the very failures of which a series of two values consists.
    let is_two_valued = target.readings.two_valued.is_some();
    let factors = if is_two_valued { &vec![1.0; values.len()] } else { &trend.factors };
    let drift =
        Series { values: &values[first..], factors: &factors[first..], is_later: &is_later }
            .drift();
    (Drift { scatter_from: if is_two_valued { 0 } else { drift.scatter_from }, ..drift }, first)
}

/// The day of a table's row in the plant's own time, and its hour too if the history is short.
pub(super) fn day(station: &Station, table: &TrainingSet, row: usize) -> String {
    let mut times = table.times.iter().flatten();
    let span = times.next().zip(times.next_back()).map(|(first, last)| *last - *first);
    let is_short = span.is_some_and(|span| span.num_days() < SHORT_DAYS);
    let format = if is_short { "%F %R" } else { "%F" };
    table.times[row]
        .map_or_else(String::new, |at| station.clock.in_zone(at).format(format).to_string())
}

pub(super) fn reported(
    station: &Station,
    table: &TrainingSet,
    target: &Target,
) -> Vec<ProcessChange> {
    let change = |&(at, shift): &(usize, f64)| {
        let row = target.rows[at];
        Some(ProcessChange {
            at: station.clock.in_zone(table.times[row]?).to_rfc3339(),
            serial: table.records[row].serial().to_owned(),
            shift: format!("{:.2e}", shift * target.unit).parse().ok()?,
            gradual: at == 0,
        })
    };
    target.drift.changes.iter().filter_map(change).collect()
}

/// A warning that names a characteristic that has changed, and when.
pub(super) fn warning(station: &Station, table: &TrainingSet, target: &Target) -> Option<String> {
    let day = |at: usize| day(station, table, target.rows[at]);
    let changes = target.drift.changes.iter().zip(reported(station, table, target));
    let mut phrases: Vec<String> = changes
        .map(|(&(at, _), ProcessChange { shift, serial, gradual, .. })| match gradual {
            true => format!("has drifted by {shift:+} since {}", day(at)),
            false => format!("shifted by {shift:+} on {} (serial {serial})", day(at)),
        })
        .collect();
    let from = target.drift.scatter_from;
    phrases.extend((from > 0).then(|| format!("has had another scatter since {}", day(from))));
    let (id, name) = (&table.id, &target.limits.name);
    (!phrases.is_empty()).then(|| {
        format!("{id}: {name} {}; forecasts are for the process as it is now", phrases.join(", "))
    })
}
