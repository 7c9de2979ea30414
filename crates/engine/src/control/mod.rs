//! How a long computation is watched, limited and ended.

mod budget;
mod observer;
mod threads;

pub(crate) use budget::{Budget, Spent};
pub(crate) use observer::Slice;
pub use observer::{Observer, Progress, Signal, Unobserved};
pub(crate) use threads::on_threads;
