//! Primavera P6's XER. An operation's id is its activity id. Durations and lags are stored in
//! hours, so a calendar's hours per day, which only set how P6 shows them, play no part.

use std::collections::{HashMap, HashSet};

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType, OperationDocument};
use indexmap::IndexMap;
use serde_json::json;

use super::resources::{Assignment, Resource};
pub use super::xer_tables::without_unread_rows;
use super::xer_tables::{Record, Tables};
use super::{Constraint, PROGRESS, Schedule, Task, whole_minutes, xer_calendars};
use crate::formats::ReadOptions;
use crate::formats::outline::label;
use crate::formats::report::{Report, listed, option, quoted};

pub fn read(text: &str, options: &ReadOptions, report: &mut Report) -> Result<Schedule, Fault> {
    let tables = Tables::parse(text)?;
    if !tables.is_complete {
        report.warn("the file does not end with %E, so it may be cut short and lack links");
    }
    for table in &tables.unread {
        report.list("tables that a station has no place for are left out", table);
    }
    let project = choose_project(&tables, options, report)?;
    let rows = |table: &'static str| {
        let is_own =
            |row: &&Record| row.get("proj_id").is_none_or(|id| Some(id) == project.get("proj_id"));
        tables.rows(table).iter().filter(is_own)
    };
    let root = rows("PROJWBS").find(|node| node.get("proj_node_flag") == Some("Y"));
    let name = root.and_then(|it| it.name("wbs_name")).or(project.name("proj_short_name"));
    let mut schedule = Schedule {
        name: name.unwrap_or_default(),
        start: project.date("plan_start_date")?,
        deadline: project.date("plan_end_date")?,
        calendars: xer_calendars::read(tables.rows("CALENDAR"), report)?,
        ..Schedule::default()
    };
    let wbs: HashMap<_, _> =
        rows("PROJWBS").map(|it| (it.get("wbs_id"), it.name("wbs_name"))).collect();
    for record in rows("TASK") {
        let read = task(record, wbs.get(&record.get("wbs_id")).cloned().flatten(), report);
        schedule.tasks.extend(report.keep(read).flatten());
    }
    schedule.calendar =
        busiest_calendar(&schedule.tasks).or(project.get("clndr_id").map(Into::into));
    let lag_calendar =
        rows("SCHEDOPTIONS").find_map(|it| it.get("sched_calendar_on_relationship_lag"));
    add_links(&mut schedule, tables.rows("TASKPRED"), lag_calendar, report);
    add_resources(&mut schedule, &tables, report)?;
    Ok(schedule)
}

fn choose_project<'t, 'a>(
    tables: &'t Tables<'a>,
    options: &ReadOptions,
    report: &mut Report,
) -> Result<&'t Record<'a>, Fault> {
    let all = tables.rows("PROJECT");
    let name = |project: &Record| project.name("proj_short_name").unwrap_or_default();
    let with_tasks: HashSet<_> =
        tables.rows("TASK").iter().map(|task| task.get("proj_id")).collect();
    let matching =
        |test: &dyn Fn(&Record) -> bool| all.iter().filter(|it| test(it)).collect::<Vec<_>>();
    // Baselines, and projects that are only linked to, travel in the same file.
    let is_main = |project: &Record| {
        with_tasks.contains(&project.get("proj_id"))
            && project.get("export_flag") != Some("N")
            && project.get("orig_proj_id").is_none()
    };
    let found = match &options.project {
        Some(wanted) => Some(matching(&|it| name(it).to_lowercase() == wanted.to_lowercase()))
            .filter(|found| found.len() == 1)
            .unwrap_or_else(|| matching(&|it| it.get("proj_id") == Some(wanted))),
        None => matching(&|it| all.len() == 1 || is_main(it)),
    };
    let described =
        |it: &Record| format!("{} (id {})", name(it), it.get("proj_id").unwrap_or("none"));
    if let [project] = found[..] {
        for other in all.iter().filter(|other| other.line != project.line) {
            report.list(
                &format!("other projects are left out; {} picks one", option("project")),
                described(other),
            );
        }
        return Ok(project);
    }
    let (names, option) = (listed(all.iter().map(described)), option("project"));
    Err(match &options.project {
        _ if all.is_empty() => Fault::new("no_operations", "the file holds no project"),
        Some(wanted) => Fault::new(
            "unknown_project",
            format!("no one project is {}; there are {names}", quoted(wanted)),
        ),
        None => Fault::new(
            "ambiguous_project",
            format!("the file holds several projects; set {option} to one of {names}"),
        ),
    })
}

fn task(record: &Record, wbs: Option<String>, report: &mut Report) -> Result<Option<Task>, Fault> {
    let key = record.required("task_id")?;
    let mut operation = OperationDocument {
        id: record.name("task_code").unwrap_or(key.into()),
        name: record.name("task_name"),
        metadata: wbs.map(|wbs| json!({ "wbs": wbs })),
        ..OperationDocument::default()
    };
    match record.get("task_type") {
        Some("TT_LOE" | "TT_WBS") => {
            report.list("level-of-effort and WBS summary rows are not work", label(&operation));
            return Ok(None);
        }
        Some("TT_Mile" | "TT_FinMile") => {}
        _ => {
            let hours =
                record.number("target_drtn_hr_cnt")?.or(record.number("remain_drtn_hr_cnt")?);
            let detail = || format!("activity {} has no duration", label(&operation));
            let hours = hours
                .ok_or_else(|| record.fault("missing_field", "target_drtn_hr_cnt", detail()))?;
            operation.duration = whole_minutes(hours * 60.0);
        }
    }
    if matches!(record.get("status_code"), Some("TK_Active" | "TK_Complete")) {
        report.list(PROGRESS, label(&operation));
    }
    let calendar = record.get("clndr_id").map(Into::into);
    let mut task =
        Task { key: key.into(), line: record.line, operation, calendar, ..Task::default() };
    for (kind, date) in [("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")] {
        let constraint = match record.get(kind) {
            None => continue,
            Some("CS_MSOA") => Constraint::StartNoEarlier,
            Some("CS_MSO" | "CS_MANDSTART") => Constraint::StartOn,
            Some("CS_MSOB") => Constraint::Other("start on or before"),
            Some("CS_MEO" | "CS_MANDFIN") => Constraint::Other("finish on"),
            Some("CS_MEOA") => Constraint::Other("finish on or after"),
            Some("CS_MEOB") => Constraint::Other("finish on or before"),
            Some("CS_ALAP") => Constraint::Other("as late as possible"),
            Some(_) => Constraint::Other("of unknown type"),
        };
        task.constrain(constraint, record.date(date)?, report);
    }
    Ok(Some(task))
}

/// The project's own calendar is only the default for new activities, and may be used by none.
fn busiest_calendar(tasks: &[Task]) -> Option<String> {
    let mut counts: IndexMap<&String, usize> = IndexMap::new();
    for task in tasks.iter().filter(|task| task.operation.duration > 0) {
        task.calendar.iter().for_each(|calendar| *counts.entry(calendar).or_default() += 1);
    }
    counts.into_iter().rev().max_by_key(|count| count.1).map(|count| count.0.clone())
}

fn add_links(
    schedule: &mut Schedule,
    records: &[Record],
    lag_calendar: Option<&str>,
    report: &mut Report,
) {
    let tasks = schedule.tasks.iter().enumerate();
    let positions: HashMap<String, usize> =
        tasks.map(|(at, task)| (task.key.clone(), at)).collect();
    let calendars = schedule.calendars.iter().filter(|calendar| calendar.1.is_always_open());
    let always_open: HashSet<&String> = calendars.map(|calendar| calendar.0).collect();
    for record in records {
        let position = |field: &str| positions.get(record.get(field)?).copied();
        let (from, to) = (position("pred_task_id"), position("task_id"));
        let Some(to) = to else {
            if let Some(from) = from {
                let warning = "links to tasks that are left out, or are in another project, are \
                               dropped from";
                report.list(warning, label(&schedule.tasks[from].operation));
            }
            continue;
        };
        let Some(mut link) = report.keep(link(record)) else { continue };
        let counted_on = match lag_calendar {
            Some("rcal_Successor") => Some(to),
            Some("rcal_Predecessor") | None => from,
            Some(_) => None,
        };
        let calendar = counted_on.and_then(|task| schedule.tasks[task].calendar.as_ref());
        let on_clock = calendar.is_some_and(|calendar| always_open.contains(calendar));
        link.elapsed = link.lag != 0 && (on_clock || lag_calendar == Some("rcal_24Hour"));
        schedule.tasks[to].links.push(link);
    }
}

fn link(record: &Record) -> Result<LinkDocument, Fault> {
    let stated = record.get("pred_type").unwrap_or("PR_FS");
    // Some versions number a second link between the same activities: PR_FF1.
    let kind = match stated.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "PR_FS" => LinkType::FS,
        "PR_SS" => LinkType::SS,
        "PR_FF" => LinkType::FF,
        "PR_SF" => LinkType::SF,
        _ => {
            let detail = format!("{} is not PR_FS, PR_SS, PR_FF or PR_SF", quoted(stated));
            return Err(record.fault("unknown_value", "pred_type", detail));
        }
    };
    let lag = record.number("lag_hr_cnt")?.map_or(0, |hours| whole_minutes(hours * 60.0));
    Ok(LinkDocument {
        id: record.required("pred_task_id")?.into(),
        kind,
        lag,
        ..Default::default()
    })
}

/// Takes the resources and roles that are assigned. The file lists the whole company's.
fn add_resources(
    schedule: &mut Schedule,
    tables: &Tables,
    report: &mut Report,
) -> Result<(), Fault> {
    let tasks: HashMap<&str, &Task> =
        schedule.tasks.iter().map(|it| (it.key.as_str(), it)).collect();
    for record in tables.rows("TASKRSRC") {
        let Some(task) = record.get("task_id").and_then(|key| tasks.get(key)) else { continue };
        let role = || record.get("role_id").map(|role| format!("role {role}"));
        let resource = record.get("rsrc_id").map(Into::into).or_else(role).unwrap_or_default();
        let hours = task.operation.duration.max(1) as f64 / 60.0;
        let spread = record.number("target_qty")?.map(|work| work / hours);
        let units = record.number("target_qty_per_hr")?.or(spread).unwrap_or(1.0);
        if record.number("target_lag_drtn_hr_cnt")?.is_some_and(|lag| lag != 0.0) {
            report.list(
                "delayed assignments hold their resource throughout task",
                &task.operation.id,
            );
        }
        schedule.assignments.push(Assignment { task: task.key.clone(), resource, units });
    }
    let assigned: HashSet<&str> =
        schedule.assignments.iter().map(|it| it.resource.as_str()).collect();
    let mut limits: HashMap<Option<&str>, Vec<_>> = HashMap::new();
    for rate in tables.rows("RSRCRATE") {
        let from = rate.date("start_date")?;
        let limit = rate.number("max_qty_per_hr")?.map(|units| (from, units));
        limits.entry(rate.get("rsrc_id")).or_default().extend(limit);
    }
    for record in tables.rows("RSRC") {
        let key = record.required("rsrc_id")?;
        let id = record.name("rsrc_short_name").or(record.name("rsrc_name")).unwrap_or_default();
        if !assigned.contains(key) {
            report.list("resources that no activity uses are left out", id);
            continue;
        }
        let mut limits = limits.remove(&Some(key)).unwrap_or_default();
        limits.sort_by_key(|limit| limit.0);
        if limits.iter().any(|limit| limit.1 != limits[0].1) {
            report.list("availability that changes over time is taken as at the start for", &id);
        }
        let at_start = limits.iter().rfind(|limit| limit.0 <= schedule.start).or(limits.first());
        schedule.resources.push(Resource {
            key: key.into(),
            id,
            name: record.name("rsrc_name"),
            capacity: at_start.map(|limit| limit.1),
            calendar: record.get("clndr_id").map(Into::into),
            is_held: record.get("rsrc_type") != Some("RT_Mat"),
            is_levelled: record.get("level_flag") != Some("N"),
        });
    }
    for record in tables.rows("ROLES") {
        let key = format!("role {}", record.required("role_id")?);
        if assigned.contains(key.as_str()) {
            let (id, name) =
                (record.name("role_short_name").unwrap_or_default(), record.name("role_name"));
            let role = Resource {
                key,
                id,
                name,
                capacity: None,
                calendar: None,
                is_held: true,
                is_levelled: false,
            };
            schedule.resources.push(role);
        }
    }
    Ok(())
}
