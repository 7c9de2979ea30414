//! Primavera P6's XER. An operation's id is its activity id. Durations and lags are stored in
//! hours, so a calendar's hours per day, which only set how P6 shows them, play no part.

use std::collections::{HashMap, HashSet};

use firstpass_engine::Fault;
use indexmap::IndexMap;

use super::forward_pass::Program;
use super::links::LagCalendar;
use super::task::Task;
pub use super::xer_tables::without_unread_rows;
use super::xer_tables::{Record, Tables};
use super::{Schedule, xer_calendars, xer_resources, xer_tasks};
use crate::formats::ReadOptions;
use crate::formats::report::{Report, listed, option, quoted};

pub fn read(text: &str, options: &ReadOptions, report: &mut Report) -> Result<Schedule, Fault> {
    let tables = Tables::parse(text, options.date_order)?;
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
    let setting = |field: &str| rows("SCHEDOPTIONS").find_map(|it| it.get(field));
    let own_calendar = project.get("clndr_id").map(String::from);
    let mut schedule = Schedule {
        program: Program::Primavera,
        name: name.unwrap_or_default(),
        start: project.date("plan_start_date")?,
        data_date: project.date("last_recalc_date")?,
        deadline: project.date("plan_end_date")?,
        calendars: xer_calendars::read(tables.rows("CALENDAR"), report)?,
        lags: match setting("sched_calendar_on_relationship_lag") {
            Some("rcal_Predecessor") | None => LagCalendar::Predecessor,
            Some("rcal_Successor") => LagCalendar::Successor,
            Some("rcal_24Hour") => LagCalendar::Clock,
            Some(_) => LagCalendar::Named(own_calendar.clone()),
        },
        retains_logic: setting("sched_progress_override") != Some("Y"),
        ..Schedule::default()
    };
    let wbs: HashMap<_, _> =
        rows("PROJWBS").map(|it| (it.get("wbs_id"), it.name("wbs_name"))).collect();
    for record in rows("TASK") {
        let wbs = wbs.get(&record.get("wbs_id")).cloned().flatten();
        let read = xer_tasks::task(record, wbs, report);
        schedule.tasks.extend(report.keep(read).flatten());
    }
    for task in &mut schedule.tasks {
        task.calendar = task.calendar.take().or(own_calendar.clone());
    }
    schedule.calendar = busiest_calendar(&schedule.tasks).or(own_calendar);
    xer_tasks::add_links(&mut schedule.tasks, tables.rows("TASKPRED"), report);
    schedule.assignments = xer_resources::assignments(&tables, &schedule.tasks)?;
    schedule.resources = xer_resources::resources(&tables, &schedule.assignments, report)?;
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

/// The project's own calendar is only the default for new activities, and may be used by none.
fn busiest_calendar(tasks: &[Task]) -> Option<String> {
    let mut counts: IndexMap<&String, usize> = IndexMap::new();
    for task in tasks.iter().filter(|task| task.operation.duration > 0) {
        task.calendar.iter().for_each(|calendar| *counts.entry(calendar).or_default() += 1);
    }
    counts.into_iter().rev().max_by_key(|count| count.1).map(|count| count.0.clone())
}
