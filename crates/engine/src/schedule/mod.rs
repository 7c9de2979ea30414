//! Turns an order of operations into times and crews.

pub(crate) mod bounds;
mod crowding;
mod frame;
#[cfg(target_arch = "x86_64")]
pub(crate) mod grid;
mod jagged;
pub(crate) mod lists;
mod named;
mod overtaking;
mod packing;
pub(crate) mod relaxation;
mod request;
mod room;
mod seating;
mod serial;
mod shape;
mod timeline;
mod timetable;

pub(crate) use crowding::Kinds;
pub(crate) use frame::{Direction, Frame};
pub(crate) use jagged::Jagged;
pub(crate) use lists::{Network, Precedence};
pub(crate) use named::Named;
pub(crate) use packing::{Grouping, Packing};
pub(crate) use room::Room;
pub(crate) use seating::Preference;
pub(crate) use serial::Decoder;
pub(crate) use shape::{AnyShape, OneWord, Shape, Unbroken};
pub(crate) use timetable::Schedule;
