//! The schedules of MS Project and Primavera. Each reader fills a [`Schedule`], which becomes a
//! station by one set of rules.

mod calendar;
pub mod msproject;
mod msproject_calendars;
mod resources;
pub mod xer;
mod xer_calendars;
mod xer_tables;

use std::collections::HashMap;

use calendar::Calendar;
use chrono::NaiveDateTime;
use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, OperationDocument, StationDocument, TimePoint};
use resources::{Assignment, Resource};

use super::ReadOptions;
use super::dates::Zone;
use super::outline::{self, Node, label};
use super::places::{Place, Places};
use super::report::{Report, option};

/// Keys are the file's own, by which its parts refer to one another.
#[derive(Default)]
pub struct Schedule {
    name: String,
    start: Option<NaiveDateTime>,
    deadline: Option<NaiveDateTime>,
    calendar: Option<String>,
    calendars: HashMap<String, Calendar>,
    tasks: Vec<Task>,
    resources: Vec<Resource>,
    assignments: Vec<Assignment>,
}

#[derive(Default)]
struct Task {
    key: String,
    line: usize,
    operation: OperationDocument,
    node: Node,
    calendar: Option<String>,
    /// Each names its predecessor by key.
    links: Vec<LinkDocument>,
    not_before: Option<NaiveDateTime>,
}

/// What a date constraint asks.
#[derive(Clone, Copy)]
enum Constraint {
    StartNoEarlier,
    StartOn,
    /// One that a station cannot hold, by name.
    Other(&'static str),
}

impl Task {
    fn constrain(
        &mut self,
        constraint: Constraint,
        date: Option<NaiveDateTime>,
        report: &mut Report,
    ) {
        let task = label(&self.operation);
        match constraint {
            Constraint::Other(name) => {
                return report.list(&format!("the constraint \"{name}\" is left out of"), task);
            }
            Constraint::StartOn => report.list("fixed starts become earliest starts", task),
            Constraint::StartNoEarlier => {}
        }
        self.not_before = self.not_before.max(date);
    }
}

const PROGRESS: &str = "progress is left out, so these are planned in full; replan to enter it";

/// Whole minutes, rounded up. Files write thirds of an hour with a few digits only.
fn whole_minutes(minutes: f64) -> i64 {
    (minutes - 1e-3).ceil() as i64
}

impl Schedule {
    pub fn into_station(
        mut self,
        options: &ReadOptions,
        places: &mut Places,
        report: &mut Report,
    ) -> Result<StationDocument, Fault> {
        let zone = Zone::named(options.time_zone.as_deref())?;
        let mut station = StationDocument { name: self.name.clone(), ..StationDocument::default() };
        self.start = self.start.or(self.tasks.iter().filter_map(|task| task.not_before).min());
        if let Some(start) = self.start {
            station.start = Some(zone.stamp(start));
            station.time_zone.clone_from(&options.time_zone);
            station.deadline = self.deadline.map(|it| TimePoint::Timestamp(zone.stamp(it)));
            if options.time_zone.is_none() {
                let option = option("time_zone");
                report
                    .warn(format!("the file's times are taken as UTC; {option} sets another zone"));
            }
        }
        self.set_calendar(&mut station, report);
        station.resources = resources::assign(&mut self, zone, report);
        self.link(report);

        let nodes: Vec<Node> = self.tasks.iter().map(|task| task.node).collect();
        let operation = |task: &mut Task| {
            let release = task.not_before.filter(|date| Some(*date) > self.start);
            let release = release.map(|date| TimePoint::Timestamp(zone.stamp(date)));
            OperationDocument { release, ..std::mem::take(&mut task.operation) }
        };
        let tasks = self.tasks.iter_mut().map(operation).collect();
        for (index, operation) in outline::flatten(tasks, &nodes, report)? {
            let label = Some(format!("task {}", label(&operation)));
            let place = Place { row: self.tasks[index].line as u64, label, ..Place::default() };
            places.insert(format!("/operations/{}", station.operations.len()), place);
            station.operations.push(operation);
        }
        if station.operations.is_empty() {
            let detail = "the schedule holds no task that is work, so there is nothing to plan";
            return Err(Fault::new("no_operations", detail));
        }
        Ok(station)
    }

    fn project_calendar(&self) -> Option<&Calendar> {
        self.calendars.get(self.calendar.as_ref()?).filter(|calendar| calendar.is_ever_open())
    }

    fn set_calendar(&self, station: &mut StationDocument, report: &mut Report) {
        let Some((calendar, start)) = self.project_calendar().zip(self.start) else {
            return report
                .warn("the file has no start or no calendar, so all time is working time");
        };
        let document = calendar.document(start.date(), report);
        station.calendar = Some(document.id.clone());
        station.calendars.push(document);
        let mut differs = HashMap::new();
        for task in self.tasks.iter().filter(|task| task.operation.duration > 0) {
            let Some((key, own)) =
                task.calendar.as_ref().and_then(|key| self.calendars.get_key_value(key))
            else {
                continue;
            };
            if *differs.entry(key).or_insert_with(|| !own.works_as(calendar, start.date())) {
                let warning = format!(
                    "tasks on calendar {:?} keep their working hours, but follow the project's \
                     calendar {:?}",
                    own.name, calendar.name
                );
                report.list(&warning, label(&task.operation));
            }
        }
    }

    fn link(&mut self, report: &mut Report) {
        let mut ids = HashMap::new();
        for Task { key, operation, line, .. } in &self.tasks {
            if ids.insert(key.clone(), operation.id.clone()).is_some() {
                let detail =
                    format!("task {} has the unique id of an earlier one", label(operation));
                report.fault(super::report::on_line(Fault::new("duplicate_id", detail), *line));
            }
        }
        for Task { operation, links, .. } in &mut self.tasks {
            for link in links.drain(..) {
                if let Some(id) = ids.get(&link.id).cloned() {
                    operation.predecessors.push(outline::predecessor(LinkDocument { id, ..link }));
                } else {
                    let warning = "links from tasks that are left out, or are in another project, \
                                   are dropped from";
                    report.list(warning, label(operation));
                }
            }
        }
    }
}
