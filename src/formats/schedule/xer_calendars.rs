//! The calendars of an XER file. `clndr_data` nests records of the form `(0||name(fields)(children))`.

use std::collections::HashMap;

use chrono::{NaiveDate, NaiveTime, TimeDelta};
use firstpass_engine::Fault;
use indexmap::IndexMap;

use super::calendar::{Calendar, Hours, joined, span, weekday};
use super::xer_tables::Record;
use crate::formats::dates::time_of_day;
use crate::formats::report::Report;

const MAX_DEPTH: usize = 16;
/// The most dates that calendars may take over from their bases.
const MAX_INHERITED: usize = 1_000_000;

/// By `clndr_id`. One that cannot be read is taken as the standard week, with a warning.
pub fn read(records: &[Record], report: &mut Report) -> Result<IndexMap<String, Calendar>, Fault> {
    let mut own = HashMap::new();
    for record in records {
        let name = record.name("clndr_name").unwrap_or_default();
        let calendar = record.get("clndr_data").and_then(calendar).unwrap_or_else(|| {
            let warning = "calendars with no readable hours are taken as Monday to Friday, 8 hours";
            report.list(warning, &name);
            Calendar::standard()
        });
        own.insert(record.required("clndr_id")?, Calendar { name, ..calendar });
    }
    let (mut calendars, mut inherited) = (IndexMap::new(), 0);
    for record in records {
        let id = record.required("clndr_id")?;
        let mut calendar = own[id].clone();
        calendar.base = record.get("base_clndr_id").map(Into::into);
        if let Some(base) = record.get("base_clndr_id").and_then(|base| own.get(base)) {
            if !calendar.has_weekly_hours() {
                calendar.week.clone_from(&base.week);
            }
            for (date, hours) in &base.exceptions {
                calendar.exceptions.entry(*date).or_insert_with(|| hours.clone());
            }
        }
        inherited += calendar.exceptions.len();
        if inherited > MAX_INHERITED {
            let detail = format!("the calendars have more than {MAX_INHERITED} exceptions");
            return Err(record.fault("too_large", "clndr_data", detail));
        }
        calendars.insert(id.to_owned(), calendar);
    }
    Ok(calendars)
}

struct Node<'a> {
    name: &'a str,
    fields: &'a str,
    children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// The record at the front of `text`, and what follows it.
    fn parse(text: &'a str, depth: usize) -> Option<(Self, &'a str)> {
        let (head, rest) = text.strip_prefix('(').filter(|_| depth < MAX_DEPTH)?.split_once('(')?;
        let (fields, rest) = rest.split_once(')')?;
        let mut rest = rest.strip_prefix('(')?;
        let mut children = Vec::new();
        while rest.starts_with('(') {
            let (child, after) = Self::parse(rest, depth + 1)?;
            children.push(child);
            rest = after;
        }
        let name = head.rsplit('|').next()?;
        Some((Self { name, fields, children }, rest.strip_prefix("))")?))
    }

    /// Fields are `key|value|key|value`, in any order.
    fn field(&self, key: &str) -> Option<&'a str> {
        let parts: Vec<&str> = self.fields.split('|').collect();
        parts.chunks_exact(2).find(|pair| pair[0] == key).map(|pair| pair[1])
    }

    fn hours(&self) -> Option<Hours> {
        let time = |node: &Self, key: &str| match node.field(key)? {
            "24:00" => Some(NaiveTime::MIN),
            text => time_of_day(text),
        };
        let filled = self.children.iter().filter(|node| !node.fields.is_empty());
        let spans = filled.map(|node| Some(span(time(node, "s")?, time(node, "f")?)));
        // P6 may write a day as a run of half hours.
        spans.collect::<Option<_>>().map(joined)
    }
}

fn calendar(data: &str) -> Option<Calendar> {
    let data: String = data.chars().filter(char::is_ascii_graphic).collect();
    let (root, _) = Node::parse(&data, 0)?;
    let section = |name: &'static str| {
        root.children.iter().filter(move |it| it.name == name).flat_map(|it| &it.children)
    };
    let mut calendar = Calendar::default();
    for day in section("DaysOfWeek") {
        calendar.week[weekday(day.name.parse().ok()?)?] = day.hours()?;
    }
    // Dates are day numbers, as in a spreadsheet.
    let epoch = NaiveDate::from_ymd_opt(1899, 12, 30)?;
    for exception in section("Exceptions") {
        let days: u32 = exception.field("d")?.parse().ok().filter(|days| *days < 2_000_000)?;
        calendar.exceptions.insert(epoch + TimeDelta::days(days.into()), exception.hours()?);
    }
    Some(calendar)
}
