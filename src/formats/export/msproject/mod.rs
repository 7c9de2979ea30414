//! A plan as MS Project XML, written so that scheduling it again gives the plan's own dates.
//! Elements follow the schema's order.

mod assignments;
mod calendar_list;
mod calendars;
mod clock;
mod hours;
mod links;
mod resources;
mod tasks;
mod timing;
mod xml;

use std::collections::HashMap;

use calendars::Calendars;
use clock::{Clock, stamp};
use firstpass_engine::document::{Plan, StationDocument};
use resources::Resources;
use tasks::Task;
use timing::Timing;
use xml::Xml;

use super::{Step, Timesheet};
use crate::formats::schedule::msproject::ID_ALIAS;
use tasks::{IN_HOURS, TEXT_1};

pub fn write(
    station: &StationDocument,
    plan: &Plan,
    steps: &[Step],
    timesheet: &Timesheet,
) -> Vec<u8> {
    let clock = Clock::new(station, plan, timesheet.end());
    let end = clock.wall(plan.makespan);
    let mut calendars = Calendars::new(station, end, timesheet, &clock);
    let resources = Resources::new(station, &timesheet.workers);
    let tasks = (1..).zip(steps).map(|(uid, step)| {
        let timing = Timing::new(step, &clock);
        Task { uid, step, calendar: calendars.of_task(step, &timing), timing }
    });
    let tasks: Vec<Task> = tasks.collect();
    let spans: HashMap<&str, _> =
        tasks.iter().map(|it| (it.step.stated.id.as_str(), (it.uid, it.timing.span()))).collect();
    let assignments: Vec<_> =
        tasks.iter().map(|task| assignments::of_task(task, &resources, &clock)).collect();

    let mut xml = Xml::default();
    xml.line(r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#);
    xml.group(r#"Project xmlns="http://schemas.microsoft.com/project""#, |xml| {
        xml.field("SaveVersion", 14).field("Name", &station.name).field("Title", &station.name);
        xml.field("ScheduleFromStart", 1).field("StartDate", stamp(clock.wall(0)));
        xml.field("FinishDate", stamp(end)).field("CalendarUID", calendars.project);
        xml.field("MinutesPerDay", 480).field("MinutesPerWeek", 2400).field("DaysPerMonth", 20);
        xml.field("DurationFormat", IN_HOURS);
        xml.optional("StatusDate", plan.shop_floor.as_ref().map(|it| stamp(clock.wall(it.now))));
        xml.field("NewTasksAreManual", 0).group("ExtendedAttributes", |xml| {
            xml.group("ExtendedAttribute", |xml| {
                xml.field("FieldID", TEXT_1).field("FieldName", "Text1").field("Alias", ID_ALIAS);
            });
        });
        xml.group("Calendars", |xml| calendars.list.write(xml));
        xml.group("Tasks", |xml| {
            for (task, own) in tasks.iter().zip(&assignments) {
                let assigned: Vec<usize> = own.iter().map(|it| it.resource).collect();
                xml.group("Task", |xml| task.write(xml, &assigned, &spans, &calendars, &clock));
            }
        });
        xml.group("Resources", |xml| resources.write(xml, &calendars.of_resources));
        xml.group("Assignments", |xml| {
            for (uid, assignment) in (1..).zip(assignments.iter().flatten()) {
                xml.group("Assignment", |xml| assignment.write(xml, uid));
            }
        });
    });
    xml.text.into_bytes()
}
