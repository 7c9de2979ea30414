//! What the exports need of a line: its station, one aircraft's part of it, and a sheet of all aircraft.

use std::collections::HashSet;

use firstpass_engine::document::{Evaluation, Plan, StationDocument, UnitOutlook};
use firstpass_engine::{Fault, Faults, Station};

use super::book::{BookWriter, Out};
use super::cells::{at, cut, moment, timed};
use crate::formats::report::{listed, quoted};

/// The station whose operations a plan has. For a line it has those of every aircraft.
pub fn station_of(station: &StationDocument, plan: &Plan) -> Result<StationDocument, Faults> {
    if plan.options.units.is_empty() {
        return Ok(station.clone());
    }
    Station::new(station)?.line_document(&plan.options.units, plan.options.positions)
}

/// Puts its serial before each name, where a name stands without its id.
pub fn name_serials(station: &mut StationDocument, plan: &Plan) {
    for (stated, planned) in station.operations.iter_mut().zip(&plan.operations) {
        if let Some((name, serial)) = stated.name.as_mut().zip(planned.serial.as_ref()) {
            *name = format!("{serial} {name}");
        }
    }
}

/// Leaves only one aircraft's work in a line's station, its plan and its evaluation.
pub fn keep_aircraft(
    serial: &str,
    station: &mut StationDocument,
    plan: &mut Plan,
    evaluation: Option<&mut Evaluation>,
) -> Result<(), Fault> {
    let Some(unit) = plan.units.iter().find(|own| own.serial == serial).cloned() else {
        let known = match &plan.units[..] {
            [] => "it is not of a line".into(),
            all => format!("it has {}", listed(all.iter().map(|own| &own.serial))),
        };
        let detail = format!("the plan has no unit {}; {known}", quoted(serial));
        return Err(Fault::new("unknown_unit", detail));
    };
    plan.operations.retain(|own| own.serial.as_deref() == Some(serial));
    (plan.makespan, plan.end_at, plan.units) = (unit.end, unit.end_at.clone(), vec![unit]);
    let ids: HashSet<&String> = plan.operations.iter().map(|own| &own.id).collect();
    station.operations.retain(|own| ids.contains(&own.id));
    for own in &mut station.operations {
        own.predecessors.retain(|link| ids.contains(&link.link().id));
    }
    let used: HashSet<_> = station.operations.iter().flat_map(|own| own.resources.keys()).collect();
    station.resources.retain(|own| used.contains(&own.id));
    if let Some(report) = evaluation {
        report.units.retain(|own| own.serial == serial);
        report.risk_drivers =
            report.units.iter().flat_map(|own| own.risk_drivers.clone()).collect();
        report.operations.retain(|own| ids.contains(&own.id));
        // Loads are of the whole line.
        report.workers.clear();
        report.windows.retain(|own| ids.contains(&own.successor));
    }
    Ok(())
}

/// A row for each aircraft, with the evaluation's figures if there is one.
pub fn write(
    plan: &Plan,
    evaluation: Option<&Evaluation>,
    book: &mut BookWriter,
) -> Result<(), Fault> {
    if plan.units.is_empty() {
        return Ok(());
    }
    let row = |own: &UnitOutlook| {
        let drivers = own.risk_drivers.iter().take(3).map(|driver| driver.id.clone());
        [
            cut(own.serial.clone()),
            at(own.end, own.end_at.as_ref()),
            at(own.p80, own.p80_at.as_ref()),
            own.due.map(|due| at(due, own.due_at.as_ref())).into(),
            own.due_probability.map(Out::Percent).into(),
            (own.mean - own.release as f64).round().into(),
            cut(super::joined(drivers)),
        ]
    };
    let [end, p80, due] = ["Planned end", "P80", "Due"].map(|heading| moment(plan, heading));
    let flow = timed(plan, "Mean time from release");
    let headings = ["Serial", &end, &p80, &due, "Chance of meeting it", &flow, "Risk drivers"];
    let units = evaluation.map_or(&plan.units, |own| &own.units);
    book.sheet("Deliveries", headings, units.iter().map(row)).map(drop)
}
