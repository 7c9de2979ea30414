//! From a document, or from JSON, to a station.

use serde_json::Value;

use super::{Station, tolerances, validate};
use crate::document::{self, StationDocument};
use crate::fault::Faults;

impl Station {
    /// Validates a document, listing every fault.
    pub fn new(document: &StationDocument) -> Result<Self, Faults> {
        // JSON cannot hold a value that is not finite, so those are looked for first.
        let mut faults = tolerances::not_finite(document);
        match Self::from_json(serde_json::to_value(document).unwrap_or_default()) {
            Ok((_, station)) => faults.or(station),
            Err(more) => {
                add_unreported(&mut faults, more);
                Err(faults)
            }
        }
    }

    /// Reads and validates a JSON document, listing the faults of form and of content together.
    pub fn from_json(value: Value) -> Result<(StationDocument, Self), Faults> {
        let (document, mut faults) = document::salvage::<StationDocument>(value);
        let Some(document) = document else { return Err(faults) };
        match validate::build(&document) {
            Ok(station) => faults.or((document, station)),
            Err(more) => {
                add_unreported(&mut faults, more);
                Err(faults)
            }
        }
    }
}

/// Adds the faults that are not at, or inside, a place already reported.
fn add_unreported(faults: &mut Faults, more: Faults) {
    let reported: Vec<String> = faults.0.iter().filter_map(|fault| fault.pointer.clone()).collect();
    for fault in more.0 {
        let pointer = fault.pointer.as_deref().unwrap_or_default();
        let inside = |place: &String| {
            pointer
                .strip_prefix(place.as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        // A limit that could not be read is not missing as well.
        let echoes = |place: &String| {
            fault.code.starts_with("missing_")
                && place.rsplit_once('/').is_some_and(|(parent, _)| parent == pointer)
        };
        if !reported.iter().any(|place| inside(place) || echoes(place)) {
            faults.push(fault);
        }
    }
}
