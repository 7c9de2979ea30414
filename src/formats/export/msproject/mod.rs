//! A plan as MS Project XML. Each task is held at its planned start by a constraint, since MS
//! Project would otherwise move it as early as its links allow. Elements follow the schema's order.

mod assignments;
mod calendars;
mod clock;
mod hours;
mod xml;

use std::collections::{HashMap, HashSet};

use calendars::Calendars;
use clock::Clock;
use firstpass_engine::document::{LinkDocument, Plan, Predecessor, StationDocument};
use xml::Xml;

use super::{Step, joined, predicted, relay, team};
use crate::formats::schedule::msproject::{ID_ALIAS, LINK_TYPES};

/// The field id of a task's Text1.
const TEXT_1: u32 = 188_743_731;
const IN_HOURS: u8 = 5;
const IN_ELAPSED_HOURS: u8 = 6;
const FIXED_DURATION: u8 = 1;
const START_NO_EARLIER_THAN: u8 = 4;

pub fn write(station: &StationDocument, plan: &Plan, steps: &[Step]) -> Vec<u8> {
    let clock = Clock::new(station, plan);
    let calendars = Calendars::new(station, plan, &clock);
    let mut xml = Xml::default();
    xml.line(r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#);
    xml.group(r#"Project xmlns="http://schemas.microsoft.com/project""#, |xml| {
        xml.field("SaveVersion", 14).field("Name", &station.name).field("Title", &station.name);
        xml.field("ScheduleFromStart", 1).field("StartDate", clock.at(0));
        xml.field("FinishDate", clock.at(plan.makespan)).field("CalendarUID", calendars.project);
        xml.field("MinutesPerDay", 480).field("MinutesPerWeek", 2400).field("DaysPerMonth", 20);
        xml.field("DurationFormat", IN_HOURS).field("NewTasksAreManual", 0);
        xml.group("ExtendedAttributes", |xml| {
            xml.group("ExtendedAttribute", |xml| {
                xml.field("FieldID", TEXT_1).field("FieldName", "Text1").field("Alias", ID_ALIAS);
            });
        });
        xml.group("Calendars", |xml| calendars.write(xml));
        let uids: HashMap<&str, usize> =
            steps.iter().map(|step| step.0.id.as_str()).zip(1..).collect();
        xml.group("Tasks", |xml| {
            for step in steps {
                xml.group("Task", |xml| task(xml, step, &uids, &calendars, &clock));
            }
        });
        xml.group("Resources", |xml| resources(xml, station, &calendars));
        xml.group("Assignments", |xml| assignments::write(xml, station, steps, &calendars, &clock));
    });
    xml.text.into_bytes()
}

fn task(
    xml: &mut Xml,
    step @ (planned, stated): &Step,
    uids: &HashMap<&str, usize>,
    calendars: &Calendars,
    clock: &Clock,
) {
    let (uid, length) = (uids[planned.id.as_str()], clock.length(stated.duration + planned.rework));
    // MS Project allows one link between two tasks, so further ones become notes.
    let mut linked = HashSet::new();
    let (links, further): (Vec<_>, Vec<_>) = stated
        .predecessors
        .iter()
        .map(Predecessor::link)
        .partition(|link| linked.insert(link.id.clone()));
    xml.field("UID", uid)
        .field("ID", uid)
        .field("Name", stated.name.as_ref().unwrap_or(&stated.id));
    xml.field("Active", 1).field("Manual", 0).field("Type", FIXED_DURATION).field("IsNull", 0);
    xml.field("OutlineNumber", uid).field("OutlineLevel", 1);
    xml.field("Start", clock.at(planned.start)).field("Finish", clock.at(planned.end));
    xml.field("Duration", &length).field("DurationFormat", IN_HOURS).field("EffortDriven", 0);
    xml.field("Estimated", 0)
        .field("Milestone", u8::from(stated.duration == 0))
        .field("Summary", 0);
    xml.field("RemainingDuration", &length).field("ConstraintType", START_NO_EARLIER_THAN);
    let calendar = calendars.of_task(stated);
    xml.field("CalendarUID", calendar.map_or(-1, |uid| uid as i64));
    xml.field("ConstraintDate", clock.at(planned.start));
    if let Some(due) = planned.due {
        xml.field("Deadline", clock.at(due));
    }
    // Its calendar holds those of its resources. Any without one would keep it to the project's.
    if calendar.is_some() && stated.crew.is_empty() {
        xml.field("IgnoreResourceCalendar", 1);
    }
    let notes = notes(step, &further, clock);
    if !notes.is_empty() {
        xml.field("Notes", notes.join(" "));
    }
    for (link, from) in links.iter().filter_map(|link| Some((link, uids.get(link.id.as_str())?))) {
        xml.group("PredecessorLink", |xml| {
            let kind = LINK_TYPES.iter().position(|kind| *kind == link.kind).unwrap_or(1);
            xml.field("PredecessorUID", from).field("Type", kind).field("CrossProject", 0);
            xml.field("LinkLag", link.lag * clock.minutes * 10);
            // A lag cannot have a calendar. On the clock it is no longer, and so moves no task.
            let elapsed = link.elapsed || (link.calendar.is_some() && link.lag > 0);
            xml.field("LagFormat", if elapsed { IN_ELAPSED_HOURS } else { IN_HOURS });
        });
    }
    xml.group("ExtendedAttribute", |xml| {
        xml.field("FieldID", TEXT_1).field("Value", &stated.id);
    });
}

/// What the format has no field for.
fn notes((planned, stated): &Step, further: &[LinkDocument], clock: &Clock) -> Vec<String> {
    let mut notes = Vec::new();
    if planned.rework > 0 {
        notes.push(format!("Includes {} min of rework.", planned.rework * clock.minutes));
    }
    if !planned.predicted.is_empty() {
        notes.push(format!("Predicted: {}.", predicted(planned)));
    }
    notes.extend(further.iter().map(|it| {
        format!("Also {:?} from {}, lag {} min.", it.kind, it.id, it.lag * clock.minutes)
    }));
    let links = stated.predecessors.iter().map(Predecessor::link);
    for LinkDocument { id, kind, calendar, max_lag, .. } in links {
        notes.extend(calendar.map(|it| format!("The lag from {id} counts on calendar {it}.")));
        let longest = max_lag.map(|gap| gap * clock.minutes);
        notes.extend(longest.map(|it| format!("{kind:?} from {id} within {it} min on the clock.")));
    }
    if !planned.stints.is_empty() {
        let crews = joined(planned.stints.iter().map(|stint| team(&stint.crew)));
        notes.push(format!("Changes hands: {crews}."));
    }
    if !planned.relay.is_empty() {
        notes.push(format!("An overrun goes to the first on duty of: {}.", relay(planned)));
    }
    notes
}

fn resources(xml: &mut Xml, station: &StationDocument, calendars: &Calendars) {
    let workers = station.workers.iter().map(|it| (&it.id, 1));
    let pool = workers.chain(station.resources.iter().map(|it| (&it.id, it.capacity)));
    for (uid, (name, capacity)) in (1..).zip(pool) {
        xml.group("Resource", |xml| {
            xml.field("UID", uid).field("ID", uid).field("Name", name);
            xml.field("Type", 1).field("IsNull", 0);
            xml.field("MaxUnits", capacity).field("CalendarUID", calendars.of_resource(uid));
        });
    }
}
