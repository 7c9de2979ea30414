//! Finds a file's history tables, and learns how each writes its numbers and dates.

use firstpass_engine::Fault;

use super::collector::Collector;
use super::columns::{self, Columns};
use super::moments::time_of_day;
use super::rows::Table;
use crate::formats::detect::Source;
use crate::formats::report::{listed, option};
use crate::formats::table::{Book, Cell, HEADER_ROWS, Header, Numbers, Row, Rows, header_at};
use crate::formats::{ReadOptions, dates};

/// The rows that are looked at for the decimal mark before any is read.
const PREVIEW_ROWS: usize = 2000;

pub fn read(
    source: &Source,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), Fault> {
    let mut book = Book::open(source, &columns::is_heading)?;
    let serial = options.stated_serial();
    let mut widest = Row::default();
    let mut tables = 0;
    for sheet in book.sheets(options, &mut collector.report)? {
        let mut numbers = book.numbers(options);
        // A fault further down is met again when the rows are read, and listed with the others.
        let top: Vec<Row> =
            book.rows(sheet.as_deref())?.take(HEADER_ROWS).map_while(Result::ok).collect();
        let catalogue = &collector.catalogue;
        let is_heading = |text: &str| {
            columns::is_heading(text) || columns::name_in(0, text, catalogue).is_some()
        };
        let found = (0..top.len()).find_map(|at| {
            let (row, above) = header_at(&top, at, &is_heading);
            Some((Columns::find(&row, catalogue, serial.is_none())?, row, above))
        });
        let Some((mut columns, row, above)) = found else {
            let top = book.top(sheet.as_deref())?;
            if let Some(sheet) = sheet.filter(|_| !top.is_empty()) {
                let warning = "sheets with no serial and operation columns are left out";
                collector.report.list(warning, sheet);
            }
            widest = Row::widest([widest].into_iter().chain(top));
            continue;
        };
        let above = above + usize::from(top.get(above).is_some_and(|own| columns.take_units(own)));
        let header = Header { sheet: sheet.clone(), row };
        tables += 1;
        book.doubt_formulas(sheet.as_deref(), &mut collector.report)?;
        let rows = Box::new(book.rows(sheet.as_deref())?.skip(above));
        survey(rows, &mut columns, &mut numbers, collector);
        let mut table = Table::new(header, columns, numbers, serial, collector)?;
        for row in book.rows(sheet.as_deref())?.skip(above) {
            table.row(&row?);
            if table.collector.report.is_full() {
                return Ok(());
            }
        }
    }
    if tables == 0 {
        let found = listed(widest.cells.iter().map(|cell| cell.1.text()));
        let detail = format!(
            "no header row has the columns `serial` and `operation` (for a file of one serial, set \
             {}); the likeliest row has: {found}",
            option("serial")
        );
        return Err(Fault::new("missing_column", detail));
    }
    Ok(())
}

fn survey(rows: Rows, columns: &mut Columns, numbers: &mut Numbers, collector: &mut Collector) {
    let mut rows = rows.map_while(Result::ok);
    let preview: Vec<Row> = rows.by_ref().take(PREVIEW_ROWS).collect();
    let nominal = columns.long.as_ref().and_then(|long| long.nominal);
    for row in &preview {
        let cells = columns.numeric().chain(nominal).filter_map(|column| row.get(column));
        cells.for_each(|cell| numbers.learn(cell));
    }
    // "Time" may head a date, a time of day, or something else, such as the length of a cycle.
    if let Some(column) = columns.clock.take() {
        let cells = || preview.iter().filter_map(|row| row.get(column));
        let is_date = |cell: &Cell| {
            let text = cell.text();
            let day = text.split([' ', 'T']).next().unwrap_or_default();
            [&text, day]
                .iter()
                .any(|it| !dates::read(it, None).is_err_and(|it| it.code == "invalid_date"))
        };
        if cells().any(is_date) {
            columns.unknown.extend(columns.at.replace(column));
        } else if columns.at.is_some() && cells().any(|cell| time_of_day(cell).is_ok()) {
            columns.clock = Some(column);
        } else {
            columns.unknown.push(column);
        }
    }
    let Some(column) = columns.at else { return };
    // In a history by date, the first day after the 12th may lie far down.
    let (moments, mut is_in_doubt) = (&mut collector.moments, false);
    for (nth, row) in preview.into_iter().chain(rows).enumerate() {
        if nth >= PREVIEW_ROWS && (!is_in_doubt || moments.order().is_some()) {
            break;
        }
        if let Some(Cell::Text(text)) = row.get(column) {
            moments.learn(text);
            is_in_doubt |= text.find(['/', '-', '.']).is_some_and(|at| at <= 2);
        }
    }
}
