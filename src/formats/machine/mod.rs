//! What measuring machines write. A file gives a station its limits, and a history its readings.

pub mod limits;
pub mod qdas;
pub mod qif;
pub mod results;
