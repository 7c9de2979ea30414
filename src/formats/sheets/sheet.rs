//! A table whose header has been found and understood.

use std::rc::Rc;

use firstpass_engine::Fault;

use super::layout::{Heading, Kind, LAYOUTS, Layout};
use super::notation;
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
    pub header: Header,
    fields: Vec<Field>,
    headings: Rc<Vec<(&'static str, String)>>,
    pub rows: Vec<Row>,
}

/// The most headings that are compared with the known ones.
const MAX_HEADINGS: usize = 500;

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
    /// Finds the header among a table's first rows, which lose it and all above it.
    pub fn find(name: Option<&str>, top: &mut Vec<Row>) -> Option<Self> {
        let name_key = key(name.unwrap_or_default());
        let mut best: Option<(_, usize, Kind, Vec<Field>)> = None;
        for (index, row) in top.iter().enumerate() {
            let cells = row.cells.iter().take(MAX_HEADINGS);
            let headings: Vec<Heading> =
                cells.map(|(at, cell)| Heading::new(*at, &cell.text())).collect();
            if !headings.iter().any(Heading::is_known) {
                continue;
            }
            for layout in &LAYOUTS {
                let fields = fields(layout, &headings);
                let has = |group: &&str| fields.iter().any(|field| among(field.name, group));
                let is_named = layout.is_called(&name_key);
                // A skill matrix has no fixed columns, so its sheet or first heading must say so.
                let is_matrix = layout.kind == Kind::Workers && (is_named || names_workers(row));
                let is_bare = is_matrix || (is_named && layout.kind == Kind::Resources);
                if layout.needs.iter().take(if is_bare { 1 } else { usize::MAX }).all(has) {
                    // "ID, Skills" could head operations too, but is far likelier to head workers.
                    let is_workers = layout.kind == Kind::Workers;
                    // On these sheets, Hours or Days beside a name do not make a task list.
                    let is_of_times = is_named
                        && matches!(
                            layout.kind,
                            Kind::Rotations | Kind::Exceptions | Kind::Overtime
                        );
                    let score =
                        (has(&"duration") || is_of_times, is_named, fields.len(), is_workers);
                    if best.as_ref().is_none_or(|(top_score, ..)| score > *top_score) {
                        best = Some((score, index, layout.kind, fields));
                    }
                }
            }
        }
        let ((_, is_named, ..), index, kind, fields) = best?;
        let mut rows = top.split_off(index);
        let header = Header { sheet: name.map(Into::into), row: rows.remove(0) };
        let headings =
            fields.iter().map(|field| (field.name, header.title(field.column))).collect();
        Some(Self { kind, is_named, header, fields, headings: Rc::new(headings), rows })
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

    pub fn unit(&self, field: &str) -> Option<&str> {
        self.fields.iter().find(|it| it.name == field)?.unit.as_deref()
    }

    /// Takes a row of units under the header, known by the unit in place of a duration.
    pub fn take_units_row(&mut self) {
        let Some(line) = self.lines().next() else { return };
        let unit = line.text("duration").map(|it| key(&it)).filter(|it| super::span::is_unit(it));
        let is_rule = line.row.cells.iter().all(|cell| key(&cell.1.text()).is_empty());
        if is_rule || (unit.is_some() && line.cell("id").is_none()) {
            self.rows.remove(0);
            let duration = self.fields.iter_mut().find(|field| field.name == "duration");
            duration.into_iter().for_each(|field| field.unit = unit.clone().or(field.unit.take()));
        }
    }

    /// Leaves out a last row of totals, where it would otherwise make an item of that name.
    pub fn drop_total(&mut self, report: &mut Report) {
        let is_total = |row: &mut Row| row.cells.first().is_some_and(|it| is_total(&it.1.text()));
        if let Some(row) = self.rows.pop_if(is_total) {
            report.list("notes and totals are left out", self.header.row_name(&row));
        }
    }

    /// The columns with content that are no field.
    pub fn other_columns(&self) -> Vec<usize> {
        let filled = self.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.0);
        let filled: std::collections::BTreeSet<usize> = filled.collect();
        filled
            .into_iter()
            .filter(|column| self.fields.iter().all(|it| it.column != *column))
            .collect()
    }

    pub fn warn_of(&self, columns: &[usize], report: &mut Report) {
        for column in columns {
            let title = self.header.title(*column);
            let same = |field: &Field| key(&self.header.title(field.column)) == key(&title);
            if self.fields.iter().any(same) {
                let fault = Fault::new("repeated_column", "this heading stands twice");
                report.fault(self.header.place(fault, self.header.row.number, Some(*column)));
            }
            let sheet =
                self.header.sheet.as_ref().map(|it| format!(" of sheet {it}")).unwrap_or_default();
            report.list(
                &format!("columns{sheet} that a station has no place for are left out"),
                title,
            );
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.rows.iter().map(|row| Line { sheet: self, row })
    }
}

fn names_workers(row: &Row) -> bool {
    let words = "worker workerid workername employee employeeid 工人 工号 姓名";
    row.cells.first().is_some_and(|cell| among(&key(&cell.1.text()), words))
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
        let value = read(self.cell(field)?);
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
