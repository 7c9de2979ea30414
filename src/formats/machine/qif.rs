//! QIF results (ISO 23952). A measurement names its item, that its nominal, and that the
//! definition which holds the tolerance.

use std::collections::HashMap;

use firstpass_engine::Fault;

use super::results::{Feature, Reading, Results, Run, tell_apart};
use crate::formats::report::{Report, on_line, quoted};
use crate::formats::tolerance::{Sides, sum};
use crate::formats::xml::{self, Element};

const ELEMENTS: &str = "QIFDocument id linearUnit angularUnit FileUnits PrimaryUnits LinearUnit \
    AngularUnit PMILinearUnit PMIAngularUnit UnitName Characteristics CharacteristicDefinitions \
    CharacteristicNominals CharacteristicItems DefaultToleranceDefinitions LinearTolerance \
    AngularTolerance DefinitionId Tolerance MaxValue MinValue DefinedAsLimit ToleranceValue \
    OuterDisposition MaterialCondition CharacteristicDefinitionId TargetValue Name \
    CharacteristicDesignator Designator CharacteristicNominalId Results MeasurementResultsSet \
    MeasurementResults ThisResultsInstanceQPId MeasuredCharacteristics CharacteristicMeasurements \
    Status CharacteristicStatusEnum CharacteristicItemId Value InspectionStatus \
    InspectionStatusEnum ActualComponentIds Id ActualComponentSets ActualComponentSet \
    ActualComponent SerialNumber InspectionTraceability InspectionStart InspectionEnd \
    ReportPreparationDate";

/// Each type of characteristic has elements of its own. Few need telling apart.
fn family(name: &str) -> Option<&'static str> {
    let (kind, role) = name.split_once("Characteristic").filter(|it| !it.0.is_empty())?;
    Some(match (kind, role) {
        ("PointProfile", "Definition") => "PointProfile",
        ("Angle" | "AngleFrom" | "AngleBetween" | "AngularCoordinate", "Definition") => "Angle",
        ("UserDefinedAngular", "Definition") => "Angle",
        ("UserDefinedAttribute" | "Thread", "Definition") => "Attribute",
        ("UserDefinedLinear", "Definition") => "Length",
        (_, "Definition")
            if kind.starts_with("UserDefined")
                || kind.starts_with("Surface") && kind.ends_with("Texture") =>
        {
            "Other"
        }
        (_, "Definition") => "Length",
        (_, "Nominal") => "Nominal",
        (_, "Item") => "Item",
        (_, "Measurement") => "Measurement",
        _ => return None,
    })
}

type ById<'a> = HashMap<&'a str, &'a Element>;

fn by_id<'a>(elements: impl Iterator<Item = &'a Element>) -> ById<'a> {
    elements.filter_map(|it| Some((it.attribute("id")?, it))).collect()
}

/// What the child `name` of `from` refers to.
fn follow<'a, T>(from: &Element, name: &str, to: &'a HashMap<&str, T>) -> Result<&'a T, Fault> {
    let id = from.text(name).unwrap_or_default();
    to.get(id).ok_or_else(|| {
        let detail = format!(
            "{name} {} refers to nothing in this file; export the results with their characteristics",
            quoted(id)
        );
        on_line(Fault::new("invalid_qif", detail), from.line)
    })
}

pub fn read(text: &str, report: &mut Report) -> Result<Results, Fault> {
    let root = xml::parse(text, ELEMENTS, family)?;
    let listed = |list| root.list("Characteristics", list).flat_map(Element::all);
    let plan = Plan {
        units: root.list("FileUnits", "PrimaryUnits").next(),
        tolerances: by_id(listed("DefaultToleranceDefinitions")),
        definitions: by_id(listed("CharacteristicDefinitions")),
        nominals: by_id(listed("CharacteristicNominals")),
    };
    let (mut results, mut items) = (Results::default(), HashMap::new());
    for item in listed("CharacteristicItems") {
        items.insert(item.attribute("id").unwrap_or_default(), results.features.len());
        results.features.push(plan.feature(item, report)?);
    }
    tell_apart(&mut results.features);
    let Some(all) = root.child("Results") else { return Ok(results) };
    let sets = all.list("ActualComponentSets", "ActualComponentSet");
    let pieces = by_id(sets.flat_map(Element::all));
    for result in all.list("MeasurementResultsSet", "MeasurementResults") {
        let mut run = run(result, all, &pieces)?;
        let lists = result.list("MeasuredCharacteristics", "CharacteristicMeasurements");
        for measurement in lists.flat_map(Element::all) {
            let reading = follow(measurement, "CharacteristicItemId", &items)
                .and_then(|&at| reading(measurement, at, &results.features[at]));
            run.readings.extend(report.keep(reading));
        }
        let status =
            result.child("InspectionStatus").and_then(|it| it.text("InspectionStatusEnum"));
        if let Some(failed) = verdict(status).filter(|_| items.is_empty()) {
            let line = result.line;
            let names = vec!["inspection".into()];
            results.features = vec![Feature {
                names,
                is_pass_fail: true,
                is_overall: true,
                line,
                ..Feature::default()
            }];
            run.readings.push(Reading { feature: 0, value: None, failed: Some(failed), line });
        }
        results.runs.push(run);
    }
    Ok(results)
}

fn run(result: &Element, all: &Element, pieces: &ById) -> Result<Run, Fault> {
    let ids = result.list("ActualComponentIds", "Id");
    let mut serials = ids.filter_map(|id| pieces.get(id.content())?.text("SerialNumber"));
    let serial = serials.next();
    if serials.any(|other| Some(other) != serial) {
        let detail = "these results are of several serials at once; export a result for each";
        return Err(on_line(Fault::new("invalid_qif", detail), result.line));
    }
    let traces = || [result, all].into_iter().filter_map(|it| it.child("InspectionTraceability"));
    let times = ["InspectionStart", "InspectionEnd", "ReportPreparationDate"];
    let mut times = traces().flat_map(|trace| times.iter().filter_map(|name| trace.child(name)));
    Ok(Run {
        serial: serial.map(Into::into),
        label: result.text("ThisResultsInstanceQPId").map(Into::into),
        at: times.find(|it| !it.content().is_empty()).map(|it| (it.content().into(), it.line)),
        readings: Vec::new(),
    })
}

fn verdict(status: Option<&str>) -> Option<bool> {
    match status? {
        "PASS" => Some(false),
        "FAIL" | "REWORK" => Some(true),
        _ => None,
    }
}

fn reading(measurement: &Element, index: usize, feature: &Feature) -> Result<Reading, Fault> {
    let status = measurement.child("Status").and_then(|it| it.text("CharacteristicStatusEnum"));
    let value = match feature.is_pass_fail {
        true => None,
        false => quantity(measurement, "Value", feature.unit.as_deref())?,
    };
    Ok(Reading { feature: index, value, failed: verdict(status), line: measurement.line })
}

/// A number in the file's unit. One that states another is refused, not converted.
fn quantity(parent: &Element, name: &str, unit: Option<&str>) -> Result<Option<f64>, Fault> {
    let Some(child) = parent.child(name) else { return Ok(None) };
    match child.attribute("linearUnit").or(child.attribute("angularUnit")) {
        Some(own) if Some(own) != unit => {
            let detail = format!("a {name} is in {own}, which is not the file's primary unit");
            Err(on_line(Fault::new("wrong_unit", detail), child.line))
        }
        _ => parent.number(name),
    }
}

/// What the file says is to be measured.
struct Plan<'a> {
    units: Option<&'a Element>,
    tolerances: ById<'a>,
    definitions: ById<'a>,
    nominals: ById<'a>,
}

impl Plan<'_> {
    fn feature(&self, item: &Element, report: &mut Report) -> Result<Feature, Fault> {
        let nominal = follow(item, "CharacteristicNominalId", &self.nominals)?;
        let definition = follow(nominal, "CharacteristicDefinitionId", &self.definitions)?;
        let units: &[&str] = match definition.name {
            "Angle" => &["PMIAngularUnit", "AngularUnit"],
            "Length" | "PointProfile" => &["PMILinearUnit", "LinearUnit"],
            _ => &[],
        };
        let unit = units.iter().find_map(|name| self.units?.child(name)?.text("UnitName"));
        let number = item.child("CharacteristicDesignator").and_then(|it| it.text("Designator"));
        let mut names: Vec<String> =
            item.text("Name").into_iter().chain(number).map(Into::into).collect();
        if names.is_empty() {
            names.push(item.attribute("id").unwrap_or_default().into());
        }
        if matches!(definition.text("MaterialCondition"), Some(it) if it.starts_with("MAXIMUM") || it.starts_with("LEAST"))
        {
            report.list("the bonus of a material condition is not counted, for", &names[0]);
        }
        let nominal = quantity(nominal, "TargetValue", unit)?;
        Ok(Feature {
            names,
            unit: unit.map(Into::into),
            nominal,
            limits: self.limits(definition, nominal, unit)?,
            is_pass_fail: definition.name == "Attribute",
            line: item.line,
            ..Feature::default()
        })
    }

    fn limits(
        &self,
        definition: &Element,
        nominal: Option<f64>,
        unit: Option<&str>,
    ) -> Result<Sides, Fault> {
        if let Some(zone) = quantity(definition, "ToleranceValue", unit)? {
            // A point's deviation has a sign. Other geometric values are the zone that they need.
            if definition.name != "PointProfile" {
                return Ok([None, Some(zone)]);
            }
            let outer = quantity(definition, "OuterDisposition", unit)?.unwrap_or(zone / 2.0);
            return Ok([Some(sum(outer, -zone)), Some(outer)]);
        }
        let Some(tolerance) = definition.child("Tolerance") else { return Ok([None; 2]) };
        let values = match tolerance.text("DefinitionId") {
            Some(_) => follow(tolerance, "DefinitionId", &self.tolerances)?,
            None => tolerance,
        };
        let sides = [quantity(values, "MinValue", unit)?, quantity(values, "MaxValue", unit)?];
        Ok(match tolerance.flag("DefinedAsLimit") {
            Some(true) => sides,
            _ => sides.map(|side| Some(sum(nominal?, side?))),
        })
    }
}
