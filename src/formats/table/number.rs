//! Numbers as people and locales write them.

use firstpass_engine::Fault;
use unicode_normalization::UnicodeNormalization;

use super::Cell;
use crate::formats::options::DecimalMark;
use crate::formats::report::{option, quoted};

/// Reads the numbers of one file. `1,234` could be either of two, so the file's other numbers
/// must show its decimal mark, or the option must.
#[derive(Clone, Debug)]
pub struct Numbers {
    stated: Option<DecimalMark>,
    semicolons: bool,
    seen_point: bool,
    seen_comma: bool,
}

impl Numbers {
    pub fn new(stated: Option<DecimalMark>, semicolons: bool) -> Self {
        Self { stated, semicolons, seen_point: false, seen_comma: false }
    }

    /// Notes the decimal mark of a cell from a column of numbers, which may end with a unit.
    pub fn learn(&mut self, cell: &Cell) {
        if let Cell::Text(text) = cell {
            let text = tidy(text.trim_end_matches(|c: char| !c.is_numeric()));
            match (with_mark(&text, '.', ','), with_mark(&text, ',', '.')) {
                (Some(_), None) => self.seen_point = true,
                (None, Some(_)) => self.seen_comma = true,
                _ => {}
            }
        }
    }

    pub fn cell(&self, cell: &Cell) -> Result<f64, Fault> {
        match cell {
            Cell::Number(number) => finite(*number, cell.text().as_ref()),
            Cell::Text(text) => self.read(text),
            Cell::Date(_) | Cell::Clock(_) => {
                let advice = "the spreadsheet may have turned it into one; format it as a number";
                let detail = format!("{} is a date or a time: {advice}", cell.text());
                Err(Fault::new("not_a_number", detail))
            }
        }
    }

    pub fn read(&self, text: &str) -> Result<f64, Fault> {
        let mark = self.stated.or(match (self.seen_point, self.seen_comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        });
        let points_are_usual =
            mark.map_or(!self.semicolons && !self.seen_comma, |it| it == DecimalMark::Point);
        if let (true, Ok(number)) = (points_are_usual, text.parse()) {
            return finite(number, text);
        }
        let tidy = tidy(text);
        let number = match (with_mark(&tidy, '.', ','), with_mark(&tidy, ',', '.'), mark) {
            (Some(point), Some(comma), None) if point.is_finite() && point != comma => {
                if points_are_usual && !tidy.contains(',') {
                    return Ok(point);
                }
                let detail = format!(
                    "{} is {point} with a decimal point and {comma} with a decimal comma; set {} \
                     to point or comma",
                    quoted(text),
                    option("decimal")
                );
                return Err(Fault::new("ambiguous_number", detail));
            }
            (_, Some(number), Some(DecimalMark::Comma))
            | (Some(number), ..)
            | (_, Some(number), _) => number,
            (None, None, _) => {
                return Err(Fault::new(
                    "not_a_number",
                    format!("{} is not a number", quoted(text)),
                ));
            }
        };
        finite(number, text)
    }
}

fn finite(number: f64, text: &str) -> Result<f64, Fault> {
    if number.is_finite() {
        return Ok(number);
    }
    let detail =
        format!("{} is not a finite number; for no value, leave a blank or NA", quoted(text));
    Err(Fault::new("not_finite", detail))
}

/// With ASCII digits and signs, and an accountant's minus moved to the front.
fn tidy(text: &str) -> String {
    let minus = |c: char| if matches!(c, '−' | '–' | '‐') { '-' } else { c };
    let text: String = if text.is_ascii() {
        text.into()
    } else {
        // Compatibility forms other than full-width ones would turn 10² into 102.
        let widen = |c: char| matches!(c, '！'..='～') || c.is_whitespace();
        text.chars()
            .map(|c| if widen(c) { c.nfkc().next().unwrap_or(c) } else { minus(c) })
            .collect()
    };
    let bracketed = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    bracketed.or_else(|| text.strip_suffix('-')).map(|size| format!("-{size}")).unwrap_or(text)
}

/// The number that `text` is with this decimal mark, if its digits are grouped in threes.
fn with_mark(text: &str, decimal: char, group: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let marks = [group, ' ', '\'', '’'];
    if whole.contains(marks) {
        let mut groups = whole.trim_start_matches(['+', '-']).split(marks);
        let first = groups.next()?;
        if !(1..=3).contains(&first.len())
            || first.starts_with('0')
            || groups.any(|it| it.len() != 3)
        {
            return None;
        }
    }
    let point = if text.contains(decimal) { "." } else { "" };
    format!("{}{point}{fraction}", whole.replace(marks, "")).parse().ok()
}
