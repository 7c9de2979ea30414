//! The sheet of operations.

use std::collections::HashSet;

use firstpass_engine::Fault;
use firstpass_engine::document::{NeedDocument, OperationDocument, ResourceDocument, TimePoint};
use indexmap::IndexMap;

use super::layout::Kind;
use super::notation::{self, Name};
use super::sheet::{Line, Sheet};
use super::span::is_unit;
use super::values::{continuity, flag, metadata};
use super::{Reader, task_list};
use crate::formats::names::{Lookup, among, key, stated_level, suggestion};
use crate::formats::outline::{self, Node, label};
use crate::formats::report::{listed, option, quoted};
use crate::formats::table::Cell;

impl Reader<'_> {
    pub(super) fn operations(&mut self, sheets: &mut [Sheet]) -> Result<(), Fault> {
        let sheets = self.chosen(sheets)?;
        sheets.iter_mut().for_each(|sheet| task_list::settle_columns(sheet, self.report));
        let rows = self.name_operations(sheets);
        let mut nodes = vec![Node::default(); self.station.operations.len()];
        if !self.is_addition {
            let lines: Vec<Line> = rows.iter().map(|row| row.1).collect();
            let ids: Vec<&str> = self.station.operations.iter().map(|it| it.id.as_str()).collect();
            nodes = task_list::outline(&lines, &ids);
        }
        let parents: HashSet<usize> = nodes.iter().filter_map(|node| node.parent).collect();
        let mut resources =
            Lookup::new(self.station.resources.iter().map(|it| (&*it.id, it.name.as_deref())));
        let stated_resources = self.station.resources.len();
        for &(at, line) in &rows {
            self.duration(at, line, nodes[at].is_summary || parents.contains(&at));
            self.demands(at, line, &mut resources, stated_resources);
            self.crew(at, line);
            let calendar = self.calendar_of(line);
            let Self { station, values, report, .. } = self;
            let operation = &mut station.operations[at];
            operation.name = line.own_name().or(operation.name.take());
            operation.metadata = line.cell("metadata").map(metadata).or(operation.metadata.take());
            let release = line
                .read("release", report, |it| values.point(it, line.sheet.unit("release"), false));
            operation.release = release.or(operation.release.take());
            let uninterrupted = line.read("uninterrupted", report, flag);
            operation.uninterrupted = uninterrupted.unwrap_or(operation.uninterrupted);
            operation.calendar = calendar.or(operation.calendar.take());
            let continuity = line.read("continuity", report, continuity);
            operation.continuity = continuity.or(operation.continuity);
        }
        self.due_dates(&rows);
        self.listed_links(&rows);
        self.refuse_summary_windows(&rows, |at| nodes[at].is_summary || parents.contains(&at));
        let tasks = std::mem::take(&mut self.station.operations);
        let lines: IndexMap<usize, Line> = rows.into_iter().collect();
        for (index, operation) in outline::flatten(tasks, &nodes, self.report)? {
            if let Some(line) = lines.get(&index) {
                self.places
                    .insert(format!("/operations/{}", self.station.operations.len()), line.place());
            }
            self.station.operations.push(operation);
        }
        self.imply_start();
        Ok(())
    }

    /// Several task lists in one workbook are more often versions than parts of one station.
    fn chosen<'s>(&mut self, sheets: &'s mut [Sheet]) -> Result<&'s mut [Sheet], Fault> {
        if self.is_addition {
            return Ok(sheets);
        }
        let name = |sheet: &Sheet| sheet.header.sheet.clone().unwrap_or_default();
        let is_named = |sheet: &Sheet| among(&key(&name(sheet)), "operations tasks task");
        let rank =
            |sheet: &Sheet| (!sheet.has("duration"), sheet.rows.is_empty(), !is_named(sheet));
        sheets.sort_by_key(rank);
        let equals = sheets.iter().take_while(|sheet| rank(sheet) == rank(&sheets[0]));
        if equals.clone().count() > 1 {
            let (names, option) = (listed(equals.map(name)), option("sheet"));
            let detail = format!("several sheets hold a task list; set {option} to one of {names}");
            return Err(Fault::new("ambiguous_sheet", detail));
        }
        for other in &mut sheets[1..] {
            self.report.list("further sheets of tasks are left out", name(other));
            other.rows.clear();
        }
        Ok(&mut sheets[..1])
    }

    /// Gives each row that is work its operation: a known one in an addition, else a new one.
    fn name_operations<'s>(&mut self, sheets: &'s [Sheet]) -> Vec<(usize, Line<'s>)> {
        let (known, mut changed) = (self.operation_ids(), HashSet::new());
        let mut rows = Vec::new();
        for (number, line) in sheets.iter().flat_map(|sheet| (1_usize..).zip(sheet.lines())) {
            let position = line.text("id").and_then(|id| known.find(&id));
            if task_list::is_passed_over(line, position.is_none(), self.report) {
                continue;
            }
            let id = if line.sheet.has("id") {
                line.required("id", self.report)
            } else {
                Some(number.to_string())
            };
            let Some(id) = id else { continue };
            let operations = &mut self.station.operations;
            let position = position.or_else(|| known.exact(&id));
            if let Some(position) = position.filter(|position| changed.insert(*position)) {
                rows.push((position, line));
            } else if self.is_addition && position.is_none() && line.cell("duration").is_none() {
                let near = suggestion(&id, operations.iter().map(|it| it.id.as_str()));
                let detail = format!(
                    "there is no operation {}, and a new one needs a duration{near}",
                    quoted(&id)
                );
                self.report.fault(line.at("id", Fault::new("unknown_operation", detail)));
            } else {
                rows.push((operations.len(), line));
                operations.push(OperationDocument { id, ..OperationDocument::default() });
            }
            if self.report.is_full() {
                break;
            }
        }
        rows
    }

    fn duration(&mut self, at: usize, line: Line, is_summary: bool) {
        let operation = &mut self.station.operations[at];
        let beside = line.text("unit");
        if beside.as_ref().is_some_and(|unit| !is_unit(unit)) {
            self.report.list(
                "units that are no units of time are left out",
                beside.as_deref().unwrap_or_default(),
            );
        }
        let unit = beside.as_deref().filter(|unit| is_unit(unit)).or(line.sheet.unit("duration"));
        let is_milestone = line.cell("milestone").is_some_and(|cell| flag(cell) == Ok(true));
        if line.cell("duration").is_none() && !(is_summary || is_milestone || self.is_addition) {
            let fault =
                Fault::new("missing_field", "the row has no duration; write 0 for a milestone");
            self.report.fault(line.at("duration", fault));
        }
        if let Some((length, elapsed)) =
            line.read("duration", self.report, |it| self.values.length(it, unit))
        {
            operation.duration = length;
            if elapsed && length > 0 && !is_summary {
                self.report.list("elapsed durations count as working time in", label(operation));
            }
        }
    }

    /// Resources past the first `stated` were made from the task list, and grow to its demands.
    fn demands(&mut self, at: usize, line: Line, ids: &mut Lookup, stated: usize) {
        let Some(text) = line.cell("resources").map(Cell::text) else { return };
        let Self { station, values, report, .. } = self;
        let mut demands = IndexMap::new();
        for item in notation::items(&text) {
            let (name, units) = match ids.exact(item).filter(|_| !item.contains('"')) {
                Some(_) => (Name::read(item), None),
                None => notation::demand(item),
            };
            let units = units.map_or(Ok(1.0), |units| values.amount(units));
            let Some(units) = report.keep(units.map_err(|fault| line.at("resources", fault)))
            else {
                continue;
            };
            if units.fract() != 0.0 {
                report.list(
                    "fractions of a resource are rounded up",
                    format_args!("{item} in {}", line.name()),
                );
            }
            let mut found =
                if name.is_exact { ids.exact(&name.text) } else { ids.find(&name.text) };
            if found.is_none() && !self.kinds.contains(&Kind::Resources) {
                let warning =
                    "resources with no stated capacity get the largest demand of one task";
                report.list(warning, &name.text);
                found = Some(station.resources.len());
                ids.add(station.resources.len(), &name.text, None);
                station
                    .resources
                    .push(ResourceDocument { id: name.text.clone(), ..Default::default() });
            }
            let id = found.map_or(name.text, |at| station.resources[at].id.clone());
            let demand: &mut i64 = demands.entry(id).or_default();
            *demand = demand.saturating_add(units.ceil() as i64);
            if let Some(resource) =
                found.filter(|at| *at >= stated).map(|at| &mut station.resources[at])
            {
                resource.capacity = resource.capacity.max(*demand);
            }
        }
        station.operations[at].resources = demands;
    }

    fn crew(&mut self, at: usize, line: Line) {
        let Some(field) = ["crew", "skill"].into_iter().find(|it| line.cell(it).is_some()) else {
            if line.cell("count").is_some() || line.cell("min_level").is_some() {
                self.report.list("counts and levels with no skill are left out", line.name());
            }
            return;
        };
        if self.station.workers.is_empty() && !self.kinds.contains(&Kind::Workers) {
            let warning = "there are no workers, so crews are left out; add the workers, and then \
                           add this list again";
            return self.report.warn(warning);
        }
        let count = line.read("count", self.report, |cell| self.values.whole(cell));
        let least = line.read("min_level", self.report, |cell| stated_level(&cell.text()));
        let text = line.cell(field).map(Cell::text).unwrap_or_default();
        let mut crew = Vec::new();
        for item in notation::items(&text) {
            let need = notation::need(item).map_err(|fault| line.at(field, fault));
            let Some((skill, seats, level)) = self.report.keep(need) else { continue };
            crew.push(NeedDocument {
                skill: self.skill(skill),
                count: seats.map(|seats| seats.parse().unwrap_or(i64::MAX)).or(count).unwrap_or(1),
                min_level: level.or(least).map_or(1, i64::from),
            });
        }
        self.station.operations[at].crew = crew;
    }

    /// A date needs the plan's start, which a plain list has only where its releases imply one.
    fn due_dates(&mut self, rows: &[(usize, Line)]) {
        let Self { station, values, report, .. } = self;
        let is_dated = |it: &OperationDocument| matches!(it.release, Some(TimePoint::Timestamp(_)));
        let has_start = station.start.is_some() || station.operations.iter().any(is_dated);
        for &(at, line) in rows {
            let Some(cell) = line.cell("due") else { continue };
            let due = values.point(cell, line.sheet.unit("due"), true);
            if has_start || matches!(due, Ok(TimePoint::Elapsed(_))) {
                station.operations[at].due = report.keep(due.map_err(|it| line.at("due", it)));
            } else {
                let warning = "the plan has no start, so due dates are left out; add the start, \
                               and then add this list again";
                report.list(warning, line.name());
            }
        }
    }

    /// A plain list has nowhere to state the start that its dates need.
    fn imply_start(&mut self) {
        let dates = self.station.operations.iter().filter_map(|it| match it.release.as_ref()? {
            TimePoint::Timestamp(text) => {
                Some((chrono::DateTime::parse_from_rfc3339(text).ok()?, text))
            }
            TimePoint::Elapsed(_) => None,
        });
        if let Some((_, first)) = dates.min().filter(|_| self.station.start.is_none()) {
            self.report.warn(format!("the plan starts at the earliest release, {first}"));
            self.station.start = Some(first.clone());
        }
    }
}
