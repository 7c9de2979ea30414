//! Tables, whether delimited text or sheets of a workbook, read a row at a time.

mod archive;
mod delimited;
mod formulas;
mod merged;
mod number;
mod stacked;
mod xlsx;

use std::borrow::Cow;

use chrono::NaiveDateTime;
use firstpass_engine::Fault;
pub use formulas::UNCOMPUTED;
pub use number::Numbers;
pub use stacked::header_at;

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
    let words = "total totals grandtotal sum mean average summe gesamt 合计 总计 平均";
    (!text.starts_with('"') && among(&key(text), words)) || is_subtotal(text)
}

/// Whether a text is one that no task or worker is called, such as `Subtotal wing`.
pub fn is_subtotal(text: &str) -> bool {
    let word = key(text);
    let words = ["subtotal", "zwischensumme", "soustotal", "小计"];
    !text.starts_with('"') && words.iter().any(|it| word.starts_with(it))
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
    pub form: Form,
}

/// What a row's layout says, beside its values.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// The empty rows just above it.
    pub gap: u64,
    /// The columns, in order, whose cells are merged with those above.
    pub inherited: Vec<usize>,
    /// The first and last column of each cell that is merged across, in order.
    wide: Vec<(usize, usize)>,
    /// Columns, each with a number of leading spaces.
    indents: Vec<(usize, usize)>,
}

fn indent(column: usize, text: &str) -> Option<(usize, usize)> {
    let spaces = text.chars().take_while(|c| matches!(c, ' ' | '\u{a0}')).count();
    (spaces > 0).then_some((column, spaces))
}

impl Row {
    /// The first of those with the most cells, which is the likeliest to be meant as a header.
    pub fn widest(rows: impl Iterator<Item = Self>) -> Self {
        rows.min_by_key(|row| std::cmp::Reverse(row.cells.len())).unwrap_or_default()
    }

    pub fn get(&self, column: usize) -> Option<&Cell> {
        let at = self.cells.binary_search_by_key(&column, |cell| cell.0).ok()?;
        Some(&self.cells[at].1)
    }

    pub fn take(&mut self, column: usize) -> Option<Cell> {
        let at = self.cells.binary_search_by_key(&column, |cell| cell.0).ok()?;
        Some(self.cells.remove(at).1)
    }

    pub fn set(&mut self, column: usize, cell: Cell) {
        self.take(column);
        self.cells.insert(self.cells.partition_point(|it| it.0 < column), (column, cell));
    }

    pub fn inherits(&self, column: usize) -> bool {
        self.form.inherited.binary_search(&column).is_ok()
    }

    /// The cells that are not merged with those above.
    pub fn own_cells(&self) -> impl Iterator<Item = &(usize, Cell)> {
        self.cells.iter().filter(|cell| !self.inherits(cell.0))
    }

    /// The first and last column of the cell that is merged across this column.
    pub fn wide_over(&self, column: usize) -> Option<(usize, usize)> {
        let wide = &self.form.wide;
        wide[..wide.partition_point(|it| it.0 <= column)]
            .last()
            .copied()
            .filter(|it| column <= it.1)
    }

    pub fn indent(&self, column: usize) -> usize {
        self.form.indents.iter().filter(|it| it.0 == column).map(|it| it.1).sum()
    }

    /// Whether it begins as a comment or a line of totals does.
    pub fn is_aside(&self) -> bool {
        self.own_cells().next().is_some_and(|(_, first)| {
            (first.text().starts_with('#') && first.defect().is_none()) || is_total(&first.text())
        })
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
        for &(first, last) in row.form.wide.iter().filter(|_| row.cells.len() > 1) {
            let headings = &self.row.cells;
            let next = headings.get(headings.partition_point(|it| it.0 <= first));
            if next.is_some_and(|it| it.0 <= last) && !row.is_aside() {
                let warning = "a cell that is merged across columns counts under the first only";
                report.list(warning, format_args!("{}, {}", self.row_name(row), self.title(first)));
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
            return Ok(Self::Workbook(Box::new(xlsx::Workbook::open(source.bytes)?)));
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
        let sheets = workbook.sheets();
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
            Self::Workbook(workbook) => workbook.rows(sheet.unwrap_or_default()),
        }
    }

    /// The rows among which the header must be.
    pub fn top(&mut self, sheet: Option<&str>) -> Result<Vec<Row>, Fault> {
        self.rows(sheet)?.take(HEADER_ROWS).collect()
    }

    /// Warns of a sheet's formulas whose stored zeros are in doubt, and gives their columns.
    pub fn doubt_formulas(
        &mut self,
        sheet: Option<&str>,
        report: &mut Report,
    ) -> Result<Vec<usize>, Fault> {
        match (self, sheet) {
            (Self::Workbook(workbook), Some(sheet)) => {
                Ok(workbook.survey(sheet)?.formulas.doubt(sheet, report))
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Gives the rows of a sheet the indents that its formats hold.
    pub fn add_indents(&mut self, sheet: Option<&str>, rows: &mut [Row]) -> Result<(), Fault> {
        match (self, sheet) {
            (Self::Workbook(workbook), Some(sheet)) => workbook.add_indents(sheet, rows),
            _ => Ok(()),
        }
    }

    /// A reader of this file's numbers.
    pub fn numbers(&self, options: &ReadOptions) -> Numbers {
        Numbers::new(options.decimal, matches!(self, Self::Text { separator: b';', .. }))
    }
}
