//! Which rows of a task list sum up others.

use std::collections::HashMap;

use super::dated::stretch;
use super::sheet::Line;
use super::values::{Values, flag};
use crate::formats::names::{Lookup, key};
use crate::formats::outline::{self, Node};
use crate::formats::report::Report;

type Parents = Vec<Option<usize>>;

/// Each row's place in the outline, from its level, its parent, its number or its indent.
pub fn nodes(lines: &[Line], ids: &[&str], values: &Values, report: &mut Report) -> Vec<Node> {
    let Some(sheet) = lines.first().map(|line| line.sheet) else { return Vec::new() };
    let parents = if sheet.has("outline") {
        by_level(lines)
    } else if sheet.has("parent") {
        by_parent(lines, ids, report)
    } else {
        let found = by_number(lines, ids);
        let is_flat = found.iter().all(Option::is_none);
        is_flat.then(|| by_indent(lines, values, report)).flatten().unwrap_or(found)
    };
    // P6 shows a band's name under Activity ID, and nothing under Activity Name.
    let is_headed = |field, word| {
        sheet.column(field).is_some_and(|it| key(&sheet.header.title(it)).starts_with(word))
    };
    let has_bands = is_headed("name", "activityname")
        && is_headed("duration", "originalduration")
        && lines.iter().any(|line| line.cell("name").is_some());
    let node = |(line, parent): (&Line, Option<usize>)| {
        let is_marked = line.cell("summary").is_some_and(|cell| flag(cell) == Ok(true));
        Node { parent, is_summary: is_marked || (has_bands && line.cell("name").is_none()) }
    };
    let nodes: Vec<Node> = lines.iter().zip(parents).map(node).collect();
    let is_stated = ["outline", "parent", "wbs"].iter().any(|field| sheet.has(field));
    if !is_stated && nodes.iter().all(|it| it.parent.is_none() && !it.is_summary) {
        warn_of_unmarked(lines, values, report);
    }
    nodes
}

fn by_level(lines: &[Line]) -> Parents {
    let level = |line: &Line| line.text("outline").and_then(|text| text.parse::<f64>().ok());
    let parents =
        outline::parents(lines.iter().map(|line| level(line).map_or(i64::MAX, |it| it as i64)));
    lines.iter().zip(parents).map(|(line, parent)| level(line).and(parent)).collect()
}

fn by_parent(lines: &[Line], ids: &[&str], report: &mut Report) -> Parents {
    let names: Vec<Option<String>> = lines.iter().map(Line::own_name).collect();
    let known = Lookup::new(ids.iter().copied().zip(names.iter().map(Option::as_deref)));
    let parent = |line: &Line| {
        let text = line.text("parent")?;
        let found = line.read("parent", report, |_| known.resolve(&text))?;
        if found.is_none() {
            report.list("parents that are no row of the list are left out", text);
        }
        found
    };
    lines.iter().map(parent).collect()
}

fn by_number(lines: &[Line], ids: &[&str]) -> Parents {
    let numbers: Vec<Option<String>> = lines.iter().map(|line| line.text("wbs")).collect();
    let by_number: HashMap<&str, usize> =
        numbers.iter().flatten().map(String::as_str).zip(0..).collect();
    let above =
        |number: &str, known: &HashMap<&str, usize>| known.get(number.rsplit_once('.')?.0).copied();
    // Where rows share a code, it names their branch and not themselves.
    if by_number.len() == lines.len() {
        return numbers.iter().map(|number| above(number.as_ref()?, &by_number)).collect();
    }
    // Ids such as 1 and 1.1 may both be work, unless the first has no duration.
    let by_id: HashMap<&str, usize> = ids.iter().copied().zip(0..).collect();
    ids.iter()
        .map(|id| above(id, &by_id).filter(|at| lines[*at].cell("duration").is_none()))
        .collect()
}

/// Indents may be mere padding, so they must go in even steps, and no row be longer than its parent.
fn by_indent(lines: &[Line], values: &Values, report: &mut Report) -> Option<Parents> {
    let sheet = lines[0].sheet;
    // Headings that were passed over still end the branch above them.
    let all: Vec<Line> = sheet.lines().filter(|line| !line.row.is_aside()).collect();
    let indents =
        ["name", "id"].into_iter().filter_map(|field| sheet.column(field)).find_map(|column| {
            let indents: Vec<usize> = all.iter().map(|line| line.row.indent(column)).collect();
            let least = indents.iter().min()?;
            indents
                .iter()
                .any(|it| *it > least + 1)
                .then(|| indents.iter().map(|it| it - least).collect::<Vec<_>>())
        })?;
    let step = *indents.iter().filter(|it| **it > 0).min()?;
    let above = outline::parents(indents.iter().map(|it| *it as i64));
    let length =
        |line: &Line| values.exact_length(line.cell("duration")?, sheet.unit("duration")).ok();
    let fits = |(at, parent): (usize, &Option<usize>)| {
        let Some(parent) = *parent else { return true };
        let lengths = length(&all[at]).zip(length(&all[parent]));
        indents[at] == indents[parent] + step
            && lengths.is_none_or(|(own, whole)| own.1 || own.0 <= whole.0)
    };
    if step < 2 || !above.iter().enumerate().all(fits) {
        report.warn(
            "the indents make no outline, so all rows are work; a column Outline level gives one",
        );
        return None;
    }
    let kept: HashMap<u64, usize> = lines.iter().map(|line| line.row.number).zip(0..).collect();
    let mut parents = vec![None; lines.len()];
    // Of each row: itself if it is kept, or else the nearest above it that is.
    let mut nearest: Parents = Vec::new();
    for (line, above) in all.iter().zip(above) {
        let (own, parent) = (kept.get(&line.row.number).copied(), above.and_then(|at| nearest[at]));
        own.into_iter().for_each(|at| parents[at] = parent);
        nearest.push(own.or(parent));
    }
    Some(parents)
}

/// An export to CSV may lose the outline. A summary's dates are then those of the rows below it.
fn warn_of_unmarked(lines: &[Line], values: &Values, report: &mut Report) {
    const MOST_BELOW: usize = 200;
    let dates = |line: &Line| {
        let it = stretch(*line, values.date_order).ok()??;
        Some(((it.first, it.from), (it.last, it.to)))
    };
    let dates: Vec<_> = lines.iter().map(dates).collect();
    for (at, line) in lines.iter().enumerate().filter(|it| it.1.cell("resources").is_none()) {
        let Some((start, finish)) = dates[at] else { continue };
        let below = dates[at + 1..].iter().take(MOST_BELOW);
        let within: Vec<_> =
            below.map_while(|it| it.filter(|it| start <= it.0 && it.1 <= finish)).collect();
        if within.iter().any(|it| it.0 == start)
            && within.iter().any(|it| it.1 == finish)
            && within.iter().any(|it| *it != (start, finish))
        {
            let warning = "rows whose dates span those below them count as work; if they are \
                           summaries, add a column Outline level";
            report.list(warning, line.name());
        }
    }
}
