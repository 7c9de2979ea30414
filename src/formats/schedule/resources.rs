//! A schedule's resources and assignments as capacities and demands.

use std::collections::{HashMap, HashSet};

use chrono::{NaiveDate, NaiveTime, TimeDelta};
use firstpass_engine::document::{OutageDocument, ResourceDocument, TimePoint};
use indexmap::IndexMap;

use super::Schedule;
use super::calendar::Calendar;
use crate::formats::dates::Zone;
use crate::formats::outline::label;
use crate::formats::report::Report;

pub struct Resource {
    pub key: String,
    pub id: String,
    pub name: Option<String>,
    /// 1 is one person or machine at full time. `None` is no stated limit.
    pub capacity: Option<f64>,
    pub calendar: Option<String>,
    /// Materials and costs are used up, not held.
    pub is_held: bool,
    /// Whether the file lets its own program delay tasks for it.
    pub is_levelled: bool,
}

pub struct Assignment {
    pub task: String,
    pub resource: String,
    pub units: f64,
}

/// Gives each task its demands, and returns the resources.
pub fn assign(schedule: &mut Schedule, zone: Zone, report: &mut Report) -> Vec<ResourceDocument> {
    let tasks = schedule.tasks.iter().enumerate();
    let tasks: HashMap<String, usize> = tasks.map(|(at, task)| (task.key.clone(), at)).collect();
    let mut demands: IndexMap<&str, IndexMap<usize, f64>> = IndexMap::new();
    for Assignment { task, resource, units } in
        schedule.assignments.iter().filter(|it| it.units > 0.0)
    {
        if let Some(task) = tasks.get(task) {
            *demands.entry(resource).or_default().entry(*task).or_default() += units;
        }
    }
    let (mut documents, mut ids) = (Vec::new(), HashSet::new());
    for resource in &schedule.resources {
        let demands = demands.swap_remove(resource.key.as_str()).unwrap_or_default();
        if !resource.is_held {
            report.list("materials and costs are left out", &resource.id);
            continue;
        }
        let mut id = resource.id.clone();
        while id.is_empty() || !ids.insert(id.clone()) {
            id = format!("{id} #{}", resource.key).trim_start().into();
        }
        let is_whole = |units: &f64| (units - units.round()).abs() < 1e-6;
        let scale =
            if demands.values().chain(&resource.capacity).all(is_whole) { 1.0 } else { 100.0 };
        if scale > 1.0 {
            report.list("resources that are shared in fractions are counted in percent", &id);
        }
        // Rounded down, so that three thirds still fit in one.
        let count = |units: f64| ((units * scale + 1e-3) as i64).clamp(0, 1_000_000_000);
        let (mut largest, mut total) = (0, 0);
        for (task, units) in demands {
            let units = count(units).max(1);
            (largest, total) = (largest.max(units), total + units);
            schedule.tasks[task].operation.resources.insert(id.clone(), units);
        }
        // A limit that one task breaks and nobody levels is a leftover, not a constraint.
        let limit =
            resource.capacity.map(count).filter(|limit| resource.is_levelled || largest <= *limit);
        let capacity = limit.unwrap_or_else(|| {
            report.list("resources with no limit that the file keeps to constrain nothing", &id);
            total.clamp(1, 1_000_000_000)
        });
        if largest > capacity {
            let warning = "capacities are raised to the largest demand of a single task";
            report.list(warning, format_args!("{id} from {capacity} to {largest}"));
        }
        let own = resource.calendar.as_ref().and_then(|key| schedule.calendars.get(key));
        let calendars = own.zip(schedule.project_calendar()).zip(schedule.start);
        let outages = calendars
            .map(|((own, project), start)| outages(&id, own, project, start.date(), zone, report));
        let (name, outages) = (resource.name.clone(), outages.unwrap_or_default());
        documents.push(ResourceDocument {
            id,
            name,
            capacity: capacity.max(largest),
            outages,
            calendar: None,
        });
    }
    for task in demands.values().flat_map(IndexMap::keys) {
        let warning = "assignments of resources that the file does not list are left out of";
        report.list(warning, label(&schedule.tasks[*task].operation));
    }
    documents
}

/// A resource's days off that the project works, with neighbouring days joined.
fn outages(
    id: &str,
    own: &Calendar,
    project: &Calendar,
    start: NaiveDate,
    zone: Zone,
    report: &mut Report,
) -> Vec<OutageDocument> {
    let mut spans: Vec<(NaiveDate, NaiveDate)> = Vec::new();
    let mut other_hours = own.week != project.week;
    for (date, hours) in own.changes(start).filter(|(date, hours)| *hours != project.on(*date)) {
        other_hours |= !hours.is_empty();
        match spans.last_mut() {
            _ if !hours.is_empty() => {}
            Some(last) if last.1 == date => last.1 += TimeDelta::days(1),
            _ => spans.push((date, date + TimeDelta::days(1))),
        }
    }
    if other_hours {
        report.list("resources with working hours of their own follow the project's", id);
    }
    if !spans.is_empty() {
        report.list("days off become outages, across which no task is planned, for", id);
    }
    let point = |date: NaiveDate| TimePoint::Timestamp(zone.stamp(date.and_time(NaiveTime::MIN)));
    let outage = |(from, to)| OutageDocument { from: point(from), to: point(to), units: None };
    spans.into_iter().map(outage).collect()
}
