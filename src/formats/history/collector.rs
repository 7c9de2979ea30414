//! Gathers a file's values into one observation for each serial and operation.

use std::collections::HashMap;
use std::sync::Arc;

use firstpass_engine::document::{Observation, SeatLevel, StationDocument};
use firstpass_engine::{Fault, Faults};
use indexmap::{IndexMap, IndexSet};

use crate::formats::names::{Lookup, among, key, suggestion};
use crate::formats::report::{Report, listed, quoted};
use crate::formats::{Format, HistoryCounts, ImportedHistory};

/// The most unknown names that are kept for the report.
const MAX_UNKNOWN: usize = 1000;
const MAX_CREW: usize = 1000;
const MAX_SERIAL: usize = 200;

/// The names of the station's parts and characteristics that some text could mean.
#[derive(Clone, Default)]
pub struct Candidates {
    exact: Option<usize>,
    /// Alike but for case and spacing.
    alike: Vec<usize>,
}

impl Candidates {
    pub fn is_empty(&self) -> bool {
        self.alike.is_empty()
    }
}

struct Operation<'a> {
    id: Arc<str>,
    /// Each need's skill and count.
    needs: Vec<(Arc<str>, usize)>,
    /// The unit of each name that it measures.
    measures: HashMap<usize, Option<&'a str>>,
}

/// What one row says of an operation on a serial.
#[derive(Default)]
pub struct Entry {
    pub levels: Vec<u8>,
    pub values: Vec<(usize, f64)>,
}

pub struct Collector<'a> {
    pub report: Report,
    pub counts: HistoryCounts,
    station: &'a StationDocument,
    operations: Vec<Operation<'a>>,
    operation_ids: Lookup,
    worker_ids: Lookup,
    names: IndexSet<Arc<str>>,
    names_by_key: HashMap<String, Vec<usize>>,
    no_skill: Arc<str>,
    serials: IndexSet<Arc<str>>,
    positions: HashMap<(u32, u32), u32>,
    observations: Vec<Observation>,
    replaced: u64,
    unknown_columns: IndexSet<String>,
    unknown_operations: IndexMap<String, u64>,
}

impl<'a> Collector<'a> {
    pub fn new(station: &'a StationDocument, report: Report) -> Self {
        let mut names: IndexSet<Arc<str>> = IndexSet::new();
        let mut operations = Vec::new();
        for operation in &station.operations {
            let mut measures = HashMap::new();
            if let Some(quality) = &operation.quality {
                let parts = quality.parts.iter().map(|it| (&it.name, &it.unit));
                let characteristics = quality.characteristics.iter().map(|it| (&it.name, &it.unit));
                for (name, unit) in parts.chain(characteristics) {
                    measures.insert(names.insert_full(name.as_str().into()).0, unit.as_deref());
                }
            }
            let needs =
                operation.crew.iter().map(|it| (it.skill.as_str().into(), it.count as usize));
            operations.push(Operation {
                id: operation.id.as_str().into(),
                needs: needs.collect(),
                measures,
            });
        }
        let mut names_by_key: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, name) in names.iter().enumerate() {
            names_by_key.entry(key(name)).or_default().push(index);
        }
        Self {
            report,
            counts: HistoryCounts::default(),
            station,
            operations,
            operation_ids: Lookup::new(
                station.operations.iter().map(|it| (&*it.id, it.name.as_deref())),
            ),
            worker_ids: Lookup::new(station.workers.iter().map(|it| (&*it.id, it.name.as_deref()))),
            names,
            names_by_key,
            no_skill: "".into(),
            serials: IndexSet::new(),
            positions: HashMap::new(),
            observations: Vec::new(),
            replaced: 0,
            unknown_columns: IndexSet::new(),
            unknown_operations: IndexMap::new(),
        }
    }

    pub fn candidates(&self, text: &str) -> Candidates {
        let alike = self.names_by_key.get(&key(text)).cloned().unwrap_or_default();
        Candidates { exact: self.names.get_index_of(text), alike }
    }

    /// Which of the candidates the operation measures. Reports a value that has no place.
    pub fn name(&mut self, operation: usize, text: &str, candidates: &Candidates) -> Option<usize> {
        let Operation { id, measures, .. } = &self.operations[operation];
        if let Some(name) = candidates.exact.filter(|name| measures.contains_key(name)) {
            return Some(name);
        }
        let mut measured = candidates.alike.iter().filter(|name| measures.contains_key(name));
        match (measured.next(), measured.next()) {
            (Some(&name), None) => return Some(name),
            _ if candidates.is_empty() => self.unknown_column(text),
            _ => {
                let warning = "values that their operation does not measure are left out";
                self.report.list(warning, format_args!("{text} of {id}"));
            }
        }
        None
    }

    /// Refuses a length in another unit than the station's, which would pass unnoticed.
    pub fn check_unit(&self, operation: usize, name: usize, unit: &str) -> Result<(), Fault> {
        let lengths = ["mm", "cm", "m", "μm um micron microns", "nm", "in inch inches", "mil thou"];
        let length = |unit: &str| lengths.iter().position(|words| among(&key(unit), words));
        match self.operations[operation].measures[&name] {
            Some(own)
                if own != unit && length(own).zip(length(unit)).is_some_and(|(a, b)| a != b) =>
            {
                let name = quoted(&self.names[name]);
                let detail = format!("{name} is in {unit} here but in {own} in the station");
                Err(Fault::new("wrong_unit", detail))
            }
            _ => Ok(()),
        }
    }

    pub fn unknown_column(&mut self, title: &str) {
        if self.unknown_columns.len() < MAX_UNKNOWN && !self.unknown_columns.contains(title) {
            self.unknown_columns.insert(title.to_owned());
        }
    }

    /// The operation that a table without that column is about: its sheet's, or the only one.
    pub fn implied_operation(&self, sheet: Option<&str>) -> Option<&'a str> {
        let operations = &self.station.operations;
        let mut inspected = operations.iter().filter(|it| it.quality.is_some());
        let only = inspected.next().filter(|_| inspected.next().is_none());
        let named = sheet.and_then(|sheet| self.operation_ids.find(sheet));
        named.map(|index| &operations[index]).or(only).map(|it| it.id.as_str())
    }

    /// Finds an operation, or counts its row as skipped.
    pub fn operation(&mut self, text: &str) -> Option<usize> {
        let found = self.operation_ids.find(text);
        match found.map(|index| &self.operations[index].id) {
            Some(id) if **id != *text => {
                let warning = "operations were matched by name, or despite case, spaces or zeros";
                self.report.list(warning, format_args!("{text} as {id}"));
            }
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

    pub fn is_worker(&self, text: &str) -> bool {
        self.worker_ids.find(text).is_some()
    }

    /// The skill of a seat. A crew larger than today's repeats the last one.
    fn skill(&self, operation: usize, mut seat: usize) -> &Arc<str> {
        let needs = &self.operations[operation].needs;
        let holds_seat = |need: &&(Arc<str>, usize)| {
            let holds = seat < need.1;
            seat = seat.saturating_sub(need.1);
            holds
        };
        needs.iter().find(holds_seat).or(needs.last()).map_or(&self.no_skill, |need| &need.0)
    }

    /// A worker's level today in the skill of a seat, or the best one where there are no seats.
    pub fn level_of(&mut self, worker: &str, operation: usize, seat: usize) -> Result<u8, Fault> {
        let workers = &self.station.workers;
        let Some(worker) = self.worker_ids.find(worker).map(|index| &workers[index]) else {
            let near = suggestion(worker, workers.iter().map(|it| it.id.as_str()));
            let detail = format!(
                "there is no worker {}; add the worker, or give crew_levels{near}",
                quoted(worker)
            );
            return Err(Fault::new("unknown_worker", detail));
        };
        let skill = self.skill(operation, seat).clone();
        let level = match &*skill {
            "" => worker.skills.values().max(),
            skill => worker.skills.get(skill),
        };
        let level = level.map_or(0, |level| (*level).clamp(0, 9) as u8);
        if level == 0 {
            let warning = "workers who lack their seat's skill count as level 0 (list a crew in \
                           the order of its seats)";
            self.report.list(warning, format_args!("{} as {skill}", worker.id));
        }
        Ok(level)
    }

    /// Adds a row. A value or a crew that is sent again replaces the earlier one.
    pub fn add(&mut self, serial: &str, operation: usize, entry: Entry) -> Result<(), Fault> {
        if serial.len() > MAX_SERIAL || serial.contains('\0') {
            let detail = format!("a serial has at most {MAX_SERIAL} bytes, and no U+0000");
            return Err(Fault::new("invalid_text", detail));
        }
        if entry.levels.len() > MAX_CREW {
            return Err(Fault::new("out_of_range", format!("a crew has at most {MAX_CREW} seats")));
        }
        if entry.values.is_empty() && entry.levels.is_empty() {
            self.counts.skipped_rows += 1;
            let id = &self.operations[operation].id;
            self.report
                .list("rows with no value and no crew are left out", format_args!("{serial} {id}"));
            return Ok(());
        }
        let seat = |(seat, &level)| SeatLevel { skill: self.skill(operation, seat).clone(), level };
        let crew: Vec<SeatLevel> = entry.levels.iter().enumerate().map(seat).collect();
        let known = self.serials.get_index_of(serial);
        let serial = known.unwrap_or_else(|| self.serials.insert_full(serial.into()).0);
        let next = self.observations.len() as u32;
        let position = *self.positions.entry((serial as u32, operation as u32)).or_insert(next);
        if position == next {
            self.observations.push(Observation {
                serial: self.serials[serial].clone(),
                operation: self.operations[operation].id.clone(),
                ..Observation::default()
            });
        }
        let observation = &mut self.observations[position as usize];
        if !crew.is_empty() {
            observation.crew = crew;
        }
        let earlier = observation.values.len();
        // Spare capacity in a million short lists would double their memory.
        observation.values.reserve_exact(entry.values.len());
        for (name, value) in entry.values {
            let name = &self.names[name];
            match observation.values.iter().position(|known| Arc::ptr_eq(&known.0, name)) {
                Some(at) if at >= earlier => {
                    let detail = format!("{} is given twice in one row", quoted(name));
                    return Err(Fault::new("repeated_column", detail));
                }
                Some(at) => {
                    observation.values[at].1 = value;
                    self.replaced += 1;
                }
                None => observation.values.push((name.clone(), value)),
            }
        }
        Ok(())
    }

    fn warn_of_gaps(&mut self) {
        for name in &self.unknown_columns {
            let near = suggestion(name, self.names.iter().map(|name| &**name));
            let near = near.strip_prefix("; ").map(|near| format!(" ({near})")).unwrap_or_default();
            let warning = "columns and names that match no part or characteristic are left out";
            self.report.list(warning, format_args!("{name}{near}"));
        }
        for (id, rows) in &self.unknown_operations {
            let warning = "rows of operations that the station does not have are left out";
            self.report.list(warning, format_args!("{id} ({rows})"));
        }
        if self.replaced > 0 {
            let count = self.replaced;
            self.report.warn(format!("{count} values are given more than once; the last is kept"));
        }
        let crewless = self.observations.iter().filter(|it| it.crew.is_empty());
        for id in crewless.map(|it| &it.operation).collect::<IndexSet<_>>() {
            if self.operation_ids.exact(id).is_some_and(|at| !self.operations[at].needs.is_empty())
            {
                self.report.list("some records give no crew_levels or workers, for", id);
            }
        }
    }

    pub fn finish(mut self, format: Format) -> Result<ImportedHistory, Faults> {
        self.warn_of_gaps();
        let warnings = self.report.warnings();
        self.report.faults.or(())?;
        let observations = self.observations;
        let values = observations.iter().map(|it| it.values.len() as u64).sum();
        // A file of crews alone is useful, but not one whose every value was passed over.
        let only_crews = self.unknown_columns.is_empty() && !self.names.is_empty();
        if observations.is_empty() || (values == 0 && !only_crews) {
            let expected = match self.names.len() {
                0 => "no operation of the station has `quality`".to_owned(),
                _ => format!("the station measures {}", listed(&self.names)),
            };
            let reasons: String = warnings.iter().map(|warning| format!("; {warning}")).collect();
            let detail = format!("the file yields no rows of history{reasons}; {expected}");
            return Err(Fault::new("no_rows", detail).into());
        }
        let counts = HistoryCounts {
            records: observations.len() as u64,
            values,
            serials: self.serials.len() as u64,
            operations: self.positions.keys().map(|it| it.1).collect::<IndexSet<_>>().len() as u64,
            unknown_columns: self.unknown_columns.into_iter().collect(),
            unknown_operations: self.unknown_operations.into_keys().collect(),
            ..self.counts
        };
        Ok(ImportedHistory { observations, format, counts, warnings })
    }
}
