//! Reads the pins of a replan request.

use std::collections::{BTreeMap, HashSet};

use super::departed::Departed;
use super::directory::{elapsed, members};
use super::reader::Reader;
use crate::document::Pin;

impl Reader<'_> {
    /// The earlier pins that still apply, and the new ones. That of paused work is when it resumes.
    pub fn pins(&mut self, mut pins: Vec<Pin>, new: &[Pin], departed: &mut Departed) -> Vec<Pin> {
        let still_applies = |pin: &Pin| {
            let report =
                self.directory.operations.get(&pin.id).and_then(|at| self.reports.get(&at));
            report.is_none_or(|own| own.is_paused && own.earlier.is_some_and(|own| own.was_paused))
        };
        let replaced: HashSet<&String> = new.iter().map(|pin| &pin.id).collect();
        pins.retain(|pin| still_applies(pin) && !replaced.contains(&pin.id));
        let mut seen = BTreeMap::new();
        for (at, pin) in new.iter().enumerate() {
            let (id, pointer) = (&pin.id, format!("/pins/{at}"));
            if departed.took(id, &self.directory.operations) {
                continue;
            }
            let Some(index) =
                self.directory.operations.find(id, || format!("{pointer}/id"), &mut self.faults)
            else {
                continue;
            };
            let mut start = self.time(pin.start.as_ref(), &format!("{pointer}/start"));
            let mut crew =
                pin.crew.as_ref().map(|crew| self.crew(index, crew, &format!("{pointer}/crew")));
            if let Some(first) = seen.insert(index, at) {
                let detail = format!(
                    "pins {first} and {at} both name operation {id}; give its start and crew in one"
                );
                self.faults.add("pin_conflict", pointer, detail);
                continue;
            }
            if let Some(report) = self.reports.get(&index) {
                start = start.filter(|start| *start != report.start);
                crew = crew.filter(|crew| *crew != report.crew);
                if crew.is_some() || (start.is_some() && !report.is_paused) {
                    let detail = format!(
                        "operation {id} is pinned, but it began at {} and that stands",
                        report.start
                    );
                    self.faults.add("pin_conflict", pointer, detail);
                    continue;
                }
            }
            if start.is_some() || crew.is_some() {
                let crew = crew.map(|crew| members(self.station, &crew));
                pins.push(Pin { id: id.clone(), start: start.map(elapsed), crew });
            }
        }
        pins
    }
}
