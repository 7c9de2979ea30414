//! A table whose header has been found and understood.

use std::collections::BTreeSet;
use std::rc::Rc;

use firstpass_engine::Fault;
use indexmap::IndexMap;

use super::layout::{Heading, Kind, Layout};
use super::notation;
use super::units::is_unit;
use crate::formats::names::{among, key};
use crate::formats::places::Place;
use crate::formats::report::Report;
use crate::formats::table::{Cell, Header, Row, is_total};

struct Field {
    name: &'static str,
    column: usize,
    /// As the heading states it.
    unit: Option<String>,
}

pub struct Sheet {
    pub kind: Kind,
    /// Whether its name says what it holds.
    pub is_named: bool,
    /// Whether it lists resources without their capacities.
    pub is_roster: bool,
    pub header: Header,
    fields: Vec<Field>,
    headings: Rc<Vec<(&'static str, String)>>,
    pub rows: Vec<Row>,
}

fn fields(layout: &Layout, headings: &[Heading]) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for column in layout.columns {
        let free =
            headings.iter().filter(|it| fields.iter().all(|field| field.column != it.column));
        let ranked = free.filter_map(|heading| Some((heading.rank(*column)?, heading.column)));
        if let Some(((_, unit), at)) = ranked.min_by_key(|((rank, _), at)| (*rank, *at)) {
            fields.push(Field { name: column.0, column: at, unit });
        }
    }
    fields
}

impl Sheet {
    /// A table with no rows yet.
    pub fn new(layout: &Layout, is_named: bool, header: Header, headings: &[Heading]) -> Self {
        let fields = fields(layout, headings);
        let headings =
            fields.iter().map(|field| (field.name, header.title(field.column))).collect();
        let (kind, headings) = (layout.kind, Rc::new(headings));
        Self { kind, is_named, is_roster: false, header, fields, headings, rows: Vec::new() }
    }

    pub fn field_names(&self) -> impl Iterator<Item = &'static str> {
        self.fields.iter().map(|field| field.name)
    }

    /// Whether it gives operations their lengths.
    pub fn is_task_list(&self) -> bool {
        self.kind == Kind::Operations
            && (self.has("duration") || self.has("start") && self.has("finish"))
    }

    pub fn has(&self, field: &str) -> bool {
        self.column(field).is_some()
    }

    /// Whether it is a measuring machine's table, with a row for each reading.
    pub fn is_measured(&self) -> bool {
        let has_any = |fields: &str| self.fields.iter().any(|field| among(field.name, fields));
        has_any("actual deviation") && !has_any("mean sd fixed per_excess max upstream")
    }

    pub fn column(&self, field: &str) -> Option<usize> {
        self.fields.iter().find(|it| it.name == field).map(|it| it.column)
    }

    /// Lets a column that the sheet has serve as a field that it lacks.
    pub fn stand_in(&mut self, field: &'static str, candidates: &[&str]) {
        let at =
            candidates.iter().find_map(|name| self.fields.iter().position(|it| it.name == *name));
        if let Some(at) = at.filter(|_| !self.has(field)) {
            let column = self.fields[at].column;
            self.fields.push(Field { name: field, column, unit: None });
            Rc::make_mut(&mut self.headings).push((field, self.header.title(column)));
        }
    }

    /// Makes a column unknown again.
    pub fn forget(&mut self, field: &str) {
        self.fields.retain(|it| it.name != field);
    }

    /// Leaves a column out without a warning, since its content has been used.
    pub fn ignore(&mut self, field: &str) {
        self.fields.iter_mut().filter(|it| it.name == field).for_each(|it| it.name = "");
    }

    pub fn set_unit(&mut self, field: &str, unit: &str) {
        let named = self.fields.iter_mut().filter(|it| it.name == field);
        named.for_each(|field| field.unit = Some(unit.into()));
    }

    pub fn unit(&self, field: &str) -> Option<&str> {
        self.fields.iter().find(|it| it.name == field)?.unit.as_deref()
    }

    /// Takes a row of units under the header, known by the words where there would be numbers.
    pub fn take_units_row(&mut self) {
        let Some(line) = self.lines().next() else { return };
        let is_rule = line.row.cells.iter().all(|cell| key(&cell.1.text()).is_empty());
        let is_of_units = match self.kind {
            Kind::Operations => {
                line.cell("id").is_none() && line.text("duration").is_some_and(|it| is_unit(&it))
            }
            _ => {
                line.cell("operation").or(line.cell("name")).is_none()
                    && !line
                        .row
                        .cells
                        .iter()
                        .any(|cell| cell.1.text().contains(|c: char| c.is_ascii_digit()))
            }
        };
        if is_rule || is_of_units {
            let row = self.rows.remove(0);
            for field in self.fields.iter_mut().filter(|_| !is_rule) {
                let unit = row.get(field.column).filter(|cell| !cell.is_missing()).map(Cell::text);
                let unit = unit.map(|it| it.trim_matches(['(', ')', '[', ']']).to_owned());
                field.unit = unit.or(field.unit.take());
            }
        }
    }

    /// Leaves out notes, and a last row of totals, where they would otherwise make items of those names.
    pub fn drop_asides(&mut self, report: &mut Report) {
        let is_note =
            |row: &mut Row| matches!(&row.cells[..], [it] if it.1.text().starts_with("# "));
        let is_total = |row: &mut Row| row.cells.first().is_some_and(|it| is_total(&it.1.text()));
        let notes = Vec::from_iter(self.rows.extract_if(.., is_note));
        for row in notes.into_iter().chain(self.rows.pop_if(is_total)) {
            report.list("notes and totals are left out", self.header.row_name(&row));
        }
    }

    /// A fault for each column in which a formula has no result, and might pass for a name.
    /// A duration or a date gets its fault when it is read, since a summary's never is.
    pub fn defects(&self) -> impl Iterator<Item = Fault> {
        let is_read = |field: &&Field| match self.kind {
            Kind::Operations => !among(field.name, "duration start finish"),
            _ => !among(field.name, "actual deviation"),
        };
        let mut columns: BTreeSet<usize> =
            self.fields.iter().filter(is_read).map(|it| it.column).collect();
        if self.kind == Kind::Workers && !self.has("skills") && !self.has("skill") {
            columns.extend(self.other_columns());
        }
        let mut found: IndexMap<usize, (Fault, usize)> = IndexMap::new();
        let is_note = |first: &str| first.starts_with("# ") || is_total(first);
        let rows = self
            .rows
            .iter()
            .filter(|row| !row.own_cells().next().is_some_and(|it| is_note(&it.1.text())));
        for (row, (column, cell)) in rows.flat_map(|row| row.cells.iter().map(move |it| (row, it)))
        {
            if let Some(fault) = cell.defect().filter(|_| columns.contains(column)) {
                let first = || (self.header.place(fault, row.number, Some(*column)), 0);
                found.entry(*column).or_insert_with(first).1 += 1;
            }
        }
        found.into_values().map(|(mut fault, count)| {
            if count > 1 {
                fault.detail += &format!(" ({count} cells of this column have no result)");
            }
            fault
        })
    }

    /// The columns with content that are no field.
    pub fn other_columns(&self) -> Vec<usize> {
        let filled = self.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.0);
        let filled: BTreeSet<usize> = filled.collect();
        filled
            .into_iter()
            .filter(|column| self.fields.iter().all(|it| it.column != *column))
            .collect()
    }

    pub fn warn_of(&self, columns: &[usize], report: &mut Report) {
        for column in columns {
            let title = self.header.title(*column);
            let same = |field: &Field| key(&self.header.title(field.column)) == key(&title);
            // Beside durations, dates are seldom read, and often stand as planned and as actual.
            let is_needed = |it: &&Field| !(self.has("duration") && among(it.name, "start finish"));
            if self.fields.iter().filter(is_needed).any(same) {
                let fault = Fault::new("repeated_column", "this heading stands twice");
                report.fault(self.header.place(fault, self.header.row.number, Some(*column)));
            }
            let sheet =
                self.header.sheet.as_ref().map(|it| format!(" of sheet {it}")).unwrap_or_default();
            let whole = if self.kind < Kind::Progress { "a station" } else { "the news" };
            report
                .list(&format!("columns{sheet} that {whole} has no place for are left out"), title);
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.rows.iter().map(|row| Line { sheet: self, row })
    }
}

/// A row, read by field.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub sheet: &'a Sheet,
    pub row: &'a Row,
}

impl<'a> Line<'a> {
    /// The cell, unless it is empty or says `NA`.
    pub fn cell(&self, field: &str) -> Option<&'a Cell> {
        self.row.get(self.sheet.column(field)?).filter(|cell| !cell.is_missing())
    }

    pub fn text(&self, field: &str) -> Option<String> {
        self.cell(field).map(|cell| notation::unquote(&cell.text()))
    }

    /// Whether it has a duration, or the dates to give one.
    pub fn has_length(&self) -> bool {
        self.cell("duration").or(self.cell("start").and(self.cell("finish"))).is_some()
    }

    /// Whether the field's cell is merged with the one above.
    pub fn inherits(&self, field: &str) -> bool {
        self.sheet.column(field).is_some_and(|column| self.row.inherits(column))
    }

    /// The name, unless its column serves as the id.
    pub fn own_name(&self) -> Option<String> {
        self.text("name").filter(|_| self.sheet.column("name") != self.sheet.column("id"))
    }

    /// Reads a cell, and lists its fault at its place.
    pub fn read<T>(
        &self,
        field: &str,
        report: &mut Report,
        read: impl FnOnce(&Cell) -> Result<T, Fault>,
    ) -> Option<T> {
        let cell = self.cell(field)?;
        let value = cell.checked(read(cell));
        report.keep(value.map_err(|fault| self.at(field, fault)))
    }

    /// The text of a cell that must not be empty.
    pub fn required(&self, field: &str, report: &mut Report) -> Option<String> {
        let text = self.text(field);
        if text.is_none() && self.row.is_aside() {
            report.list("notes and totals are left out", self.name());
        } else if text.is_none() {
            let detail = format!("the row has no {}", field.replace('_', " "));
            report.fault(self.at(field, Fault::new("missing_field", detail)));
        }
        text
    }

    pub fn at(&self, field: &str, fault: Fault) -> Fault {
        self.sheet.header.place(fault, self.row.number, self.sheet.column(field))
    }

    pub fn name(&self) -> String {
        self.sheet.header.row_name(self.row)
    }

    pub fn place(&self) -> Place {
        let (sheet, columns) = (self.sheet.header.sheet.clone(), Rc::clone(&self.sheet.headings));
        Place { sheet, row: self.row.number, columns, label: None }
    }
}
