//! Finds things by their ids.

use std::collections::HashMap;

use crate::fault::{Faults, suggestion};

/// A hint compares with every id, so only this many faults get one.
const MOST_HINTS: usize = 50;

/// The place of each id in its list.
pub(crate) struct Ids<'a> {
    kind: &'static str,
    list: Vec<&'a str>,
    places: HashMap<&'a str, usize>,
}

impl<'a> Ids<'a> {
    /// `kind` is the singular of the list's field. A repeated id is a fault.
    pub fn new(
        kind: &'static str,
        ids: impl Iterator<Item = &'a String>,
        faults: &mut Faults,
    ) -> Self {
        let list: Vec<&str> = ids.map(String::as_str).collect();
        let mut places = HashMap::new();
        for (at, id) in list.iter().enumerate() {
            let first = *places.entry(*id).or_insert(at);
            if first != at {
                let detail =
                    format!("the {kind} id {id:?} is already used by {kind} number {}", first + 1);
                faults.add("duplicate_id", format!("/{kind}s/{at}/id"), detail);
            }
        }
        Self { kind, list, places }
    }

    pub fn get(&self, id: &str) -> Option<usize> {
        self.places.get(id).copied()
    }

    /// The place of `id`. An unknown one is a fault at `pointer`.
    pub fn find(
        &self,
        id: &str,
        pointer: impl FnOnce() -> String,
        faults: &mut Faults,
    ) -> Option<usize> {
        let place = self.get(id);
        if place.is_none() {
            let kind = self.kind;
            let hint = if faults.0.len() < MOST_HINTS {
                suggestion(id, self.list.iter().copied())
            } else {
                String::new()
            };
            faults.add(
                &format!("unknown_{kind}"),
                pointer(),
                format!("there is no {kind} {id:?}{hint}"),
            );
        }
        place
    }
}
