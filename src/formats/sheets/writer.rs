//! A station as the workbook, which reads back equal.

use std::collections::HashSet;

use firstpass_engine::Fault;
use firstpass_engine::document::{
    CharacteristicKind, Continuity, NeedDocument, OperationDocument, PartKind, StationDocument,
    TimePoint, TimeUnit, WorkerDocument,
};
use serde_json::Value;

use super::{links, notation, rotations};
use crate::formats::export::book::{BookWriter, MAX_TEXT, Out};
use crate::formats::names::Lookup;

fn text(text: &str) -> Out {
    Out::Text(notation::quote(text))
}

fn optional(value: Option<&String>) -> Out {
    value.map_or(Out::Empty, |value| text(value))
}

fn point(point: &TimePoint) -> Out {
    match point {
        TimePoint::Elapsed(units) => (*units).into(),
        TimePoint::Timestamp(stamp) => text(stamp),
    }
}

fn continuity(value: Option<Continuity>) -> Out {
    serde_json::json!(value).as_str().into()
}

fn metadata(value: Option<&Value>) -> Out {
    value.map_or(Out::Empty, |value| Out::Text(notation::json(value)))
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join("; ")
}

pub fn write(station: &StationDocument, book: &mut BookWriter) -> Result<(), Fault> {
    let unit = if station.time_unit == TimeUnit::Hour { "hour" } else { "minute" };
    let fields = [
        ("Name", text(&station.name)),
        ("Time unit", unit.into()),
        ("Start", optional(station.start.as_ref())),
        ("Time zone", optional(station.time_zone.as_ref())),
        ("Deadline", station.deadline.as_ref().map_or(Out::Empty, point)),
        ("Calendar", optional(station.calendar.as_ref())),
        ("Continuity", continuity(station.continuity)),
        ("Learn workers", if station.learn_workers { "yes" } else { "no" }.into()),
        ("Metadata", metadata(station.metadata.as_ref())),
    ];
    book.sheet("Project", ["Field", "Value"], fields.map(|(field, value)| [field.into(), value]))?;

    let skill = skill_writer(station);
    let long_links = operations(station, &unit[..1], &skill, book)?;
    let worker = |worker: &WorkerDocument| {
        let skills = worker.skills.iter().map(|(name, level)| format!("{}: {level}", skill(name)));
        [
            text(&worker.id),
            optional(worker.name.as_ref()),
            list(skills).into(),
            optional(worker.calendar.as_ref()),
            metadata(worker.metadata.as_ref()),
        ]
    };
    book.sheet(
        "Workers",
        ["ID", "Name", "Skills", "Calendar", "Metadata"],
        station.workers.iter().map(worker),
    )?;
    let earlier = station.workers.iter().flat_map(|worker| {
        let levels = worker.earlier_levels.iter();
        levels
            .map(|it| [text(&worker.id), skill(&it.skill).into(), it.level.into(), text(&it.until)])
    });
    book.sheet("Earlier levels", ["Worker", "Skill", "Level", "Until"], earlier)?;
    let resources = station.resources.iter().map(|it| {
        [
            text(&it.id),
            optional(it.name.as_ref()),
            it.capacity.into(),
            optional(it.calendar.as_ref()),
            it.per_unit.then_some("yes").into(),
        ]
    });
    book.sheet("Resources", ["ID", "Name", "Capacity", "Calendar", "Per unit"], resources)?;
    quality(station, book)?;
    calendars(station, book)?;
    periods(station, book)?;
    if !long_links.is_empty() {
        book.sheet("Links", ["Operation", "Predecessor"], long_links)?;
    }
    Ok(())
}

/// Bare skills are read without regard to case, so all are quoted where two differ only in that.
fn skill_writer(station: &StationDocument) -> impl Fn(&str) -> String {
    let needed = station.operations.iter().flat_map(|it| &it.crew).map(|need| &need.skill);
    let held = station.workers.iter().flat_map(|it| it.skills.keys());
    let once_held = station.workers.iter().flat_map(|it| &it.earlier_levels).map(|it| &it.skill);
    let skills: HashSet<&String> = needed.chain(held).chain(once_held).collect();
    let mut seen = Lookup::default();
    let collide = skills.iter().any(|skill| {
        let collides = seen.find(skill).is_some();
        seen.add(0, skill, None);
        collides
    });
    move |skill| if collide { notation::json(&skill.into()) } else { notation::item(skill) }
}

/// Gives the rows for a sheet of links: those of operations with more than a cell can hold.
fn operations(
    station: &StationDocument,
    unit: &str,
    skill: &dyn Fn(&str) -> String,
    book: &mut BookWriter,
) -> Result<Vec<[Out; 2]>, Fault> {
    let mut long_links = Vec::new();
    let times = |count: i64| if count == 1 { String::new() } else { format!("{count} x ") };
    let need = |need: &NeedDocument| {
        let least =
            if need.min_level == 1 { String::new() } else { format!(" >= {}", need.min_level) };
        format!("{}{}{least}", times(need.count), skill(&need.skill))
    };
    let row = |operation: &OperationDocument| {
        let links = operation.predecessors.iter().map(|link| links::write(link, unit));
        let mut predecessors = list(links.clone());
        if predecessors.len() > MAX_TEXT {
            long_links.extend(links.map(|link| [text(&operation.id), link.into()]));
            predecessors.clear();
        }
        let demands = operation.resources.iter();
        [
            text(&operation.id),
            optional(operation.name.as_ref()),
            operation.duration.into(),
            predecessors.into(),
            list(demands.map(|(id, units)| times(*units) + &notation::item(id))).into(),
            list(operation.crew.iter().map(need)).into(),
            operation.release.as_ref().map_or(Out::Empty, point),
            if operation.uninterrupted { "yes".into() } else { Out::Empty },
            operation.due.as_ref().map_or(Out::Empty, point),
            optional(operation.calendar.as_ref()),
            continuity(operation.continuity),
            metadata(operation.metadata.as_ref()),
            operation.duration_range.map(|range| range.min).into(),
            operation.duration_range.map(|range| range.max).into(),
        ]
    };
    let headings = [
        "ID",
        "Name",
        "Duration",
        "Predecessors",
        "Resources",
        "Crew",
        "Release",
        "Uninterrupted",
        "Due",
        "Calendar",
        "Continuity",
        "Metadata",
        "Optimistic",
        "Pessimistic",
    ];
    book.sheet("Operations", headings, station.operations.iter().map(row))?;
    Ok(long_links)
}

fn quality(station: &StationDocument, book: &mut BookWriter) -> Result<(), Fault> {
    let mut rows = Vec::new();
    for operation in &station.operations {
        let Some(quality) = &operation.quality else { continue };
        let upstream = match quality.upstream.as_deref() {
            None => Out::Empty,
            Some([]) => "none".into(),
            Some(ids) => list(ids.iter().map(|id| notation::item(id))).into(),
        };
        let rework = &quality.rework;
        let mut once = [rework.fixed.into(), rework.per_excess.into(), rework.max.into(), upstream];
        let characteristics = quality.characteristics.iter();
        let characteristics = characteristics.map(|it| {
            let kind = if it.kind == CharacteristicKind::PassFail {
                "pass/fail"
            } else {
                "characteristic"
            };
            (kind, &it.name, &it.unit, [it.lower, it.upper, it.scale, None, None])
        });
        let parts = quality.parts.iter().map(|it| {
            let kind = if it.kind == PartKind::Category { "category" } else { "part" };
            let [mean, sd] =
                [it.mean, it.sd].map(|value| (it.mean != 0.0 || it.sd != 0.0).then_some(value));
            (kind, &it.name, &it.unit, [None, None, None, mean, sd])
        });
        for (kind, name, unit, numbers) in characteristics.chain(parts) {
            let named = [text(&operation.id), kind.into(), text(name), optional(unit.as_ref())];
            let mut cells =
                named.into_iter().chain(numbers.map(Out::from)).chain(std::mem::take(&mut once));
            rows.push(std::array::from_fn(|_| cells.next().unwrap_or_default()));
        }
    }
    let headings = [
        "Operation",
        "Kind",
        "Name",
        "Unit",
        "Lower",
        "Upper",
        "Scale",
        "Mean",
        "SD",
        "Rework fixed",
        "Rework per excess",
        "Rework max",
        "Upstream",
    ];
    book.sheet("Quality", headings, rows).map(drop)
}

fn calendars(station: &StationDocument, book: &mut BookWriter) -> Result<(), Fault> {
    let mut rows = Vec::new();
    for calendar in &station.calendars {
        let bare = || [text(&calendar.id), Out::Empty, Out::Empty, Out::Empty, Out::Empty];
        for shift in &calendar.shifts {
            let days: Vec<String> = shift.days.iter().map(|day| format!("{day:?}")).collect();
            let days = if days.is_empty() { "none".into() } else { days.join(", ") };
            rows.push([
                text(&calendar.id),
                days.into(),
                text(&shift.from),
                text(&shift.to),
                Out::Empty,
            ]);
        }
        for holiday in &calendar.holidays {
            let mut row = bare();
            row[4] = text(holiday);
            rows.push(row);
        }
        rows.extend((calendar.shifts.is_empty() && calendar.holidays.is_empty()).then(bare));
    }
    book.sheet("Calendars", ["Calendar", "Days", "From", "To", "Holidays"], rows)?;
    let rotations = station.calendars.iter().filter_map(|calendar| {
        let rotation = calendar.rotation.as_ref()?;
        let turns = list(rotation.calendars.iter().map(rotations::write_turn));
        Some([text(&calendar.id), text(&rotation.start), rotation.days.into(), turns.into()])
    });
    book.sheet("Rotations", ["Calendar", "Start", "Days per turn", "Turns"], rotations)?;
    let exceptions = station.calendars.iter().flat_map(|calendar| {
        calendar.exceptions.iter().map(|exception| {
            let hours = list(exception.shifts.iter().map(|it| format!("{}-{}", it.from, it.to)));
            let hours = if hours.is_empty() { "closed".into() } else { hours };
            [
                text(&calendar.id),
                text(&exception.from),
                optional(exception.to.as_ref()),
                hours.into(),
            ]
        })
    });
    book.sheet("Exceptions", ["Calendar", "From", "To", "Hours"], exceptions).map(drop)
}

fn periods(station: &StationDocument, book: &mut BookWriter) -> Result<(), Fault> {
    let absences = station.workers.iter().flat_map(|worker| {
        worker.absences.iter().map(|it| [text(&worker.id), point(&it.from), point(&it.to)])
    });
    book.sheet("Absences", ["Worker", "From", "To"], absences)?;
    let overtime = station.workers.iter().flat_map(|worker| {
        worker.overtime.iter().map(|it| [text(&worker.id), point(&it.from), point(&it.to)])
    });
    // The headings tell it from absences once it is saved as CSV, and has lost its name.
    book.sheet("Overtime", ["Worker", "Overtime from", "Overtime to"], overtime)?;
    let outages = station.resources.iter().flat_map(|resource| {
        resource
            .outages
            .iter()
            .map(|it| [text(&resource.id), point(&it.from), point(&it.to), it.units.into()])
    });
    book.sheet("Outages", ["Resource", "From", "To", "Units"], outages).map(drop)
}
