//! Excel workbooks, streamed so that a long sheet is never held whole.

use std::collections::HashMap;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use chrono::{NaiveDate, NaiveDateTime};
use firstpass_engine::Fault;

use super::archive::{self, Features, damaged};
use super::formulas::{Formulas, UNCOMPUTED};
use super::merged::Merges;
use super::{Cell, Row, Rows, indent};
use crate::formats::names::clean;

pub struct Workbook<'a> {
    xlsx: Xlsx<Cursor<&'a [u8]>>,
    features: Features,
    surveys: HashMap<String, Rc<Survey>>,
}

/// What must be known of a whole sheet before its first row can be read.
pub struct Survey {
    merges: Vec<Dimensions>,
    pub formulas: Formulas,
}

/// Should the library panic on a damaged workbook, that is a fault of the file like any other.
fn guarded<T>(read: impl FnOnce() -> Result<T, XlsxError>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(read))
        .map_err(|_| damaged("its parts do not fit together"))?
        .map_err(damaged)
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let features = archive::check(bytes)?;
        let xlsx = guarded(|| Xlsx::new(Cursor::new(bytes)))?;
        Ok(Self { xlsx, features, surveys: HashMap::new() })
    }

    /// The worksheets, and whether each is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.xlsx.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub fn survey(&mut self, sheet: &str) -> Result<Rc<Survey>, Fault> {
        let Self { xlsx, features, surveys } = self;
        if let Some(known) = surveys.get(sheet) {
            return Ok(Rc::clone(known));
        }
        let mut survey = Survey { merges: Vec::new(), formulas: Formulas::new(features.is_stale) };
        guarded(|| {
            if features.has_merges {
                survey.merges = xlsx.merge_cells_by_sheet_name(sheet)?;
            }
            let mut reader = xlsx.worksheet_cells_reader(sheet)?;
            while features.has_formulas
                && let Some(found) = reader.next_cell_with_formula_metadata()?
            {
                if found.formula.is_some() {
                    survey.formulas.learn(found.pos, &found.value);
                }
            }
            Ok(())
        })?;
        Ok(Rc::clone(surveys.entry(sheet.into()).or_insert(Rc::new(survey))))
    }

    /// Adds the indents that cells have by their format, each as two spaces.
    pub fn add_indents(&mut self, sheet: &str, rows: &mut [Row]) -> Result<(), Fault> {
        guarded(|| {
            let mut reader = self.xlsx.worksheet_cells_reader(sheet)?;
            let styles = reader.styles().iter();
            let steps: Vec<u8> = styles
                .map(|it| it.alignment.as_ref().and_then(|it| it.indent).unwrap_or(0))
                .collect();
            let is_used = steps.iter().any(|it| *it > 0);
            while is_used && let Some((row, column, style)) = reader.next_style_id()? {
                let at = rows.binary_search_by_key(&(u64::from(row) + 1), |row| row.number);
                if let (Ok(at), Some(steps @ 1..)) = (at, steps.get(style)) {
                    rows[at].form.indents.push((column as usize, 2 * usize::from(*steps)));
                }
            }
            Ok(())
        })
    }

    pub fn rows(&mut self, sheet: &str) -> Result<Rows<'_>, Fault> {
        let survey = self.survey(sheet)?;
        let mut merges = Merges::new(&survey.merges);
        let mut last = 0;
        let rows = self.stored_rows(sheet, survey)?.map(move |row| {
            let mut row = row?;
            merges.fill(&mut row)?;
            row.form.gap = row.number.saturating_sub(last + 1);
            last = row.number;
            Ok(row)
        });
        Ok(Box::new(rows.filter(|row| !matches!(row, Ok(row) if row.cells.is_empty()))))
    }

    fn stored_rows(&mut self, sheet: &str, survey: Rc<Survey>) -> Result<Rows<'_>, Fault> {
        let xlsx = &mut self.xlsx;
        let mut reader = guarded(move || xlsx.worksheet_cells_reader(sheet))?;
        let mut row = Row::default();
        let mut ended = false;
        Ok(Box::new(std::iter::from_fn(move || {
            while !ended {
                let found = match guarded(|| reader.next_cell_with_formula_metadata()) {
                    Ok(Some(found)) => found,
                    Ok(None) => break,
                    Err(fault) => {
                        (ended, row) = (true, Row::default());
                        return Some(Err(fault));
                    }
                };
                let is_uncomputed = found.formula.is_some()
                    && survey.formulas.is_uncomputed(found.pos.1, &found.value);
                let uncomputed = is_uncomputed.then(|| Cell::Text(UNCOMPUTED.into()));
                let Some(cell) = uncomputed.or_else(|| cell(&found.value)) else { continue };
                let (number, column) = (u64::from(found.pos.0) + 1, found.pos.1 as usize);
                let done = (number != row.number)
                    .then(|| std::mem::replace(&mut row, Row { number, ..Row::default() }));
                if row.cells.last().is_some_and(|last| last.0 >= column) {
                    return Some(Err(damaged(format!(
                        "the cells of row {number} are out of order"
                    ))));
                }
                row.cells.push((column, cell));
                row.form.indents.extend(match &found.value {
                    DataRef::SharedString(text) => indent(column, text),
                    DataRef::String(text) => indent(column, text),
                    _ => None,
                });
                if let Some(done) = done.filter(|done| !done.cells.is_empty()) {
                    return Some(Ok(done));
                }
            }
            ended = true;
            Some(std::mem::take(&mut row)).filter(|row| !row.cells.is_empty()).map(Ok)
        })))
    }
}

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
