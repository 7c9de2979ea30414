//! What callers can ask of the engine. Nothing else in the crate imports these.

mod advise;
mod compare;
mod evaluate;
mod plan;
mod replan;

pub use advise::{advise, check_advice};
pub use compare::compare;
pub use evaluate::evaluate;
pub use plan::{check_plan_options, plan};
pub use replan::{check_replan, replan};
