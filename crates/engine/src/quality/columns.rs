//! Chooses the inputs that an operation's model reads, and takes them from its records.

use std::collections::BTreeMap;

use super::crew::Seat;
use super::features::{Input, MAX_INPUTS, Source};
use super::history::{History, Record};
use super::linear::{mean, moments};
use super::outliers::set_aside;
use super::target::{Target, nominal};
use crate::station::{Inspection, Operation};

/// An input, or a value of a category, needs this many rows to be read.
const MIN_VALUES: usize = 5;
/// The rarer values of a category count as one.
const MOST_VALUES: usize = 12;

fn sources(
    history: &History,
    inspection: &Inspection,
    records: &[Record],
    skills: usize,
) -> Vec<Source> {
    let (categories, measured): (Vec<_>, Vec<_>) =
        inspection.parts.iter().partition(|own| own.is_category);
    let mut sources: Vec<_> = measured.iter().map(|part| Source::Part(part.name.clone())).collect();
    for part in categories {
        let values = common_values(&part.name, records).into_iter().enumerate();
        sources.extend(values.map(|(code, value)| Source::Category {
            part: part.name.clone(),
            code,
            value,
        }));
    }
    for ancestor in inspection.upstream.iter().map(|&at| &history.station.operations[at]) {
        let delivered = ancestor.inspection.iter().flat_map(|theirs| &theirs.characteristics);
        sources.extend(delivered.map(|limits| Source::Upstream {
            operation: ancestor.id.clone(),
            name: limits.name.clone(),
            nominal: nominal(limits),
            scale: limits.scale,
        }));
    }
    sources.extend((0..skills).filter(|_| skills > 1).map(Source::Skill));
    sources.push(Source::Seats);
    sources
}

/// The values of a category that are common enough to learn from, commonest first.
fn common_values(part: &str, records: &[Record]) -> Vec<String> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    records
        .iter()
        .filter_map(|own| own.category(part))
        .for_each(|value| *counts.entry(value).or_default() += 1);
    let mut common: Vec<_> = counts.into_iter().filter(|own| own.1 >= MIN_VALUES).collect();
    common.sort_by_key(|own| std::cmp::Reverse(own.1));
    common.into_iter().take(MOST_VALUES).map(|own| own.0.to_owned()).collect()
}

pub(super) struct Column {
    pub input: Input,
    pub features: Vec<f32>,
    pub missing: Vec<usize>,
}

/// The inputs that an operation's model can read, on each of its records.
pub(super) fn columns(
    history: &History,
    operation: &Operation,
    (records, crews): (&[Record], &[Vec<Seat>]),
    skills: usize,
    targets: &[Target],
    warnings: &mut Vec<String>,
) -> Vec<Column> {
    let (id, mut columns) = (&operation.id, Vec::new());
    let Some(inspection) = &operation.inspection else { return columns };
    let sources = sources(history, inspection, records, skills);
    for part in inspection.parts.iter().filter(|own| own.is_category) {
        if !sources.iter().any(|source| source.part() == Some(&part.name)) {
            warnings.push(format!(
                "{id}: no value of {} is in {MIN_VALUES} rows, so it is not read",
                part.name
            ));
        }
    }
    for source in sources {
        let each = records.iter().zip(crews);
        let mut values: Vec<_> =
            each.map(|(record, crew)| history.input(&source, *record, crew)).collect();
        let fences = match &source {
            Source::Part(name) => {
                let (fences, remark) = set_aside(&mut values, 0.0, records);
                warnings.extend(remark.map(|remark| format!("{id}: {name} {remark}")));
                fences
            }
            // The operation that delivered it has the warning.
            Source::Upstream { scale, .. } => set_aside(&mut values, 2.0 * scale, records).0,
            _ => None,
        };
        columns.extend(Column::new(id, source, fences, values, warnings));
    }
    if columns.len() > MAX_INPUTS {
        warnings.push(format!(
            "{id} has {} inputs; its model reads the {MAX_INPUTS} that say most",
            columns.len()
        ));
        keep_strongest(&mut columns, targets);
    }
    columns
}

impl Column {
    /// Nothing for an input that is hardly recorded or never varies.
    fn new(
        id: &str,
        source: Source,
        fences: Option<(f64, f64)>,
        values: Vec<Option<f64>>,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let (known, rows) = (values.iter().flatten().count(), values.len());
        let (mean, sd) = moments(values.iter().flatten().map(|value| source.number(*value)));
        let remark = match &source {
            Source::Skill(_) | Source::Seats | Source::Category { code: 1.., .. } => None,
            _ if known < MIN_VALUES => {
                Some(format!("is in {known} of {rows} rows and is not read"))
            }
            Source::Part(_) | Source::Category { .. } if sd == 0.0 => {
                Some("never varies, so its effect is unknown".into())
            }
            _ if 10 * known < 9 * rows => {
                Some(format!("is missing from {} of {rows} rows; its mean stands in", rows - known))
            }
            _ => None,
        };
        let name = || source.part().cloned().unwrap_or_else(|| label(&source, &[]));
        warnings.extend(remark.map(|remark| format!("{id}: {} {remark}", name())));
        let input = Input { source, mean, sd, fences };
        let feature = |value: &Option<f64>| value.map_or(0.0, |value| input.feature(value));
        let features = values.iter().map(feature).collect();
        let missing = (0..rows).filter(|&row| values[row].is_none()).collect();
        (known >= MIN_VALUES && sd > 0.0).then_some(Self { input, features, missing })
    }
}

/// An input in words.
pub(super) fn label(source: &Source, skills: &[String]) -> String {
    match source {
        Source::Part(name) => name.clone(),
        Source::Category { part, value, .. } => format!("{part} {value}"),
        Source::Upstream { operation, name, .. } => format!("{name} of {operation}"),
        Source::Skill(skill) => format!("level of the {}", skills[*skill]),
        Source::Seats => "crew size".into(),
    }
}

/// Keeps the inputs most correlated with some characteristic, in their order.
fn keep_strongest(columns: &mut Vec<Column>, targets: &[Target]) {
    let strength = |column: &Column| {
        let with = |target: &Target| {
            let (centre, sd) = moments(target.values.iter().copied());
            let pairs = target.rows.iter().zip(&target.values);
            let products = pairs.map(|(&row, y)| f64::from(column.features[row]) * (y - centre));
            mean(products).abs() / sd.max(1e-12)
        };
        targets.iter().map(with).fold(0.0, f64::max)
    };
    let mut ranked: Vec<_> =
        columns.drain(..).enumerate().map(|(at, own)| (strength(&own), at, own)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.truncate(MAX_INPUTS);
    ranked.sort_by_key(|entry| entry.1);
    columns.extend(ranked.into_iter().map(|entry| entry.2));
}
