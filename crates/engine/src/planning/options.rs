//! Checks the options of a plan, and lays its aircraft, their parts and ranges over the station.

use std::borrow::Cow;

use indexmap::IndexMap;

use crate::document::{
    DefaultRange, PartOverride, PartOverrides, PlanOptions, UnitDocument, out_of_range,
};
use crate::fault::{Faults, step, suggestion};
use crate::station::{Ids, LARGEST_VALUE, Station};

pub(crate) fn stability_of(options: &PlanOptions) -> f64 {
    options.stability.unwrap_or(1.0)
}

/// The station with its aircraft, their parts and the weights of its cost, once the options are found sound.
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
    check_parts(station, &options.parts, "/parts", &mut faults);
    check_units(station, &options.units, &mut faults);
    if options.positions.is_some() && options.units.is_empty() {
        faults.add("missing_field", "/positions", "`positions` needs `units`");
    }
    let (stated, mut faults) = (faults.or(station)?, Faults::default());
    let mut station = match &options.units[..] {
        [] => Cow::Borrowed(stated),
        units => Cow::Owned(stated.line(units, options.positions)?),
    };
    for unit in 0..station.units.len() {
        let own = options.units.get(unit).map(|own| &own.parts);
        for overrides in [&options.parts].into_iter().chain(own).filter(|own| !own.is_empty()) {
            give_parts(station.to_mut(), unit, overrides);
        }
    }
    if let Some(weight) = options.late_weight {
        station.to_mut().late_weight = weight;
    }
    if let Some(weight) = options.window_weight {
        station.to_mut().windows.iter_mut().for_each(|own| own.cost *= weight);
    }
    if let Some(range) = options.default_range {
        give_ranges(station.to_mut(), range, &mut faults);
    }
    faults.or(station)
}

/// Finds the faults of a list of units, of a plan or of a replan.
pub(crate) fn check_units(station: &Station, units: &[UnitDocument], faults: &mut Faults) {
    station
        .read_units(units)
        .err()
        .into_iter()
        .flat_map(|own| own.0)
        .for_each(|own| faults.push(own));
    for (at, unit) in units.iter().enumerate() {
        check_parts(station, &unit.parts, &format!("/units/{at}/parts"), faults);
    }
}

fn give_ranges(station: &mut Station, range: DefaultRange, faults: &mut Faults) {
    for operation in station.operations.iter_mut().filter(|own| own.stated > 0) {
        let at = |percent: f64| f64::from(operation.stated) * (1.0 + percent / 100.0);
        operation.range = operation.range.or(Some((at(-range.below), at(range.above))));
    }
    station.bound_times(faults);
    faults.0.iter_mut().for_each(|fault| fault.pointer = Some("/default_range".into()));
}

fn give_parts(station: &mut Station, unit: usize, overrides: &PartOverrides) {
    for index in station.units[unit].operations.clone() {
        let Some(changes) = overrides.get(station.own_id(index)) else { continue };
        for part in station.operations[index].inspection.iter_mut().flat_map(|own| &mut own.parts) {
            changes.get(&part.name).into_iter().for_each(|own| part.learn(own.mean, own.sd));
        }
    }
}

fn check_parts(station: &Station, overrides: &PartOverrides, at: &str, faults: &mut Faults) {
    if overrides.is_empty() {
        return;
    }
    let ids = Ids::new("operation", station.operations.iter().map(|own| &own.id), faults);
    for (id, changes) in overrides {
        let Some(index) = ids.find(id, || format!("{at}/{}", step(id)), faults) else { continue };
        let parts = station.operations[index].inspection.as_ref().map_or(&[][..], |own| &own.parts);
        for (name, change) in changes {
            let pointer = format!("{at}/{}/{}", step(id), step(name));
            let Some(part) = parts.iter().find(|part| part.name == *name) else {
                let hint = suggestion(name, parts.iter().map(|part| part.name.as_str()));
                let detail = format!("operation {id} has no part {name:?}{hint}");
                faults.add("unknown_part", pointer, detail);
                continue;
            };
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
}

/// The options without the parts that a later revision does not have, and the names of those.
pub(crate) fn without_unknown_parts(
    station: &Station,
    options: &PlanOptions,
) -> (PlanOptions, Vec<String>) {
    let (mut options, mut dropped) = (options.clone(), Vec::new());
    let mut is_kept = |id: &String, parts: &mut IndexMap<String, PartOverride>| {
        let operation = station.operations.iter().find(|operation| operation.id == *id);
        let known =
            operation.and_then(|own| own.inspection.as_ref()).map_or(&[][..], |own| &own.parts);
        parts.retain(|name, _| {
            let is_known = known.iter().any(|part| part.name == *name);
            dropped.extend((!is_known).then(|| format!("{name} of {id}")));
            is_known
        });
        !parts.is_empty()
    };
    options.parts.retain(&mut is_kept);
    options.units.iter_mut().for_each(|own| own.parts.retain(&mut is_kept));
    (options, dropped)
}
