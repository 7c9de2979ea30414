//! What callers can ask of the engine. Nothing else in the crate imports these.

mod compare;
mod evaluate;
mod plan;
mod replan;
mod situation;

pub use compare::compare;
pub use evaluate::evaluate;
pub use plan::{check_plan_options, plan};
pub use replan::{check_replan, replan};
