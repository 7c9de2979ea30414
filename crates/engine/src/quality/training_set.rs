//! One operation's history as numbers to learn from.

use chrono::{DateTime, Utc};

use super::columns::{Column, columns};
use super::crew::{Crew, Experience, Ladder, Seat};
use super::features::{CREW_FEATURES, FeatureSpace, MAX_TERMS, crew_of, placed, put_crew};
use super::history::{History, Record};
use super::linear::mean;
use super::signature::Signature;
use super::target::Target;
use super::turns::Turns;
use crate::station::Inspection;

/// A characteristic needs this many measurements to be modelled.
pub(super) const MIN_ROWS: usize = 10;
/// A longer history is thinned evenly, so that no step of training outlasts a cancellation.
const MAX_ROWS: usize = 50_000;

pub(super) struct TrainingSet<'a> {
    pub operation: usize,
    pub id: String,
    pub signature: Signature,
    pub layout: FeatureSpace,
    pub experience: Experience,
    /// In order of time, after those that have none.
    pub records: Vec<Record<'a>>,
    pub times: Vec<Option<DateTime<Utc>>>,
    pub crews: Vec<Vec<Seat>>,
    /// Who filled each of those seats.
    pub turns: Vec<Vec<Turns<'a>>>,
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

impl<'a> TrainingSet<'a> {
    /// Nothing when the operation is not inspected or has too little history.
    pub fn new(
        history: &'a History<'a>,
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
        let turns: Vec<Vec<Turns>> =
            records.iter().map(|record| history.crew(*record, &signature.skills)).collect();
        let crews: Vec<Vec<Seat>> =
            turns.iter().map(|crew| crew.iter().map(Turns::seat).collect()).collect();
        if !signature.skills.is_empty() && crews.iter().all(Vec::is_empty) {
            warnings.push(format!("{id}: the history names no crew, so all crews predict alike"));
        }
        let own = &history.station.operations[operation];
        let columns =
            columns(history, own, (&records, &crews), signature.skills.len(), &targets, warnings);
        let complete = complete_rows(&columns, &crews);
        let experience = experience(ladder, &crews, signature.skills.len());
        let (layout, features) = lay_out(ladder, columns, &crews, experience.typical);
        let led_by =
            crews.iter().map(|seats| seats.iter().map(|seat| seat.ability.level).max()).collect();
        let mut table = Self {
            operation,
            id: id.clone(),
            signature,
            layout,
            experience,
            times: records.iter().map(|record| record.at()).collect(),
            records,
            crews,
            turns,
            features,
            led_by,
            complete,
            targets,
        };
        table.keep_enough_telling();
        Some(table)
    }

    /// Lets every row tell of the scatter if the complete ones are too few for some target.
    pub fn keep_enough_telling(&mut self) {
        let complete = |own: &Target| own.rows.iter().filter(|&&row| self.complete[row]).count();
        if self.targets.iter().any(|own| complete(own) < 2 * MIN_ROWS) {
            self.complete.fill(true);
        }
    }

    pub fn row(&self, row: usize) -> &[f32] {
        &self.features[row * self.layout.width()..][..self.layout.width()]
    }

    pub fn crew(&self, row: usize) -> Crew {
        crew_of(self.row(row))
    }

    /// Whether one of a target's rows tells of the scatter to come.
    pub fn is_telling(&self, target: &Target, at: usize) -> bool {
        let from = target.drift.scatter_from;
        at >= from && (from > 0 || self.complete[target.rows[at]])
    }

    /// Gives each named worker their own effect, in eighths of a level.
    pub fn credit(&mut self, eighths: impl Fn(&str) -> i8) {
        let seats = self.crews.iter_mut().flatten().zip(self.turns.iter().flatten());
        seats.for_each(|(seat, turns)| *seat = turns.credited(&eighths));
        let (ladder, width) = (self.layout.ladder, self.layout.width());
        self.experience = experience(ladder, &self.crews, self.signature.skills.len());
        self.layout.ranges.fill((f32::MAX, f32::MIN));
        for (row, seats) in self.features.chunks_mut(width).zip(&self.crews) {
            self.layout.put_seats(row, seats, self.experience.typical);
            widen(&mut self.layout.ranges, row);
        }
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
        inspection.characteristics.iter().any(|limits| record.inspected(limits).is_some())
    };
    let (id, mut records) = (&history.station.operations[operation].id, history.of(operation));
    let lacking = records.iter().filter(|record| record.lacks_first_attempt()).count();
    if lacking > 0 {
        warnings.push(format!("{id}: {lacking} serials have a later inspection and no first, so their failures are not learnt"));
    }
    records.retain(measured);
    if records.len() <= MAX_ROWS {
        return records;
    }
    let count = records.len();
    warnings.push(format!("{id} learns from {MAX_ROWS} of its {count} rows, evenly spread"));
    spread(count, MAX_ROWS).map(|row| records[row]).collect()
}

/// At most `most` of the numbers below `count`, evenly spread.
pub(super) fn spread(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(most);
    (0..taken).map(move |at| at * count / taken)
}

fn complete_rows(columns: &[Column], crews: &[Vec<Seat>]) -> Vec<bool> {
    let crewless = crews.iter().all(Vec::is_empty);
    let mut complete: Vec<bool> = crews.iter().map(|seats| crewless || !seats.is_empty()).collect();
    columns.iter().flat_map(|column| &column.missing).for_each(|&row| complete[row] = false);
    complete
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

fn widen(ranges: &mut [(f32, f32)], row: &[f32]) {
    for (range, &feature) in ranges.iter_mut().zip(row) {
        *range = (range.0.min(feature), range.1.max(feature));
    }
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
        widen(&mut ranges, row);
    }
    let inputs = columns.into_iter().map(|column| column.input).collect();
    let mut layout = FeatureSpace { ladder, inputs, ranges, usually_inherited: 0.0 };
    let inherited = features.chunks(width).map(|row| layout.inherited(row).into());
    layout.usually_inherited = mean(inherited) as f32;
    (layout, features)
}
