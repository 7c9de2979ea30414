//! The tasks of MS Project XML, and their links.

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType, OperationDocument};
use serde_json::{Map, Value};

use super::task::{Begun, Constraint, Follows, Manual, Task, whole_minutes};
use crate::formats::outline::{self, label};
use crate::formats::report::{Report, on_line};
use crate::formats::xml::Element;

/// The alias of the custom field in which our own exports keep the operations' ids.
pub const ID_ALIAS: &str = "firstpass id";
/// By the number that `PredecessorLink/Type` gives them.
pub const LINK_TYPES: [LinkType; 4] = [LinkType::FF, LinkType::FS, LinkType::SF, LinkType::SS];

const FIXED_DURATION: i64 = 1;

pub fn read(project: &Element, report: &mut Report) -> Vec<Task> {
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
    let operation = OperationDocument {
        id: own_id.and_then(|it| it.text("Value")).unwrap_or(key).into(),
        name: element.text("Name").map(Into::into),
        metadata: (!origin.is_empty()).then(|| origin.into()),
        ..OperationDocument::default()
    };
    let label = label(&operation);
    if element.flag("ExternalTask") == Some(true) {
        report.list("tasks of other projects are left out", label);
        return Ok(None);
    }
    let mut task = Task::new(key, element.line, operation);
    let is_subproject = element.flag("IsSubproject") == Some(true);
    task.node.is_summary = element.flag("Summary") == Some(true) && !is_subproject;
    task.is_active = element.flag("Active") != Some(false);
    let stated = duration(element, "Duration")?;
    task.operation.duration = stated.map_or(0, whole_minutes);
    if !task.is_active {
        return Ok(Some(task));
    }
    task.calendar = element.text("CalendarUID").filter(|uid| *uid != "-1").map(Into::into);
    task.follows = follows(element, task.calendar.is_some())?;
    task.deadline = element.date("Deadline")?;
    if element.flag("Manual") == Some(true) {
        let date = |name, other| Ok::<_, Fault>(element.date(name)?.or(element.date(other)?));
        let finish = date("Finish", "ManualFinish")?;
        task.manual = date("Start", "ManualStart")?.map(|start| Manual { start, finish });
    }
    add_progress(&mut task, element)?;
    let is_set = |name: &str| element.text(name).is_some_and(|it| it.parse::<f64>() != Ok(0.0));
    let has_length = stated.is_some() || task.manual.is_some_and(|it| it.finish.is_some());
    let losses = [
        (!has_length && !is_set("Milestone"), "tasks with no duration become milestones"),
        (
            element.flag("Manual") == Some(true) && task.manual.is_none(),
            "manually scheduled tasks with no start are planned by their links",
        ),
        (is_set("LevelingDelay"), "the plan does its own levelling, so delays are left out of"),
        (is_subproject, "inserted projects bring only the tasks that this file holds"),
        (is_set("Notes") || is_set("Cost"), "notes and costs are left out of"),
        (
            own_id.is_none() && element.child("ExtendedAttribute").is_some(),
            "custom fields are left out of",
        ),
    ];
    for (_, warning) in losses.iter().filter(|loss| loss.0 && !task.node.is_summary) {
        report.list(warning, &label);
    }
    let constraint = match element.integer("ConstraintType")?.filter(|_| task.manual.is_none()) {
        None | Some(0) => return Ok(Some(task)),
        Some(1) => Constraint::Other("as late as possible"),
        Some(2) => Constraint::StartOn,
        Some(3) => Constraint::FinishOn,
        Some(4) => Constraint::StartFrom,
        Some(5) => Constraint::StartBy,
        Some(6) => Constraint::FinishFrom,
        Some(7) => Constraint::FinishBy,
        Some(_) => Constraint::Other("of unknown type"),
    };
    task.constrain(constraint, element.date("ConstraintDate")?, report);
    Ok(Some(task))
}

fn follows(task: &Element, has_calendar: bool) -> Result<Follows, Fault> {
    let ignores_resources = has_calendar && task.flag("IgnoreResourceCalendar") == Some(true);
    Ok(if task.integer("DurationFormat")?.is_some_and(is_elapsed) {
        Follows::Clock
    } else if ignores_resources || task.integer("Type")? == Some(FIXED_DURATION) {
        Follows::Calendar
    } else {
        Follows::Resources
    })
}

fn add_progress(task: &mut Task, element: &Element) -> Result<(), Fault> {
    let percent = element.number("PercentComplete")?.unwrap_or(0.0).clamp(0.0, 100.0);
    let (start, finish) = (element.date("ActualStart")?, element.date("ActualFinish")?);
    if percent == 0.0 && start.or(finish).is_none() {
        return Ok(());
    }
    let is_finished = finish.is_some() || percent == 100.0;
    task.begun = Some(Begun {
        start: start.or(element.date("Start")?),
        finish: finish.or(element.date("Finish")?).filter(|_| is_finished),
        is_finished,
        resume: element.date("Resume")?,
    });
    let whole = task.operation.duration as f64;
    let done = duration(element, "ActualDuration")?.unwrap_or(whole * percent / 100.0);
    let left = duration(element, "RemainingDuration")?.unwrap_or(whole - done);
    task.remaining = Some(whole_minutes(left).max(0));
    task.done = whole_minutes(whole - left).max(0);
    Ok(())
}

/// In minutes.
pub fn duration(element: &Element, name: &str) -> Result<Option<f64>, Fault> {
    element.read(name, "a duration such as PT8H0M0S", minutes)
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
