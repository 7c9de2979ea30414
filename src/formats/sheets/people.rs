//! The sheets of workers and resources.

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{EarlierLevel, ResourceDocument, WorkerDocument};
use indexmap::IndexMap;

use super::notation::{self, Name};
use super::sheet::{Line, Sheet};
use super::values::{flag, metadata};
use super::{Reader, find};
use crate::formats::names::{Lookup, stated_level};
use crate::formats::table::Cell;

/// Finds the item that a row changes, or appends one. A row cannot change an item twice: the
/// second is appended, and validation refuses its id.
struct Earlier {
    ids: Lookup,
    is_changed: Vec<bool>,
}

impl Earlier {
    fn new<'a>(ids: impl ExactSizeIterator<Item = &'a String>) -> Self {
        Self {
            is_changed: vec![false; ids.len()],
            ids: Lookup::new(ids.map(|id| (id.as_str(), None))),
        }
    }

    fn position<T>(&mut self, id: &str, list: &mut Vec<T>, new: T) -> usize {
        let known =
            self.ids.find(id).filter(|at| !std::mem::replace(&mut self.is_changed[*at], true));
        known.unwrap_or_else(|| {
            list.push(new);
            list.len() - 1
        })
    }
}

impl Reader<'_> {
    pub(super) fn resources(&mut self, sheets: &mut [Sheet]) {
        let mut earlier = Earlier::new(self.station.resources.iter().map(|it| &it.id));
        sheets.iter_mut().for_each(|sheet| sheet.stand_in("id", &["name"]));
        for line in sheets.iter().flat_map(Sheet::lines) {
            let Some(id) = line.required("id", self.report) else { continue };
            let calendar = self.calendar_of(line);
            let Self { station, values, report, places, .. } = self;
            let new = ResourceDocument { id: id.clone(), ..ResourceDocument::default() };
            let position = earlier.position(&id, &mut station.resources, new);
            places.insert(format!("/resources/{position}"), line.place());
            let resource = &mut station.resources[position];
            resource.name = line.own_name().or(resource.name.take());
            let capacity = line.read("capacity", report, |cell| values.whole(cell));
            resource.capacity = capacity.unwrap_or(resource.capacity);
            resource.per_unit = line.read("per_unit", report, flag).unwrap_or(resource.per_unit);
            resource.calendar = calendar.or(resource.calendar.take());
            if !line.sheet.is_roster {
                self.stated_resources = self.station.resources.len();
            }
        }
        self.listed_resources = self.station.resources.len();
    }

    /// Skills stand in one cell, in a row each, or in a column each.
    pub(super) fn workers(&mut self, sheets: &mut [Sheet]) {
        let mut earlier = Earlier::new(self.station.workers.iter().map(|it| &it.id));
        for sheet in sheets {
            sheet.stand_in("id", &["name"]);
            let is_listed = sheet.has("skills") || sheet.has("skill");
            let holds_levels = |column: &usize| {
                let cells = || {
                    sheet
                        .rows
                        .iter()
                        .filter_map(|row| row.get(*column))
                        .filter(|it| !it.is_missing())
                };
                // A slip in one cell must be a fault, not the loss of the whole skill.
                let levels = cells().filter(|cell| matrix_level(cell).is_ok()).count();
                !is_listed
                    && sheet.header.row.get(*column).is_some()
                    && levels * 2 >= cells().count()
            };
            let (matrix, others): (Vec<usize>, Vec<usize>) =
                sheet.other_columns().into_iter().partition(holds_levels);
            sheet.warn_of(&others, self.report);
            let mut positions: HashMap<String, usize> = HashMap::new();
            for line in sheet.lines() {
                let Some(id) = line.required("id", self.report) else { continue };
                let again = positions
                    .get(&id)
                    .copied()
                    .filter(|_| sheet.has("skill") || sheet.has("level") || line.inherits("id"));
                let position = again.unwrap_or_else(|| {
                    let new = WorkerDocument { id: id.clone(), ..WorkerDocument::default() };
                    earlier.position(&id, &mut self.station.workers, new)
                });
                positions.insert(id, position);
                self.places.insert(format!("/workers/{position}"), line.place());
                let skills = self.abilities(line, &matrix);
                let worker = &mut self.station.workers[position];
                worker.skills.extend(skills);
                worker.name = line.own_name().or(worker.name.take());
                worker.calendar = line.text("calendar").or(worker.calendar.take());
                worker.metadata = line.cell("metadata").map(metadata).or(worker.metadata.take());
            }
        }
    }

    fn abilities(&mut self, line: Line, matrix: &[usize]) -> IndexMap<String, i64> {
        let mut abilities: Vec<(Name, Option<u8>)> = Vec::new();
        for field in ["skills", "skill"] {
            let read = |cell: &Cell| {
                notation::items(&cell.text()).into_iter().map(notation::ability).collect()
            };
            abilities.extend(line.read::<Vec<_>>(field, self.report, read).unwrap_or_default());
        }
        let header = &line.sheet.header;
        for &column in matrix {
            let Some(cell) = line.row.get(column).filter(|cell| !cell.is_missing()) else {
                continue;
            };
            let level =
                matrix_level(cell).map_err(|it| header.place(it, line.row.number, Some(column)));
            let name = Name::read(&header.title(column));
            abilities.extend(self.report.keep(level).map(|level| (name, Some(level))));
        }
        let for_all = line.read("level", self.report, |cell| stated_level(&cell.text()));
        let mut skills = IndexMap::new();
        for (name, level) in abilities {
            let level = level.or(for_all).unwrap_or_else(|| {
                self.report.list("skills with no level are taken as level 1", line.name());
                1
            });
            skills.insert(self.skill(name), level.into());
        }
        skills
    }

    /// A row with the skill and the day of one that the worker already has changes its level.
    pub(super) fn earlier_levels(&mut self, sheet: &Sheet) {
        let ids = Lookup::new(self.station.workers.iter().map(|it| (&*it.id, it.name.as_deref())));
        let had: Vec<usize> =
            self.station.workers.iter().map(|it| it.earlier_levels.len()).collect();
        for line in sheet.lines() {
            let known = self.station.workers.iter().map(|it| &it.id);
            let Some(worker) = find(line, "worker", &ids, known, self.report) else { continue };
            let given = ["skill", "level", "until"].map(|field| line.required(field, self.report));
            let level = line.read("level", self.report, |cell| stated_level(&cell.text()));
            let until = line.read("until", self.report, |cell| self.values.date(cell));
            let skill = line.cell("skill").filter(|_| given.iter().all(Option::is_some));
            let (Some(skill), Some(level), Some((until, _))) = (skill, level, until) else {
                continue;
            };
            let skill = self.skill(Name::read(&skill.text()));
            let new = EarlierLevel { skill, level: level.into(), until: until.to_string() };
            let levels = &mut self.station.workers[worker].earlier_levels;
            let same = |old: &EarlierLevel| old.skill == new.skill && old.until == new.until;
            let known = levels[..had[worker]].iter().position(same);
            let at = known.unwrap_or(levels.len());
            self.places.insert(format!("/workers/{worker}/earlier_levels/{at}"), line.place());
            match known {
                Some(at) => levels[at] = new,
                None => levels.push(new),
            }
        }
    }
}

/// A level, or a tick for level 1.
fn matrix_level(cell: &Cell) -> Result<u8, Fault> {
    stated_level(&cell.text()).or_else(|fault| match cell {
        Cell::Text(text) if !text.contains(char::is_numeric) => {
            flag(cell).map(u8::from).or(Err(fault))
        }
        _ => Err(fault),
    })
}
