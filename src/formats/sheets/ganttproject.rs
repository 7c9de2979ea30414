//! GanttProject's CSV, in the terms of any other task list. Its durations are days, and a second
//! table lists its resources, which the column Assignments names by number.

use std::collections::{HashMap, HashSet};

use firstpass_engine::Fault;

use super::header::headings;
use super::layout::{Kind, Layout};
use super::notation;
use super::sheet::Sheet;
use crate::formats::names::{among, key};
use crate::formats::report::{Report, quoted};
use crate::formats::table::{Cell, Header};

fn column(header: &Header, words: &str) -> Option<usize> {
    header.row.cells.iter().find(|cell| among(&key(&cell.1.text()), words)).map(|cell| cell.0)
}

/// Whether its headings are those of GanttProject's list of tasks.
pub fn is_export(sheet: &Sheet) -> bool {
    ["begindate", "outlinenumber coordinator completion"]
        .iter()
        .all(|it| column(&sheet.header, it).is_some())
}

/// The table of resources, which are people to GanttProject and have no capacity.
pub fn roster(header: &Header) -> Option<Sheet> {
    column(header, "defaultrole email mail courriel correoelectrónico")?;
    let mut sheet =
        Sheet::new(Layout::of(Kind::Resources), false, header.clone(), &headings(&header.row));
    sheet.is_roster = true;
    sheet.has("name").then_some(sheet)
}

/// Rewrites each task's resources so that they name the roster's exactly, with their loads.
pub fn translate(tables: &mut [Sheet], report: &mut Report) {
    let [tasks, roster] = tables else { return };
    if !roster.is_roster || tasks.kind != Kind::Operations {
        return;
    }
    let names: HashSet<String> = roster.lines().filter_map(|line| line.text("name")).collect();
    let field = if names.len() == roster.rows.len() { "name" } else { "id" };
    let ids: HashMap<String, String> =
        roster.lines().filter_map(|line| line.text("id").zip(line.text(field))).collect();
    if field == "name" {
        roster.ignore("id");
    }
    let Some(resources) = tasks.column("resources") else { return };
    let Some(assignments) = column(&tasks.header, "assignments") else { return };
    let Sheet { header, rows, .. } = tasks;
    for row in rows {
        let Some(text) = row.take(assignments).map(|cell| cell.text().into_owned()) else {
            continue;
        };
        let demand = |item: &str| {
            let (id, load) = item.trim().split_once(':')?;
            Some(format!(
                "{}[{}%]",
                notation::json(&ids.get(id)?.as_str().into()),
                load.parse::<f64>().ok()?.ceil()
            ))
        };
        match text.split(';').map(demand).collect::<Option<Vec<_>>>() {
            Some(demands) => row.set(resources, Cell::Text(demands.join(";"))),
            None => {
                let detail = format!(
                    "{} is not a list such as 0:100.00;1:50.00, with ids from the table of resources",
                    quoted(&text)
                );
                report.fault(header.place(
                    Fault::new("unknown_resource", detail),
                    row.number,
                    Some(assignments),
                ));
            }
        }
    }
}
