//! History from the runs of a measuring machine.

use std::collections::{HashMap, HashSet};

use chrono::{DateTime, Utc};
use firstpass_engine::Fault;
use indexmap::IndexMap;

use super::catalogue::{Catalogue, Kind, Measure};
use super::collector::{Collector, Entry, Size};
use super::observations::{Occasion, Value};
use crate::formats::ReadOptions;
use crate::formats::machine::results::{Feature, Reading, Results, Run};
use crate::formats::names::check_unit;
use crate::formats::report::{on_line, option, quoted};
use crate::formats::table::Cell;

/// A serial, an operation and a time.
type Inspection<'r> = (&'r str, usize, Option<DateTime<Utc>>);

/// Several readings of one characteristic in one inspection are its points, numbered from 1.
pub fn read(
    results: &Results,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), Fault> {
    let implied = implied_operation(&results.features, collector)?;
    results.runs.iter().flat_map(|run| &run.at).for_each(|at| collector.moments.learn(&at.0));
    let mut inspections: IndexMap<Inspection, Vec<(Measure, Value, usize)>> = IndexMap::new();
    let mut found: HashMap<usize, Option<Measure>> = HashMap::new();
    for run in &results.runs {
        let Some(first) = run.readings.first() else { continue };
        let serial = serial(run, options, collector).map_err(|it| on_line(it, first.line))?;
        let at = run.at.as_ref().and_then(|(text, line)| {
            let at = collector.moments.read(&Cell::Text(text.clone()), None, &mut collector.report);
            collector.report.keep(at.map_err(|fault| on_line(fault, *line)))
        });
        // Programs mark every point of a failed feature as failed, so verdicts are by feature.
        let mut verdicts: IndexMap<&str, [bool; 2]> = IndexMap::new();
        for reading in &run.readings {
            collector.counts.rows += 1;
            let feature = &results.features[reading.feature];
            let stated = feature.operation.as_ref();
            let Some(operation) = stated.map_or(implied, |id| collector.operation(id, true)) else {
                continue;
            };
            let measure = *found.entry(reading.feature).or_insert_with(|| {
                let (catalogue, name) = (&collector.catalogue, &feature.names[0]);
                let candidates = catalogue.candidates(name);
                find(feature, operation, catalogue)
                    .or_else(|| collector.measure(operation, name, &candidates))
            });
            let value = measure.map(|it| value(reading, feature, operation, it, collector));
            let value = value.transpose().map_err(|fault| on_line(fault, reading.line));
            match measure.zip(collector.report.keep(value).flatten().flatten()) {
                Some((measure, value)) => {
                    if let (Some(limits), Some(failed), Value::Number(number)) =
                        (measure.limits, reading.failed, &value)
                    {
                        let [own, files] = verdicts.entry(measure.name).or_default();
                        (*own, *files) = (*own || limits.fails(*number), *files || failed);
                    }
                    let values = inspections.entry((serial, operation, at)).or_default();
                    values.push((measure, value, reading.line));
                }
                None => collector.counts.skipped_rows += 1,
            }
        }
        for (name, _) in verdicts.iter().filter(|(_, [own, files])| own != files) {
            collector
                .report
                .list("the station's limits and the file's verdict disagree on some of", name);
        }
    }
    let mut measured = HashSet::new();
    for ((serial, operation, at), values) in inspections {
        let mut counts: HashMap<usize, [usize; 2]> = HashMap::new();
        values.iter().for_each(|it| counts.entry(it.0.index).or_default()[0] += 1);
        for (measure, value, line) in values {
            let [all, seen] = counts.entry(measure.index).or_default();
            *seen += 1;
            if *seen == 1 && !measured.insert((serial, operation, measure.index)) {
                collector.report.list("readings at another time are further attempts, for", serial);
            }
            let point = (*all > 1).then(|| seen.to_string().into());
            let occasion = Occasion { at, point, attempt: None };
            let entry = Entry { occasion, values: vec![(measure, value)], ..Entry::default() };
            let added = collector.add(serial, operation, &entry);
            collector.report.keep(added.map_err(|fault| on_line(fault, line)));
        }
    }
    Ok(())
}

fn find<'a>(feature: &Feature, operation: usize, catalogue: &Catalogue<'a>) -> Option<Measure<'a>> {
    let named = |name: &String| catalogue.find(operation, &catalogue.candidates(name));
    let overall = || catalogue.only_characteristic(operation, |kind| kind == Kind::PassFail);
    feature.names.iter().find_map(named).or_else(|| feature.is_overall.then(overall)?)
}

/// For the features that name no operation: the option's, or the only one that measures any.
fn implied_operation(
    features: &[Feature],
    collector: &mut Collector,
) -> Result<Option<usize>, Fault> {
    let unnamed = || features.iter().filter(|it| it.operation.is_none());
    if collector.chosen.is_some() || unnamed().next().is_none() {
        return Ok(collector.chosen);
    }
    let catalogue = &collector.catalogue;
    let measures = |operation| unnamed().any(|it| find(it, operation, catalogue).is_some());
    let only = catalogue.only_inspected(|_| true).or_else(|| catalogue.only_inspected(measures));
    let only = only.ok_or_else(|| {
        let option = option("operation");
        let detail = format!("the file names no operation; set {option} to the one it is about");
        Fault::new("missing_operation", detail)
    })?;
    collector
        .report
        .list("the file names no operation, and is taken to be about", catalogue.id(only));
    Ok(Some(only))
}

fn serial<'r>(
    run: &'r Run,
    options: &'r ReadOptions,
    collector: &mut Collector,
) -> Result<&'r str, Fault> {
    if let Some(serial) = run.serial.as_deref().or(options.stated_serial()) {
        return Ok(serial);
    }
    let option = option("serial");
    let label = run.label.as_deref().ok_or_else(|| {
        let detail =
            format!("these readings have no serial and no time; export either, or set {option}");
        Fault::new("missing_field", detail)
    })?;
    let warning = format!("without {option}, each run that has no serial is a piece of its own");
    collector.report.list(&warning, label);
    Ok(label)
}

fn value(
    reading: &Reading,
    feature: &Feature,
    operation: usize,
    measure: Measure,
    collector: &mut Collector,
) -> Result<Option<Value>, Fault> {
    let name = measure.name;
    let number = match (measure.kind, reading.value, reading.failed) {
        (Kind::PassFail, _, Some(failed)) => f64::from(failed),
        (Kind::PassFail, Some(value), None) => match feature.limits {
            [None, None] => {
                let detail =
                    format!("{} passes or fails, but has only a number here", quoted(name));
                return Err(Fault::new("invalid_result", detail));
            }
            [lower, upper] => {
                f64::from(lower.is_some_and(|it| value < it) || upper.is_some_and(|it| value > it))
            }
        },
        (Kind::Category, Some(value), _) => {
            return collector.category(&value.to_string()).map(Some);
        }
        (Kind::Number, Some(value), _) => {
            check_unit(name, feature.unit.as_deref(), measure.unit)?;
            let (nominal, tolerance) = (feature.nominal, feature.tolerance());
            let size = Size { actual: Some(value), nominal, deviation: None, tolerance };
            collector.size(operation, measure, size)?
        }
        _ => {
            collector.report.list("readings with no value are left out, for", name);
            return Ok(None);
        }
    };
    Ok(Some(Value::Number(number)))
}
