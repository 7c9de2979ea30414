//! What a plain task list leaves unsaid: which column holds the ids, which rows are work, and
//! which rows sum up others.

use std::collections::{HashMap, HashSet};

use super::sheet::{Line, Sheet};
use super::values::flag;
use crate::formats::outline::{self, Node};
use crate::formats::report::Report;
use crate::formats::table::is_total;

/// Settles the columns of ids and names. With no ids at all, rows are numbered from 1.
pub fn settle_columns(sheet: &mut Sheet, report: &mut Report) {
    // In an issue tracker's export, "Summary" is the name.
    for field in ["summary", "active", "milestone"] {
        if sheet.lines().filter_map(|line| line.cell(field)).any(|cell| flag(cell).is_err()) {
            if field == "summary" && !sheet.has("label") {
                sheet.stand_in("name", &["summary"]);
            }
            sheet.forget(field);
        }
    }
    let texts = |field: &str| sheet.lines().filter_map(|line| line.text(field)).collect::<Vec<_>>();
    let (links, mut fit) = (texts("predecessors"), None);
    for field in ["label", "wbs", "name"].into_iter().filter(|field| sheet.has(field)) {
        let ids = texts(field);
        let distinct: HashSet<&str> = ids.iter().map(String::as_str).collect();
        // Links that are numbers, and not among these ids, can only mean the rows' numbers.
        let is_row_number = |link: &String| {
            let number =
                link.split(|c: char| !c.is_ascii_digit() && c != '.').next().unwrap_or_default();
            !number.is_empty()
                && !distinct.contains(number)
                && !ids.iter().take(2000).any(|id| link.starts_with(id))
        };
        let is_fit = distinct.len() == ids.len() || (field == "label" && sheet.has("name"));
        if is_fit && !ids.is_empty() && !links.iter().take(200).any(is_row_number) {
            fit = fit.or(Some(field));
        }
    }
    sheet.stand_in("id", fit.as_slice());
    if sheet.column("id") != sheet.column("label") {
        sheet.stand_in("name", &["label"]);
    }
    sheet.forget("label");
    sheet.take_units_row();
    if !sheet.has("id") {
        report.warn("the task list has no id column, so its rows are numbered from 1, blank ones not counted");
    }
}

/// Whether a row is a heading, a note, a total or an inactive task. Says so in a warning.
pub fn is_passed_over(line: Line, is_new: bool, report: &mut Report) -> bool {
    let (id, name) = (line.sheet.column("id"), line.sheet.column("name"));
    let has_own_id = id != name && line.cell("id").is_some();
    let is_lone_text = line.row.cells.len() == 1
        && is_new
        && !line.sheet.has("outline")
        && !(has_own_id && name.is_none());
    let text = line.row.cells[0].1.text();
    let is_comment = text.starts_with("# ") && line.cell("duration").is_none();
    let is_total = is_total(&text)
        && line.cell("predecessors").is_none()
        && !(has_own_id && line.cell("name").is_some())
        && line.sheet.rows.last().is_some_and(|last| last.number == line.row.number || !has_own_id);
    if line.cell("active").is_some_and(|cell| flag(cell) == Ok(false)) {
        report.list("inactive tasks are left out", line.name());
    } else if is_lone_text || is_comment || is_total {
        report.list(
            "headings, notes and totals are left out",
            format_args!("{} ({text})", line.name()),
        );
    } else {
        return false;
    }
    true
}

/// Each row's place in the outline, from its level, its parent or its outline number.
pub fn outline(lines: &[Line], ids: &[&str]) -> Vec<Node> {
    let level = |line: &Line| line.text("outline").and_then(|text| text.parse::<f64>().ok());
    let by_level =
        outline::parents(lines.iter().map(|line| level(line).map_or(i64::MAX, |it| it as i64)));
    let by_id: HashMap<&str, usize> = ids.iter().copied().zip(0..).collect();
    let numbers: Vec<Option<String>> = lines.iter().map(|line| line.text("wbs")).collect();
    let by_number: HashMap<&str, usize> =
        numbers.iter().flatten().map(String::as_str).zip(0..).collect();
    // Where rows share a code, it names their branch and not themselves.
    let is_numbered = by_number.len() == lines.len();
    let node = |(index, line): (usize, &Line)| {
        let above = |number: &str, known: &HashMap<&str, usize>| {
            known.get(number.rsplit_once('.')?.0).copied()
        };
        let parent = if line.sheet.has("outline") {
            by_level[index].filter(|_| level(line).is_some())
        } else if line.sheet.has("parent") {
            line.text("parent").and_then(|id| by_id.get(id.as_str()).copied())
        } else if is_numbered {
            numbers[index].as_ref().and_then(|number| above(number, &by_number))
        } else {
            // Ids such as 1 and 1.1 may both be work, unless the first has no duration.
            above(ids[index], &by_id).filter(|parent| lines[*parent].cell("duration").is_none())
        };
        Node { parent, is_summary: line.cell("summary").is_some_and(|cell| flag(cell) == Ok(true)) }
    };
    lines.iter().enumerate().map(node).collect()
}
