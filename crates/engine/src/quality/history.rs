//! Sorts observations by operation, joins them by serial, and picks out the first inspections.

use std::collections::{BTreeSet, HashMap, HashSet};

use chrono::{DateTime, Utc};

use super::crew::{Ladder, Seat, TOP_LEVEL};
use super::features::Source;
use super::turns::{Turn, Turns};
use crate::document::{Continuity, Observation};
use crate::station::{Characteristic, FAR, Inspection, Station};

/// The square of anything larger could overflow, and it is no measurement.
const LARGEST: f64 = 1e100;

pub(super) struct History<'a> {
    pub station: &'a Station,
    index: HashMap<&'a str, usize>,
    workers: HashMap<&'a str, usize>,
    /// By operation, in the order of their serials, so that the order of upload does not matter.
    records: Vec<Vec<&'a Observation>>,
    pub warnings: Vec<String>,
}

/// All that was recorded of one operation on one serial.
#[derive(Clone, Copy)]
pub(super) struct Record<'a>(&'a [&'a Observation]);

/// Earlier inspections rank lower. A stated attempt says more than a time, and a time more than nothing.
fn rank(own: &Observation) -> impl Ord + Copy + use<> {
    (own.attempt.unwrap_or(1), own.attempt.is_none(), own.at.is_none(), own.at)
}

fn is_time(time: f64) -> bool {
    (0.0..=f64::from(FAR)).contains(&time)
}

impl<'a> Record<'a> {
    pub fn serial(self) -> &'a str {
        &self.0[0].serial
    }

    pub fn at(self) -> Option<DateTime<Utc>> {
        self.0.iter().filter_map(|own| own.at).min()
    }

    /// The earliest that has something. Of two that nothing tells apart, the later corrects the other.
    fn first(self, has: impl Fn(&Observation) -> bool) -> Option<&'a Observation> {
        self.0.iter().rev().copied().filter(|own| has(own)).min_by_key(|own| rank(own))
    }

    /// Calls `visit` with the earliest reading of a value at each point, and that reading's attempt.
    fn readings(self, name: &str, mut visit: impl FnMut(f64, u32)) {
        let reading = |own: &'a Observation| {
            let value = own.values.iter().rev().find(|(own, _)| **own == *name)?.1;
            (value.abs() <= LARGEST).then_some((own, value))
        };
        let mut visit = |(own, value): (&Observation, f64)| visit(value, own.attempt.unwrap_or(1));
        if let [only] = self.0 {
            return reading(only).into_iter().for_each(visit);
        }
        let mut all: Vec<_> = self.0.iter().rev().copied().filter_map(reading).collect();
        all.sort_by_key(|(own, _)| (&own.point, rank(own)));
        all.dedup_by_key(|(own, _)| &own.point);
        all.into_iter().for_each(&mut visit);
    }

    /// A characteristic at first inspection. Any point can fail the operation, so it is the worst.
    pub fn inspected(self, limits: &Characteristic) -> Option<f64> {
        let mut worst: Option<f64> = None;
        self.readings(&limits.name, |value, attempt| {
            if attempt <= 1 && worst.is_none_or(|worst| limits.excess(value) > limits.excess(worst))
            {
                worst = Some(value);
            }
        });
        worst
    }

    /// A part's measurement: the mean of its points.
    pub fn part(self, name: &str) -> Option<f64> {
        let (mut sum, mut count) = (0.0, 0.0);
        self.readings(name, |value, _| (sum, count) = (sum + value, count + 1.0));
        (count > 0.0).then(|| sum / count)
    }

    pub fn category(self, name: &str) -> Option<&'a str> {
        let find = |own: &'a Observation| own.categories.iter().rev().find(|own| *own.0 == *name);
        let first = self.first(|own| own.categories.iter().any(|own| *own.0 == *name));
        Some(&find(first?)?.1)
    }

    /// The largest excess at first inspection, if it has been inspected.
    pub fn excess(self, inspection: &Inspection) -> Option<f64> {
        let each = inspection.characteristics.iter();
        each.filter_map(|limits| Some(limits.excess(self.inspected(limits)?))).reduce(f64::max)
    }

    /// That of the first attempt. Of two that both say they are the first, the later corrects the other.
    pub fn work_time(self) -> Option<f64> {
        let timed = self.0.iter().rev().filter(|own| own.work_time.is_some_and(is_time));
        let stated = timed.clone().find(|own| own.attempt == Some(1));
        stated.or(timed.filter(|own| own.attempt.is_none()).min_by_key(|own| rank(own)))?.work_time
    }

    /// That of all attempts together. Its points repeat an attempt's, and some systems repeat the total.
    pub fn rework_time(self) -> Option<f64> {
        let timed = self.0.iter().rev().filter(|own| own.rework_time.is_some_and(is_time));
        let mut timed = Vec::from_iter(timed);
        timed.sort_by_key(|own| own.attempt);
        timed.dedup_by(|a, b| a.attempt.is_some() && a.attempt == b.attempt);
        let mut times = Vec::from_iter(timed.into_iter().filter_map(|own| own.rework_time));
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        times.into_iter().reduce(|a, b| a + b)
    }

    /// Whether it has been inspected again, and its first inspection is missing.
    pub fn lacks_first_attempt(self) -> bool {
        self.0.iter().all(|own| own.attempt.is_some_and(|attempt| attempt > 1))
    }
}

impl<'a> History<'a> {
    pub fn new(
        station: &'a Station,
        observations: impl IntoIterator<Item = &'a Observation>,
    ) -> Self {
        let index: HashMap<&str, usize> =
            station.operations.iter().map(|own| &*own.id).zip(0..).collect();
        let mut records = vec![Vec::new(); station.operations.len()];
        let (mut strangers, mut absurd) = (BTreeSet::new(), BTreeSet::new());
        for observation in observations {
            let known = index.get(&*observation.operation).copied();
            let is_inspected = known.is_some_and(|at| station.operations[at].inspection.is_some());
            if let Some(at) = known.filter(|_| is_inspected || observation.has_times()) {
                records[at].push(observation);
            }
            if !is_inspected && !observation.values.is_empty() {
                strangers.insert(&*observation.operation);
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
        let workers = station.workers.iter().map(|own| &*own.id).zip(0..).collect();
        Self { station, index, workers, records, warnings }
    }

    /// An operation's records in order of time, after those that have none.
    pub fn of(&self, operation: usize) -> Vec<Record<'_>> {
        let mut records: Vec<Record> =
            self.records[operation].chunk_by(|a, b| a.serial == b.serial).map(Record).collect();
        records.sort_by_cached_key(|record| record.at());
        records
    }

    pub fn serials(&self) -> usize {
        self.records.iter().flatten().map(|own| &*own.serial).collect::<HashSet<_>>().len()
    }

    /// Who did the work of a record, seat by seat, at the levels that they then had.
    pub fn crew<'r>(&self, record: Record<'r>, skills: &[String]) -> Vec<Turns<'r>> {
        let Some(own) = record.first(|own| !own.crew.is_empty()) else { return Vec::new() };
        let day = record.at().map(|at| self.station.clock.in_zone(at).date_naive());
        let members = own.crew.iter().enumerate().map(|(at, seat)| {
            let id =
                own.workers.get(at).filter(|_| own.workers.len() == own.crew.len()).map(|id| &**id);
            // The station may have learnt of a promotion only after the record was stored.
            let earlier =
                id.and_then(|id| self.workers.get(id)).zip(day).and_then(|(&worker, day)| {
                    let mut earlier = self.station.workers[worker].earlier_levels.iter();
                    earlier.find(|own| *own.skill == *seat.skill && day < own.until)
                });
            let level = earlier.map_or(seat.level, |own| own.level).min(TOP_LEVEL);
            let turn = Turn { worker: id, level, percent: seat.percent };
            (skills.iter().position(|own| **own == *seat.skill), turn)
        });
        let operation = &self.station.operations[self.index[&*own.operation]];
        let took_turns = operation.continuity == Continuity::HandOver
            && own.crew.len() > operation.seats().count();
        Turns::deal(members, |skill| {
            let of_skill =
                operation.seats().filter(|it| self.station.skills[it.skill] == skills[skill]);
            took_turns.then(|| of_skill.count())
        })
    }

    /// With no skills named nobody shares a seat, so it spans each person's level.
    pub fn ladder(&self) -> Ladder {
        let operations = self.records.iter().zip(&self.station.operations);
        let inspected = operations.filter(|own| own.1.inspection.is_some()).map(|own| own.0);
        let records = inspected.flat_map(|own| own.chunk_by(|a, b| a.serial == b.serial));
        let levels =
            records.flat_map(|own| self.crew(Record(own), &[])).map(|own| own.seat().ability.level);
        let span = levels.fold(None, |span: Option<(u8, u8)>, level| {
            Some(span.map_or((level, level), |(lowest, highest)| {
                (lowest.min(level), highest.max(level))
            }))
        });
        let (lowest, highest) = span.unwrap_or((1, 1));
        Ladder { lowest, highest }
    }

    /// An input's value on a record. An upstream value is what was delivered on that serial, and a
    /// category's is the input's own code if it has that value.
    pub fn input(&self, source: &Source, record: Record, crew: &[Seat]) -> Option<f64> {
        match source {
            Source::Part(name) => record.part(name),
            Source::Category { part, code, value } => {
                Some(if record.category(part)? == value { *code as f64 } else { -1.0 })
            }
            Source::Upstream { operation, name, .. } => {
                self.delivered(operation, name, record.serial())
            }
            Source::Skill(_) | Source::Seats => source.of_crew(crew.iter().copied()),
        }
    }

    fn delivered(&self, operation: &str, name: &str, serial: &str) -> Option<f64> {
        let at = *self.index.get(operation)?;
        let inspection = self.station.operations[at].inspection.as_ref()?;
        let limits = inspection.characteristics.iter().find(|own| own.name == name)?;
        let list = &self.records[at];
        let list = &list[list.partition_point(|other| *other.serial < *serial)..];
        let count = list.iter().take_while(|other| *other.serial == *serial).count();
        Record(&list[..count]).inspected(limits).map(|value| limits.delivered(value))
    }
}
