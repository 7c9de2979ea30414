//! Checks the options of a plan, and lays this aircraft's parts and ranges over the station.

use std::borrow::Cow;

use crate::document::{DefaultRange, Objective, PartOverrides, PlanOptions, out_of_range};
use crate::fault::{Faults, step, suggestion};
use crate::station::{Ids, LARGEST_VALUE, Station};

pub(crate) fn stability_of(options: &PlanOptions) -> f64 {
    options.stability.unwrap_or(1.0)
}

/// The station with this aircraft's parts and the weights of its cost, once the options are found sound.
pub(crate) fn checked_station<'a>(
    station: &'a Station,
    options: &PlanOptions,
) -> Result<Cow<'a, Station>, Faults> {
    let mut faults = out_of_range(options);
    for (name, tabu) in [("upper_tabu", &options.upper_tabu), ("lower_tabu", &options.lower_tabu)] {
        if let Some((least, most)) =
            tabu.min_tenure.zip(tabu.max_tenure).filter(|tenures| tenures.0 > tenures.1)
        {
            faults.add(
                "reversed_limits",
                format!("/{name}"),
                format!("min_tenure {least} is above max_tenure {most}"),
            );
        }
    }
    let mut station = if options.parts.is_empty() {
        Cow::Borrowed(station)
    } else {
        Cow::Owned(with_parts(station, &options.parts, &mut faults))
    };
    if let Some(weight) = options.late_weight {
        station.to_mut().late_weight = weight;
    }
    if let Some(weight) = options.window_weight {
        station.to_mut().windows.iter_mut().for_each(|own| own.cost *= weight);
    }
    if let Some(range) = options.default_range.filter(|_| faults.0.is_empty()) {
        give_ranges(station.to_mut(), range, &mut faults);
    }
    if options.objective == Objective::OnTime && station.deadline.is_none() {
        let detail = "the objective `on_time` needs a `deadline`, and the station has none";
        faults.add("missing_field", "/objective", detail);
    }
    faults.or(station)
}

fn give_ranges(station: &mut Station, range: DefaultRange, faults: &mut Faults) {
    for operation in station.operations.iter_mut().filter(|own| own.stated > 0) {
        let at = |percent: f64| f64::from(operation.stated) * (1.0 + percent / 100.0);
        operation.range = operation.range.or(Some((at(-range.below), at(range.above))));
    }
    station.bound_times(faults);
    faults.0.iter_mut().for_each(|fault| fault.pointer = Some("/default_range".into()));
}

fn with_parts(original: &Station, overrides: &PartOverrides, faults: &mut Faults) -> Station {
    let ids =
        Ids::new("operation", original.operations.iter().map(|operation| &operation.id), faults);
    let mut station = original.clone();
    for (id, changes) in overrides {
        let Some(index) = ids.find(id, || format!("/parts/{}", step(id)), faults) else { continue };
        let parts = station.operations[index]
            .inspection
            .as_mut()
            .map_or(&mut [][..], |inspection| &mut inspection.parts);
        for (name, change) in changes {
            let pointer = format!("/parts/{}/{}", step(id), step(name));
            let hint = suggestion(name, parts.iter().map(|part| part.name.as_str()));
            let Some(part) = parts.iter_mut().find(|part| part.name == *name) else {
                faults.add(
                    "unknown_part",
                    pointer,
                    format!("operation {id} has no part {name:?}{hint}"),
                );
                continue;
            };
            part.learn(change.mean, change.sd);
            if part.is_category {
                faults.add(
                    "wrong_type",
                    pointer,
                    format!("{name} of {id} is a category, and has no mean or sd"),
                );
            } else if ![change.mean, change.sd]
                .into_iter()
                .flatten()
                .all(|own| own.abs() <= LARGEST_VALUE)
            {
                faults.add(
                    "overflow",
                    pointer,
                    format!("a mean or sd must be finite and within {LARGEST_VALUE:e}"),
                );
            }
        }
    }
    station
}

/// The options without the parts that a later revision does not have, and the names of those.
pub(crate) fn without_unknown_parts(
    station: &Station,
    options: &PlanOptions,
) -> (PlanOptions, Vec<String>) {
    let (mut options, mut dropped) = (options.clone(), Vec::new());
    options.parts.retain(|id, parts| {
        let operation = station.operations.iter().find(|operation| operation.id == *id);
        let known =
            operation.and_then(|own| own.inspection.as_ref()).map_or(&[][..], |own| &own.parts);
        parts.retain(|name, _| {
            let is_known = known.iter().any(|part| part.name == *name);
            dropped.extend((!is_known).then(|| format!("{name} of {id}")));
            is_known
        });
        !parts.is_empty()
    });
    (options, dropped)
}
