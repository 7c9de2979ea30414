//! Turns an order of operations into times and crews.

pub(crate) mod bounds;
mod crowding;
mod frame;
#[cfg(target_arch = "x86_64")]
pub(crate) mod grid;
mod jagged;
mod layout;
pub(crate) mod lists;
mod named;
pub(crate) mod relaxation;
mod request;
mod room;
mod seating;
mod serial;
mod timeline;

pub(crate) use crowding::Kinds;
pub(crate) use frame::{Direction, Frame};
pub(crate) use jagged::Jagged;
pub(crate) use layout::{Grouping, Layout};
pub(crate) use lists::Network;
pub(crate) use named::Named;
pub(crate) use room::Room;
pub(crate) use seating::Preference;
pub(crate) use serial::Decoder;

use crate::station::Time;

/// Times and named crews for every operation.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Schedule {
    pub start: Vec<Time>,
    pub end: Vec<Time>,
    /// The working time planned for rework.
    pub rework: Vec<Time>,
    /// Workers by seat.
    pub crews: Vec<Vec<usize>>,
}

impl Schedule {
    pub fn makespan(&self) -> Time {
        self.end.iter().copied().max().unwrap_or(0)
    }
}
