//! Where in a file each part of a station or of news came from, so that the engine's faults can point there.

use std::collections::HashMap;
use std::rc::Rc;

use firstpass_engine::{Fault, Faults};

#[derive(Clone, Default)]
pub struct Place {
    pub sheet: Option<String>,
    pub row: u64,
    /// The heading over each of the document's fields.
    pub columns: Rc<Vec<(&'static str, String)>>,
    /// What to call it where there are no columns, such as a task's name.
    pub label: Option<String>,
}

/// By pointer into the document.
#[derive(Default)]
pub struct Places(HashMap<String, Place>);

impl Places {
    pub fn insert(&mut self, pointer: String, place: Place) {
        self.0.insert(pointer, place);
    }

    pub fn has(&self, pointer: &str) -> bool {
        self.0.contains_key(pointer)
    }

    pub fn locate(&self, faults: Faults) -> Faults {
        Faults(faults.0.into_iter().map(|fault| self.locate_one(fault)).collect())
    }

    fn locate_one(&self, mut fault: Fault) -> Fault {
        let Some(pointer) = fault.pointer.clone() else { return fault };
        let ends = pointer.rmatch_indices('/').map(|step| step.0);
        let mut ends = std::iter::once(pointer.len()).chain(ends);
        if let Some((end, place)) = ends.find_map(|end| Some((end, self.0.get(&pointer[..end])?))) {
            // A cell holds all of its field: the calendar of a link is not in the column Calendar.
            let mut steps = pointer[end..].split('/').chain(pointer[..end].rsplit('/'));
            let heading = |step: &str| {
                let named = |name: &str| place.columns.iter().find(|column| column.0 == name);
                named(&format!("actual_{step}")).or_else(|| named(step))
            };
            fault.column = steps.find_map(heading).map(|column| column.1.clone());
            fault.sheet.clone_from(&place.sheet);
            fault.row = Some(place.row);
            if let Some(label) = &place.label {
                fault.detail = format!("{label}: {}", fault.detail);
            }
        }
        fault
    }
}
