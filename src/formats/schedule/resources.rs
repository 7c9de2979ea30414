//! A schedule's resources and assignments as capacities and demands.

use std::collections::HashSet;

use firstpass_engine::document::{OutageDocument, ResourceDocument, StationDocument};
use indexmap::IndexMap;

use super::assignments::{Demand, Resource};
use super::availability::Availability;
use super::forward_pass::Placed;
use super::working_time::{Minute, minute, wall};
use super::writer::Writer;
use crate::formats::percent;
use crate::formats::report::Report;

/// By task: what it asks of resources, and its hours.
#[derive(Clone, Copy)]
pub struct Uses<'a> {
    pub demands: &'a [Vec<Demand<'a>>],
    pub placed: &'a [Placed],
}

/// Gives the station its resources, and each operation its demands.
pub fn add(
    resources: &[Resource],
    uses: Uses,
    writer: &mut Writer,
    station: &mut StationDocument,
    report: &mut Report,
) {
    let mut users: IndexMap<&str, IndexMap<usize, f64>> = IndexMap::new();
    for (task, demands) in uses.demands.iter().enumerate() {
        for Demand { resource, assignment } in demands {
            *users.entry(&resource.key).or_default().entry(task).or_default() += assignment.units;
        }
    }
    let end = uses.placed.iter().map(|task| task.end).max().unwrap_or_default();
    let mut ids = HashSet::new();
    for resource in resources {
        let demands = users.swap_remove(resource.key.as_str()).unwrap_or_default();
        if !resource.is_held {
            report.list("materials and costs are left out", &resource.id);
            continue;
        }
        let mut id = resource.id.clone();
        while id.is_empty() || !ids.insert(id.clone()) {
            id = format!("{id} #{}", resource.key).trim_start().into();
        }
        let is_whole = |units: &f64| (units - units.round()).abs() < 1e-6;
        let limits = resource.units.iter().map(|change| &change.1);
        let scale = if demands.values().chain(limits).all(is_whole) { 1.0 } else { 100.0 };
        if scale > 1.0 {
            report.list("resources that are shared in fractions are counted in percent", &id);
            percent::mark(station, &id);
        }
        // Rounded down, so that three thirds still fit in one.
        let count = |units: f64| ((units * scale + 1e-3) as i64).clamp(0, 1_000_000_000);
        let (mut largest, mut total) = (0, 0);
        for (task, units) in &demands {
            let units = count(*units).max(1);
            (largest, total) = (largest.max(units), total + units);
            station.operations[*task].resources.insert(id.clone(), units);
        }
        // Without a start, no change can be placed, and the last holds throughout.
        let changes = resource.units.iter().map(|(from, units)| (minute(*from), count(*units)));
        let stated = Availability::new(changes, writer.start.unwrap_or(Minute::MAX));
        if resource.units.first().zip(writer.start).is_some_and(|(it, at)| minute(it.0) > at) {
            report.list("the first limit is taken to hold before its date too, for", &id);
        }
        // A limit that one task breaks and nobody levels is a leftover, not a constraint.
        let kept = stated.filter(|units| resource.is_levelled || largest <= units.most());
        let mut units = kept.unwrap_or_else(|| {
            report.list("resources with no limit that the file keeps to constrain nothing", &id);
            Availability::constant(total.clamp(1, 1_000_000_000))
        });
        make_room(&mut units, largest, &id, report);
        // The operations have the calendar anyway. On the resource it also holds for new ones.
        let calendar = writer.time.find(resource.calendar.as_deref()).filter(|own| {
            !demands.is_empty() && demands.keys().all(|task| uses.placed[*task].work.hours == *own)
        });
        station.resources.push(ResourceDocument {
            id,
            name: resource.name.clone(),
            capacity: units.most(),
            outages: outages(&units, end, writer),
            calendar: calendar.and_then(|own| writer.time.name(own)),
            per_unit: false,
        });
    }
}

/// Neither program refuses a task that needs more than there is, so no plan may wait for ever.
fn make_room(units: &mut Availability, largest: i64, id: &str, report: &mut Report) {
    if largest > units.most() {
        let warning = "capacities are raised to the largest demand of a single task";
        report.list(warning, format_args!("{id} from {} to {largest}", units.most()));
        units.raise_most(largest);
    }
    if let Some(from) = units.raise_last(largest) {
        let warning = "resources that leave or shrink for good keep enough units for their largest \
                       task, so check the plan against that date";
        report.list(warning, format_args!("{id} from {}", wall(from).date()));
    }
}

fn outages(units: &Availability, end: Minute, writer: &Writer) -> Vec<OutageDocument> {
    let outage = |(from, to, missing)| {
        let units = Some(missing).filter(|missing| *missing < units.most());
        Some(OutageDocument { from: writer.point(Some(from))?, to: writer.point(Some(to))?, units })
    };
    units.outages(end).filter_map(outage).collect()
}
