//! Turns news from the shop floor into a station of the work that is left.
//!
//! `update` reads a request into a `ShopFloor`, which holds all that is known with its defaults
//! filled in. `shop_floor` then applies that to the station, for a replan or an evaluation.

mod as_reported;
mod blocks;
mod carry_over;
mod crews;
mod departed;
mod directory;
mod observations;
mod pin_conflicts;
mod pins;
mod previous;
mod progress;
mod reader;
mod remarks;
mod reports;
mod retained_logic;
pub(crate) mod rolling;
mod shop_floor;
mod turns;
mod under_way;
mod update;

pub(crate) use observations::{observations, untold_rework};
pub(crate) use pin_conflicts::{conflicts, unmet};
pub(crate) use previous::{Previous, foreign_plan, with_former_workers};
pub(crate) use shop_floor::with_shop_floor;
pub(crate) use update::{Update, read};
