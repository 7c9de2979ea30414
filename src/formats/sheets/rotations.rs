//! The sheet of calendars that take turns. A row is one rotation.

use std::collections::{HashMap, HashSet};

use firstpass_engine::Fault;
use firstpass_engine::document::{CalendarDocument, RotationDocument};

use super::Reader;
use super::notation::{self, Name};
use super::sheet::{Line, Sheet};
use crate::formats::report::quoted;
use crate::formats::table::Cell;

/// A turn off work.
const OFF: &str = "off";

impl Reader<'_> {
    /// A row makes its calendar, if there is none yet.
    pub(super) fn rotations(&mut self, sheets: &[Sheet]) {
        let known = self.station.calendars.iter().map(|it| it.id.clone());
        let mut positions: HashMap<String, usize> = known.zip(0..).collect();
        let mut changed = HashSet::new();
        for line in sheets.iter().flat_map(Sheet::lines) {
            let Some(id) = line.required("id", self.report) else { continue };
            let rotation = self.rotation(line);
            let calendars = &mut self.station.calendars;
            let at = *positions.entry(id.clone()).or_insert_with(|| {
                self.places.insert(format!("/calendars/{}", calendars.len()), line.place());
                calendars.push(CalendarDocument { id: id.clone(), ..CalendarDocument::default() });
                calendars.len() - 1
            });
            if !changed.insert(at) {
                let detail = format!(
                    "an earlier row gives {} its rotation; put all its turns in one cell, as in \
                     early; late; off",
                    quoted(&id)
                );
                self.report.fault(line.at("id", Fault::new("duplicate_id", detail)));
                continue;
            }
            // Shifts that this same file gives stay, and validation refuses to have both.
            let has_own_shifts = self.places.has(&format!("/calendars/{at}/shifts/0"));
            if !has_own_shifts && !std::mem::take(&mut calendars[at].shifts).is_empty() {
                self.report.list("a rotation replaces the weekly shifts of", &id);
            }
            self.places.insert(format!("/calendars/{at}/rotation"), line.place());
            calendars[at].rotation = rotation;
        }
    }

    fn rotation(&mut self, line: Line) -> Option<RotationDocument> {
        for field in ["start", "days", "calendars"] {
            line.required(field, self.report);
        }
        let start = line.read("start", self.report, |cell| self.values.day(cell));
        let days = line.read("days", self.report, |cell| self.values.whole(cell));
        let turns = line.cell("calendars")?.text();
        let calendars = notation::items(&turns).into_iter().map(turn).collect();
        Some(RotationDocument { start: start?, days: days?, calendars })
    }
}

fn turn(item: &str) -> Option<String> {
    let is_off = item.eq_ignore_ascii_case(OFF) || Cell::Text(item.into()).is_missing();
    (!is_off).then(|| Name::read(item).text)
}

/// A turn as a cell writes it, so that it reads back the same.
pub fn write_turn(calendar: &Option<String>) -> String {
    match calendar {
        None => OFF.into(),
        Some(id) if id.eq_ignore_ascii_case(OFF) => notation::json(&id.as_str().into()),
        Some(id) => notation::item(id),
    }
}
