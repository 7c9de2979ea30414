//! What a plain task list leaves unsaid: which column holds the ids, and which rows are work.

use std::collections::HashSet;

use firstpass_engine::Fault;

use super::notation;
use super::sheet::{Line, Sheet};
use super::values::flag;
use crate::formats::names::{among, key};
use crate::formats::report::Report;
use crate::formats::table::{Cell, Row, is_subtotal, is_total};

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
    let is_unique =
        |field| sheet.column(field).map(|it| key(&sheet.header.title(it)).starts_with("uniqueid"));
    if let (Some(true), Some(false)) = (is_unique("id"), is_unique("predecessors")) {
        report.warn(
            "links are taken to name unique ids, but MS Project's name the column ID; export that \
             too",
        );
    }
}

/// Whether a row is a heading, a note, a total or an inactive task. Says so in a warning.
pub fn is_passed_over(line: Line, is_new: bool, report: &mut Report) -> bool {
    let (id, name) = (line.sheet.column("id"), line.sheet.column("name"));
    let has_own_id = id != name && line.cell("id").is_some() && !line.inherits("id");
    let mut own = line.row.own_cells();
    let Some((column, first)) = own.next() else { return false };
    let is_across = line.row.wide_over(*column).is_some();
    let is_lone_text = own.next().is_none()
        && is_new
        && (line.row.cells.len() == 1 || !line.has_length())
        && (is_across || !(line.sheet.has("outline") || (has_own_id && name.is_none())));
    let text = first.text();
    let is_comment = text.starts_with("# ") && line.cell("duration").is_none();
    let is_last = line.sheet.rows.last().is_some_and(|last| last.number == line.row.number);
    let is_total = (is_subtotal(&text)
        || (is_total(&text) && (is_last || !has_own_id || name.is_some())))
        && line.cell("predecessors").is_none()
        && !(has_own_id && line.cell("name").is_some());
    if line.cell("active").is_some_and(|cell| flag(cell) == Ok(false)) {
        report.list("inactive tasks are left out", line.name());
    } else if line
        .text("activity_type")
        .is_some_and(|it| among(&key(&it), "levelofeffort wbssummary"))
    {
        report.list("level-of-effort and WBS activities are not work", line.name());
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

/// The ids of the rows of a list that has none. MS Project and Smartsheet count blank rows and a
/// planner may not, so the links must show which is meant.
pub fn row_numbers(sheet: &Sheet, report: &mut Report) -> Vec<u64> {
    let plain: Vec<u64> = (1..).take(sheet.rows.len()).collect();
    if sheet.has("id") {
        return plain;
    }
    let count = |number: &mut u64, line: Line| {
        *number += 1 + line.row.form.gap;
        Some(*number)
    };
    let with_blanks: Vec<u64> = sheet.lines().scan(0, count).collect();
    // The row that each link names, if all name another row than their own.
    let targets = |numbers: &[u64]| {
        let mut targets = Vec::new();
        for (own, line) in sheet.lines().enumerate() {
            for text in ["predecessors", "successors"].iter().filter_map(|it| line.text(it)) {
                let digits =
                    |item: &str| item.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
                for number in notation::items(&text).into_iter().filter_map(digits) {
                    targets.push(numbers.binary_search(&number).ok().filter(|at| *at != own)?);
                }
            }
        }
        Some(targets)
    };
    let (numbers, blanks) = match (targets(&plain), targets(&with_blanks)) {
        (None, Some(_)) => (with_blanks, "included"),
        (Some(one), Some(other)) if one != other => {
            let detail = "the links name other rows if the blank ones count; add a column ID";
            let fault = Fault::new("ambiguous_name", detail);
            report.fault(sheet.header.place(
                fault,
                sheet.header.row.number,
                sheet.column("predecessors"),
            ));
            (plain, "not counted")
        }
        _ => (plain, "not counted"),
    };
    report.warn(format!(
        "the task list has no id column, so its rows are numbered from 1, blank ones {blanks}"
    ));
    numbers
}

/// Makes one row of those that a merged id holds together, such as a row for each resource.
pub fn join_merged_rows(sheet: &mut Sheet, report: &mut Report) {
    let Some(id) = ["id", "label", "name"].into_iter().find(|field| sheet.has(field)) else {
        return;
    };
    let has_own = |line: &Line, field: &str| line.cell(field).is_some() && !line.inherits(field);
    let goes_on = |line: &Line| {
        line.inherits(id)
            && !has_own(line, "duration")
            && !has_own(line, "finish")
            && !line.row.is_aside()
    };
    let lines: Vec<Line> = sheet.lines().collect();
    if lines.iter().any(goes_on) {
        let rows =
            lines.chunk_by(|_, next| goes_on(next)).map(|lines| joined(lines, report)).collect();
        sheet.rows = rows;
    }
}

fn joined(lines: &[Line], report: &mut Report) -> Row {
    let (sheet, mut row) = (lines[0].sheet, lines[0].row.clone());
    let seats = ["skill", "count", "min_level"];
    let is_crewed = |line: &Line| {
        line.cell("skill").is_some()
            && seats.iter().any(|it| line.cell(it).is_some() && !line.inherits(it))
    };
    let has_seats = lines[1..].iter().any(is_crewed);
    for (field, column) in sheet.field_names().filter_map(|it| Some((it, sheet.column(it)?))) {
        let own = lines[1..].iter().filter(|line| !line.inherits(field));
        for (line, cell) in own.filter_map(|line| Some((line, line.cell(field)?))) {
            match row.take(column).filter(|it| it != cell && !it.is_missing()) {
                None => row.set(column, cell.clone()),
                Some(_) if has_seats && seats.contains(&field) => {}
                Some(first) if among(field, "name resources crew predecessors successors") => {
                    let mut list =
                        if let Cell::Text(text) = first { text } else { first.text().into() };
                    list.extend(["; ", &cell.text()]);
                    row.set(column, Cell::Text(list));
                }
                Some(first) => {
                    let detail = format!(
                        "its merged cells make this one task with {}, which gives another value",
                        lines[0].name()
                    );
                    report.fault(line.at(field, Fault::new("conflicting_values", detail)));
                    row.set(column, first);
                }
            }
        }
    }
    if let Some(column) = sheet.column("skill").filter(|_| has_seats) {
        let need = |line: &Line| {
            let count = line.text("count").map(|it| format!("{it} x ")).unwrap_or_default();
            let level = line.text("min_level").map(|it| format!(" >= {it}")).unwrap_or_default();
            Some(format!("{count}{}{level}", line.cell("skill")?.text()))
        };
        let crewed = lines[..1].iter().chain(lines[1..].iter().filter(|line| is_crewed(line)));
        seats.iter().filter_map(|it| sheet.column(it)).for_each(|column| drop(row.take(column)));
        row.set(column, Cell::Text(crewed.filter_map(need).collect::<Vec<_>>().join("; ")));
    }
    row
}
