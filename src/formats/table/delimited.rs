//! CSV and its kin.

use firstpass_engine::Fault;

use super::{Cell, Form, HEADER_ROWS, Row, indent};
use crate::formats::names::clean;
use crate::formats::report::on_line;
use crate::formats::text::line_ends;

/// The most fields in a row, as in a worksheet.
const MAX_FIELDS: usize = 16_384;

/// The separator that an Excel `sep=` line names, else the one that shows most known headings.
pub fn separator(text: &str, is_heading: &dyn Fn(&str) -> bool) -> u8 {
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', named, b'\r' | b'\n', ..] = text.as_bytes()
        && named.is_ascii()
    {
        return *named;
    }
    let head = &text[..text.floor_char_boundary(1 << 19)];
    let score = |separator: &u8| {
        let headings = |row: &Row| row.cells.iter().filter(|it| is_heading(&it.1.text())).count();
        let rows = rows(head, *separator).take(HEADER_ROWS).map_while(Result::ok);
        rows.map(|row| (headings(&row), row.cells.len())).max()
    };
    // The last of equals wins.
    b"|\t;,".iter().copied().max_by_key(score).unwrap_or(b',')
}

pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = Result<Row, Fault>> {
    let bytes = text.as_bytes();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let mut record = csv::StringRecord::new();
    // The library's own line count misses lone CRs and lags behind blank lines.
    let (mut line, mut counted) = (1, 0);
    let mut last_filled = 0;
    let records = std::iter::from_fn(move || {
        let mut start = reader.position().byte() as usize;
        start += bytes[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += line_ends(&bytes[counted..start]);
        counted = start;
        let fault = |detail: String| Some(Err(on_line(Fault::new("invalid_csv", detail), line)));
        let first_line = bytes[start..].iter().take_while(|byte| !b"\r\n".contains(byte));
        if first_line.filter(|byte| **byte == separator).nth(MAX_FIELDS).is_some() {
            return fault(format!("the row has more than {MAX_FIELDS} cells"));
        }
        match reader.read_record(&mut record) {
            Ok(false) => None,
            Err(error) => fault(error.to_string()),
            Ok(true)
                if is_unclosed(&bytes[start..reader.position().byte() as usize], separator) =>
            {
                fault(
                    "a cell opens a quote that is never closed; write a quote in a cell as \"\""
                        .into(),
                )
            }
            Ok(true) => {
                let cells = record.iter().map(clean).enumerate().filter(|cell| !cell.1.is_empty());
                let cells = cells.map(|(column, text)| (column, Cell::Text(text))).collect();
                let indents = record.iter().enumerate().filter_map(|it| indent(it.0, it.1));
                let gap = line.saturating_sub(last_filled + 1) as u64;
                let form = Form { gap, indents: indents.collect(), ..Form::default() };
                let row = Row { number: line as u64, cells, fields: Some(record.len()), form };
                if !row.cells.is_empty() {
                    last_filled = line + line_ends(record.as_slice().as_bytes());
                }
                Some(Ok(row))
            }
        }
    });
    records.filter(|row| !matches!(row, Ok(row) if row.cells.is_empty()))
}

/// Whether a quoted cell runs on to the end of the text, or over a line end to a quote that does
/// not end it. The library would swallow the rows between without a word.
fn is_unclosed(record: &[u8], separator: u8) -> bool {
    let (mut quoted, mut spans_lines, mut at) = (false, false, 0);
    while let Some(&byte) = record.get(at) {
        let next = record.get(at + 1);
        if !quoted {
            quoted = byte == b'"' && (at == 0 || record[at - 1] == separator);
            spans_lines = false;
        } else if byte == b'"' && next == Some(&b'"') {
            at += 1;
        } else if byte == b'"' {
            if spans_lines
                && next.is_some_and(|next| ![separator, b'\r', b'\n', b' '].contains(next))
            {
                return true;
            }
            quoted = false;
        } else {
            spans_lines |= b"\r\n".contains(&byte);
        }
        at += 1;
    }
    quoted
}
