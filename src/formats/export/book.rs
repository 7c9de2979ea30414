//! Writes tables into a workbook. Text is always written as text, never as a formula.

use chrono::{Datelike, NaiveDateTime, Timelike};
use console::measure_text_width;
use firstpass_engine::Fault;
use rust_xlsxwriter::{ExcelDateTime, Format, FormatBorder, Workbook, Worksheet, XlsxError};

/// The most characters that Excel keeps in a cell.
pub const MAX_TEXT: usize = 32_767;
const WIDEST_COLUMN: usize = 100;

/// A cell to write.
#[derive(Clone, Default)]
pub enum Out {
    #[default]
    Empty,
    Text(String),
    Number(f64),
    Percent(f64),
    Date(NaiveDateTime),
}

impl From<String> for Out {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

impl From<&str> for Out {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<f64> for Out {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<i64> for Out {
    fn from(number: i64) -> Self {
        Self::Number(number as f64)
    }
}

impl<T: Into<Self>> From<Option<T>> for Out {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

pub struct BookWriter {
    workbook: Workbook,
    /// Keeps a cell as text when it is edited, too.
    text: Format,
    percent: Format,
    date: Format,
}

pub fn cannot_write(error: XlsxError) -> Fault {
    Fault::new("cannot_export", format!("the workbook cannot be written: {error}"))
}

impl BookWriter {
    /// The bytes of a workbook that `fill` gives its sheets.
    pub fn write(fill: impl FnOnce(&mut Self) -> Result<(), Fault>) -> Result<Vec<u8>, Fault> {
        let mut book = Self {
            workbook: Workbook::new(),
            text: Format::new().set_num_format("@"),
            percent: Format::new().set_num_format("0.0%"),
            date: Format::new().set_num_format("ddd yyyy-mm-dd hh:mm"),
        };
        fill(&mut book)?;
        book.workbook.save_to_buffer().map_err(cannot_write)
    }

    /// Adds a sheet with a frozen header, filters and fitted columns, ready to print.
    pub fn sheet<const N: usize>(
        &mut self,
        name: &str,
        headings: [&str; N],
        rows: impl IntoIterator<Item = [Out; N]>,
    ) -> Result<&mut Worksheet, Fault> {
        let mut sheet = Worksheet::new();
        let mut widths = headings.map(|heading| heading.len() + 2);
        let mut last = 0;
        for (row, cells) in (1..).zip(rows) {
            for (column, cell) in cells.iter().enumerate() {
                let width = self.cell(&mut sheet, row, column as u16, cell).map_err(|error| {
                    let mut fault = cannot_write(error);
                    (fault.sheet, fault.row) = (Some(name.into()), Some(u64::from(row) + 1));
                    fault.column = Some(headings[column].into());
                    fault
                })?;
                widths[column] = widths[column].max(width);
            }
            last = row;
        }
        dress(&mut sheet, name, &headings, &widths, last).map_err(cannot_write)?;
        self.workbook.push_worksheet(sheet);
        self.workbook.worksheet_from_name(name).map_err(cannot_write)
    }

    /// Gives the width that the cell needs.
    fn cell(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        column: u16,
        cell: &Out,
    ) -> Result<usize, XlsxError> {
        match cell {
            Out::Empty => Ok(0),
            Out::Text(text) => {
                // Excel shows long text in a cell of the text format as a row of #.
                let format = if text.len() <= 255 { &self.text } else { &Format::new() };
                sheet.write_string_with_format(row, column, text, format)?;
                Ok(measure_text_width(text))
            }
            Out::Number(number) => sheet.write_number(row, column, *number).map(|_| 8),
            Out::Percent(share) => {
                sheet.write_number_with_format(row, column, *share, &self.percent).map(|_| 7)
            }
            Out::Date(date) => {
                let day = ExcelDateTime::from_ymd(
                    date.year() as u16,
                    date.month() as u8,
                    date.day() as u8,
                );
                match day.and_then(|day| {
                    day.and_hms(date.hour() as u16, date.minute() as u8, date.second())
                }) {
                    Ok(moment) => {
                        sheet.write_datetime_with_format(row, column, moment, &self.date)?
                    }
                    // Excel has no dates before 1900.
                    Err(_) => sheet.write_string(row, column, date.to_string())?,
                };
                Ok(20)
            }
        }
    }
}

fn dress(
    sheet: &mut Worksheet,
    name: &str,
    headings: &[&str],
    widths: &[usize],
    last: u32,
) -> Result<(), XlsxError> {
    let bold = Format::new()
        .set_bold()
        .set_background_color(0xe8ecf1)
        .set_border_bottom(FormatBorder::Thin);
    for (column, (heading, width)) in (0..).zip(headings.iter().zip(widths)) {
        sheet.write_string_with_format(0, column, *heading, &bold)?;
        sheet.set_column_width(column, (*width).clamp(8, WIDEST_COLUMN) as f64 + 2.0)?;
    }
    sheet.set_name(name)?.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.autofilter(0, 0, last, headings.len() as u16 - 1)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}
