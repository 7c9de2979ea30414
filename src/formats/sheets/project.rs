//! The sheet of the project's own fields, one in each row.

use std::rc::Rc;

use firstpass_engine::Fault;
use firstpass_engine::document::TimeUnit;

use super::Reader;
use super::sheet::{Line, Sheet};
use super::units::Unit;
use super::values::{continuity, flag, metadata, unit_of};
use crate::formats::dates::Zone;
use crate::formats::names::{among, key};
use crate::formats::places::Place;
use crate::formats::report::quoted;

/// In the order in which they are read: a date needs the zone, and a deadline the unit.
const FIELDS: [(&str, &str); 10] = [
    ("name", "name project projectname station title 名称"),
    ("time_unit", "timeunit unit 时间单位"),
    ("hours_per_day", "hoursperday"),
    ("time_zone", "timezone zone 时区"),
    ("start", "start startdate 开始 开始时间"),
    ("deadline", "deadline duedate 截止日期"),
    ("calendar", "calendar 日历"),
    ("continuity", "continuity"),
    ("learn_workers", "learnworkers"),
    ("metadata", "metadata"),
];

impl Reader<'_> {
    pub(super) fn project(&mut self, sheet: &Sheet) {
        let mut lines = Vec::new();
        for line in sheet.lines().filter(|line| line.row.cells.len() > 1) {
            let name = line.text("field").unwrap_or_default();
            match FIELDS.iter().position(|field| among(&key(&name), field.1)) {
                Some(order) => lines.push((order, line)),
                None => self.report.list("project fields that a station lacks are left out", name),
            }
        }
        lines.sort_by_key(|line| line.0);
        for (order, line) in lines.into_iter().filter(|line| line.1.cell("value").is_some()) {
            let field = FIELDS[order].0;
            let heading = sheet.column("value").map(|column| (field, sheet.header.title(column)));
            let place = Place { columns: Rc::new(heading.into_iter().collect()), ..line.place() };
            self.places.insert(format!("/{field}"), place);
            self.project_field(field, line);
        }
    }

    fn project_field(&mut self, field: &str, line: Line) {
        let Self { station, values, report, is_addition, .. } = self;
        let text = line.text("value");
        match field {
            "name" if *is_addition => {}
            "name" => station.name = text.unwrap_or_default(),
            "time_unit" => {
                let Some(unit) = line.read("value", report, |cell| time_unit(&cell.text())) else {
                    return;
                };
                values.bare = values.bare.or(Some(unit_of(unit)));
                if !*is_addition {
                    (station.time_unit, values.unit) = (unit, unit);
                }
            }
            "hours_per_day" => {
                let hours = line.read("value", report, |cell| match values.numbers.cell(cell)? {
                    hours if hours > 0.0 && hours <= 24.0 => Ok(hours),
                    _ => Err(Fault::new("out_of_range", "a day has above 0 and at most 24 hours")),
                });
                values.hours_per_day = hours.unwrap_or(values.hours_per_day);
            }
            "time_zone" => station.time_zone = text,
            "start" => station.start = line.read("value", report, |it| values.timestamp(it, false)),
            "deadline" => {
                station.deadline = line.read("value", report, |it| values.point(it, None, true))
            }
            "calendar" => station.calendar = text,
            "continuity" => station.continuity = line.read("value", report, continuity),
            "learn_workers" => {
                station.learn_workers =
                    line.read("value", report, flag).unwrap_or(station.learn_workers)
            }
            _ => station.metadata = line.cell("value").map(metadata),
        }
        if matches!(field, "time_zone" | "start") {
            values.zone = Zone::of(station).or(values.zone);
        }
    }
}

fn time_unit(text: &str) -> Result<TimeUnit, Fault> {
    let found = [TimeUnit::Minute, TimeUnit::Hour]
        .into_iter()
        .find(|it| Unit::read(text) == Some(unit_of(*it)));
    found.ok_or_else(|| {
        Fault::new("unknown_value", format!("{} is not minute or hour", quoted(text)))
    })
}
