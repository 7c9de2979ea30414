//! History from the rows of tables.

use firstpass_engine::Fault;

use super::collector::{Collector, Entry};
use super::columns::{self, Columns, Measure};
use super::crew::{self, Crew};
use crate::formats::ReadOptions;
use crate::formats::detect::Source;
use crate::formats::names::split_unit;
use crate::formats::report::listed;
use crate::formats::table::{Book, Cell, HEADER_ROWS, Header, Numbers, Row};

/// The rows that are looked at for the decimal mark before any is read.
const PREVIEW_ROWS: usize = 2000;

pub fn read(
    source: &Source,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), Fault> {
    let mut book = Book::open(source, &columns::is_heading)?;
    let mut widest = Row::default();
    let mut tables = 0;
    for sheet in book.sheets(options, &mut collector.report)? {
        let mut numbers = book.numbers(options);
        let mut rows = book.rows(sheet.as_deref())?;
        let (mut found, mut empty) = (None, true);
        for row in rows.by_ref().take(HEADER_ROWS) {
            let row = row?;
            empty = false;
            if let Some(columns) = Columns::find(&row, collector) {
                found = Some((columns, Header { sheet: sheet.clone(), row }));
                break;
            } else if row.cells.len() > widest.cells.len() {
                widest = row;
            }
        }
        let Some((columns, header)) = found else {
            if let (Some(sheet), false) = (sheet, empty) {
                collector
                    .report
                    .list("sheets with no serial and operation columns are left out", sheet);
            }
            continue;
        };
        tables += 1;
        let preview: Vec<_> = rows.by_ref().take(PREVIEW_ROWS).collect();
        for row in preview.iter().flatten() {
            let cells = columns.numeric().filter_map(|column| row.get(column));
            cells.for_each(|cell| numbers.learn(cell));
        }
        let mut table = Table::new(header, columns, numbers, collector)?;
        for row in preview.into_iter().chain(rows) {
            table.row(&row?);
            if table.collector.report.is_full() {
                return Ok(());
            }
        }
    }
    if tables == 0 {
        let found = listed(widest.cells.iter().map(|cell| cell.1.text()));
        let detail = format!(
            "no header row has the columns `serial` and `operation`; the likeliest row has: {found}"
        );
        return Err(Fault::new("missing_column", detail));
    }
    Ok(())
}

struct Table<'a, 'b> {
    header: Header,
    columns: Columns,
    numbers: Numbers,
    /// The operation of a table that has no column for it.
    implied: Option<Cell>,
    collector: &'a mut Collector<'b>,
}

impl<'a, 'b> Table<'a, 'b> {
    fn new(
        header: Header,
        columns: Columns,
        numbers: Numbers,
        collector: &'a mut Collector<'b>,
    ) -> Result<Self, Fault> {
        let mut implied = None;
        if columns.operation.is_none() {
            let id = collector.implied_operation(header.sheet.as_deref()).ok_or_else(|| {
                let fault = Fault::new("missing_column", "the header has no column `operation`");
                header.place(fault, header.row.number, None)
            })?;
            collector.report.list("tables with no operation column are taken to be about", id);
            implied = Some(Cell::Text(id.into()));
        }
        columns.repeats(&header).into_iter().for_each(|fault| collector.report.fault(fault));
        columns.unknown.iter().for_each(|column| collector.unknown_column(&header.title(*column)));
        Ok(Self { header, columns, numbers, implied, collector })
    }

    fn row(&mut self, row: &Row) {
        if self.header.is_repeated_by(row) {
            return;
        }
        self.collector.counts.rows += 1;
        let Self { header, columns, implied, collector, .. } = self;
        let serial = row.get(columns.serial).filter(|cell| !cell.is_missing());
        let operation = columns.operation.map_or(implied.as_ref(), |column| row.get(column));
        let is_comment = row.cells[0].1.text().starts_with("# ");
        let is_note = is_comment || (implied.is_some() && row.is_aside());
        let Some((serial, operation)) = serial.zip(operation).filter(|_| !is_note) else {
            let column = if serial.is_none() { Some(columns.serial) } else { columns.operation };
            return self.unnamed_row(row, column);
        };
        if !header.fits(row, &mut collector.report) {
            return;
        }
        let Some(operation) = collector.operation(&operation.text()) else { return };
        for (column, _) in row.cells.iter().filter(|cell| header.row.get(cell.0).is_none()) {
            collector.unknown_column(&format!("column {}", column + 1));
        }
        let serial = serial.text();
        let serial =
            serial.strip_suffix(".0").filter(|it| it.parse::<u64>().is_ok()).unwrap_or(&serial);
        if serial.contains("E+") && serial.replace(',', ".").parse::<f64>().is_ok() {
            let warning = "a spreadsheet seems to have rounded serials, so that some may coincide";
            collector.report.list(warning, serial);
        }
        let entry =
            Entry { levels: self.levels(row, operation), values: self.values(row, operation) };
        let added = self.collector.add(serial, operation, entry);
        self.keep(added, row, None);
    }

    /// A row that lacks its serial or its operation is a note, unless it holds measurements.
    fn unnamed_row(&mut self, row: &Row, empty: Option<usize>) {
        let has_number = |column| row.get(column).is_some_and(|it| self.numbers.cell(it).is_ok());
        if row.is_aside() || !self.columns.numeric().any(has_number) {
            self.collector.counts.skipped_rows += 1;
            let warning = "notes, units and totals are left out";
            self.collector.report.list(warning, self.header.row_name(row));
        } else {
            let detail = "the cell is empty; every row needs its serial and its operation, also \
                          below a merged cell";
            self.keep::<()>(Err(Fault::new("missing_field", detail)), row, empty);
        }
    }

    fn keep<T>(&mut self, result: Result<T, Fault>, row: &Row, column: Option<usize>) -> Option<T> {
        let placed = result.map_err(|fault| self.header.place(fault, row.number, column));
        self.collector.report.keep(placed)
    }

    /// The levels that a row states, or else those of its workers.
    fn levels(&mut self, row: &Row, operation: usize) -> Vec<u8> {
        let mut levels = Vec::new();
        for crew in [Crew::Levels, Crew::Workers] {
            let columns = self.columns.of_crew(crew, row);
            let cells = columns.iter().filter_map(|column| Some((*column, row.get(*column)?)));
            for (column, cell) in cells.filter(|cell| !cell.1.is_missing()) {
                let read = crew::read(&cell.text(), crew, operation, self.collector, &mut levels);
                self.keep(read, row, Some(column));
            }
            if !levels.is_empty() {
                break;
            }
        }
        levels
    }

    fn values(&mut self, row: &Row, operation: usize) -> Vec<(usize, f64)> {
        let Self { header, columns, numbers, collector, .. } = self;
        let mut long = None;
        if let Some((name, value)) = columns.long.filter(|long| row.get(long.1).is_some()) {
            if let Some(title) = row.get(name).map(Cell::text) {
                long = columns::measure(value, &title, collector);
                let in_row = columns.unit.and_then(|column| row.get(column)).map(Cell::text);
                let heading = header.row.get(value).map(Cell::text).unwrap_or_default();
                match (&mut long, in_row.as_deref().or(split_unit(&heading).1)) {
                    (None, _) if columns::crew_named(&title).is_some() => {}
                    (None, _) => collector.unknown_column(&title),
                    (Some(measure), Some(unit)) => measure.unit = Some(unit.into()),
                    (Some(_), None) => {}
                }
            } else {
                let fault = Fault::new("missing_field", "the value has no name");
                collector.report.fault(header.place(fault, row.number, Some(name)));
            }
        }
        let mut values = Vec::new();
        for Measure { column, title, candidates, unit } in columns.measures.iter().chain(&long) {
            let Some(cell) = row.get(*column).filter(|cell| !cell.is_missing()) else { continue };
            let Some(name) = collector.name(operation, title, candidates) else { continue };
            let unit = unit.as_ref().map_or(Ok(()), |it| collector.check_unit(operation, name, it));
            let value = unit.and_then(|()| numbers.cell(cell));
            let value = value.map_err(|fault| header.place(fault, row.number, Some(*column)));
            values.extend(collector.report.keep(value).map(|value| (name, value)));
        }
        values
    }
}
