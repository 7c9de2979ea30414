//! Validates the `quality` of an operation.

use std::collections::HashSet;

use super::{Characteristic, Inspection, Part, Time};
use crate::document::{
    CharacteristicDocument, CharacteristicKind, PartDocument, PartKind, QualityDocument,
    StationDocument,
};
use crate::fault::Faults;

/// Measurements and limits stay below this, so that their squares stay finite as `f32`.
pub(crate) const LARGEST_VALUE: f64 = 1e15;

/// Calls `visit` with each real number of a `quality` and its pointer below that.
fn each_number(quality: &QualityDocument, mut visit: impl FnMut(f64, &dyn Fn() -> String)) {
    for (index, limits) in quality.characteristics.iter().enumerate() {
        for (key, value) in
            [("lower", limits.lower), ("upper", limits.upper), ("scale", limits.scale)]
        {
            visit(value.unwrap_or(0.0), &|| format!("characteristics/{index}/{key}"));
        }
    }
    for (index, part) in quality.parts.iter().enumerate() {
        for (key, value) in [("mean", part.mean), ("sd", part.sd)] {
            visit(value, &|| format!("parts/{index}/{key}"));
        }
    }
    for (key, value) in [("fixed", quality.rework.fixed), ("per_excess", quality.rework.per_excess)]
    {
        visit(value, &|| format!("rework/{key}"));
    }
}

pub(super) fn not_finite(document: &StationDocument) -> Faults {
    let mut faults = Faults::default();
    for (index, operation) in document.operations.iter().enumerate() {
        let Some(quality) = &operation.quality else { continue };
        each_number(quality, |value, place| {
            if !value.is_finite() {
                let pointer = format!("/operations/{index}/quality/{}", place());
                faults.add("not_finite", pointer, format!("{value} is not a finite number"));
            }
        });
    }
    faults
}

/// The inspection of operation `id`, still without its upstream.
pub(super) fn read(
    quality: &QualityDocument,
    id: &str,
    pointer: &str,
    faults: &mut Faults,
) -> Inspection {
    each_number(quality, |value, place| {
        if value.abs() > LARGEST_VALUE {
            let detail = format!("{value:e} is too large; the limit is {LARGEST_VALUE:e}");
            faults.add("overflow", format!("{pointer}/{}", place()), detail);
        }
    });
    if quality.characteristics.is_empty() {
        let detail = format!("operation {id} has `quality` but no characteristic");
        faults.add("no_characteristics", format!("{pointer}/characteristics"), detail);
    }
    let characteristics = quality
        .characteristics
        .iter()
        .enumerate()
        .map(|(at, one)| ("characteristics", at, &one.name));
    let parts = quality.parts.iter().enumerate().map(|(at, one)| ("parts", at, &one.name));
    let mut names = HashSet::new();
    for (list, at, name) in characteristics.chain(parts).filter(|entry| !names.insert(entry.2)) {
        let detail = format!(
            "operation {id} uses the name {name:?} twice among its characteristics and parts"
        );
        faults.add("duplicate_name", format!("{pointer}/{list}/{at}/name"), detail);
    }
    let characteristics = quality.characteristics.iter().enumerate();
    Inspection {
        characteristics: characteristics
            .map(|(at, one)| {
                characteristic(one, id, format!("{pointer}/characteristics/{at}"), faults)
            })
            .collect(),
        parts: quality.parts.iter().map(part).collect(),
        upstream: Vec::new(),
        fixed: quality.rework.fixed,
        per_excess: quality.rework.per_excess,
        max: quality.rework.max.map_or(Time::MAX, |max| max as Time),
    }
}

fn part(document: &PartDocument) -> Part {
    let is_category = document.kind == PartKind::Category;
    let is_stated = !is_category && (document.mean, document.sd) != (0.0, 0.0);
    let (mean, sd) = is_stated.then_some((document.mean, document.sd)).unzip();
    Part { name: document.name.clone(), is_category, mean, sd, is_of_this_aircraft: false }
}

fn characteristic(
    document: &CharacteristicDocument,
    id: &str,
    pointer: String,
    faults: &mut Faults,
) -> Characteristic {
    let name = &document.name;
    if document.kind == CharacteristicKind::PassFail {
        let (lower, upper) = (f64::NEG_INFINITY, 0.0);
        return Characteristic { name: name.clone(), lower, upper, scale: 1.0, is_pass_fail: true };
    }
    let lower = document.lower.unwrap_or(f64::NEG_INFINITY);
    let upper = document.upper.unwrap_or(f64::INFINITY);
    let scale = document.scale.unwrap_or((upper - lower) / 2.0);
    let fault = if document.lower.is_none() && document.upper.is_none() {
        Some(("missing_limits", "has no limit; give `lower`, `upper` or both".to_owned()))
    } else if lower > upper {
        Some((
            "reversed_limits",
            format!("has its lower limit {lower} above its upper limit {upper}"),
        ))
    } else if lower == upper {
        Some((
            "zero_tolerance",
            format!("has both limits at {lower}; the tolerance width must not be zero"),
        ))
    } else if scale.is_infinite() {
        Some(("missing_scale", "has one limit, so it must state `scale`".to_owned()))
    } else if scale < 1.0 / LARGEST_VALUE {
        Some((
            "invalid_scale",
            format!("has the scale {scale}, which must be at least {:e}", 1.0 / LARGEST_VALUE),
        ))
    } else {
        None
    };
    if let Some((code, cause)) = fault {
        faults.add(code, pointer, format!("{name:?} of operation {id} {cause}"));
    }
    Characteristic { name: name.clone(), lower, upper, scale, is_pass_fail: false }
}
