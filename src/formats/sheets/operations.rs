//! The sheet of operations.

use std::collections::HashSet;

use firstpass_engine::Fault;
use firstpass_engine::document::{DurationRange, NeedDocument, OperationDocument, TimePoint};
use indexmap::IndexMap;

use super::layout::Kind;
use super::notation;
use super::sheet::{Line, Sheet};
use super::units::is_unit;
use super::values::{continuity, flag, metadata};
use super::{Reader, hierarchy, task_list};
use crate::formats::names::{among, key, stated_level, suggestion};
use crate::formats::outline::{self, Node, label};
use crate::formats::report::{listed, option, quoted};
use crate::formats::table::Cell;

impl Reader<'_> {
    pub(super) fn operations(&mut self, sheets: &mut [Sheet]) -> Result<(), Fault> {
        let sheets = self.chosen(sheets)?;
        self.refuse_defects(sheets)?;
        for sheet in sheets.iter_mut() {
            task_list::join_merged_rows(sheet, self.report);
            task_list::settle_columns(sheet, self.report);
            self.settle_duration_unit(sheet);
        }
        let known = self.station.operations.len();
        let rows = self.name_operations(sheets);
        let mut nodes = vec![Node::default(); self.station.operations.len()];
        if !self.is_addition {
            let lines: Vec<Line> = rows.iter().map(|row| row.1).collect();
            let ids: Vec<&str> = self.station.operations.iter().map(|it| it.id.as_str()).collect();
            nodes = hierarchy::nodes(&lines, &ids, &self.values, self.report);
        }
        let parents: HashSet<usize> = nodes.iter().filter_map(|node| node.parent).collect();
        let is_summary = |at: usize| nodes[at].is_summary || parents.contains(&at);
        let new_work: Vec<_> =
            rows.iter().copied().filter(|row| row.0 >= known && !is_summary(row.0)).collect();
        let dated = self.durations_from_dates(&new_work);
        self.releases_from_dates(&new_work);
        let mut pool = self.pool(rows.iter().map(|row| row.1));
        for &(at, line) in &rows {
            if !dated.contains(&at) {
                self.duration(at, line, is_summary(at));
            }
            if !is_summary(at) {
                self.range(at, line);
            }
            self.demands(at, line, &mut pool);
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
        self.refuse_summary_windows(&rows, is_summary);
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
        let rank = |sheet: &Sheet| {
            (!sheet.is_task_list(), !sheet.has("duration"), sheet.rows.is_empty(), !is_named(sheet))
        };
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
        let numbers: Vec<u64> =
            sheets.iter().flat_map(|it| task_list::row_numbers(it, self.report)).collect();
        for (number, line) in numbers.into_iter().zip(sheets.iter().flat_map(Sheet::lines)) {
            let position = line.text("id").map_or(Ok(None), |id| known.resolve(&id));
            let Some(position) = self.report.keep(position.map_err(|it| line.at("id", it))) else {
                continue;
            };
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
            } else if self.is_addition && position.is_none() && !line.has_length() {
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
        // That of a summary is not used, and is often a formula.
        if is_summary && line.cell("duration").is_none_or(|cell| cell.defect().is_some()) {
            return;
        }
        if line.inherits("duration") {
            self.report
                .list("a merged duration holds for each of its rows, so also for", line.name());
        }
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
        if line.cell("duration").is_none() && !(is_milestone || self.is_addition) {
            let (field, detail) = match line.sheet.has("duration") {
                true => ("duration", "the row has no duration; write 0 for a milestone"),
                _ if line.cell("start").is_none() => ("start", "the row has no start"),
                _ => ("finish", "the row has no finish"),
            };
            self.report.fault(line.at(field, Fault::new("missing_field", detail)));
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

    /// An end that is left blank is the duration. Both take its unit unless they state their own.
    fn range(&mut self, at: usize, line: Line) {
        let beside = line.text("unit").filter(|unit| is_unit(unit));
        let [min, max] = ["optimistic", "pessimistic"].map(|field| {
            let unit = line.sheet.unit(field).or(beside.as_deref()).or(line.sheet.unit("duration"));
            line.read(field, self.report, |it| self.values.length(it, unit)).map(|it| it.0)
        });
        let operation = &mut self.station.operations[at];
        // MS Project has 0 in both where nothing was entered.
        let is_unused = (min, max) == (Some(0), Some(0)) && operation.duration > 0;
        if is_unused || min.or(max).is_none() {
            return;
        }
        let known = operation.duration_range.map(|it| (it.min, it.max));
        let known = known.unwrap_or((operation.duration, operation.duration));
        operation.duration_range =
            Some(DurationRange::new(min.unwrap_or(known.0), max.unwrap_or(known.1)));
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
            // MS Project's word for no date, in German, French, Spanish and Italian.
            let is_stated = |cell: &&Cell| !among(&cell.text(), "NV NC NOD ND");
            let Some(cell) = line.cell("due").filter(is_stated) else { continue };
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
