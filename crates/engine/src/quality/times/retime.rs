//! Gives a station the rework rules and the lengths that have been learnt.

use std::borrow::Cow;

use super::bound::Times;
use super::stored::{LearntRule, TimeModel};
use crate::station::{Basis, Operation, Station, Time};

/// The score of the short time: a fast crew beats it once in twenty.
const SHORT: f64 = -1.645;

/// A rule that has been changed since training stands as it is now stated.
pub(in crate::quality) fn with_learnt_rework<'a>(
    mut station: Cow<'a, Station>,
    model: Option<&TimeModel>,
) -> Cow<'a, Station> {
    let Some(model) = model.filter(|own| !own.rules.is_empty()) else { return station };
    for index in 0..station.operations.len() {
        let rule = model.rules.get(station.own_id(index));
        let (Some(own), Some(&LearntRule { stated, factor, .. })) =
            (&mut station.to_mut().operations[index].inspection, rule)
        else {
            continue;
        };
        if stated != own.rule() {
            continue;
        }
        (own.fixed, own.per_excess, own.max) = match own.takes_time() {
            true => (
                factor * own.fixed,
                factor * own.per_excess,
                (factor * f64::from(own.max)).ceil() as Time,
            ),
            false => (factor, 0.0, Time::MAX),
        };
    }
    station.to_mut().hold_rework_to_leeway();
    station
}

/// Sets the least work that plans give each operation that has not begun.
pub(in crate::quality) fn with_work_times<'a>(
    mut station: Cow<'a, Station>,
    model: Option<&TimeModel>,
    basis: Basis,
) -> Cow<'a, Station> {
    let (times, count) = (Times::new(&station, model), station.operations.len());
    let is_as_stated = |own: &Operation| own.has_begun() || own.duration == own.stated;
    if !(0..count).any(|index| times.varies(index)) && station.operations.iter().all(is_as_stated) {
        return station;
    }
    let mut in_window = vec![false; count];
    let ends = station.windows.iter().flat_map(|own| [own.link.other, own.successor]);
    ends.for_each(|index| in_window[index] = true);
    let lengths = station.operations.iter().enumerate().map(|(index, own)| {
        let (usual, short) =
            times.usual_and_short(index, SHORT).unwrap_or((own.stated, own.stated));
        // Where the planned length decides when work may start, a short one would mislead.
        let is_plain = basis != Basis::Usual && !own.uninterrupted && !own.is_held();
        let least = if is_plain { short } else { usual.min(longest_stretch(&station, own)) };
        // The windows are known to be possible with the stated lengths.
        let least = match station.windows.is_empty() {
            true => least,
            false if in_window[index] => own.stated,
            false => least.min(own.stated),
        };
        (usual, if basis == Basis::ShortOrPlanned { least.min(own.duration) } else { least })
    });
    let lengths: Vec<(Time, Time)> = lengths.collect();
    let own = station.to_mut();
    for (operation, lengths) in own.operations.iter_mut().zip(lengths) {
        if !operation.has_begun() {
            (operation.usual, operation.duration) = lengths;
        }
    }
    own.hold_rework_to_leeway();
    station
}

/// The longest work that every crew could do of it.
fn longest_stretch(station: &Station, operation: &Operation) -> Time {
    let teams = station.crewings[operation.crewing].teams.iter();
    match operation.uninterrupted {
        false => Time::MAX,
        true if operation.is_relay => operation.stated,
        true => teams.map(|team| team.longest).min().unwrap_or(0).max(operation.stated),
    }
}
