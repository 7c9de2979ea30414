//! Quality history, as it is stored and learnt from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// One operation on one serial. Names are shared, so that a million of these stay small.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observation {
    pub serial: Arc<str>,
    pub operation: Arc<str>,
    /// Who did it, in the order of the seats. Empty when there was no crew or it is not known.
    pub crew: Vec<SeatLevel>,
    /// Part measurements, and characteristics as first inspected. All are finite.
    pub values: Vec<(Arc<str>, f64)>,
}

/// The level of whoever filled a seat, with the seat's skill.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SeatLevel {
    /// Empty for an operation that names no crew.
    pub skill: Arc<str>,
    pub level: u8,
}
