//! The schedules of MS Project and Primavera. Each reader fills a [`Schedule`] with what its file
//! says, which becomes a station by one set of rules.

mod assignments;
mod availability;
mod calendar;
mod forward_pass;
mod links;
pub mod msproject;
mod msproject_calendars;
mod msproject_resources;
mod msproject_tasks;
mod resources;
mod task;
mod task_hours;
mod working_time;
mod writer;
pub mod xer;
mod xer_calendars;
mod xer_resources;
mod xer_tables;
mod xer_tasks;

use assignments::{Assignment, Resource};
use calendar::Calendar;
use chrono::NaiveDateTime;
use firstpass_engine::Fault;
use firstpass_engine::document::{Continuity, StationDocument};
use forward_pass::{Program, Rules};
use indexmap::IndexMap;
use links::LagCalendar;
use task::Task;
use working_time::{Minute, WorkingTime, minute, wall};
use writer::Writer;

use super::ReadOptions;
use super::dates::Zone;
use super::options::Progress;
use super::outline::{self, Node, label};
use super::places::{Place, Places};
use super::report::{Report, option};

/// Keys are the file's own, by which its parts refer to one another.
#[derive(Default)]
pub struct Schedule {
    program: Program,
    name: String,
    start: Option<NaiveDateTime>,
    /// P6 plans no work before it.
    data_date: Option<NaiveDateTime>,
    deadline: Option<NaiveDateTime>,
    calendar: Option<String>,
    calendars: IndexMap<String, Calendar>,
    lags: LagCalendar,
    /// Whether the rest of work that began out of sequence waits for its predecessors.
    retains_logic: bool,
    tasks: Vec<Task>,
    resources: Vec<Resource>,
    assignments: Vec<Assignment>,
}

impl Schedule {
    pub fn into_station(
        mut self,
        options: &ReadOptions,
        places: &mut Places,
        report: &mut Report,
    ) -> Result<StationDocument, Fault> {
        let zone = Zone::named(options.time_zone.as_deref())?;
        self.take_progress(options.progress.unwrap_or_default(), zone, report);
        links::resolve(&mut self.tasks, report);
        self.tasks = leaves(self.tasks, report)?;
        if self.tasks.is_empty() {
            let detail = "the schedule holds no task that is work, so there is nothing to plan";
            return Err(Fault::new("no_operations", detail));
        }
        let dates = self.first_dates();
        let calendars = dates.map(|_| std::mem::take(&mut self.calendars)).unwrap_or_default();
        let mut time = WorkingTime::new(calendars, self.calendar.as_deref());
        if dates.is_none() {
            report.warn("the file has no start, so its calendars and dates are left out");
        } else if !time.has_project_calendar() {
            report.warn("the file has no calendar for the project, so all time is working time");
        }
        let (start, floor) = dates.unwrap_or_default();
        let rules = Rules {
            program: self.program,
            start,
            floor,
            data_date: self.data_date.map(minute),
            lags: &self.lags,
            retains_logic: self.retains_logic,
        };
        let demands = assignments::demands(&self.tasks, &self.resources, &self.assignments, report);
        let placed = forward_pass::run(&self.tasks, &demands, rules, &mut time, report);
        time.check()?;

        let mut writer = Writer { zone, time, start: dates.map(|_| start) };
        let mut station = StationDocument {
            name: self.name.clone(),
            start: writer.start.map(|start| zone.stamp(wall(start))),
            deadline: writer.point(self.deadline.map(minute)),
            calendar: writer.time.name_project(),
            continuity: Some(Continuity::Pause),
            ..StationDocument::default()
        };
        if station.start.is_some() {
            station.time_zone.clone_from(&options.time_zone);
            if options.time_zone.is_none() {
                let option = option("time_zone");
                report
                    .warn(format!("the file's times are taken as UTC; {option} sets another zone"));
            }
        }
        for (task, placed) in self.tasks.iter().zip(&placed) {
            let label = Some(format!("task {}", label(&task.operation)));
            let place = Place { row: task.line as u64, label, ..Place::default() };
            places.insert(format!("/operations/{}", station.operations.len()), place);
            station.operations.push(writer.operation(task, placed));
        }
        let uses = resources::Uses { demands: &demands, placed: &placed };
        resources::add(&self.resources, uses, &mut writer, &mut station, report);
        station.calendars = writer.time.documents(wall(start).date());
        Ok(station)
    }

    /// Leaves in each task either the work that is left of it, or all of it and no progress.
    fn take_progress(&mut self, choice: Progress, zone: Zone, report: &mut Report) {
        const NEWS: &str = "send it to a replan as `now`, `finished` and `running`; each \
                            operation's metadata has its actual dates";
        let warning = match choice {
            Progress::Ignore => format!("progress is left out; {NEWS}. Planned in full are"),
            Progress::Remaining => format!(
                "only the work that is left is planned, and finished tasks become milestones. To \
                 keep all of it, set {} to `ignore`, and {NEWS}. Progress is recorded for",
                option("progress")
            ),
        };
        for task in self.tasks.iter_mut().filter(|task| !task.node.is_summary && task.is_active) {
            task.note_progress(zone);
            if task.begun.is_some() {
                report.list(&warning, label(&task.operation));
            }
            if choice == Progress::Ignore {
                task.begun = None;
                continue;
            }
            let left = task.remaining.unwrap_or(task.operation.duration);
            if left != task.operation.duration && task.begun.is_none() {
                let warning = "remaining durations, which differ from the original ones, hold for";
                report.list(warning, label(&task.operation));
            }
            task.operation.duration = if task.is_finished() { 0 } else { left };
        }
        if choice == Progress::Ignore {
            self.start = self.start.or(self.data_date.take());
            self.data_date = None;
            self.assignments.iter_mut().for_each(|it| it.remaining = None);
        } else if let Some(date) = self.data_date.filter(|date| Some(*date) > self.start) {
            report.warn(format!("the plan starts at the data date, {}", date.format("%F %R")));
        }
    }

    /// The station's start, and the time before which no ordinary task starts. Manual and running
    /// tasks may lie between the two.
    fn first_dates(&self) -> Option<(Minute, Minute)> {
        let pinned = || {
            let dates = self.tasks.iter().filter(|task| !task.is_finished());
            dates.filter_map(|task| match task.begun {
                Some(begun) => self.data_date.or(begun.resume).or(begun.start),
                None => task.manual.map(|manual| manual.start),
            })
        };
        let stated = self.tasks.iter().filter_map(|task| task.limits.start_from);
        let floor = self.start.max(self.data_date).or_else(|| stated.chain(pinned()).min())?;
        Some((minute(pinned().fold(floor, Ord::min)), minute(floor)))
    }
}

/// The tasks that are work, with the links and dates of the summaries above them.
fn leaves(mut tasks: Vec<Task>, report: &mut Report) -> Result<Vec<Task>, Fault> {
    let (mut places, mut count) = (Vec::new(), 0);
    for task in &tasks {
        places.push(task.is_active.then_some(count));
        count += usize::from(task.is_active);
    }
    tasks.retain(|task| task.is_active);
    let node =
        |task: &Task| Node { parent: task.node.parent.and_then(|at| places[at]), ..task.node };
    let nodes: Vec<Node> = tasks.iter().map(node).collect();
    let operations = tasks.iter_mut().map(|task| std::mem::take(&mut task.operation)).collect();
    let work = outline::flatten(operations, &nodes, report)?;
    let leaf = |(at, operation): (usize, _)| {
        let mut leaf = Task { operation, ..tasks[at].clone() };
        let above = std::iter::successors(nodes[at].parent, |above| nodes[*above].parent);
        above.for_each(|above| leaf.inherit(&tasks[above]));
        if leaf.limits.start_from != tasks[at].limits.start_from {
            report.list("a summary's start is the release of", label(&leaf.operation));
        }
        leaf
    };
    Ok(work.into_iter().map(leaf).collect())
}
