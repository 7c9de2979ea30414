//! The resources, roles and assignments of an XER file.

use std::collections::{HashMap, HashSet};

use firstpass_engine::Fault;

use super::assignments::{Assignment, Resource};
use super::task::{Task, whole_minutes};
use super::xer_tables::Tables;
use crate::formats::report::Report;

pub fn assignments(tables: &Tables, tasks: &[Task]) -> Result<Vec<Assignment>, Fault> {
    let tasks: HashMap<&str, &Task> = tasks.iter().map(|it| (it.key.as_str(), it)).collect();
    let mut assignments = Vec::new();
    for record in tables.rows("TASKRSRC") {
        let Some(task) = record.get("task_id").and_then(|key| tasks.get(key)) else { continue };
        let role = || record.get("role_id").map(|role| format!("role {role}"));
        let resource = record.get("rsrc_id").map(Into::into).or_else(role).unwrap_or_default();
        let hours = task.operation.duration.max(1) as f64 / 60.0;
        let work = record.number("target_qty")?;
        let units = record.number("target_qty_per_hr")?.or(work.map(|work| work / hours));
        let units = units.unwrap_or(1.0);
        let pace = record.number("remain_qty_per_hr")?.filter(|it| *it > 0.0).unwrap_or(units);
        let remaining = record.number("remain_qty")?.map(|work| whole_minutes(60.0 * work / pace));
        assignments.push(Assignment {
            task: task.key.clone(),
            resource,
            units,
            is_flat: record.number("target_lag_drtn_hr_cnt")?.is_none_or(|lag| lag == 0.0),
            sets_dates: record.get("rollup_dates_flag") != Some("N"),
            length: work.map(|work| whole_minutes(60.0 * work / units)),
            remaining,
            dates: None,
        });
    }
    Ok(assignments)
}

/// Those resources and roles that are assigned. The file lists the whole company's.
pub fn resources(
    tables: &Tables,
    assignments: &[Assignment],
    report: &mut Report,
) -> Result<Vec<Resource>, Fault> {
    let assigned: HashSet<&str> = assignments.iter().map(|it| it.resource.as_str()).collect();
    let mut limits: HashMap<Option<&str>, Vec<_>> = HashMap::new();
    for rate in tables.rows("RSRCRATE") {
        let from = rate.date("start_date")?.unwrap_or_default();
        let limit = rate.number("max_qty_per_hr")?.map(|units| (from, units));
        limits.entry(rate.get("rsrc_id")).or_default().extend(limit);
    }
    let mut resources = Vec::new();
    for record in tables.rows("RSRC") {
        let key = record.required("rsrc_id")?;
        let id = record.name("rsrc_short_name").or(record.name("rsrc_name")).unwrap_or_default();
        if !assigned.contains(key) {
            report.list("resources that no activity uses are left out", id);
            continue;
        }
        let mut units = limits.remove(&Some(key)).unwrap_or_default();
        units.sort_by_key(|limit| limit.0);
        resources.push(Resource {
            key: key.into(),
            id,
            name: record.name("rsrc_name"),
            units,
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
            resources.push(Resource { key, id, name, is_held: true, ..Resource::default() });
        }
    }
    Ok(resources)
}
