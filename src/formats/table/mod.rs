//! Tables, whether delimited text or sheets of a workbook, read a row at a time.

mod delimited;
mod number;
mod xlsx;

use std::borrow::Cow;

use chrono::NaiveDateTime;
use firstpass_engine::Fault;
pub use number::Numbers;

use super::detect::Source;
use super::names::{among, key};
use super::report::{Report, listed, option, quoted};
use super::{Format, ReadOptions};

/// The header must be among this many rows that are not empty.
pub const HEADER_ROWS: usize = 100;

/// A cell that is not empty.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Number(f64),
    Date(NaiveDateTime),
    /// A time of day or a length of time, in minutes.
    Clock(f64),
}

impl Cell {
    /// As the user sees it. A whole number has no decimal point, since it may be an id.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => text.into(),
            Self::Number(number) => number.to_string().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Clock(minutes) => {
                let minutes = minutes.round() as i64;
                format!("{:02}:{:02}", minutes / 60, minutes % 60).into()
            }
        }
    }

    /// Whether it only says that there is no value.
    pub fn is_missing(&self) -> bool {
        let marks = "na n/a n.a. n.a #n/a <na> null none nil - -- --- – — . / 无";
        matches!(self, Self::Text(text) if text.len() <= 4
            && !text.ends_with(|c: char| c.is_ascii_digit())
            && among(&text.to_lowercase(), marks))
    }
}

/// Whether a text is the label of a line of totals. In quotes it is a name like any other.
pub fn is_total(text: &str) -> bool {
    let words = "total totals grandtotal subtotal sum mean average summe gesamt 合计 总计 平均";
    !text.starts_with('"') && among(&key(text), words)
}

/// A row that is not empty.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Counted from 1, as an editor shows it.
    pub number: u64,
    /// With their columns, in order.
    pub cells: Vec<(usize, Cell)>,
    /// In delimited text, the number of fields, empty ones included.
    pub fields: Option<usize>,
}

impl Row {
    pub fn get(&self, column: usize) -> Option<&Cell> {
        let at = self.cells.binary_search_by_key(&column, |cell| cell.0).ok()?;
        Some(&self.cells[at].1)
    }

    /// Whether it begins as a comment or a line of totals does.
    pub fn is_aside(&self) -> bool {
        let first = self.cells.first().map(|cell| cell.1.text()).unwrap_or_default();
        first.starts_with('#') || is_total(&first)
    }
}

/// A table's header row, which names the places of faults.
#[derive(Clone, Debug)]
pub struct Header {
    pub sheet: Option<String>,
    pub row: Row,
}

impl Header {
    /// The column's heading, or its number.
    pub fn title(&self, column: usize) -> String {
        self.row.get(column).map_or_else(|| (column + 1).to_string(), |cell| cell.text().into())
    }

    pub fn place(&self, mut fault: Fault, row: u64, column: Option<usize>) -> Fault {
        fault.sheet.clone_from(&self.sheet);
        fault.row = Some(row);
        fault.column = column.map(|column| self.title(column));
        fault
    }

    /// A row as a warning names it.
    pub fn row_name(&self, row: &Row) -> String {
        match &self.sheet {
            Some(sheet) => format!("{sheet} row {}", row.number),
            None => format!("row {}", row.number),
        }
    }

    /// Whether the row's cells line up with the header. Says so where they may not.
    pub fn fits(&self, row: &Row, report: &mut Report) -> bool {
        let last = |row: &Row| row.cells.last().map_or(0, |cell| cell.0 + 1);
        if let (Some(expected), Some(found)) = (self.row.fields, row.fields) {
            if last(row) > expected {
                let detail = format!(
                    "the row has {found} cells and the header {expected}; put quotes around a cell \
                     that holds the separator, as a decimal comma or a list may"
                );
                report.fault(self.place(Fault::new("too_many_cells", detail), row.number, None));
                return false;
            }
            if found < last(&self.row) && found > 1 {
                let warning = "rows with fewer cells than the header are read as ending in blanks";
                report.list(warning, self.row_name(row));
            }
        }
        true
    }

    /// Whether the row is the header again, as where files were joined.
    pub fn is_repeated_by(&self, row: &Row) -> bool {
        row.cells == self.row.cells
    }
}

pub type Rows<'a> = Box<dyn Iterator<Item = Result<Row, Fault>> + 'a>;

/// The tables of one file.
pub enum Book<'a> {
    Text { text: &'a str, separator: u8 },
    Workbook(Box<xlsx::Workbook<'a>>),
}

impl<'a> Book<'a> {
    /// `is_heading` knows the headings to expect, which tells the separator of a text.
    pub fn open(source: &'a Source, is_heading: &dyn Fn(&str) -> bool) -> Result<Self, Fault> {
        if source.format == Format::Xlsx {
            return Ok(Self::Workbook(Box::new(xlsx::open(source.bytes)?)));
        }
        let text = &*source.text;
        Ok(Self::Text { text, separator: delimited::separator(text, is_heading) })
    }

    /// The sheets to read. A text is one sheet with no name.
    pub fn sheets(
        &self,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Vec<Option<String>>, Fault> {
        let Self::Workbook(workbook) = self else { return Ok(vec![None]) };
        let sheets = xlsx::sheets(workbook);
        let Some(wanted) = &options.sheet else {
            for (name, _) in sheets.iter().filter(|(_, visible)| !visible) {
                report.list(
                    &format!("hidden sheets are read only when {} names one", option("sheet")),
                    name,
                );
            }
            return Ok(sheets.into_iter().filter(|it| it.1).map(|it| Some(it.0)).collect());
        };
        let names = || sheets.iter().map(|sheet| &sheet.0);
        let found =
            names().find(|it| *it == wanted).or_else(|| names().find(|it| key(it) == key(wanted)));
        found.map(|name| vec![Some(name.clone())]).ok_or_else(|| {
            let detail = format!("there is no sheet {}, only {}", quoted(wanted), listed(names()));
            Fault::new("unknown_sheet", detail)
        })
    }

    pub fn rows(&mut self, sheet: Option<&str>) -> Result<Rows<'_>, Fault> {
        match self {
            Self::Text { text, separator } => Ok(Box::new(delimited::rows(text, *separator))),
            Self::Workbook(workbook) => xlsx::rows(workbook, sheet.unwrap_or_default()),
        }
    }

    /// A reader of this file's numbers.
    pub fn numbers(&self, options: &ReadOptions) -> Numbers {
        Numbers::new(options.decimal, matches!(self, Self::Text { separator: b';', .. }))
    }
}
