//! The tab-separated tables of an XER file: `%T` names one, `%F` its fields, `%R` is a row.

use std::collections::HashMap;
use std::rc::Rc;

use chrono::NaiveDateTime;
use firstpass_engine::Fault;

use crate::formats::dates;
use crate::formats::options::DateOrder;
use crate::formats::report::{on_line, quoted};
use crate::formats::text::lines;

const READ: [&str; 10] = [
    "PROJECT",
    "PROJWBS",
    "SCHEDOPTIONS",
    "CALENDAR",
    "TASK",
    "TASKPRED",
    "RSRC",
    "RSRCRATE",
    "ROLES",
    "TASKRSRC",
];
const MAX_ROWS: usize = 2_000_000;

/// The file with the rows of other tables emptied. Notes and currency signs often hold bytes of
/// another code page than the names, and must not decide it.
pub fn without_unread_rows(bytes: &[u8]) -> Vec<u8> {
    let (mut kept, mut is_read) = (Vec::with_capacity(bytes.len()), true);
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)) {
        if let Some(name) = line.strip_prefix(b"%T") {
            is_read = READ.iter().any(|table| table.as_bytes() == name.trim_ascii());
        }
        if is_read || !line.starts_with(b"%R") {
            kept.extend(line);
        } else {
            kept.extend(b"%R".iter().chain(line.last().filter(|byte| b"\r\n".contains(byte))));
        }
    }
    kept
}

pub struct Record<'a> {
    pub line: usize,
    fields: Rc<HashMap<&'a str, usize>>,
    text: &'a str,
    date_order: Option<DateOrder>,
}

impl<'a> Record<'a> {
    /// A field, unless it is empty.
    pub fn get(&self, field: &str) -> Option<&'a str> {
        let value = self.text.split('\t').nth(*self.fields.get(field)?)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    /// A field that a person typed. P6 doubles its quotes, and writes a line end as two DELs.
    pub fn name(&self, field: &str) -> Option<String> {
        let text = self.get(field)?.replace("\"\"", "\"").replace("\x7f\x7f", " ");
        Some(crate::formats::names::clean(&text.replace('\0', ""))).filter(|text| !text.is_empty())
    }

    pub fn fault(&self, code: &str, field: &str, detail: String) -> Fault {
        let mut fault = on_line(Fault::new(code, detail), self.line);
        fault.column = Some(field.into());
        fault
    }

    pub fn required(&self, field: &str) -> Result<&'a str, Fault> {
        self.get(field).ok_or_else(|| self.fault("missing_field", field, "this is required".into()))
    }

    /// P6 writes numbers with the decimal mark of its user's locale, and never groups digits.
    pub fn number(&self, field: &str) -> Result<Option<f64>, Fault> {
        let read = |text: &str| {
            let number = text.replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite());
            let detail = || format!("{} is not a number", quoted(text));
            number.ok_or_else(|| self.fault("not_a_number", field, detail()))
        };
        self.get(field).map(read).transpose()
    }

    /// P6 writes ISO dates, but a spreadsheet that the file has been through writes its own.
    pub fn date(&self, field: &str) -> Result<Option<NaiveDateTime>, Fault> {
        let read = |text| {
            let (date, time) = dates::read(text, self.date_order)?;
            Ok(date.and_time(time.unwrap_or_default()))
        };
        let date = self.get(field).map(|text| dates::iso(text).or_else(|_| read(text)));
        let date: Result<_, Fault> = date.transpose();
        date.map_err(|fault| self.fault(&fault.code, field, fault.detail))
    }
}

#[derive(Default)]
pub struct Tables<'a> {
    read: HashMap<&'a str, Vec<Record<'a>>>,
    /// The other tables that have rows.
    pub unread: indexmap::IndexSet<&'a str>,
    pub is_complete: bool,
}

impl<'a> Tables<'a> {
    pub fn parse(text: &'a str, date_order: Option<DateOrder>) -> Result<Self, Fault> {
        let mut tables = Self::default();
        let (mut table, mut fields, mut rows) = ("", Rc::default(), 0);
        for (line, text) in lines(text) {
            let (tag, rest) = text.split_once('\t').unwrap_or((text, ""));
            match tag.trim() {
                "%T" => (table, fields) = (rest.trim(), Rc::default()),
                "%F" => fields = Rc::new(rest.split('\t').map(str::trim).zip(0..1000).collect()),
                "%R" if rows == MAX_ROWS => {
                    let detail =
                        format!("the file has more than {MAX_ROWS} rows; export one project");
                    return Err(on_line(Fault::new("too_large", detail), line));
                }
                "%R" if READ.contains(&table) => {
                    let record =
                        Record { line, fields: Rc::clone(&fields), text: rest, date_order };
                    tables.read.entry(table).or_default().push(record);
                    rows += 1;
                }
                "%R" => drop(tables.unread.insert(table)),
                "%E" => tables.is_complete = true,
                _ => {}
            }
        }
        Ok(tables)
    }

    pub fn rows(&self, table: &str) -> &[Record<'a>] {
        self.read.get(table).map_or(&[], Vec::as_slice)
    }
}
