//! Faults with one cause, such as a column that is wrong in every row, told as one.

use std::collections::{HashMap, HashSet};

use firstpass_engine::{Fault, Faults};

/// Up to this many faults of one cause are listed singly.
const FEW: usize = 3;
/// The further places that a folded fault names.
const PLACES: usize = 4;

#[derive(Default)]
struct Cause {
    count: u64,
    /// Where its first faults stand in the list.
    listed: Vec<usize>,
    places: Vec<String>,
}

#[derive(Default)]
pub struct Causes(HashMap<[String; 4], Cause>);

impl Causes {
    /// Counts `fault`, and lists it if it is among the first of its cause.
    pub fn push(&mut self, fault: Fault, faults: &mut Faults) {
        if faults.0.len() >= Faults::LIMIT {
            return faults.push(fault);
        }
        let field = fault.column.clone().or(fault.pointer.as_deref().map(without_indices));
        let (sheet, code) = (fault.sheet.clone().unwrap_or_default(), fault.code.clone());
        let key = [code, sheet, field.unwrap_or_default(), wording(&fault.detail)];
        let cause = self.0.entry(key).or_default();
        cause.count += 1;
        if cause.count > 1 && cause.places.len() < PLACES {
            cause
                .places
                .extend(fault.row.map(|row| format!("row {row}")).or(fault.pointer.clone()));
        }
        if cause.listed.len() < FEW {
            cause.listed.push(faults.0.len());
            faults.push(fault);
        }
    }

    /// Leaves only the first fault of each frequent cause, with the count and the next places.
    pub fn fold(self, mut faults: Faults) -> Faults {
        let mut folded: HashSet<usize> = HashSet::new();
        for Cause { count, listed, places } in self.0.into_values() {
            if count > FEW as u64 {
                let more = if count > places.len() as u64 + 1 { " and more" } else { "" };
                faults.0[listed[0]].detail +=
                    &format!(" (likewise {}{more}: {count} in all)", places.join(", "));
                folded.extend(&listed[1..]);
            }
        }
        let kept = faults.0.into_iter().enumerate().filter(|it| !folded.contains(&it.0));
        Faults(kept.map(|it| it.1).collect())
    }
}

fn without_indices(pointer: &str) -> String {
    let steps = pointer.split('/').filter(|step| step.parse::<usize>().is_err());
    steps.collect::<Vec<_>>().join("/")
}

/// What a message says apart from its numbers and the value that it begins by quoting.
fn wording(detail: &str) -> String {
    let rest = detail.strip_prefix('"').and_then(|rest| rest.split_once("\" "));
    rest.map_or(detail, |it| it.1).chars().filter(|c| c.is_alphabetic()).collect()
}
