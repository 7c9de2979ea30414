//! The resources and assignments of MS Project XML.

use chrono::{Datelike, NaiveDateTime, TimeDelta, Timelike};
use firstpass_engine::Fault;

use super::assignments::{Assignment, Resource};
use super::msproject_tasks::duration;
use super::task::whole_minutes;
use crate::formats::report::Report;
use crate::formats::xml::Element;

const UNASSIGNED: [&str; 2] = ["-65535", "-1"];
/// MS Project writes "no end" as the last day that it knows, which in older versions is in 2049.
const LAST_YEAR: i32 = 2049;
/// It writes "no start" as its first day.
const FIRST_YEAR: i32 = 1984;

pub fn resources(project: &Element, report: &mut Report) -> Vec<Resource> {
    let elements = project.list("Resources", "Resource");
    elements.filter_map(|element| report.keep(resource(element)).flatten()).collect()
}

fn resource(element: &Element) -> Result<Option<Resource>, Fault> {
    let key = element.text("UID").filter(|key| !UNASSIGNED.contains(key));
    let Some(key) = key.filter(|_| element.flag("IsNull") != Some(true)) else { return Ok(None) };
    let id = element.text("Name").unwrap_or_default();
    // MS Project keeps UID 0 for nobody, but other programs give it to their first resource.
    if key == "0" && (id.is_empty() || id == "Unassigned") {
        return Ok(None);
    }
    let is_work = element.integer("Type")?.unwrap_or(1) == 1;
    Ok(Some(Resource {
        key: key.into(),
        id: id.into(),
        name: None,
        units: units(element)?,
        calendar: element.text("CalendarUID").map(Into::into),
        is_held: is_work && element.flag("IsCostResource") != Some(true),
        is_levelled: element.flag("CanLevel") != Some(false),
    }))
}

/// A resource's own fields only repeat the period in which the file was saved. Outside its periods
/// it has no units.
fn units(resource: &Element) -> Result<Vec<(NaiveDateTime, f64)>, Fault> {
    let usual = resource.number("MaxUnits")?.unwrap_or(1.0);
    let listed: Vec<_> = resource.list("AvailabilityPeriods", "AvailabilityPeriod").collect();
    let mut periods = Vec::new();
    for period in if listed.is_empty() { vec![resource] } else { listed } {
        let from = period.date("AvailableFrom")?.filter(|date| date.year() > FIRST_YEAR);
        let to = period.date("AvailableTo")?.filter(|date| date.year() < LAST_YEAR);
        // A period ends in the last minute of its last day.
        let to = to.map(|to| match (to.hour(), to.minute()) {
            (23, 59) => to.date().and_time(Default::default()) + TimeDelta::days(1),
            _ => to,
        });
        let units = period.number("AvailableUnits")?.unwrap_or(usual);
        periods.push((from.unwrap_or_default(), to, units));
    }
    periods.sort_by_key(|period| period.0);
    let mut changes = vec![(NaiveDateTime::default(), 0.0)];
    for (from, to, units) in periods {
        changes.pop_if(|last| last.0 >= from);
        changes.push((from, units));
        changes.extend(to.map(|to| (to.max(from), 0.0)));
    }
    Ok(changes)
}

pub fn assignments(
    project: &Element,
    resources: &[Resource],
    report: &mut Report,
) -> Vec<Assignment> {
    let has_resource_0 = resources.iter().any(|resource| resource.key == "0");
    let mut assignments = Vec::new();
    for element in project.list("Assignments", "Assignment") {
        let Some((task, resource)) = element.text("TaskUID").zip(element.text("ResourceUID"))
        else {
            continue;
        };
        if UNASSIGNED.contains(&resource) || (resource == "0" && !has_resource_0) {
            continue;
        }
        assignments.extend(report.keep(assignment(element, task, resource)));
    }
    assignments
}

fn assignment(element: &Element, task: &str, resource: &str) -> Result<Assignment, Fault> {
    let is_flat =
        ["Delay", "WorkContour"].iter().all(|it| element.text(it).is_none_or(|it| it == "0"));
    let units = element.number("Units")?.unwrap_or(1.0);
    let length = |name| {
        let work = duration(element, name)?.filter(|_| is_flat);
        Ok::<_, Fault>(work.map(|work| whole_minutes(work / units)))
    };
    let whole = length("Work")?;
    Ok(Assignment {
        task: task.into(),
        resource: resource.into(),
        units,
        is_flat,
        sets_dates: whole != Some(0),
        length: whole,
        remaining: length("RemainingWork")?,
        dates: element.date("Start")?.zip(element.date("Finish")?).filter(|_| is_flat),
    })
}
