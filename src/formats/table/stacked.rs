//! A header that merged cells spread over several rows: `Tolerance` above `Upper` and `Lower`.

use std::collections::{BTreeMap, HashMap};

use super::{Cell, Form, Row};

/// Knows the headings to expect.
type IsHeading<'a> = &'a dyn Fn(&str) -> bool;

/// The header that the row `at` is part of, and the index of the first row below it.
pub fn header_at(top: &[Row], at: usize, is_heading: IsHeading) -> (Row, usize) {
    let is_joined = |lower: usize| {
        let pair = lower.checked_sub(1).and_then(|upper| top.get(upper..=lower));
        pair.is_some_and(|pair| belong_together(&pair[0], &pair[1], is_heading))
    };
    let mut first = (0..=at).rev().find(|row| !is_joined(*row)).unwrap_or(at);
    let end = (at + 1..).find(|row| !is_joined(*row)).unwrap_or(at + 1);
    let mut header = top[first].clone();
    if first > 0 && has_groups(&top[first - 1], &header) {
        // Such a row may also be a title, so only its merged cells count.
        first -= 1;
        header = top[first].clone();
        header.cells.retain(|cell| top[first].wide_over(cell.0).is_some());
        header = stack(&header, &top[first + 1], is_heading);
        header.cells.retain(|cell| top[first + 1].get(cell.0).is_some());
        first += 1;
    }
    (top[first + 1..end].iter().fold(header, |upper, lower| stack(&upper, lower, is_heading)), end)
}

/// Whether a heading reaches down into `lower`, or that only divides headings which are wide.
fn belong_together(upper: &Row, lower: &Row, is_heading: IsHeading) -> bool {
    let names = |column: &usize| upper.get(*column).is_some_and(|it| is_heading(&it.text()));
    let is_divided = |column: usize| upper.wide_over(column).is_some_and(|wide| wide.0 < column);
    lower.form.inherited.iter().any(names)
        || (lower.form.gap == 0
            && lower.cells.iter().all(|cell| upper.wide_over(cell.0).is_some())
            && lower.cells.iter().any(|cell| is_divided(cell.0))
            && upper.cells.iter().any(|cell| names(&cell.0) && upper.wide_over(cell.0).is_none()))
}

/// Whether `upper` gathers some of the headings, but not all of them as a title does.
fn has_groups(upper: &Row, header: &Row) -> bool {
    header.form.gap == 0
        && !upper.form.wide.is_empty()
        && header
            .cells
            .first()
            .is_some_and(|first| upper.cells.len() > 1 || upper.wide_over(first.0).is_none())
}

fn stack(upper: &Row, lower: &Row, is_heading: IsHeading) -> Row {
    let mut uses: HashMap<String, usize> = HashMap::new();
    lower.cells.iter().for_each(|cell| *uses.entry(cell.1.text().into()).or_default() += 1);
    let mut cells: BTreeMap<usize, Cell> = upper.cells.iter().cloned().collect();
    for (column, cell) in lower.own_cells() {
        let group = upper.wide_over(*column).map(|wide| wide.0);
        let own = cell.text();
        let heading = match upper.get(group.unwrap_or(*column)).map(Cell::text) {
            None => own.into(),
            Some(above) => {
                let joined = [format!("{above} {own}"), format!("{own} {above}")];
                let is_number = own.bytes().all(|byte| byte.is_ascii_digit());
                let is_unit = own.starts_with(['(', '[']) || (group.is_none() && !is_heading(&own));
                match joined.iter().find(|it| is_heading(it)) {
                    Some(known) => known.clone(),
                    None if is_unit && is_heading(&above) => {
                        format!("{above} ({})", own.trim_matches(['(', ')', '[', ']']))
                    }
                    None if is_number || uses[&*own] > 1 => joined[0].clone(),
                    None => own.into(),
                }
            }
        };
        cells.insert(*column, Cell::Text(heading));
    }
    let form = Form { wide: lower.form.wide.clone(), ..Form::default() };
    Row { number: lower.number, cells: cells.into_iter().collect(), fields: None, form }
}
