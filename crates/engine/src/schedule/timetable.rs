//! Times and named crews for every operation.

use super::Jagged;
use crate::station::{Assignment, Station, Time};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Schedule {
    /// Of work that has begun, these two span what is left of it.
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// The working time planned, rework included.
    pub length: Vec<Time>,
    /// Workers by seat.
    pub crews: Jagged<usize>,
}

impl Schedule {
    pub fn makespan(&self) -> Time {
        self.end.iter().copied().max().unwrap_or(0)
    }

    pub fn times(&self, index: usize) -> (Time, Time) {
        (self.start[index], self.end[index])
    }

    /// An operation with its planned crew and length.
    pub fn assignment<'a>(&'a self, station: &'a Station, index: usize) -> Assignment<'a> {
        station.assign(index, &self.crews[index]).lasting(self.length[index])
    }
}
