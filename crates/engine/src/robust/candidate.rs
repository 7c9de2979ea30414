//! What the robust search changes.

use super::Anchor;
use crate::schedule::Jagged;
use crate::station::Time;

#[derive(Clone, PartialEq)]
pub(crate) struct Candidate {
    /// The order in which workers and resources are handed over. What is finished or running leads.
    pub list: Vec<u32>,
    pub crews: Jagged<usize>,
    /// In a replan, whether each operation waits for its old start. Otherwise empty.
    pub stays: Vec<bool>,
    /// For each operation, which of its usual amounts of rework is planned; 0 is none. It matters
    /// where a link holds the end, as the planned rework lets the operation start that much sooner.
    pub(super) allowances: Vec<u8>,
}

/// A candidate with its planned lengths, its starts under those, and its starts under mean lengths.
#[derive(Clone)]
pub(super) struct Timed {
    pub candidate: Candidate,
    pub lengths: Vec<Time>,
    pub nominal: Vec<Time>,
    pub expected: Vec<Time>,
    /// On the last few draws of the lanes.
    pub cost: f64,
}

impl Candidate {
    pub fn new(list: Vec<u32>, crews: Jagged<usize>, stays: Vec<bool>) -> Self {
        Self { allowances: vec![0; list.len()], list, crews, stays }
    }

    /// The old start that an operation waits for, if it does.
    #[inline(always)]
    pub(super) fn floor(&self, anchor: Option<&Anchor>, index: usize) -> Time {
        anchor.filter(|_| self.stays[index]).and_then(|own| own.starts[index]).unwrap_or(Time::MIN)
    }
}
