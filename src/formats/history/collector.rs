//! Gathers a file's values into one observation for each serial, operation and occasion.

use std::collections::HashMap;
use std::sync::Arc;

use firstpass_engine::document::StationDocument;
use firstpass_engine::{Fault, Faults};
use indexmap::{IndexMap, IndexSet};

use super::catalogue::{Candidates, Catalogue, Measure};
use super::crew::{Crew, Roster};
use super::moments::Moments;
use super::observations::{Observations, Occasion, Times, Value};
use super::overwrites;
use super::values::{TimeSheet, check_label, label};
use crate::formats::names::suggestion;
use crate::formats::report::{Report, listed, option, quoted};
use crate::formats::tolerance::{Sides, sum};
use crate::formats::{Format, HistoryCounts, ImportedHistory, ReadOptions};

/// The most unknown names that are kept for the report.
const MAX_UNKNOWN: usize = 1000;
/// "Nearly all" readings are this share of at least this many.
const NEARLY_ALL: (f64, u64) = (0.9, 3);

/// What one row says of an operation on a serial.
#[derive(Default)]
pub struct Entry<'a> {
    pub occasion: Occasion,
    pub crew: Crew,
    pub values: Vec<(Measure<'a>, Value)>,
    pub times: Times,
}

/// What a measuring machine says of one size.
#[derive(Default)]
pub struct Size {
    pub actual: Option<f64>,
    pub nominal: Option<f64>,
    pub deviation: Option<f64>,
    pub tolerance: Sides,
}

/// The readings of one characteristic.
#[derive(Default)]
struct Tally {
    all: u64,
    far: u64,
    /// One that is far outside.
    example: f64,
}

pub struct Collector<'a> {
    pub report: Report,
    pub counts: HistoryCounts,
    pub catalogue: Catalogue<'a>,
    pub roster: Roster<'a>,
    pub moments: Moments,
    pub time_sheet: TimeSheet,
    /// The operation that the option names.
    pub chosen: Option<usize>,
    observations: Observations,
    categories: IndexSet<Arc<str>>,
    /// By operation and name, like the next.
    takes_deviation: HashMap<(usize, usize), bool>,
    tallies: IndexMap<(usize, usize), Tally>,
    has_times: bool,
    replaced: u64,
    erased: u64,
    unknown_columns: IndexSet<String>,
    unknown_operations: IndexMap<String, u64>,
}

impl<'a> Collector<'a> {
    pub fn new(
        station: &'a StationDocument,
        options: &ReadOptions,
        report: Report,
    ) -> Result<Self, Fault> {
        let catalogue = Catalogue::new(station);
        let chosen = options.operation.as_deref().map(|id| {
            catalogue.operation_ids.find(id).ok_or_else(|| {
                let near = suggestion(id, station.operations.iter().map(|it| &*it.id));
                let detail =
                    format!("{} names no operation: {}{near}", option("operation"), quoted(id));
                Fault::new("unknown_operation", detail)
            })
        });
        Ok(Self {
            report,
            counts: HistoryCounts::default(),
            roster: Roster::new(station),
            moments: Moments::new(station, options)?,
            time_sheet: TimeSheet {
                unit: station.time_unit,
                hours_per_day: options.hours_in_day()?,
            },
            chosen: chosen.transpose()?,
            observations: Observations::new(&catalogue),
            catalogue,
            categories: IndexSet::new(),
            takes_deviation: HashMap::new(),
            tallies: IndexMap::new(),
            has_times: false,
            replaced: 0,
            erased: 0,
            unknown_columns: IndexSet::new(),
            unknown_operations: IndexMap::new(),
        })
    }

    /// Which of the candidates the operation measures. Reports a value that has no place.
    pub fn measure(
        &mut self,
        operation: usize,
        text: &str,
        candidates: &Candidates,
    ) -> Option<Measure<'a>> {
        let found = self.catalogue.find(operation, candidates);
        if candidates.is_empty() {
            self.unknown_column(text);
        } else if found.is_none() {
            let warning = "values that their operation does not measure are left out";
            self.report.list(warning, format_args!("{text} of {}", self.catalogue.id(operation)));
        }
        found
    }

    pub fn unknown_column(&mut self, title: &str) {
        if self.unknown_columns.len() < MAX_UNKNOWN && !self.unknown_columns.contains(title) {
            self.unknown_columns.insert(title.to_owned());
        }
    }

    /// Finds an operation, or counts its row as skipped. A measuring machine's program may be
    /// called anything, so for its files the option stands in.
    pub fn operation(&mut self, text: &str, is_from_machine: bool) -> Option<usize> {
        let found = match self.catalogue.operation_ids.resolve(text) {
            Ok(found) => found,
            Err(_) if is_from_machine && self.chosen.is_some() => None,
            Err(fault) => {
                self.counts.skipped_rows += 1;
                self.report.list("rows whose operation is ambiguous are left out", fault.detail);
                return None;
            }
        };
        let (found, warning) = match found {
            None if is_from_machine => (self.chosen, "the file's operations are taken as set"),
            _ => (found, "operations were matched by name, or despite case, spaces or zeros"),
        };
        match found.map(|index| self.catalogue.id(index)) {
            Some(id) if id != text => self.report.list(warning, format_args!("{text} as {id}")),
            Some(_) => {}
            None => {
                self.counts.skipped_rows += 1;
                if let Some(rows) = self.unknown_operations.get_mut(text) {
                    *rows += 1;
                } else if self.unknown_operations.len() < MAX_UNKNOWN {
                    self.unknown_operations.insert(text.to_owned(), 1);
                }
            }
        }
        found
    }

    pub fn crew(
        &mut self,
        operation: usize,
        levels: Vec<u8>,
        workers: &[impl AsRef<str>],
        occasion: &Occasion,
    ) -> Result<Crew, Fault> {
        let day = occasion.at.map(|at| self.moments.day(at));
        let operation = &self.catalogue.station.operations[operation];
        self.roster.crew(operation, levels, workers, day, &mut self.report)
    }

    pub fn category(&mut self, text: &str) -> Result<Value, Fault> {
        if !self.categories.contains(text) {
            self.categories.insert(label(text, "a category")?);
        }
        Ok(Value::Category(self.categories.get(text).cloned().unwrap_or_default()))
    }

    /// The actual value or the deviation, whichever the station's limits are meant for. The first
    /// reading in which they differ decides for all of that characteristic.
    pub fn size(&mut self, operation: usize, measure: Measure, size: Size) -> Result<f64, Fault> {
        let Size { actual, nominal, deviation, tolerance } = size;
        let nominal = nominal.or_else(|| Some(sum(actual?, -deviation?)));
        let key = (operation, measure.index);
        let decided = match nominal {
            Some(0.0) => None,
            Some(nominal) => Some(match measure.limits {
                Some(limits) => {
                    // A lone "value" beside a nominal may be a deviation already.
                    let is_one = |it| !limits.is_far(it) && limits.is_far(it - nominal);
                    limits.suit_deviation(nominal, tolerance)
                        && (deviation.is_some() || !actual.is_some_and(is_one))
                }
                None => measure.mean.is_some_and(|mean| mean.abs() < (mean - nominal).abs()),
            }),
            None => actual.is_none().then_some(true),
        };
        if let Some(is_deviation) = decided.filter(|_| !self.takes_deviation.contains_key(&key)) {
            self.takes_deviation.insert(key, is_deviation);
            let warning = match (is_deviation, nominal) {
                (true, None) => "the deviation is taken, as the file has nothing else, for",
                (true, _) => "the deviation from nominal is taken, as it suits the station, for",
                (false, _) => "the actual value is taken as it stands, not less its nominal, for",
            };
            self.report.list(
                warning,
                format_args!("{} of {}", measure.name, self.catalogue.id(operation)),
            );
        }
        let (value, taken) = match self.takes_deviation.get(&key) {
            Some(true) => (deviation.or_else(|| Some(sum(actual?, -nominal?))), "deviation"),
            _ => (actual.or_else(|| Some(sum(nominal?, deviation?))), "actual value"),
        };
        value.filter(|it| it.is_finite()).ok_or_else(|| {
            let detail = format!("the {taken} of {} needs a nominal here", quoted(measure.name));
            Fault::new("missing_field", detail)
        })
    }

    /// Adds a row. A value, a time or a crew that is sent again replaces the earlier one.
    pub fn add(&mut self, serial: &str, operation: usize, entry: &Entry) -> Result<(), Fault> {
        check_label(serial, "a serial")?;
        let Entry { occasion, crew, values, times } = entry;
        if values.is_empty() && crew.is_empty() && *times == [None; 2] {
            self.counts.skipped_rows += 1;
            let id = self.catalogue.id(operation);
            self.report
                .list("rows with no value and no crew are left out", format_args!("{serial} {id}"));
            return Ok(());
        }
        let record = self.observations.record(serial, operation, occasion, crew);
        for (at, time) in times.iter().enumerate().filter(|it| it.1.is_some()) {
            self.has_times = true;
            let old = std::mem::replace(&mut record.rest().times[at], *time);
            self.replaced += u64::from(old.is_some() && old != *time);
        }
        // Spare capacity in a million short lists would double their memory.
        record.numbers.reserve_exact(values.len());
        for (at, (measure, value)) in values.iter().enumerate() {
            if values[..at].iter().any(|earlier| earlier.0.index == measure.index) {
                let detail = format!("{} is given twice in one row", quoted(measure.name));
                return Err(Fault::new("repeated_column", detail));
            }
            match *value {
                Value::Category(ref new) => {
                    // A long table repeats a category in each of its rows.
                    let old = put(&mut record.rest().categories, measure.index, new.clone());
                    self.replaced += u64::from(old.is_some_and(|old| old != *new));
                }
                Value::Number(new) => {
                    let old = put(&mut record.numbers, measure.index, new);
                    self.replaced += u64::from(old.is_some());
                    let Some(limits) = measure.limits else { continue };
                    let erases = old.is_some_and(|old| limits.fails(old)) && !limits.fails(new);
                    self.erased += u64::from(erases && occasion.attempt.is_none());
                    let tally = self.tallies.entry((operation, measure.index)).or_default();
                    tally.all += 1;
                    if limits.is_far(new) {
                        (tally.far, tally.example) = (tally.far + 1, new);
                    }
                }
            }
        }
        Ok(())
    }

    fn warn_of_gaps(&mut self) {
        let Self { report, catalogue, .. } = self;
        for name in &self.unknown_columns {
            let near = suggestion(name, catalogue.names.iter().map(|name| &**name));
            let near = near.strip_prefix("; ").map(|near| format!(" ({near})")).unwrap_or_default();
            let warning = "columns and names that match no part or characteristic are left out";
            report.list(warning, format_args!("{name}{near}"));
        }
        for (id, rows) in &self.unknown_operations {
            let warning = "rows of operations that the station does not have are left out";
            report.list(warning, format_args!("{id} ({rows})"));
        }
        if self.replaced > 0 {
            let count = self.replaced;
            report.warn(format!("{count} values are given more than once; the last is kept"));
        }
        if self.erased > 0 {
            report.warn(overwrites::erased(self.erased, "in this file"));
        }
        for (&(operation, name), Tally { all, far, example }) in &self.tallies {
            if *all >= NEARLY_ALL.1 && *far as f64 >= NEARLY_ALL.0 * *all as f64 {
                let warning = "nearly all readings lie far outside the limits (are they actual \
                               values where the limits are for deviations, or in another unit?)";
                let (name, id) = (&catalogue.names[name], catalogue.id(operation));
                report.list(
                    warning,
                    format_args!("{name} of {id} ({far} of {all}, such as {example})"),
                );
            }
        }
        let crewless = self.observations.outline().filter(|it| it.1 > 0 && !it.2);
        for operation in crewless.map(|it| it.0).collect::<IndexSet<_>>() {
            let operation = &catalogue.station.operations[operation];
            if !operation.crew.is_empty() {
                report.list("some records give no crew_levels or workers, for", &operation.id);
            }
        }
    }

    pub fn finish(mut self, format: Format) -> Result<ImportedHistory, Faults> {
        self.warn_of_gaps();
        let warnings = self.report.warnings();
        self.report.take_faults().or(())?;
        let (mut observations, names) = (self.observations, &self.catalogue.names);
        observations.close();
        let records = observations.outline().count() as u64;
        let values = observations.outline().map(|it| it.1 as u64).sum();
        // A file of crews alone is useful, but not one whose every value was passed over.
        let only_crews = self.unknown_columns.is_empty() && !names.is_empty();
        if records == 0 || (values == 0 && !self.has_times && !only_crews) {
            let expected = match names.len() {
                0 => "no operation of the station has `quality`".to_owned(),
                _ => format!("the station measures {}", listed(names)),
            };
            let reasons: String = warnings.iter().map(|warning| format!("; {warning}")).collect();
            let detail = format!("the file yields no rows of history{reasons}; {expected}");
            return Err(Fault::new("no_rows", detail).into());
        }
        let counts = HistoryCounts {
            records,
            values,
            serials: observations.serials() as u64,
            operations: observations.outline().map(|it| it.0).collect::<IndexSet<_>>().len() as u64,
            unknown_columns: self.unknown_columns.into_iter().collect(),
            unknown_operations: self.unknown_operations.into_keys().collect(),
            ..self.counts
        };
        Ok(ImportedHistory { observations, format, counts, warnings })
    }
}

/// Sets the value of a name, and gives the one that it had.
fn put<T>(list: &mut Vec<(u32, T)>, name: usize, value: T) -> Option<T> {
    match list.iter_mut().find(|known| known.0 as usize == name) {
        Some(known) => Some(std::mem::replace(&mut known.1, value)),
        None => {
            list.push((name as u32, value));
            None
        }
    }
}
