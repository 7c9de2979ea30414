//! Turns an order of operations into times and crews.

pub(crate) mod bounds;
mod covers;
mod crowding;
mod decoding;
mod duty;
mod fitting;
mod frame;
#[cfg(target_arch = "x86_64")]
pub(crate) mod grid;
mod jagged;
pub(crate) mod lists;
mod named;
mod naming;
mod packing;
mod placing;
pub(crate) mod relaxation;
mod relaying;
mod request;
mod room;
mod seating;
mod serial;
mod shape;
mod shares;
mod takt;
mod timeline;
mod timetable;
mod unscheduling;

pub(crate) use crowding::Kinds;
pub(crate) use frame::{Direction, Frame};
pub(crate) use jagged::Jagged;
pub(crate) use lists::{Network, Precedence};
pub(crate) use named::Named;
pub(crate) use naming::name_crews;
pub(crate) use packing::{Grouping, Packing};
pub(crate) use request::Ready;
pub(crate) use room::Room;
pub(crate) use seating::Preference;
pub(crate) use serial::Decoder;
pub(crate) use shape::{AnyShape, OneWord, Shape, Unbroken};
pub(crate) use takt::Takt;
pub(crate) use timetable::Schedule;
pub(crate) use unscheduling::Patience;
