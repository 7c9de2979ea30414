//! Sorts observations by operation and joins them by serial.

use std::collections::{BTreeSet, HashMap};

use super::crew::{Ladder, Seat, TOP_LEVEL};
use super::features::Source;
use crate::document::Observation;
use crate::station::Station;

/// The square of anything larger could overflow, and it is no measurement.
const LARGEST: f64 = 1e100;

pub(super) struct History<'a> {
    pub station: &'a Station,
    index: HashMap<&'a str, usize>,
    /// By operation, in the order of their serials, so that the order of upload does not matter.
    records: Vec<Vec<&'a Observation>>,
    pub warnings: Vec<String>,
}

/// All that was recorded of one operation on one serial. Later values replace earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Record<'a>(&'a [&'a Observation]);

impl Record<'_> {
    pub fn serial(&self) -> &str {
        &self.0[0].serial
    }

    pub fn value(self, name: &str) -> Option<f64> {
        let values = self.0.iter().flat_map(|observation| &observation.values);
        let found = values.rev().find(|(own, _)| **own == *name);
        found.map(|(_, value)| *value).filter(|value| value.abs() <= LARGEST)
    }

    pub fn seats(self, skills: &[String]) -> Vec<Seat> {
        let known = self.0.iter().rev().find(|observation| !observation.crew.is_empty());
        let crew = known.into_iter().flat_map(|observation| &observation.crew);
        let place = |skill: &str| skills.iter().position(|own| own == skill);
        crew.map(|seat| (place(&seat.skill), seat.level.min(TOP_LEVEL))).collect()
    }
}

impl<'a> History<'a> {
    pub fn new(station: &'a Station, observations: &'a [Observation]) -> Self {
        let index = operation_index(station);
        let mut records = vec![Vec::new(); station.operations.len()];
        let (mut strangers, mut absurd) = (BTreeSet::new(), BTreeSet::new());
        for observation in observations {
            match index.get(&*observation.operation) {
                Some(&at) if station.operations[at].inspection.is_some() => {
                    records[at].push(observation);
                }
                _ => drop(strangers.insert(&*observation.operation)),
            }
            if !observation.values.iter().all(|(_, value)| value.abs() <= LARGEST) {
                absurd.insert(&*observation.operation);
            }
        }
        for list in &mut records {
            list.sort_by(|a, b| a.serial.cmp(&b.serial));
        }
        let mut warnings = Vec::new();
        for (names, what) in [
            (strangers, "the history of operations that the station does not inspect is"),
            (absurd, "values beyond 1e100 are"),
        ] {
            if !names.is_empty() {
                warnings.push(format!("{what} not used: {}", Vec::from_iter(names).join(", ")));
            }
        }
        Self { station, index, records, warnings }
    }

    pub fn of(&self, operation: usize) -> impl Iterator<Item = Record<'_>> {
        self.records[operation].chunk_by(|a, b| a.serial == b.serial).map(Record)
    }

    pub fn serials(&self) -> usize {
        let all = self.records.iter().flatten().map(|observation| &*observation.serial);
        all.collect::<std::collections::HashSet<_>>().len()
    }

    pub fn ladder(&self) -> Ladder {
        let seats = self.records.iter().flatten().flat_map(|observation| &observation.crew);
        let levels = seats.map(|seat| seat.level.min(TOP_LEVEL));
        Ladder { lowest: levels.clone().min().unwrap_or(1), highest: levels.max().unwrap_or(1) }
    }

    /// An input's value on each record. An upstream value is what was delivered on that serial.
    pub fn column(
        &self,
        source: &Source,
        records: &[Record],
        crews: &[Vec<Seat>],
    ) -> Vec<Option<f64>> {
        match source {
            Source::Part(name) => records.iter().map(|record| record.value(name)).collect(),
            Source::Upstream { operation, name, .. } => {
                let delivered = |record: &Record| self.delivered(operation, name, record.serial());
                records.iter().map(delivered).collect()
            }
            Source::Skill(_) | Source::Seats => {
                crews.iter().map(|seats| source.of_crew(seats.iter().copied())).collect()
            }
        }
    }

    fn delivered(&self, operation: &str, name: &str, serial: &str) -> Option<f64> {
        let at = *self.index.get(operation)?;
        let inspection = self.station.operations[at].inspection.as_ref()?;
        let limits = inspection.characteristics.iter().find(|own| own.name == name)?;
        let list = &self.records[at];
        let list = &list[list.partition_point(|other| *other.serial < *serial)..];
        let count = list.iter().take_while(|other| *other.serial == *serial).count();
        Record(&list[..count]).value(name).map(|value| limits.delivered(value))
    }
}

fn operation_index(station: &Station) -> HashMap<&str, usize> {
    station.operations.iter().enumerate().map(|(at, operation)| (&*operation.id, at)).collect()
}
