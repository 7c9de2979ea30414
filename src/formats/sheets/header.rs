//! Which row is a table's header, and of which kind of table.

use super::layout::{Heading, Kind, LAYOUTS, Layout};
use super::sheet::Sheet;
use crate::formats::names::{among, key};
use crate::formats::table::{Header, Row, header_at};

/// The most headings that are compared with the known ones.
const MAX_HEADINGS: usize = 500;

pub fn is_heading(text: &str) -> bool {
    Heading::new(0, text).is_known()
}

pub fn headings(row: &Row) -> Vec<Heading> {
    let cells = row.cells.iter().take(MAX_HEADINGS);
    cells.map(|(at, cell)| Heading::new(*at, &cell.text())).collect()
}

/// Whether a row among others begins with a known heading, has another, and has no number.
pub fn looks_like_one(row: &Row) -> bool {
    let has_digit = row.cells.iter().any(|cell| cell.1.text().contains(char::is_numeric));
    !has_digit
        && headings(row)
            .split_first()
            .is_some_and(|(first, rest)| first.is_known() && rest.iter().any(Heading::is_known))
}

/// The table that begins among a sheet's first rows, and how many of them lie above its own.
pub fn find(name: Option<&str>, top: &[Row]) -> Option<(Sheet, usize)> {
    best(name, top, |layout, sheet| {
        let has = |group: &&str| group.split(' ').any(|field| sheet.has(field));
        // A skill matrix has no fixed columns, so its sheet or first heading must say so.
        let is_bare = match layout.kind {
            Kind::Workers => sheet.is_named || names_workers(&sheet.header.row),
            Kind::Resources => sheet.is_named,
            Kind::Assignments if !sheet.is_named => return false,
            _ => false,
        };
        layout.needs.iter().take(if is_bare { 1 } else { usize::MAX }).all(has)
    })
}

/// As `find`, for a task list that has dates in place of durations.
pub fn find_dated(name: Option<&str>, top: &[Row]) -> Option<(Sheet, usize)> {
    best(name, top, |layout, sheet| {
        sheet.is_task_list() && layout.needs[0].split(' ').any(|field| sheet.has(field))
    })
}

/// A table below another, for which the sheet's name says nothing.
pub fn find_below(header: &Header) -> Option<Sheet> {
    let (mut sheet, _) = find(None, std::slice::from_ref(&header.row))?;
    sheet.header.sheet.clone_from(&header.sheet);
    Some(sheet)
}

fn best(
    name: Option<&str>,
    top: &[Row],
    fits: impl Fn(&Layout, &Sheet) -> bool,
) -> Option<(Sheet, usize)> {
    let name_key = key(name.unwrap_or_default());
    let mut best: Option<(_, Sheet, usize)> = None;
    let mut at = 0;
    while at < top.len() {
        let (row, below) = header_at(top, at, &is_heading);
        at = below;
        let headings = headings(&row);
        if !headings.iter().any(Heading::is_known) {
            continue;
        }
        let header = Header { sheet: name.map(Into::into), row };
        for layout in &LAYOUTS {
            let sheet = Sheet::new(layout, layout.is_called(&name_key), header.clone(), &headings);
            if fits(layout, &sheet) && best.as_ref().is_none_or(|best| score(&sheet) > best.0) {
                best = Some((score(&sheet), sheet, below));
            }
        }
    }
    best.map(|(_, sheet, below)| (sheet, below))
}

fn score(sheet: &Sheet) -> (bool, bool, usize, bool) {
    // On these sheets, Hours or Days beside a name do not make a task list.
    let is_of_times =
        sheet.is_named && matches!(sheet.kind, Kind::Rotations | Kind::Exceptions | Kind::Overtime);
    // Absences and outages have a start and an end too.
    let is_telling = |field: &&str| sheet.kind != Kind::Operations || !among(field, "start finish");
    let fields = sheet.field_names().filter(is_telling).count();
    // "ID, Skills" could head operations too, but is far likelier to head workers.
    (sheet.has("duration") || is_of_times, sheet.is_named, fields, sheet.kind == Kind::Workers)
}

fn names_workers(row: &Row) -> bool {
    let words = "worker workerid workername employee employeeid 工人 工号 姓名";
    row.cells.first().is_some_and(|cell| among(&key(&cell.1.text()), words))
}
