//! MS Project XML (MSPDI). An operation's id is its task's UID, which survives edits that
//! renumber the rows.

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType, OperationDocument};
use serde_json::{Map, Value};

use super::resources::{Assignment, Resource};
use super::{Constraint, PROGRESS, Schedule, Task, msproject_calendars, whole_minutes};
use crate::formats::outline::{self, label};
use crate::formats::report::{Report, on_line};
use crate::formats::xml::{self, Element};

/// The alias of the custom field in which our own exports keep the operations' ids.
pub const ID_ALIAS: &str = "firstpass id";
/// By the number that `PredecessorLink/Type` gives them.
pub const LINK_TYPES: [LinkType; 4] = [LinkType::FF, LinkType::FS, LinkType::SF, LinkType::SS];

const ELEMENTS: &str = "Project Name Title StartDate FinishDate ScheduleFromStart CalendarUID \
    ExtendedAttributes ExtendedAttribute FieldID Alias Value \
    Calendars Calendar UID BaseCalendarUID WeekDays WeekDay DayType DayWorking WorkingTimes \
    WorkingTime FromTime ToTime TimePeriod FromDate ToDate Exceptions Exception Type Period \
    DaysOfWeek MonthItem MonthPosition Month MonthDay WorkWeeks WorkWeek \
    Tasks Task ID IsNull Active Manual Summary OutlineLevel OutlineNumber WBS Duration \
    DurationFormat Milestone ConstraintType ConstraintDate Deadline PercentComplete \
    ActualStart ExternalTask IsSubproject Notes Cost PredecessorLink PredecessorUID CrossProject \
    LinkLag LagFormat Resources Resource MaxUnits CanLevel IsCostResource \
    AvailabilityPeriods AvailabilityPeriod \
    Assignments Assignment TaskUID ResourceUID Units Delay WorkContour";

const UNASSIGNED: [&str; 2] = ["-65535", "-1"];

pub fn read(text: &str, report: &mut Report) -> Result<Schedule, Fault> {
    let project = xml::parse(text, ELEMENTS, |_| None)?;
    let name = project.text("Title").or(project.text("Name").map(|it| it.trim_end_matches(".xml")));
    let from_finish = project.flag("ScheduleFromStart") == Some(false);
    let mut schedule = Schedule {
        name: name.unwrap_or_default().into(),
        start: project.date("StartDate")?,
        deadline: project.date("FinishDate")?.filter(|_| from_finish),
        calendars: msproject_calendars::read(&project)?,
        tasks: tasks(&project, report),
        ..Schedule::default()
    };
    let first_calendar = project.list("Calendars", "Calendar").find_map(|it| it.text("UID"));
    schedule.calendar = project.text("CalendarUID").or(first_calendar).map(Into::into);
    for element in project.list("Resources", "Resource") {
        let read = resource(element, report);
        schedule.resources.extend(report.keep(read).flatten());
    }
    let has_resource_0 = schedule.resources.iter().any(|resource| resource.key == "0");
    for element in project.list("Assignments", "Assignment") {
        let Some((task, resource)) = element.text("TaskUID").zip(element.text("ResourceUID"))
        else {
            continue;
        };
        if UNASSIGNED.contains(&resource) || (resource == "0" && !has_resource_0) {
            continue;
        }
        if ["Delay", "WorkContour"]
            .iter()
            .any(|name| element.text(name).is_some_and(|it| it != "0"))
        {
            report
                .list("delayed or contoured assignments hold their resource throughout task", task);
        }
        let units = report.keep(element.number("Units")).flatten().unwrap_or(1.0);
        schedule.assignments.push(Assignment {
            task: task.into(),
            resource: resource.into(),
            units,
        });
    }
    Ok(schedule)
}

fn tasks(project: &Element, report: &mut Report) -> Vec<Task> {
    let mut attributes = project.list("ExtendedAttributes", "ExtendedAttribute");
    let id_field = attributes.find(|it| it.text("Alias") == Some(ID_ALIAS));
    let id_field = id_field.and_then(|it| it.text("FieldID"));
    let (mut tasks, mut elements) = (Vec::new(), Vec::new());
    for element in project.list("Tasks", "Task") {
        // UID 0 sums up the whole project, though other programs number real tasks from 0.
        let is_whole_project = element.text("UID") == Some("0")
            && (element.flag("Summary") == Some(true) || level(element).is_none_or(|it| it == 0));
        if is_whole_project || element.flag("IsNull") == Some(true) {
            continue;
        }
        let read = task(element, id_field, report);
        if let Some(task) = report.keep(read).flatten() {
            tasks.push(task);
            elements.push(element);
        }
    }
    let parents = outline::parents(elements.iter().map(|it| level(it).unwrap_or(1)));
    let durations: HashMap<String, i64> =
        tasks.iter().map(|task| (task.key.clone(), task.operation.duration)).collect();
    for ((task, element), parent) in tasks.iter_mut().zip(elements).zip(parents) {
        task.node.parent = parent;
        for element in element.children("PredecessorLink") {
            task.links.extend(report.keep(link(element, &durations)));
        }
    }
    tasks
}

fn level(task: &Element) -> Option<i64> {
    let by_number = || task.text("OutlineNumber").map(|number| number.split('.').count() as i64);
    task.integer("OutlineLevel").ok().flatten().or_else(by_number)
}

fn task(
    element: &Element,
    id_field: Option<&str>,
    report: &mut Report,
) -> Result<Option<Task>, Fault> {
    let fault = |detail: String| on_line(Fault::new("missing_field", detail), element.line);
    let key = element.text("UID").ok_or_else(|| fault("a task has no UID".into()))?;
    let mut attributes = element.children("ExtendedAttribute");
    let own_id = attributes.find(|it| id_field.is_some() && it.text("FieldID") == id_field);
    let origin = [("row", "ID"), ("wbs", "WBS")].into_iter();
    let origin: Map<String, Value> =
        origin.filter_map(|(key, name)| Some((key.into(), element.text(name)?.into()))).collect();
    let mut operation = OperationDocument {
        id: own_id.and_then(|it| it.text("Value")).unwrap_or(key).into(),
        name: element.text("Name").map(Into::into),
        metadata: (!origin.is_empty()).then(|| origin.into()),
        ..OperationDocument::default()
    };
    let label = label(&operation);
    if element.flag("Active") == Some(false) || element.flag("ExternalTask") == Some(true) {
        report.list("inactive and external tasks are left out", label);
        return Ok(None);
    }
    let is_subproject = element.flag("IsSubproject") == Some(true);
    let is_summary = element.flag("Summary") == Some(true) && !is_subproject;
    let duration = element.read("Duration", "a duration such as PT8H0M0S", minutes)?;
    operation.duration = duration.map_or(0, whole_minutes);
    let is_set = |name: &str| element.text(name).is_some_and(|it| it.parse::<f64>() != Ok(0.0));
    let is_elapsed = element.integer("DurationFormat")?.is_some_and(is_elapsed);
    let losses = [
        (duration.is_none() && !is_set("Milestone"), "tasks with no duration become milestones"),
        (is_elapsed && operation.duration > 0, "elapsed durations count as working time in"),
        (is_set("PercentComplete") || is_set("ActualStart"), PROGRESS),
        (
            element.flag("Manual") == Some(true),
            "manually scheduled tasks are planned by their links",
        ),
        (is_subproject, "inserted projects bring only the tasks that this file holds"),
        (is_set("Notes") || is_set("Cost"), "notes and costs are left out of"),
        (
            own_id.is_none() && element.child("ExtendedAttribute").is_some(),
            "custom fields are left out of",
        ),
    ];
    for (_, warning) in losses.iter().filter(|loss| loss.0 && !is_summary) {
        report.list(warning, &label);
    }
    if is_set("Deadline") {
        report.list("deadlines of single tasks are left out of", &label);
    }
    let mut task = Task {
        key: key.into(),
        line: element.line,
        operation,
        calendar: element.text("CalendarUID").map(Into::into),
        ..Task::default()
    };
    task.node.is_summary = is_summary;
    let constraint = match element.integer("ConstraintType")?.unwrap_or(0) {
        0 => return Ok(Some(task)),
        1 => Constraint::Other("as late as possible"),
        2 => Constraint::StartOn,
        3 => Constraint::Other("must finish on"),
        4 => Constraint::StartNoEarlier,
        5 => Constraint::Other("start no later than"),
        6 => Constraint::Other("finish no earlier than"),
        7 => Constraint::Other("finish no later than"),
        _ => Constraint::Other("of unknown type"),
    };
    task.constrain(constraint, element.date("ConstraintDate")?, report);
    Ok(Some(task))
}

/// Formats 35 and up are those from 3 marked as estimates. The even ones are elapsed.
fn is_elapsed(format: i64) -> bool {
    matches!(format % 32, 4 | 6 | 8 | 10 | 12 | 20)
}

/// An `xsd:duration` in minutes. MS Project writes working time in hours, minutes and seconds.
fn minutes(text: &str) -> Option<f64> {
    let (days, time) = text.strip_prefix('P')?.split_once('T').unwrap_or((&text[1..], ""));
    let sum = |mut text: &str, units: &[(char, f64)]| {
        let mut total = 0.0;
        for (letter, size) in units {
            if let Some((number, rest)) = text.split_once(*letter) {
                total +=
                    number.parse::<f64>().ok().filter(|it| it.is_finite() && *it >= 0.0)? * size;
                text = rest;
            }
        }
        text.is_empty().then_some(total)
    };
    let days = sum(days.trim_start_matches("0Y").trim_start_matches("0M"), &[('D', 1440.0)])?;
    Some(days + sum(time, &[('H', 60.0), ('M', 1.0), ('S', 1.0 / 60.0)])?)
}

fn link(element: &Element, durations: &HashMap<String, i64>) -> Result<LinkDocument, Fault> {
    let is_foreign = element.flag("CrossProject") == Some(true);
    let id = element.text("PredecessorUID").filter(|_| !is_foreign).unwrap_or_default();
    let by_number = |text: &str| LINK_TYPES.get(text.parse::<usize>().ok()?).copied();
    let kind = element.read("Type", "0 (FF), 1 (FS), 2 (SF) or 3 (SS)", by_number)?;
    let format = element.integer("LagFormat")?.unwrap_or(7);
    let lag = element.number("LinkLag")?.unwrap_or(0.0);
    let lag = whole_minutes(match format % 32 {
        19 | 20 => lag / 100.0 * durations.get(id).map_or(0.0, |minutes| *minutes as f64),
        _ => lag / 10.0,
    });
    let elapsed = is_elapsed(format) && lag != 0;
    Ok(LinkDocument {
        id: id.into(),
        kind: kind.unwrap_or_default(),
        lag,
        elapsed,
        ..Default::default()
    })
}

fn resource(element: &Element, report: &mut Report) -> Result<Option<Resource>, Fault> {
    let key = element.text("UID").filter(|key| !UNASSIGNED.contains(key));
    let Some(key) = key.filter(|_| element.flag("IsNull") != Some(true)) else { return Ok(None) };
    let id = element.text("Name").unwrap_or_default();
    // MS Project keeps UID 0 for nobody, but other programs give it to their first resource.
    if key == "0" && (id.is_empty() || id == "Unassigned") {
        return Ok(None);
    }
    if element.list("AvailabilityPeriods", "AvailabilityPeriod").nth(1).is_some() {
        report.list("availability that changes over time is taken as constant for", id);
    }
    let is_work = element.integer("Type")?.unwrap_or(1) == 1;
    Ok(Some(Resource {
        key: key.into(),
        id: id.into(),
        name: None,
        capacity: Some(element.number("MaxUnits")?.unwrap_or(1.0)),
        calendar: element.text("CalendarUID").map(Into::into),
        is_held: is_work && element.flag("IsCostResource") != Some(true),
        is_levelled: element.flag("CanLevel") != Some(false),
    }))
}
