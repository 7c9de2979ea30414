//! The documents that clients send and receive. They hold no logic beyond their defaults.
//!
//! Later releases add fields, so build one from `Default` or from JSON.

mod advice;
mod backtest;
mod calendar;
mod comparison;
mod defaults;
mod evaluation;
mod history;
mod inspection;
mod options;
mod plan;
mod replan;
mod shape;
mod station;
mod unit;

pub use advice::*;
pub use backtest::*;
pub use calendar::*;
pub use comparison::*;
use defaults::{is_default, one};
pub use evaluation::*;
pub use history::*;
pub use inspection::*;
pub use options::*;
pub use plan::*;
pub use replan::*;
pub use shape::from_json;
pub(crate) use shape::{out_of_range, salvage};
pub use station::*;
pub use unit::*;
