//! Excel workbooks, streamed so that a long sheet is never held whole.

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use chrono::{NaiveDate, NaiveDateTime};
use firstpass_engine::Fault;
use zip::ZipArchive;

use super::{Cell, Row, Rows};
use crate::formats::detect::unsupported;
use crate::formats::names::clean;

const MAX_PARTS: usize = 10_000;
const MAX_UNPACKED: u64 = 1 << 30;
/// Parts other than sheets are held in memory.
const MAX_HELD_PART: u64 = 128 << 20;
/// Real sheets pack about 10 to 1. Small files may pack as well as they like.
const MAX_RATIO: u64 = 200;
const SMALL: u64 = 16 << 20;

pub type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(cause: impl Display) -> Fault {
    Fault::new("invalid_workbook", format!("the workbook is damaged or cut short: {cause}"))
}

pub fn open(bytes: &[u8]) -> Result<Workbook<'_>, Fault> {
    check_archive(bytes)?;
    guarded(|| Xlsx::new(Cursor::new(bytes)))
}

/// Should the library panic on a damaged workbook, that is a fault of the file like any other.
fn guarded<T>(read: impl FnOnce() -> Result<T, XlsxError>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(read))
        .map_err(|_| damaged("its parts do not fit together"))?
        .map_err(damaged)
}

fn check_archive(bytes: &[u8]) -> Result<(), Fault> {
    let too_large =
        |what: String| Err(Fault::new("archive_too_large", format!("the workbook {what}")));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_PARTS {
        return too_large(format!("has more than {MAX_PARTS} parts"));
    }
    let (mut unpacked, mut has_workbook) = (0_u64, false);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_ascii_lowercase();
        has_workbook |= name.ends_with("workbook.xml");
        unpacked = unpacked.saturating_add(part.size());
        if part.size() > MAX_HELD_PART && !name.contains("worksheets") {
            return too_large(format!(
                "has a part that unpacks to over {} MiB",
                MAX_HELD_PART >> 20
            ));
        }
    }
    if unpacked > MAX_UNPACKED {
        return too_large(format!("unpacks to more than {} MiB", MAX_UNPACKED >> 20));
    }
    if unpacked > SMALL.max(bytes.len() as u64 * MAX_RATIO) {
        return too_large(format!("unpacks to more than {MAX_RATIO} times its size"));
    }
    if !has_workbook {
        let what = "a zip archive or a spreadsheet other than xlsx (such as .ods or .xlsb)";
        return Err(unsupported(
            what,
            "unpack it, or save it as an Excel workbook (.xlsx) or as CSV",
        ));
    }
    // The sizes so far are only what the archive claims.
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let claimed = part.size();
        if io::copy(&mut part.take(claimed + 1), &mut io::sink()).map_err(damaged)? > claimed {
            return too_large("unpacks to more than it states".into());
        }
    }
    Ok(())
}

/// The worksheets, and whether each is visible.
pub fn sheets(workbook: &Workbook) -> Vec<(String, bool)> {
    let sheets = workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
}

pub fn rows<'a>(workbook: &'a mut Workbook, sheet: &str) -> Result<Rows<'a>, Fault> {
    let mut reader = guarded(move || workbook.worksheet_cells_reader(sheet))?;
    let mut row = Row::default();
    let mut ended = false;
    Ok(Box::new(std::iter::from_fn(move || {
        if ended {
            return None;
        }
        loop {
            let found = match guarded(|| reader.next_cell_with_formula_metadata()) {
                Ok(Some(found)) => found,
                Ok(None) => break,
                Err(fault) => {
                    ended = true;
                    return Some(Err(fault));
                }
            };
            let uncomputed = found.formula.is_some() && found.value == DataRef::Empty;
            let cell =
                if uncomputed { Some(Cell::Text(UNCOMPUTED.into())) } else { cell(&found.value) };
            let Some(cell) = cell else { continue };
            let (number, column) = (u64::from(found.pos.0) + 1, found.pos.1 as usize);
            if number != row.number {
                let next = Row { number, cells: vec![(column, cell)], fields: None };
                let done = std::mem::replace(&mut row, next);
                if !done.cells.is_empty() {
                    return Some(Ok(done));
                }
            } else if row.cells.last().is_some_and(|last| last.0 >= column) {
                return Some(Err(damaged(format!("the cells of row {number} are out of order"))));
            } else {
                row.cells.push((column, cell));
            }
        }
        ended = true;
        Some(std::mem::take(&mut row)).filter(|row| !row.cells.is_empty()).map(Ok)
    })))
}

/// Stands for a formula that a script wrote and no spreadsheet has computed. It is not a blank.
const UNCOMPUTED: &str = "#FORMULA (open and save the workbook to compute it)";

fn cell(value: &DataRef) -> Option<Cell> {
    let text = |text: &str| Some(clean(text)).filter(|text| !text.is_empty()).map(Cell::Text);
    match value {
        DataRef::Empty => None,
        DataRef::Int(number) => Some(Cell::Number(*number as f64)),
        DataRef::Float(number) => Some(Cell::Number(*number)),
        DataRef::SharedString(string) => text(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text(string)
        }
        DataRef::Bool(value) => text(&value.to_string()),
        DataRef::Error(error) => text(&error.to_string()),
        // A small serial is a length of time in a clock's format, not a day in January 1900.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 60.0 => {
            Some(Cell::Clock((time.as_f64() * 86_400.0).round() / 60.0))
        }
        DataRef::DateTime(time) => Some(date(time).map_or(Cell::Number(time.as_f64()), Cell::Date)),
    }
}

fn date(time: &calamine::ExcelDateTime) -> Option<NaiveDateTime> {
    const LAST_DAY_OF_9999: f64 = 2_958_465.0;
    let (year, month, day, hour, minute, second, _) =
        (time.as_f64() <= LAST_DAY_OF_9999).then(|| time.to_ymd_hms_milli())?;
    let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?;
    date.and_hms_opt(hour.into(), minute.into(), second.into())
}
