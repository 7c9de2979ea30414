//! One operation's history as numbers to learn from.

use super::crew::{Crew, Experience, Ladder, Seat};
use super::features::{
    CREW_FEATURES, FeatureSpace, Input, MAX_INPUTS, MAX_TERMS, Source, crew_of, put_crew,
};
use super::history::{History, Record};
use super::linear::{mean, moments};
use super::outliers::set_aside;
use super::signature::Signature;
use crate::station::{Characteristic, Inspection};

/// A characteristic needs this many measurements to be modelled.
pub(super) const MIN_ROWS: usize = 10;
/// A longer history is thinned evenly, so that no step of training outlasts a cancellation.
const MAX_ROWS: usize = 50_000;
/// An input needs this many values to be read.
const MIN_VALUES: usize = 5;

pub(super) struct TrainingSet {
    pub operation: usize,
    pub id: String,
    pub signature: Signature,
    pub layout: FeatureSpace,
    pub experience: Experience,
    /// Row after row.
    features: Vec<f32>,
    /// Each row's highest level, where the crew is known.
    pub led_by: Vec<Option<u8>>,
    /// The rows that tell of the scatter. Where enough have every measured input, it is only those,
    /// as the others also scatter by what they lack.
    pub complete: Vec<bool>,
    /// The characteristics that have enough rows.
    pub targets: Vec<Target>,
}

/// A characteristic's measurements, as `(value − origin) / unit`.
///
/// Origin and unit are the tolerance's middle and scale, so that operations can be compared,
/// unless the measurements are out of all proportion to those.
pub(super) struct Target {
    pub limits: Characteristic,
    pub origin: f64,
    pub unit: f64,
    /// The table's rows that have it.
    pub rows: Vec<usize>,
    pub values: Vec<f64>,
    pub constant: bool,
}

impl Target {
    fn new(
        id: &str,
        limits: &Characteristic,
        records: &[Record],
        warnings: &mut Vec<String>,
    ) -> Self {
        let mut found: Vec<_> = records.iter().map(|record| record.value(&limits.name)).collect();
        // A true defect, however rare, is not dozens of tolerances out.
        let remark = set_aside(&mut found, 2.0 * limits.scale, records);
        warnings.extend(remark.map(|remark| format!("{id}: {} {remark}", limits.name)));
        let (rows, values): (Vec<_>, Vec<_>) =
            found.into_iter().enumerate().filter_map(|(row, value)| Some((row, value?))).unzip();
        let (centre, sd) = moments(values.iter().copied());
        let constant = sd == 0.0;
        let unit = if constant { limits.scale } else { limits.scale.clamp(sd, 20.0 * sd) };
        let reach = if constant { 0.0 } else { 3.0 * unit };
        let origin = nominal(limits).clamp(centre - reach, centre + reach);
        let scaled = |value: &f64| if constant { 0.0 } else { (value - origin) / unit };
        let values = values.iter().map(scaled).collect();
        Self { limits: limits.clone(), origin, unit, rows, values, constant }
    }

    pub fn measured(&self, scaled: f64) -> f64 {
        self.origin + self.unit * scaled
    }
}

/// The middle of the tolerance; for a one-sided one, a scale inside its limit.
pub(super) fn nominal(limits: &Characteristic) -> f64 {
    match (limits.lower.is_finite(), limits.upper.is_finite()) {
        (true, true) => limits.lower / 2.0 + limits.upper / 2.0,
        (true, false) => limits.lower + limits.scale,
        (false, true) => limits.upper - limits.scale,
        (false, false) => 0.0,
    }
}

impl TrainingSet {
    /// Nothing when the operation is not inspected or has too little history.
    pub fn new(
        history: &History,
        ladder: Ladder,
        operation: usize,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let id = &history.station.operations[operation].id;
        let inspection = history.station.operations[operation].inspection.as_ref()?;
        let records = inspected(history, operation, inspection, warnings);
        let all = inspection
            .characteristics
            .iter()
            .map(|limits| Target::new(id, limits, &records, warnings));
        let (targets, short): (Vec<_>, Vec<_>) = all.partition(|own| own.rows.len() >= MIN_ROWS);
        if targets.is_empty() {
            let rows = short.iter().map(|target| target.rows.len()).max().unwrap_or(0);
            warnings.push(format!(
                "{id} has too little history ({rows} of the {MIN_ROWS} rows needed) and is planned without rework"
            ));
            return None;
        }
        warnings.extend(short.iter().map(|target| {
            let (name, rows) = (&target.limits.name, target.rows.len());
            format!("{id}: {name} has too little history ({rows} of the {MIN_ROWS} rows needed) and is taken to be within tolerance")
        }));

        let signature = Signature::of(history.station, operation, inspection);
        let crews: Vec<_> = records.iter().map(|record| record.seats(&signature.skills)).collect();
        if !signature.skills.is_empty() && crews.iter().all(Vec::is_empty) {
            warnings.push(format!("{id}: the history names no crew, so all crews predict alike"));
        }
        let mut columns = Vec::new();
        for source in sources(history, inspection, signature.skills.len()) {
            let mut values = history.column(&source, &records, &crews);
            if let Source::Part(name) = &source {
                let remark = set_aside(&mut values, 0.0, &records);
                warnings.extend(remark.map(|remark| format!("{id}: {name} {remark}")));
            }
            columns.extend(Column::new(id, source, values, warnings));
        }
        if columns.len() > MAX_INPUTS {
            warnings.push(format!(
                "{id} has {} inputs; its model reads the {MAX_INPUTS} that say most",
                columns.len()
            ));
            keep_strongest(&mut columns, &targets);
        }
        let complete = complete_rows(&columns, &crews, &targets);
        let experience = experience(ladder, &crews, signature.skills.len());
        let (layout, features) = lay_out(ladder, columns, &crews, experience.typical);
        let led_by = crews.iter().map(|seats| seats.iter().map(|seat| seat.1).max()).collect();
        Some(Self {
            operation,
            id: id.clone(),
            signature,
            layout,
            experience,
            features,
            led_by,
            complete,
            targets,
        })
    }

    pub fn row(&self, row: usize) -> &[f32] {
        &self.features[row * self.layout.width()..][..self.layout.width()]
    }

    pub fn crew(&self, row: usize) -> Crew {
        crew_of(self.row(row))
    }

    /// A column for each term of the trend, over `rows`, each row times its factor.
    pub fn terms(&self, rows: &[usize], factors: &[f64]) -> Vec<Vec<f64>> {
        let mut terms = [0.0; MAX_TERMS];
        let count = self.layout.terms(self.row(0), &mut terms);
        let mut columns = vec![vec![0.0; rows.len()]; count];
        for (at, (&row, factor)) in rows.iter().zip(factors).enumerate() {
            self.layout.terms(self.row(row), &mut terms);
            for (column, &term) in columns.iter_mut().zip(&terms) {
                column[at] = factor * f64::from(term);
            }
        }
        columns
    }
}

/// The records that hold a characteristic.
fn inspected<'h>(
    history: &'h History,
    operation: usize,
    inspection: &Inspection,
    warnings: &mut Vec<String>,
) -> Vec<Record<'h>> {
    let measured = |record: &Record| {
        inspection.characteristics.iter().any(|limits| record.value(&limits.name).is_some())
    };
    let records: Vec<_> = history.of(operation).filter(measured).collect();
    if records.len() <= MAX_ROWS {
        return records;
    }
    let (id, count) = (&history.station.operations[operation].id, records.len());
    warnings.push(format!("{id} learns from {MAX_ROWS} of its {count} rows, evenly spread"));
    spread(count, MAX_ROWS).map(|row| records[row]).collect()
}

/// At most `most` of the numbers below `count`, evenly spread.
pub(super) fn spread(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(most);
    (0..taken).map(move |at| at * count / taken)
}

fn sources(history: &History, inspection: &Inspection, skills: usize) -> Vec<Source> {
    let mut sources: Vec<_> =
        inspection.parts.iter().map(|part| Source::Part(part.name.clone())).collect();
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

struct Column {
    input: Input,
    features: Vec<f32>,
    missing: Vec<usize>,
}

impl Column {
    /// Nothing for an input that is hardly recorded or never varies.
    fn new(
        id: &str,
        source: Source,
        values: Vec<Option<f64>>,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let (known, rows) = (values.iter().flatten().count(), values.len());
        let (mean, sd) = moments(values.iter().flatten().copied());
        let remark = match &source {
            Source::Skill(_) | Source::Seats => None,
            _ if known < MIN_VALUES => {
                Some(format!("is in {known} of {rows} rows and is not read"))
            }
            Source::Part(_) if sd == 0.0 => Some("never varies, so its effect is unknown".into()),
            _ if 10 * known < 9 * rows => {
                Some(format!("is missing from {} of {rows} rows; its mean stands in", rows - known))
            }
            _ => None,
        };
        warnings.extend(remark.map(|remark| format!("{id}: {} {remark}", label(&source, &[]))));
        let input = Input { source, mean, sd };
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

fn complete_rows(columns: &[Column], crews: &[Vec<Seat>], targets: &[Target]) -> Vec<bool> {
    let crewless = crews.iter().all(Vec::is_empty);
    let mut complete: Vec<bool> = crews.iter().map(|seats| crewless || !seats.is_empty()).collect();
    columns.iter().flat_map(|column| &column.missing).for_each(|&row| complete[row] = false);
    let enough =
        |target: &Target| target.rows.iter().filter(|&&row| complete[row]).count() >= 2 * MIN_ROWS;
    if targets.iter().all(enough) { complete } else { vec![true; crews.len()] }
}

fn placed(ladder: Ladder, seats: &[Seat]) -> Option<Crew> {
    Crew::new(ladder, seats.iter().map(|seat| seat.1))
}

fn experience(ladder: Ladder, crews: &[Vec<Seat>], skills: usize) -> Experience {
    let known: Vec<Crew> = crews.iter().filter_map(|seats| placed(ladder, seats)).collect();
    let usual = |of: fn(&Crew) -> f32| mean(known.iter().map(|crew| of(crew).into())) as f32;
    let weakest = known.iter().min_by(|a, b| a.strength().total_cmp(&b.strength()));
    let mut experience = Experience {
        weakest_in: vec![Default::default(); skills],
        typical: Crew {
            highest: usual(|crew| crew.highest),
            mean: usual(|crew| crew.mean),
            lowest: usual(|crew| crew.lowest),
        },
        weakest: weakest.copied().unwrap_or_default(),
        ..Experience::default()
    };
    crews.iter().for_each(|seats| experience.count(seats));
    experience
}

fn lay_out(
    ladder: Ladder,
    columns: Vec<Column>,
    crews: &[Vec<Seat>],
    typical: Crew,
) -> (FeatureSpace, Vec<f32>) {
    let width = CREW_FEATURES + columns.len();
    let mut features = vec![0.0; width * crews.len()];
    let mut ranges = vec![(f32::MAX, f32::MIN); width];
    for (at, (row, seats)) in features.chunks_mut(width).zip(crews).enumerate() {
        put_crew(row, placed(ladder, seats).unwrap_or(typical));
        for (feature, column) in row[CREW_FEATURES..].iter_mut().zip(&columns) {
            *feature = column.features[at];
        }
        for (range, &feature) in ranges.iter_mut().zip(&*row) {
            *range = (range.0.min(feature), range.1.max(feature));
        }
    }
    let inputs = columns.into_iter().map(|column| column.input).collect();
    let mut layout = FeatureSpace { ladder, inputs, ranges, usually_inherited: 0.0 };
    let inherited = features.chunks(width).map(|row| layout.inherited(row).into());
    layout.usually_inherited = mean(inherited) as f32;
    (layout, features)
}
