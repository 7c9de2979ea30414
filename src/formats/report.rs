//! The faults and warnings that gather while a file is read.

use firstpass_engine::{Fault, Faults};
use indexmap::{IndexMap, IndexSet};

use super::causes::Causes;

/// A warning names this many items and counts the rest.
const SHOWN: usize = 20;
/// Past this many items a warning stops counting, so that a huge file cannot fill memory.
const COUNTED: usize = 10_000;

#[derive(Default)]
pub struct Report {
    pub faults: Faults,
    warnings: IndexMap<String, IndexSet<String>>,
    causes: Option<Causes>,
}

impl Report {
    /// For files of many like rows: `take_faults` gives one fault for each cause.
    pub fn by_cause() -> Self {
        Self { causes: Some(Causes::default()), ..Self::default() }
    }

    pub fn fault(&mut self, fault: Fault) {
        match &mut self.causes {
            Some(causes) => causes.push(fault, &mut self.faults),
            None => self.faults.push(fault),
        }
    }

    pub fn take_faults(&mut self) -> Faults {
        let causes = self.causes.as_mut().map(std::mem::take).unwrap_or_default();
        causes.fold(std::mem::take(&mut self.faults))
    }

    /// The value, or nothing once its fault is listed.
    pub fn keep<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.fault(fault)).ok()
    }

    /// No more faults would be listed, so reading on is of no use.
    pub fn is_full(&self) -> bool {
        self.faults.0.len() > Faults::LIMIT
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.entry(warning.into()).or_default();
    }

    /// Adds `item` to the one warning that begins with `warning`.
    pub fn list(&mut self, warning: &str, item: impl ToString) {
        if !self.warnings.contains_key(warning) {
            self.warn(warning);
        }
        let items = &mut self.warnings[warning];
        if items.len() < COUNTED {
            items.insert(shorten(&item.to_string()));
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let line = |(warning, items): (&String, &IndexSet<String>)| match items.len() {
            0 => warning.clone(),
            _ => format!("{warning}: {}", listed(items)),
        };
        self.warnings.iter().map(line).collect()
    }
}

/// `a, b, c and 12 more`.
pub fn listed(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(SHOWN).map(|it| shorten(it.as_ref())).collect();
    match items.count() {
        0 => shown.join(", "),
        more if more + SHOWN == COUNTED => format!("{} and {more} or more", shown.join(", ")),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A user's text in a message: quoted, escaped and short.
pub fn quoted(text: &str) -> String {
    format!("{:?}", shorten(text))
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A reader option as both a query string and the command line spell it.
pub fn option(name: &str) -> String {
    format!("the option `{name}` (--{})", name.replace('_', "-"))
}

/// `fault` on a line of a text.
pub fn on_line(mut fault: Fault, line: usize) -> Fault {
    fault.row = Some(line as u64);
    fault
}

/// Adds `later` faults, but none that only echoes an earlier one.
pub fn merge(faults: &mut Faults, later: Faults) {
    let known = faults.0.len();
    for fault in later.0 {
        if !faults.0[..known].iter().any(|earlier| echoes(&fault, earlier)) {
            faults.push(fault);
        }
    }
}

fn echoes(later: &Fault, earlier: &Fault) -> bool {
    let same_row =
        later.row.is_some() && (&later.sheet, later.row) == (&earlier.sheet, earlier.row);
    let pointers = later.pointer.as_deref().zip(earlier.pointer.as_deref());
    let rest = pointers.and_then(|(later, earlier)| earlier.strip_prefix(later));
    // A limit that could not be read looks like a missing one.
    if matches!(later.code.as_str(), "missing_scale" | "missing_limits") {
        return same_row || rest.is_some_and(|rest| rest.starts_with('/'));
    }
    rest == Some("") || (same_row && later.column.is_some() && later.column == earlier.column)
}
