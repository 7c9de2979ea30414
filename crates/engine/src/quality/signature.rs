//! Tells whether a model still fits its operation.

use serde::{Deserialize, Serialize};

use crate::station::{Inspection, Station};

/// What an operation was when it was trained. Each list is sorted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Signature {
    pub characteristics: Vec<String>,
    pub parts: Vec<String>,
    /// Those of the parts that are categories.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub categories: Vec<String>,
    pub upstream: Vec<String>,
    pub skills: Vec<String>,
}

impl Signature {
    pub fn of(station: &Station, operation: usize, inspection: &Inspection) -> Self {
        fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
            names.collect::<std::collections::BTreeSet<_>>().into_iter().map(Into::into).collect()
        }
        let needs = &station.operations[operation].needs;
        Self {
            characteristics: sorted(inspection.characteristics.iter().map(|own| &*own.name)),
            parts: sorted(inspection.parts.iter().map(|part| &*part.name)),
            categories: sorted(
                inspection.parts.iter().filter(|own| own.is_category).map(|own| &*own.name),
            ),
            upstream: sorted(inspection.upstream.iter().map(|&at| station.own_id(at))),
            skills: sorted(needs.iter().map(|need| &*station.skills[need.skill])),
        }
    }
}
