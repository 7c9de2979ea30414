//! Fills a station's characteristics from the limits in a measuring machine's file.

use firstpass_engine::Fault;
use firstpass_engine::document::{CharacteristicDocument, CharacteristicKind, StationDocument};
use indexmap::IndexMap;

use super::results::Feature;
use crate::formats::ReadOptions;
use crate::formats::names::{Lookup, check_unit, key, suggestion};
use crate::formats::places::{Place, Places};
use crate::formats::report::{Report, on_line, option, quoted};
use crate::formats::tolerance::Limits;

/// A characteristic that the station has takes the new limits, and others are appended. The rest
/// of an operation's quality stays.
pub fn fill(
    station: &mut StationDocument,
    features: &[Feature],
    options: &ReadOptions,
    places: &mut Places,
    report: &mut Report,
) -> Result<(), Fault> {
    let ids = Lookup::new(station.operations.iter().map(|it| (&*it.id, it.name.as_deref())));
    let mut alike: IndexMap<(usize, &str), Vec<&Feature>> = IndexMap::new();
    for feature in features {
        if feature.is_pass_fail || feature.limits != [None; 2] {
            let operation = operation_of(feature, station, &ids, options)?;
            alike.entry((operation, &feature.names[0])).or_default().push(feature);
        } else {
            report.list("characteristics with no limits are left out", &feature.names[0]);
        }
    }
    if alike.is_empty() {
        return Err(Fault::new("missing_limits", "the file states no limits to add"));
    }
    for ((index, name), features) in alike {
        let operation = &mut station.operations[index];
        if operation.quality.is_none() {
            report.list("with no rework time given, a fault costs nothing in", &operation.id);
        }
        let quality = operation.quality.get_or_insert_default();
        if quality.parts.iter().any(|part| part.name == name) {
            report.list("the limits of parts are left out", name);
            continue;
        }
        let (list, first) = (&mut quality.characteristics, features[0]);
        let named = |name: &String| {
            let exact = list.iter().position(|it| it.name == *name);
            exact.or_else(|| list.iter().position(|it| key(&it.name) == key(name)))
        };
        // A third name is one that several features share.
        let known = first.names.iter().take(2).find_map(named);
        let read = characteristic(&features, known.map(|at| &list[at]), report);
        let Some(read) = report.keep(read) else { continue };
        let at = known.unwrap_or(list.len());
        let place = Place { row: first.line as u64, ..Place::default() };
        places.insert(format!("/operations/{index}/quality/characteristics/{at}"), place);
        match known {
            Some(at) => list[at] = read,
            None => list.push(read),
        }
    }
    Ok(())
}

fn operation_of(
    feature: &Feature,
    station: &StationDocument,
    ids: &Lookup,
    options: &ReadOptions,
) -> Result<usize, Fault> {
    let named = || [&feature.operation, &options.operation].into_iter().flatten();
    if let Some(found) = named().find_map(|id| ids.find(id)) {
        return Ok(found);
    }
    named().try_for_each(|id| ids.resolve(id).map(drop))?;
    let option = option("operation");
    match named().next_back() {
        None if station.operations.len() == 1 => Ok(0),
        None => {
            let detail =
                format!("the file names no operation; set {option} to the one it is about");
            Err(Fault::new("missing_operation", detail))
        }
        Some(id) => {
            let near = suggestion(id, station.operations.iter().map(|it| &*it.id));
            let detail = format!("there is no operation {}; {option} names one{near}", quoted(id));
            Err(Fault::new("unknown_operation", detail))
        }
    }
}

/// Limits are for the actual value, unless the station already judges the deviation or features of
/// one name share only their tolerance.
fn characteristic(
    features: &[&Feature],
    known: Option<&CharacteristicDocument>,
    report: &mut Report,
) -> Result<CharacteristicDocument, Fault> {
    let first = features[0];
    let name = known.map_or(&first.names[0], |it| &it.name).clone();
    let own_unit = known.and_then(|it| it.unit.clone());
    check_unit(&name, first.unit.as_deref(), own_unit.as_deref())
        .map_err(|fault| on_line(fault, first.line))?;
    let mut read = CharacteristicDocument { name, ..CharacteristicDocument::default() };
    let is_pass_fail = known.is_some_and(|it| it.kind == CharacteristicKind::PassFail);
    if first.is_pass_fail || is_pass_fail {
        return Ok(CharacteristicDocument { kind: CharacteristicKind::PassFail, ..read });
    }
    let tolerance = first.tolerance();
    let judges_deviation = known.zip(first.nominal).is_some_and(|(known, nominal)| {
        nominal != 0.0 && Limits::of(known).suit_deviation(nominal, tolerance)
    });
    let other = features.iter().find(|it| it.limits != first.limits);
    let is_deviation = judges_deviation || other.is_some();
    let differs = |it: &&&Feature| it.nominal.is_none() || it.tolerance() != tolerance;
    if let Some(other) = other.and_then(|other| {
        features[1..].iter().find(differs).or(first.nominal.is_none().then_some(other))
    }) {
        let detail = format!("{} has other limits in row {}", quoted(&read.name), first.line);
        return Err(on_line(Fault::new("conflicting_values", detail), other.line));
    }
    if is_deviation {
        report.list("limits are for the deviation from nominal, in", &read.name);
    }
    [read.lower, read.upper] = if is_deviation { tolerance } else { first.limits };
    read.unit = own_unit.or(first.unit.clone());
    read.scale = known.and_then(|it| it.scale);
    if let ([Some(limit), None] | [None, Some(limit)], None) = (first.limits, read.scale) {
        let widths = [tolerance[0].or(tolerance[1]).unwrap_or(0.0), limit];
        read.scale = Some(widths.into_iter().find(|it| *it != 0.0).map_or(1.0, f64::abs));
        let warning = "with one limit, its distance from the nominal or from 0 is the scale of";
        report.list(warning, &read.name);
    }
    Ok(read)
}
