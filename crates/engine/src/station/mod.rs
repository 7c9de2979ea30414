//! A validated station with dense indices.

mod inspection;

pub(crate) use inspection::{Characteristic, Inspection, Part};

use serde_json::Value;

use crate::document::{self, StationDocument};
use crate::fault::Faults;

/// Whole time units since the plan's start. Validation keeps every sum within range.
pub(crate) type Time = i32;

/// A station that has passed validation and can be planned.
#[derive(Clone, Debug)]
pub struct Station {
    pub(crate) operations: Vec<Operation>,
    pub(crate) workers: Vec<Worker>,
    pub(crate) skills: Vec<String>,
    /// The operations with every predecessor before its successors.
    pub(crate) order: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Operation {
    pub id: String,
    pub duration: Time,
    /// The crew. Its seats are these needs in order, each repeated `count` times.
    pub needs: Vec<Need>,
    pub inspection: Option<Inspection>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Need {
    pub skill: usize,
    pub count: usize,
    pub min_level: u8,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Worker {
    pub id: String,
    /// By skill; 0 is unqualified.
    pub levels: Vec<u8>,
}

impl Station {
    /// Validates a document, listing every fault.
    pub fn new(_document: &StationDocument) -> Result<Self, Faults> {
        Err(crate::Fault::new("internal", "validation is not built yet").into())
    }

    /// Reads and validates a JSON document, listing the faults of form and of content together.
    pub fn from_json(value: Value) -> Result<(StationDocument, Self), Faults> {
        let document = document::from_json(value)?;
        let station = Self::new(&document)?;
        Ok((document, station))
    }
}
