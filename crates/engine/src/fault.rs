//! What is wrong with an input, and why a computation gave no result.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// One thing wrong with an input, and where it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Fault {
    /// A stable name for the kind of fault.
    #[schema(example = "unknown_operation")]
    pub code: String,
    /// The cause and, where there is one, the remedy.
    pub detail: String,
    /// The place in a JSON document (RFC 6901).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(example = "/operations/3/predecessors/0")]
    pub pointer: Option<String>,
    /// The sheet of a workbook.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The row of a table or the line of a text, counted from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub row: Option<u64>,
    /// The column's header, or its number where it has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<String>,
}

impl Fault {
    /// A fault with no place yet.
    pub fn new(code: &str, detail: impl Into<String>) -> Self {
        Self { code: code.to_owned(), detail: detail.into(), ..Self::default() }
    }

    /// The same fault at a JSON pointer.
    #[must_use]
    pub fn at(mut self, pointer: impl Into<String>) -> Self {
        self.pointer = Some(pointer.into());
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut place = Vec::new();
        place.extend(self.sheet.iter().map(|sheet| format!("sheet {sheet}")));
        place.extend(self.row.iter().map(|row| format!("row {row}")));
        place.extend(self.column.iter().map(|column| format!("column {column}")));
        if place.is_empty() {
            place.extend(self.pointer.iter().filter(|pointer| !pointer.is_empty()).cloned());
        }
        if !place.is_empty() {
            write!(out, "{}: ", place.join(", "))?;
        }
        write!(out, "{} [{}]", self.detail, self.code)
    }
}

/// Every fault of an input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Faults(pub Vec<Fault>);

impl Faults {
    /// A list ends after this many faults, with a last one that says so.
    pub const LIMIT: usize = 1000;

    /// Adds a fault, unless the list is full.
    pub fn push(&mut self, fault: Fault) {
        if self.0.len() < Self::LIMIT {
            self.0.push(fault);
        } else if self.0.len() == Self::LIMIT {
            let detail = format!("only the first {} faults are listed", Self::LIMIT);
            self.0.push(Fault::new("too_many_faults", detail));
        }
    }

    pub(crate) fn add(
        &mut self,
        code: &str,
        pointer: impl Into<String>,
        detail: impl Into<String>,
    ) {
        self.push(Fault::new(code, detail).at(pointer));
    }

    /// `value` when there is no fault, else the faults.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(Fault::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Faults {}

/// Why a computation gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault. Trying again will not help.
    Input(Faults),
    /// The observer cancelled it.
    Cancelled,
    /// The engine is at fault, as when the checker refuses a plan.
    Internal(String),
}

impl From<Faults> for Error {
    fn from(faults: Faults) -> Self {
        Self::Input(faults)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(faults) => faults.fmt(out),
            Self::Cancelled => out.write_str("cancelled"),
            Self::Internal(reason) => out.write_str(reason),
        }
    }
}

impl std::error::Error for Error {}

/// `; did you mean "x"?` for the known name nearest to `name`, or nothing when none is near.
pub(crate) fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    match nearest(name, known.into_iter().take(2000)) {
        Some((near, likeness)) if likeness >= 0.6 => format!("; did you mean {near:?}?"),
        _ => String::new(),
    }
}

/// The known name most like `name`, and their likeness from 0 to 1.
pub(crate) fn nearest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<(&'a str, f64)> {
    let fold = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let name = fold(name);
    let likeness = |other: &str| {
        let other = fold(other);
        (strsim::normalized_damerau_levenshtein(&name, &other)
            + strsim::jaro_winkler(&name, &other))
            / 2.0
    };
    known
        .into_iter()
        .map(|other| (other, likeness(other)))
        .reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// `key` as one step of a JSON pointer.
pub(crate) fn step(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

/// A warning names this many things at most.
const NAMED: usize = 10;

/// A warning that gives a cause and lists what it applies to, unless that is nothing.
pub(crate) fn listing(cause: &str, names: impl IntoIterator<Item = String>) -> Option<String> {
    let names: Vec<String> = names.into_iter().collect();
    let more = names.len().checked_sub(NAMED).filter(|more| *more > 0);
    let more = more.map_or_else(String::new, |more| format!(" and {more} more"));
    (!names.is_empty())
        .then(|| format!("{cause}: {}{more}", names[..names.len().min(NAMED)].join(", ")))
}
