//! Quality history, as it is stored and learnt from.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

/// One inspection of one operation on one serial, or one point of it. Names are shared, so that a million of these stay small.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observation {
    pub serial: Arc<str>,
    pub operation: Arc<str>,
    /// Who did it, in the order of the seats. Empty when there was no crew or it is not known.
    /// Work that changed hands has one crew after another.
    pub crew: Vec<SeatLevel>,
    /// Part measurements and characteristics. All are finite. A `pass_fail` one is 1 if it failed,
    /// and 0 if it passed.
    pub values: Vec<(Arc<str>, f64)>,
    /// The parts that are categories, such as a supplier.
    pub categories: Vec<(Arc<str>, Arc<str>)>,
    /// When it was inspected. It orders the history.
    pub at: Option<DateTime<Utc>>,
    /// 1 is the first inspection. Without it, `at` tells attempts apart.
    pub attempt: Option<u32>,
    /// Tells apart several readings of one attempt, such as ten holes.
    pub point: Option<Arc<str>>,
    /// The ids of those who did it, in the order of `crew`. That is empty if any level is not known.
    pub workers: Vec<Arc<str>>,
    /// Working time as clocked, in the station's unit.
    pub work_time: Option<f64>,
    pub rework_time: Option<f64>,
}

impl Observation {
    pub(crate) fn has_times(&self) -> bool {
        self.work_time.or(self.rework_time).is_some()
    }
}

/// The level of whoever filled a seat, with the seat's skill.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SeatLevel {
    /// Empty for an operation that names no crew.
    pub skill: Arc<str>,
    pub level: u8,
    /// Where several took turns in a seat, their share of the work. Default: equal shares.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub percent: Option<u8>,
}
