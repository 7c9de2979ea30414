//! What a station's operations measure, found by the names that files give.

use std::collections::HashMap;
use std::sync::Arc;

use firstpass_engine::document::{CharacteristicKind, PartKind, StationDocument};
use indexmap::{IndexMap, IndexSet};

use crate::formats::names::{Lookup, key};
use crate::formats::tolerance::Limits;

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Number,
    PassFail,
    Category,
}

/// A part or a characteristic of one operation.
#[derive(Clone, Copy)]
pub struct Measure<'a> {
    /// Its place among the station's names.
    pub index: usize,
    pub name: &'a str,
    pub unit: Option<&'a str>,
    pub kind: Kind,
    /// A part has none.
    pub limits: Option<Limits>,
    /// A part's, where the station states one.
    pub mean: Option<f64>,
}

pub struct Catalogue<'a> {
    pub station: &'a StationDocument,
    pub operation_ids: Lookup,
    pub names: IndexSet<Arc<str>>,
    names_by_key: HashMap<String, Vec<usize>>,
    /// By operation, and then by the index of the name.
    measures: Vec<IndexMap<usize, Measure<'a>>>,
}

impl<'a> Catalogue<'a> {
    pub fn new(station: &'a StationDocument) -> Self {
        let mut names: IndexSet<Arc<str>> = IndexSet::new();
        let mut measures = Vec::new();
        for operation in &station.operations {
            let mut own = IndexMap::new();
            let mut add = |name: &'a str, unit, kind, limits, mean| {
                let index = names.insert_full(name.into()).0;
                own.insert(index, Measure { index, name, unit, kind, limits, mean });
            };
            for part in operation.quality.iter().flat_map(|it| &it.parts) {
                let kind =
                    if part.kind == PartKind::Category { Kind::Category } else { Kind::Number };
                let mean = (part.mean != 0.0 || part.sd != 0.0).then_some(part.mean);
                add(&part.name, part.unit.as_deref(), kind, None, mean);
            }
            for it in operation.quality.iter().flat_map(|it| &it.characteristics) {
                let is_pass_fail = it.kind == CharacteristicKind::PassFail;
                let kind = if is_pass_fail { Kind::PassFail } else { Kind::Number };
                add(&it.name, it.unit.as_deref(), kind, Some(Limits::of(it)), None);
            }
            measures.push(own);
        }
        let mut names_by_key: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, name) in names.iter().enumerate() {
            names_by_key.entry(key(name)).or_default().push(index);
        }
        let ids = station.operations.iter().map(|it| (&*it.id, it.name.as_deref()));
        Self { station, operation_ids: Lookup::new(ids), names, names_by_key, measures }
    }

    pub fn id(&self, operation: usize) -> &'a str {
        &self.station.operations[operation].id
    }

    pub fn candidates(&self, text: &str) -> Candidates {
        let alike = self.names_by_key.get(&key(text)).cloned().unwrap_or_default();
        Candidates { exact: self.names.get_index_of(text), alike }
    }

    /// The one of the candidates that the operation measures.
    pub fn find(&self, operation: usize, candidates: &Candidates) -> Option<Measure<'a>> {
        let measures = &self.measures[operation];
        let exact = candidates.exact.and_then(|name| measures.get(&name));
        exact.or_else(|| only(candidates.alike.iter().filter_map(|it| measures.get(it)))).copied()
    }

    /// The operation's characteristic, if just one passes the test.
    pub fn only_characteristic(
        &self,
        operation: usize,
        test: impl Fn(Kind) -> bool,
    ) -> Option<Measure<'a>> {
        let measures = self.measures[operation].values();
        only(measures.filter(|it| it.limits.is_some() && test(it.kind))).copied()
    }

    /// The operation, if just one of those with `quality` passes the test.
    pub fn only_inspected(&self, test: impl Fn(usize) -> bool) -> Option<usize> {
        only((0..self.measures.len()).filter(|at| !self.measures[*at].is_empty() && test(*at)))
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
