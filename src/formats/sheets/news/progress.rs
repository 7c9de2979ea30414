//! A table with a row for each operation that has begun. An exported plan that has been filled in is one.

use std::collections::HashMap;

use chrono::DateTime;
use firstpass_engine::Fault;
use firstpass_engine::document::{
    CharacteristicKind, CrewMember, FinishedOperation, NamedSeat, OperationDocument, PartKind,
    Plan, PlannedOperation, RunningOperation, Seat, Status, TimePoint,
};
use indexmap::IndexMap;

use super::Reader;
use super::moments::TimeColumn;
use crate::formats::history::pass_fail;
use crate::formats::names::{Lookup, among, check_unit, key, split_unit};
use crate::formats::report::{option, quoted};
use crate::formats::sheets::notation;
use crate::formats::sheets::sheet::{Line, Sheet};
use crate::formats::table::Cell;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    NotBegun,
    Running,
    Paused,
    Finished,
}

const STAGES: [(Stage, &str); 4] = [
    (
        Stage::Finished,
        "finished done complete completed closed ended fertig erledigt abgeschlossen terminé terminado 完成 已完成",
    ),
    (
        Stage::Running,
        "running started inprogress inwork underway active ongoing wip begun läuft inarbeit begonnen encours encurso 进行中",
    ),
    (Stage::Paused, "paused onhold hold suspended interrupted pausiert unterbrochen enpause 暂停"),
    (
        Stage::NotBegun,
        "planned notstarted notbegun open todo pending scheduled geplant offen planifié pendiente 未开始",
    ),
];

fn stage(cell: &Cell) -> Result<Stage, Fault> {
    let word = key(&cell.text());
    STAGES.iter().find(|own| among(&word, own.1)).map(|own| own.0).ok_or_else(|| {
        let detail =
            format!("{} is not finished, running, paused or planned", quoted(&cell.text()));
        Fault::new("unknown_value", detail)
    })
}

/// What a sheet's rows are read with.
struct Columns<'a> {
    plan: &'a Plan,
    planned: HashMap<&'a str, &'a PlannedOperation>,
    operations: Lookup,
    workers: Lookup,
    /// Those of the line, and those that have lately left it.
    serials: Vec<String>,
    /// Whether its times are headed as actual. Any plain ones beside them are then the plan's.
    is_actual: bool,
    /// The start and the end, each in up to two forms.
    times: [[TimeColumn; 2]; 2],
    values: Vec<usize>,
}

impl Reader<'_> {
    pub(super) fn progress(&mut self, sheet: &Sheet, plan: &Plan) {
        let station = self.station;
        let is_actual = sheet.field_names().any(|own| own.starts_with("actual_"));
        let fields = match is_actual {
            true => [["actual_start", "actual_start_at"], ["actual_end", "actual_end_at"]],
            false => [["start", "actual_start_at"], ["end", "actual_end_at"]],
        };
        let (values, others): (Vec<usize>, Vec<usize>) =
            sheet.other_columns().into_iter().partition(|&column| {
                let title = sheet.header.title(column);
                station.operations.iter().any(|own| measure(own, &title).is_some())
            });
        sheet.warn_of(&others, self.report);
        let delivered =
            plan.shop_floor.iter().flat_map(|own| &own.delivered).map(|own| &own.serial);
        let units = plan.options.units.iter().chain(&self.request.units).map(|own| &own.serial);
        let columns = Columns {
            plan,
            planned: plan.operations.iter().map(|own| (&*own.id, own)).collect(),
            operations: Lookup::new(
                station.operations.iter().map(|own| (&*own.id, own.name.as_deref())),
            ),
            workers: Lookup::new(station.workers.iter().map(|own| (&*own.id, own.name.as_deref()))),
            serials: units.chain(delivered).cloned().collect(),
            is_actual,
            times: fields.map(|forms| forms.map(|field| self.moments(sheet, field))),
            values,
        };
        for (&column, row) in
            columns.values.iter().flat_map(|own| std::iter::repeat(own).zip(&sheet.rows))
        {
            row.get(column).into_iter().for_each(|cell| self.values.numbers.learn(cell));
        }
        for line in sheet.lines() {
            self.report_of(line, &columns);
        }
    }

    fn report_of(&mut self, line: Line, columns: &Columns) -> Option<()> {
        let stated = line.read("status", self.report, stage);
        let is_plan = stated == Some(Stage::NotBegun) && !columns.is_actual;
        let [start, end] =
            columns.times.each_ref().map(|own| (!is_plan).then(|| self.time(line, own)).flatten());
        let [remaining, rework_time] = ["remaining", "rework_time"].map(|field| {
            let unit = line.sheet.unit(field);
            line.read(field, self.report, |cell| Ok(self.values.length(cell, unit)?.0))
        });
        let has_values =
            columns.values.iter().any(|&at| line.row.get(at).is_some_and(|own| !own.is_missing()));
        let has_begun = start.is_some() || end.is_some() || has_values;
        let stage = match stated {
            // An exported plan still says so where only its actual times were filled in.
            Some(Stage::NotBegun) | None if end.is_some() => Stage::Finished,
            Some(Stage::NotBegun) | None if start.is_some() => Stage::Running,
            None if remaining.is_some() => Stage::Running,
            Some(Stage::NotBegun) | None if has_begun => {
                return self.refuse(
                    line,
                    "status",
                    "the row has measurements, but has not begun; give its status or its times",
                );
            }
            Some(Stage::NotBegun) | None => return None,
            Some(Stage::Running | Stage::Paused) if end.is_some() && columns.is_actual => {
                Stage::Finished
            }
            Some(Stage::Running | Stage::Paused) if end.is_some() => {
                return self.refuse(line, "end", "unfinished work has no end; give `remaining`");
            }
            Some(stage) => stage,
        };
        if stage == Stage::Finished && remaining.is_some_and(|own| own > 0) {
            return self.refuse(line, "remaining", "finished work has no time remaining");
        }
        if stage != Stage::Finished && rework_time.is_some_and(|own| own > 0) {
            self.report.list("the rework time of unfinished work is left out", line.name());
        }
        let (id, operation) = self.id(line, columns)?;
        let planned = columns.planned.get(&*id).copied();
        let (crew, values) =
            (self.crew(line, columns, planned), self.measured(line, columns, operation));
        let is_known = planned.is_some_and(|own| {
            let is_at = |point: &Option<TimePoint>, time: i64| {
                point.as_ref().is_none_or(|own| elapsed(columns.plan, own) == Some(time))
            };
            own.status == Some(Status::Finished) && is_at(&start, own.start) && is_at(&end, own.end)
        });
        let pointer = if stage == Stage::Finished {
            // Sent again, times that the plan had filled in would pass for clocked.
            let is_old = is_known && crew.is_none() && values.is_empty() && rework_time.is_none();
            (!is_old).then_some(())?;
            let finished = &mut self.request.finished;
            finished.push(FinishedOperation {
                id,
                start,
                end,
                crew,
                rework_time,
                values,
                stints: Vec::new(),
            });
            format!("/finished/{}", finished.len() - 1)
        } else {
            let (name, list) = match stage {
                Stage::Paused => ("paused", &mut self.request.paused),
                _ => ("running", &mut self.request.running),
            };
            list.push(RunningOperation { id, start, remaining, crew, values, stints: Vec::new() });
            format!("/{name}/{}", list.len() - 1)
        };
        self.places.insert(pointer, line.place());
        Some(())
    }

    fn refuse<T>(&mut self, line: Line, field: &str, detail: &str) -> Option<T> {
        self.report.fault(line.at(field, Fault::new("conflicting_fields", detail)));
        None
    }

    /// A time that may stand both as a number and as a date.
    fn time(&mut self, line: Line, forms: &[TimeColumn; 2]) -> Option<TimePoint> {
        let [first, second] = forms.each_ref().map(|own| {
            line.read(own.field, self.report, |cell| own.read_exactly(&self.values, cell))
        });
        let start = self.station.start.as_deref();
        let since = |own: &TimePoint| since(start, self.station.time_unit.minutes(), own);
        if first.as_ref().zip(second.as_ref()).is_some_and(|(a, b)| since(a) != since(b)) {
            return self.refuse(
                line,
                forms[1].field,
                "this time stands twice in the row, and the two differ",
            );
        }
        second.or(first)
    }

    /// The operation's id in the plan, and its place in the station if it has one.
    fn id(&mut self, line: Line, columns: &Columns) -> Option<(String, Option<usize>)> {
        let text = line.required("id", self.report)?;
        let stated = line.text("serial").or(self.options.stated_serial().map(Into::into));
        let is_whole =
            |serial: &&String| text.strip_prefix(*serial).is_some_and(|own| own.starts_with('/'));
        let is_own = columns.operations.exact(&text).is_some();
        let prefix =
            columns.serials.iter().filter(is_whole).max_by_key(|own| own.len()).filter(|_| !is_own);
        let own = prefix.map_or(&*text, |serial| &text[serial.len() + 1..]);
        let found = columns.operations.resolve(own).map_err(|fault| line.at("id", fault));
        let found = self.report.keep(found)?;
        let own = found.map_or(own, |at| &self.station.operations[at].id);
        if columns.plan.options.units.is_empty() {
            if stated.is_some() && *self.request.serial.get_or_insert(stated.clone()?) != stated? {
                return self.refuse(
                    line,
                    "serial",
                    "the plan is of one aircraft, and the table of several",
                );
            }
            return Some((own.into(), found));
        }
        let stated = line.text("serial").or(stated.filter(|_| prefix.is_none()));
        if prefix.zip(stated.as_ref()).is_some_and(|(a, b)| a != b) {
            return self.refuse(
                line,
                "serial",
                "the row's id is of another aircraft than its serial",
            );
        }
        let only = columns.serials.first().filter(|_| columns.serials.len() == 1);
        let Some(serial) = prefix.or(stated.as_ref()).or(only) else {
            let detail = format!(
                "the row names no aircraft of the line; give a column `serial`, ids as SERIAL/ID, or {}",
                option("serial")
            );
            self.report.fault(line.at("id", Fault::new("missing_field", detail)));
            return None;
        };
        Some((format!("{serial}/{own}"), found))
    }

    /// Nothing if it is the crew that was planned to begin, which may have handed over as planned.
    fn crew(
        &mut self,
        line: Line,
        columns: &Columns,
        planned: Option<&PlannedOperation>,
    ) -> Option<Vec<CrewMember>> {
        let text = line.cell("crew")?.text().into_owned();
        let is_worker = |own: &str| !columns.workers.candidates(own).is_empty();
        let items = if is_worker(&text) { vec![&*text] } else { text.split([';', '|']).collect() };
        let items = items.into_iter().map(str::trim).flat_map(|own| match is_worker(own) {
            true => vec![own],
            false => own.split([',', '+']).map(str::trim).collect(),
        });
        let mut seats = Vec::new();
        for item in items.filter(|own| !own.is_empty()) {
            let (name, skill) = if is_worker(item) { (item, None) } else { split_unit(item) };
            let name = notation::unquote(name);
            let found = columns.workers.resolve(&name).map_err(|fault| line.at("crew", fault));
            let worker =
                self.report.keep(found)?.map_or(name, |at| self.station.workers[at].id.clone());
            seats.push(NamedSeat { worker, skill: skill.map(Into::into), level: None });
        }
        let is_planned = planned.is_some_and(|own| {
            let is_stated = |planned: &Seat| {
                seats.iter().any(|seat| {
                    seat.worker == planned.worker
                        && seat.skill.as_ref().is_none_or(|skill| key(skill) == key(&planned.skill))
                })
            };
            own.crew.len() == seats.len() && own.crew.iter().all(is_stated)
        });
        let member = |own: NamedSeat| match own.skill {
            Some(_) => CrewMember::Seat(own),
            None => CrewMember::Id(own.worker),
        };
        (!is_planned).then(|| seats.into_iter().map(member).collect())
    }

    fn measured(
        &mut self,
        line: Line,
        columns: &Columns,
        operation: Option<usize>,
    ) -> IndexMap<String, f64> {
        let (header, mut values) = (&line.sheet.header, IndexMap::new());
        let Some(operation) = operation.map(|at| &self.station.operations[at]) else {
            return values;
        };
        for &column in &columns.values {
            let Some(cell) = line.row.get(column).filter(|own| !own.is_missing()) else { continue };
            let title = header.title(column);
            let read = match measure(operation, &title) {
                None => {
                    let detail =
                        format!("operation {} has no such characteristic or part", operation.id);
                    Err(Fault::new("unknown_value", detail))
                }
                Some((_, Reading::Category)) => {
                    self.report
                        .list("a replan takes no categories; send these to the history", title);
                    continue;
                }
                Some((name, Reading::Verdict)) => pass_fail(&cell.text()).map(|own| (name, own)),
                Some((name, Reading::Number(unit))) => check_unit(name, split_unit(&title).1, unit)
                    .and_then(|()| Ok((name, self.values.numbers.cell(cell)?))),
            };
            let read = read.and_then(|(name, value)| match values.insert(name.to_owned(), value) {
                Some(_) => Err(Fault::new("repeated_column", "this heading stands twice")),
                None => Ok(()),
            });
            let place = |fault| header.place(fault, line.row.number, Some(column));
            self.report.keep(cell.checked(read).map_err(place));
        }
        values
    }
}

enum Reading<'a> {
    Number(Option<&'a str>),
    Verdict,
    Category,
}

/// The characteristic or part of an operation that a heading names.
fn measure<'a>(operation: &'a OperationDocument, title: &str) -> Option<(&'a str, Reading<'a>)> {
    let quality = operation.quality.as_ref()?;
    let all = || {
        let characteristics = quality.characteristics.iter().map(|own| match own.kind {
            CharacteristicKind::PassFail => (&*own.name, Reading::Verdict),
            _ => (&*own.name, Reading::Number(own.unit.as_deref())),
        });
        characteristics.chain(quality.parts.iter().map(|own| match own.kind {
            PartKind::Category => (&*own.name, Reading::Category),
            _ => (&*own.name, Reading::Number(own.unit.as_deref())),
        }))
    };
    let bare = key(split_unit(title).0);
    all().find(|own| own.0 == title).or_else(|| all().find(|own| key(own.0) == bare))
}

fn elapsed(plan: &Plan, point: &TimePoint) -> Option<i64> {
    since(plan.start_at.as_deref(), plan.time_unit.minutes(), point)
}

/// A point in whole units of so many minutes since the start.
fn since(start: Option<&str>, minutes: i64, point: &TimePoint) -> Option<i64> {
    match point {
        TimePoint::Elapsed(time) => Some(*time),
        TimePoint::Timestamp(text) => {
            let [start, time] = [start?, text].map(|own| DateTime::parse_from_rfc3339(own).ok());
            Some((time? - start?).num_minutes() / minutes)
        }
    }
}
