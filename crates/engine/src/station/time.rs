//! The engine's unit of time.

/// Whole time units since the plan's start. Validation keeps every sum within range.
pub(crate) type Time = i32;

/// Later than any time in any plan. Twice this still fits a [`Time`].
pub(crate) const FAR: Time = 1_070_000_000;
