//! A plan as the files that planners pass around.

pub mod book;
mod cells;
pub mod delimited;
pub mod msproject;
mod risk;
mod stints;
mod work_lists;
pub mod workbook;

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{
    OperationDocument, Plan, PlannedOperation, Seat, StationDocument,
};

use super::report::quoted;

/// An operation as it is planned, and as the station states it.
pub type Step<'a> = (&'a PlannedOperation, &'a OperationDocument);

/// In the order of their starts.
pub fn steps<'a>(station: &'a StationDocument, plan: &'a Plan) -> Result<Vec<Step<'a>>, Fault> {
    let stated: HashMap<&str, &OperationDocument> =
        station.operations.iter().map(|it| (it.id.as_str(), it)).collect();
    let step = |planned: &'a PlannedOperation| {
        let detail =
            || format!("the plan has an operation {}, and the station not", quoted(&planned.id));
        let stated = stated.get(planned.id.as_str());
        stated.map(|it| (planned, *it)).ok_or_else(|| Fault::new("unknown_operation", detail()))
    };
    let mut steps = plan.operations.iter().map(step).collect::<Result<Vec<Step>, Fault>>()?;
    steps.sort_by_key(|(planned, _)| (planned.start, planned.end));
    Ok(steps)
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join("; ")
}

fn crew(planned: &PlannedOperation) -> String {
    joined(planned.crew.iter().map(|seat| format!("{} ({})", seat.worker, seat.skill)))
}

/// A crew as one item of a list.
fn team(crew: &[Seat]) -> String {
    crew.iter().map(|seat| seat.worker.as_str()).collect::<Vec<_>>().join(" + ")
}

fn relay(planned: &PlannedOperation) -> String {
    joined(planned.relay.iter().map(|crew| team(crew)))
}

/// By how much it is planned to end after its due date, if it has one.
pub fn lateness(planned: &PlannedOperation) -> Option<i64> {
    planned.due.map(|due| (planned.end - due).max(0))
}

fn resources(stated: &OperationDocument) -> String {
    let held = stated.resources.iter().filter(|(_, units)| **units > 0 && stated.duration > 0);
    joined(held.map(|(id, units)| if *units == 1 { id.clone() } else { format!("{units} x {id}") }))
}

fn predicted(planned: &PlannedOperation) -> String {
    // Four significant digits, whatever the unit.
    let short = |value: &f64| format!("{value:.3e}").parse().unwrap_or(*value);
    joined(planned.predicted.iter().map(|(name, value)| format!("{name} {}", short(value))))
}
