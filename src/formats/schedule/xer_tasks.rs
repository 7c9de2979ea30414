//! The activities of an XER file, and their links.

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType, OperationDocument};
use serde_json::json;

use super::task::{Begun, Constraint, Follows, Task, Waits, whole_minutes};
use super::xer_tables::Record;
use crate::formats::outline::label;
use crate::formats::report::{Report, quoted};

pub fn task(
    record: &Record,
    wbs: Option<String>,
    report: &mut Report,
) -> Result<Option<Task>, Fault> {
    let key = record.required("task_id")?;
    let operation = OperationDocument {
        id: record.name("task_code").unwrap_or(key.into()),
        name: record.name("task_name"),
        metadata: wbs.map(|wbs| json!({ "wbs": wbs })),
        ..OperationDocument::default()
    };
    let mut task = Task::new(key, record.line, operation);
    task.calendar = record.get("clndr_id").map(Into::into);
    match record.get("task_type") {
        Some("TT_LOE" | "TT_WBS") => {
            let warning = "level-of-effort and WBS summary rows are not work";
            report.list(warning, label(&task.operation));
            return Ok(None);
        }
        Some("TT_FinMile") => {}
        Some("TT_Mile") => task.waits = Waits::ForWork,
        kind => {
            let minutes = |field| Ok(record.number(field)?.map(|it| whole_minutes(it * 60.0)));
            task.remaining = minutes("remain_drtn_hr_cnt")?;
            let detail = || format!("activity {} has no duration", label(&task.operation));
            task.operation.duration = minutes("target_drtn_hr_cnt")?
                .or(task.remaining)
                .ok_or_else(|| record.fault("missing_field", "target_drtn_hr_cnt", detail()))?;
            task.waits = Waits::ForWork;
            if kind == Some("TT_Rsrc") {
                task.follows = Follows::Assignments;
            }
        }
    }
    let (start, finish) = (record.date("act_start_date")?, record.date("act_end_date")?);
    let status = record.get("status_code");
    let is_finished = finish.is_some() || status == Some("TK_Complete");
    if is_finished || start.is_some() || status == Some("TK_Active") {
        let resume = record.date("resume_date")?;
        let finish = finish.or(start.filter(|_| is_finished));
        task.begun = Some(Begun { start: start.or(finish), finish, is_finished, resume });
    }
    for (kind, date) in [("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")] {
        let constraint = match record.get(kind) {
            None => continue,
            Some("CS_MSOA") => Constraint::StartFrom,
            Some("CS_MSO" | "CS_MANDSTART") => Constraint::StartOn,
            Some("CS_MSOB") => Constraint::StartBy,
            Some("CS_MEOA") => Constraint::FinishFrom,
            Some("CS_MEO" | "CS_MANDFIN") => Constraint::FinishOn,
            Some("CS_MEOB") => Constraint::FinishBy,
            Some("CS_ALAP") => Constraint::Other("as late as possible"),
            Some(_) => Constraint::Other("of unknown type"),
        };
        task.constrain(constraint, record.date(date)?, report);
    }
    // What is left of links from projects that were not exported.
    task.constrain(Constraint::StartFrom, record.date("external_early_start_date")?, report);
    Ok(Some(task))
}

pub fn add_links(tasks: &mut [Task], records: &[Record], report: &mut Report) {
    let positions: HashMap<String, usize> =
        tasks.iter().enumerate().map(|(at, task)| (task.key.clone(), at)).collect();
    for record in records {
        let position = |field: &str| positions.get(record.get(field)?).copied();
        if let Some(to) = position("task_id") {
            tasks[to].links.extend(report.keep(link(record)));
        } else if let Some(from) = position("pred_task_id") {
            let warning =
                "links to tasks that are left out, or are in another project, are dropped from";
            report.list(warning, label(&tasks[from].operation));
        }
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
