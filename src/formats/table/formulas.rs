//! Formulas with no result. A script that writes one stores nothing or a 0 for it, and asks the
//! spreadsheet to compute it on opening.

use std::collections::BTreeMap;

use calamine::DataRef;
use firstpass_engine::Fault;

use super::Cell;
use crate::formats::names::among;
use crate::formats::report::Report;

/// Stands for a formula that no spreadsheet has computed. It is neither a blank nor a number.
pub const UNCOMPUTED: &str = "#FORMULA";
/// `#N/A` is missing on purpose: it says that there is no value.
const ERRORS: &str = "#REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL! #SPILL! #CALC! #BEZUG! #WERT! #ZAHL! \
    #VALEUR! #NOM? #NOMBRE! #¡REF! #¡VALOR! #¡DIV/0! #¿NOMBRE? #¡NUM!";

impl Cell {
    /// The fault of a cell whose formula failed or was never computed.
    pub fn defect(&self) -> Option<Fault> {
        match self {
            Self::Text(text) if text == UNCOMPUTED => Some(Fault::new(
                "uncomputed_formula",
                "the formula was never computed; open the workbook, recalculate it (Ctrl+Shift+F9 \
                 in LibreOffice) and save it",
            )),
            Self::Text(text) if text.starts_with('#') && among(text, ERRORS) => {
                Some(Fault::new("formula_error", format!("the formula gives {text}")))
            }
            _ => None,
        }
    }

    /// What was read from it, unless that took a formula's error for a text or gives no remedy.
    pub fn checked<T>(&self, read: Result<T, Fault>) -> Result<T, Fault> {
        match self.defect() {
            Some(fault) if read.is_ok() || self.text() == UNCOMPUTED => Err(fault),
            _ => read,
        }
    }
}

/// What the formulas of one sheet have stored.
#[derive(Default)]
pub struct Formulas {
    /// Whether the workbook asks to be computed when it is opened.
    is_stale: bool,
    columns: BTreeMap<u32, Stored>,
}

#[derive(Default)]
struct Stored {
    has_result: bool,
    /// The first row with a 0.
    zero: Option<u32>,
}

fn is_zero(value: &DataRef) -> bool {
    match value {
        DataRef::Int(number) => *number == 0,
        DataRef::Float(number) => *number == 0.0,
        DataRef::DateTime(time) => time.as_f64() == 0.0,
        DataRef::String(text) => text == "0",
        _ => false,
    }
}

fn is_blank(value: &DataRef) -> bool {
    matches!(value, DataRef::Empty) || matches!(value, DataRef::String(text) if text.is_empty())
}

impl Formulas {
    pub fn new(is_stale: bool) -> Self {
        Self { is_stale, ..Self::default() }
    }

    pub fn learn(&mut self, (row, column): (u32, u32), value: &DataRef) {
        let stored = self.columns.entry(column).or_default();
        stored.has_result |= !is_zero(value) && !is_blank(value);
        stored.zero = stored.zero.or(is_zero(value).then_some(row));
    }

    /// A script that stored results for a column's other formulas has stored this one's too.
    pub fn is_uncomputed(&self, column: u32, value: &DataRef) -> bool {
        let has_results = || self.columns.get(&column).is_some_and(|it| it.has_result);
        *value == DataRef::Empty
            || (self.is_stale && (is_zero(value) || is_blank(value)) && !has_results())
    }

    /// Names the zeros that are taken as results, though they may be none. LibreOffice can save a
    /// script's zeros without computing them, and drops the request.
    pub fn doubt(&self, sheet: &str, report: &mut Report) -> Vec<usize> {
        let mut columns = Vec::new();
        let has_results = self.columns.values().any(|it| it.has_result);
        for (column, stored) in &self.columns {
            let is_in_doubt = if self.is_stale { stored.has_result } else { !has_results };
            if let Some(row) = stored.zero.filter(|_| is_in_doubt) {
                let warning = "formulas that store 0 are read as 0, but may never have been \
                               computed; if so, recalculate and save the workbook. See";
                let letters = rust_xlsxwriter::utility::column_number_to_name(*column as u16);
                report.list(warning, format_args!("{sheet}!{letters}{}", u64::from(row) + 1));
                columns.push(*column as usize);
            }
        }
        columns
    }
}
