//! A history as it was read. Whatever rows share is held once, so that a million stay small.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use firstpass_engine::document::{Observation, SeatLevel};
use indexmap::IndexSet;

use super::catalogue::Catalogue;
use super::crew::{Crew, is_handed_over, seat_skills};

/// What tells apart the records of one operation on one serial.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Occasion {
    pub attempt: Option<u32>,
    pub at: Option<DateTime<Utc>>,
    pub point: Option<Arc<str>>,
}

#[derive(Clone, PartialEq)]
pub enum Value {
    Number(f64),
    Category(Arc<str>),
}

/// The time of the work, and of its rework.
pub type Times = [Option<f64>; 2];

/// A serial, an operation and an occasion.
type Key = [u32; 3];

pub struct Record {
    key: Key,
    crew: u32,
    /// By the index of the name.
    pub numbers: Vec<(u32, f64)>,
    rest: Option<Box<Rest>>,
}

/// What few histories have.
#[derive(Default)]
pub struct Rest {
    pub categories: Vec<(u32, Arc<str>)>,
    pub times: Times,
}

impl Record {
    pub fn rest(&mut self) -> &mut Rest {
        self.rest.get_or_insert_default()
    }

    pub fn categories(&self) -> &[(u32, Arc<str>)] {
        self.rest.as_ref().map_or(&[], |rest| &rest.categories)
    }
}

struct Operation {
    id: Arc<str>,
    /// Each need's skill and count.
    needs: Vec<(Arc<str>, i64)>,
    is_handed_over: bool,
}

/// One for each serial, operation, attempt, time and point, in the order of first appearance.
pub struct Observations {
    records: Vec<Record>,
    positions: HashMap<Key, u32>,
    serials: IndexSet<Arc<str>>,
    occasions: IndexSet<Occasion>,
    crews: IndexSet<Crew>,
    operations: Vec<Operation>,
    names: Vec<Arc<str>>,
    no_skill: Arc<str>,
}

fn intern<T: Clone + Eq + Hash>(set: &mut IndexSet<T>, item: &T) -> u32 {
    let last = set.len().checked_sub(1).filter(|last| set[*last] == *item);
    last.or_else(|| set.get_index_of(item)).unwrap_or_else(|| set.insert_full(item.clone()).0)
        as u32
}

impl Observations {
    pub(super) fn new(catalogue: &Catalogue) -> Self {
        let operations = catalogue.station.operations.iter().map(|it| Operation {
            id: it.id.as_str().into(),
            needs: it.crew.iter().map(|need| (need.skill.as_str().into(), need.count)).collect(),
            is_handed_over: is_handed_over(catalogue.station, it),
        });
        Self {
            records: Vec::new(),
            positions: HashMap::new(),
            serials: IndexSet::new(),
            occasions: IndexSet::new(),
            crews: IndexSet::from([Crew::default()]),
            operations: operations.collect(),
            names: catalogue.names.iter().cloned().collect(),
            no_skill: "".into(),
        }
    }

    /// Finds or begins a record, and corrects its crew.
    pub(super) fn record(
        &mut self,
        serial: &str,
        operation: usize,
        occasion: &Occasion,
        crew: &Crew,
    ) -> &mut Record {
        let known = self.serials.get_index_of(serial);
        let serial = known.unwrap_or_else(|| self.serials.insert_full(serial.into()).0);
        let key = [serial as u32, operation as u32, intern(&mut self.occasions, occasion)];
        let next = self.records.len() as u32;
        let position = *self.positions.entry(key).or_insert(next);
        if position == next {
            self.records.push(Record { key, crew: 0, numbers: Vec::new(), rest: None });
        }
        let record = &mut self.records[position as usize];
        if record.crew == 0 {
            record.crew = intern(&mut self.crews, crew);
        } else if !crew.is_empty() {
            let corrected = self.crews[record.crew as usize].corrected_by(crew);
            record.crew = intern(&mut self.crews, &corrected);
        }
        record
    }

    /// Frees what only reading needs.
    pub(super) fn close(&mut self) {
        self.positions = HashMap::new();
    }

    /// Each record's operation, its number of values, and whether it says who did it.
    pub(super) fn outline(&self) -> impl Iterator<Item = (usize, usize, bool)> {
        let values = |it: &Record| it.numbers.len() + it.categories().len();
        self.records.iter().map(move |it| (it.key[1] as usize, values(it), it.crew != 0))
    }

    pub(super) fn serials(&self) -> usize {
        self.serials.len()
    }

    pub fn serials_and_operations(&self) -> impl Iterator<Item = (&str, &str)> {
        let keys = self.records.iter().map(|it| (it.key[0] as usize, it.key[1] as usize));
        keys.map(|(serial, operation)| (&*self.serials[serial], &*self.operations[operation].id))
    }

    pub fn iter(&self) -> impl Iterator<Item = Observation> {
        (0..self.records.len()).map(|index| self.get(index))
    }

    pub fn get(&self, index: usize) -> Observation {
        let record = &self.records[index];
        let [serial, operation, occasion] = record.key.map(|it| it as usize);
        let (operation, crew) = (&self.operations[operation], &self.crews[record.crew as usize]);
        let Occasion { attempt, at, point } = self.occasions[occasion].clone();
        let needs = operation.needs.iter().map(|need| (&need.0, need.1));
        let skills = seat_skills(needs, operation.is_handed_over);
        let seat = |(at, (&level, skill)): (usize, (&u8, Option<&Arc<str>>))| SeatLevel {
            percent: crew.percents.get(at).copied(),
            skill: skill.unwrap_or(&self.no_skill).clone(),
            level,
        };
        let name = |index: u32| self.names[index as usize].clone();
        let [work_time, rework_time] = record.rest.as_ref().map_or([None; 2], |rest| rest.times);
        let mut seats = Vec::with_capacity(crew.levels.len());
        seats.extend(crew.levels.iter().zip(skills).enumerate().map(seat));
        Observation {
            serial: self.serials[serial].clone(),
            operation: operation.id.clone(),
            crew: seats,
            values: record.numbers.iter().map(|it| (name(it.0), it.1)).collect(),
            categories: record.categories().iter().map(|it| (name(it.0), it.1.clone())).collect(),
            at,
            attempt,
            point,
            workers: crew.workers.clone(),
            work_time,
            rework_time,
        }
    }
}
