//! A plan as the files that planners pass around.

pub mod book;
mod cells;
pub mod delimited;
pub mod line;
pub mod msproject;
mod risk;
mod spans;
mod stints;
mod timesheet;
mod work;
mod work_lists;
pub mod workbook;

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{
    OperationDocument, Plan, PlannedOperation, Seat, StationDocument,
};

pub use timesheet::Timesheet;
use work::Work;

use super::percent;
use super::report::quoted;

/// An operation as it is planned, and as the station states it.
pub struct Step<'a> {
    planned: &'a PlannedOperation,
    stated: &'a OperationDocument,
    /// Its place in the station.
    index: usize,
    work: Work,
    held: Vec<Held<'a>>,
}

/// Units of a resource that an operation keeps from its start to its end.
struct Held<'a> {
    id: &'a str,
    units: i64,
    is_percent: bool,
}

/// In the order of their starts.
pub fn steps<'a>(
    station: &'a StationDocument,
    plan: &'a Plan,
    timesheet: &Timesheet,
) -> Result<Vec<Step<'a>>, Fault> {
    let places: HashMap<&str, usize> =
        station.operations.iter().map(|it| it.id.as_str()).zip(0..).collect();
    let in_percent = percent::resources(station);
    let step = |planned: &'a PlannedOperation| {
        let detail =
            || format!("the plan has an operation {}, and the station not", quoted(&planned.id));
        let place = places.get(planned.id.as_str());
        let index = *place.ok_or_else(|| Fault::new("unknown_operation", detail()))?;
        let stated = &station.operations[index];
        let held = stated.resources.iter().filter(|(_, units)| **units > 0 && stated.duration > 0);
        let held = held.map(|(id, &units)| Held {
            id,
            units,
            is_percent: in_percent.contains(id.as_str()),
        });
        let work = Work::new((index, stated), planned, plan, timesheet);
        Ok(Step { planned, stated, index, work, held: held.collect() })
    };
    let mut steps = plan.operations.iter().map(step).collect::<Result<Vec<Step>, Fault>>()?;
    steps.sort_by_key(|step| (step.planned.start, step.planned.end));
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

fn resources(step: &Step) -> String {
    joined(step.held.iter().map(|&Held { id, units, is_percent }| match units {
        _ if is_percent => format!("{id}[{units}%]"),
        1 => id.into(),
        _ => format!("{units} x {id}"),
    }))
}

fn predicted(planned: &PlannedOperation) -> String {
    // Four significant digits, whatever the unit.
    let short = |value: &f64| format!("{value:.3e}").parse().unwrap_or(*value);
    joined(planned.predicted.iter().map(|(name, value)| format!("{name} {}", short(value))))
}
