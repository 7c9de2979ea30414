//! Finds a file's tables, and what each of them holds.

use firstpass_engine::Fault;

use super::layout::Kind;
use super::sheet::Sheet;
use super::{ganttproject, header, template};
use crate::formats::ReadOptions;
use crate::formats::names::key;
use crate::formats::report::{Report, listed};
use crate::formats::table::{Book, Cell, Header, Row, UNCOMPUTED};

const MAX_CELLS: usize = 3_000_000;

/// The first rows of a sheet, and the table that begins in them with the number of rows above its own.
struct Top {
    name: Option<String>,
    rows: Vec<Row>,
    table: Option<(Sheet, usize)>,
}

/// The tables that are recognised, with their rows.
pub fn load(
    book: &mut Book,
    is_addition: bool,
    options: &ReadOptions,
    report: &mut Report,
) -> Result<Vec<Sheet>, Fault> {
    let mut cells = 0;
    let mut count = |row: &Row| {
        cells += row.cells.len();
        let too_large =
            || Fault::new("too_large", format!("a station has at most {MAX_CELLS} cells"));
        if cells > MAX_CELLS { Err(too_large()) } else { Ok(()) }
    };
    let mut tops = Vec::new();
    for name in book.sheets(options, report)? {
        if name.as_deref().is_none_or(|name| key(name) != key(template::GUIDE)) {
            let rows = book.top(name.as_deref())?;
            rows.iter().try_for_each(&mut count)?;
            tops.push(Top { table: header::find(name.as_deref(), &rows), name, rows });
        }
    }
    let has_task_list =
        |tops: &[Top]| tops.iter().flat_map(|top| &top.table).any(|table| table.0.is_task_list());
    // Much else has a name, a start and an end, so that is a task list only where there is no other.
    if !is_addition && !has_task_list(&tops) {
        for top in &mut tops {
            let is_other = |sheet: &Sheet| sheet.is_named && sheet.kind != Kind::Operations;
            if !top.table.as_ref().is_some_and(|table| is_other(&table.0)) {
                top.table = header::find_dated(top.name.as_deref(), &top.rows).or(top.table.take());
            }
        }
    }
    if tops.iter().all(|top| top.table.is_none()) || !(is_addition || has_task_list(&tops)) {
        return Err(no_table(tops, is_addition));
    }
    let mut sheets = Vec::new();
    for Top { name, rows, table } in tops {
        let Some((mut sheet, above)) = table else {
            if let Some(name) = name.filter(|_| !rows.is_empty()) {
                report.list("sheets with no header that is recognised are left out", name);
            }
            continue;
        };
        let in_doubt = book.doubt_formulas(name.as_deref(), report)?;
        for (index, row) in book.rows(name.as_deref())?.enumerate().skip(above) {
            let row = row?;
            if index >= rows.len() {
                count(&row)?;
            }
            sheet.rows.push(row);
        }
        if sheet.kind == Kind::Operations {
            void_zero_durations(&mut sheet, &in_doubt);
            book.add_indents(name.as_deref(), &mut sheet.rows)?;
        }
        sheets.extend(tables_in(sheet, report));
    }
    Ok(sheets)
}

/// Where zeros in doubt are all the durations that a list has, they were never computed.
fn void_zero_durations(sheet: &mut Sheet, in_doubt: &[usize]) {
    let Some(column) = sheet.column("duration").filter(|it| in_doubt.contains(it)) else { return };
    let is_zero = |cell: &Cell| matches!(cell, Cell::Number(0.0) | Cell::Clock(0.0));
    if sheet.lines().filter_map(|line| line.cell("duration")).all(is_zero) {
        let filled = sheet.rows.iter_mut().filter(|row| row.get(column).is_some_and(is_zero));
        filled.for_each(|row| row.set(column, Cell::Text(UNCOMPUTED.into())));
    }
}

/// Parts a sheet of tasks where another header follows an empty row.
fn tables_in(mut first: Sheet, report: &mut Report) -> Vec<Sheet> {
    let rows = std::mem::take(&mut first.rows);
    let may_have_more = first.is_task_list();
    let (mut tables, mut is_left_out) = (vec![first], false);
    for row in rows {
        let last = tables.len() - 1;
        let current = &mut tables[last];
        if current.header.is_repeated_by(&row) {
            is_left_out = false;
        } else if may_have_more && row.form.gap > 0 && header::looks_like_one(&row) {
            let header = Header { sheet: current.header.sheet.clone(), row };
            let found = header::find_below(&header).or_else(|| ganttproject::roster(&header));
            is_left_out = found.is_none();
            if is_left_out {
                let warning = "tables with no header that is recognised are left out, from";
                report.list(warning, header.row_name(&header.row));
            } else if found.as_ref().is_some_and(|it| it.kind == Kind::Operations) {
                let detail = "a second table of tasks begins here; give all tasks the same columns";
                report.fault(header.place(
                    Fault::new("repeated_header", detail),
                    header.row.number,
                    None,
                ));
                is_left_out = true;
            } else {
                tables.extend(found);
            }
        } else if !is_left_out && current.header.fits(&row, report) {
            current.rows.push(row);
        }
    }
    for sheet in &mut tables {
        if matches!(sheet.kind, Kind::Resources | Kind::Rotations | Kind::Workers) {
            sheet.drop_asides(report);
        }
    }
    ganttproject::translate(&mut tables, report);
    tables
}

fn no_table(tops: Vec<Top>, is_addition: bool) -> Fault {
    let header = tops.iter().flat_map(|top| &top.table).next().map(|it| it.0.header.row.clone());
    let likeliest =
        header.unwrap_or_else(|| Row::widest(tops.into_iter().flat_map(|top| top.rows)));
    let expected = match is_addition {
        true => "of workers, resources, quality or operations, as in the template",
        false => "with the columns `id` (or `name`) and `duration` (or `start` and `finish`)",
    };
    let found = listed(likeliest.cells.iter().map(|cell| cell.1.text()));
    let detail = format!("found no table {expected}; the likeliest header has: {found}");
    Fault::new("missing_column", detail)
}
