//! A schedule's links: which tasks they join, and on which calendar their lags count.

use std::collections::{HashMap, HashSet};

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType};

use super::task::Task;
use super::task_hours;
use super::working_time::{CLOCK, WorkingTime};
use crate::formats::outline::{self, is_from_start, is_to_finish, label};
use crate::formats::report::{Report, on_line};

/// The most links that may be followed through inactive tasks.
const MAX_PASSED: usize = 1_000_000;

/// Whose calendar a lag in working time counts on.
#[derive(Default)]
pub enum LagCalendar {
    Predecessor,
    #[default]
    Successor,
    Clock,
    /// By key.
    Named(Option<String>),
}

/// A link between two tasks that are work.
#[derive(Clone)]
pub struct Link {
    pub stated: LinkDocument,
    /// The predecessor's place among the tasks.
    pub from: usize,
    /// The calendar of its lag.
    pub hours: usize,
}

impl Link {
    pub fn document(&self, time: &mut WorkingTime) -> LinkDocument {
        let mut link = self.stated.clone();
        if link.lag == 0 {
            link.elapsed = false;
        } else if self.hours != time.project && time.calendar(self.hours).is_always_open() {
            link.elapsed = true;
        } else {
            link.calendar = time.name(self.hours);
        }
        link
    }
}

/// Gives each active task's operation its predecessors, by id.
pub fn resolve(tasks: &mut [Task], report: &mut Report) {
    let mut positions = HashMap::new();
    for (at, Task { key, operation, line, .. }) in tasks.iter().enumerate() {
        if positions.insert(key.clone(), at).is_some() {
            let detail = format!("task {} has the unique id of an earlier one", label(operation));
            report.fault(on_line(Fault::new("duplicate_id", detail), *line));
        }
    }
    let mut passed = 0;
    for at in 0..tasks.len() {
        let task = &tasks[at];
        if !task.is_active {
            let warning = "inactive tasks are left out, and links pass across them";
            report.list(warning, label(&task.operation));
            continue;
        }
        let (mut open, mut seen) =
            (Vec::from_iter(task.links.iter().rev().cloned()), HashSet::new());
        let mut predecessors = Vec::new();
        while let Some(link) = open.pop() {
            let Some(from) = positions.get(&link.id).map(|at| &tasks[*at]) else {
                let warning = "links from tasks that are left out, or are in another project, are \
                               dropped from";
                report.list(warning, label(&task.operation));
                continue;
            };
            if !seen.insert((&from.key, link.kind, link.lag, link.elapsed)) {
                continue;
            }
            if from.is_active {
                let id = from.operation.id.clone();
                predecessors.push(outline::predecessor(LinkDocument { id, ..link }));
                continue;
            }
            passed += from.links.len();
            if passed > MAX_PASSED {
                let detail = format!(
                    "the links across inactive task {} go in a circle, or number over {MAX_PASSED}",
                    label(&from.operation)
                );
                return report.fault(on_line(Fault::new("too_large", detail), from.line));
            }
            open.extend(from.links.iter().rev().flat_map(|first| across(first, &link)));
        }
        tasks[at].operation.predecessors = predecessors;
    }
}

/// What two links in a row ask when the task between them takes no time. Lags on the clock and in
/// working time cannot be added, so each then holds alone.
fn across(first: &LinkDocument, second: &LinkDocument) -> Vec<LinkDocument> {
    let kind = match (is_from_start(first.kind), is_to_finish(second.kind)) {
        (false, false) => LinkType::FS,
        (true, false) => LinkType::SS,
        (false, true) => LinkType::FF,
        (true, true) => LinkType::SF,
    };
    let link = |lag, elapsed| LinkDocument { kind, lag, elapsed, ..first.clone() };
    if first.elapsed == second.elapsed || first.lag == 0 || second.lag == 0 {
        vec![link(first.lag + second.lag, first.elapsed || second.elapsed)]
    } else {
        vec![link(first.lag, first.elapsed), link(second.lag, second.elapsed)]
    }
}

/// The links into each of the tasks that are work.
pub fn into_each(tasks: &[Task], lags: &LagCalendar, time: &WorkingTime) -> Vec<Vec<Link>> {
    let positions: HashMap<&str, usize> =
        tasks.iter().enumerate().map(|(at, task)| (task.operation.id.as_str(), at)).collect();
    let into = |task: &Task| {
        let each = task.operation.predecessors.iter().filter_map(|predecessor| {
            let stated = predecessor.link();
            let from = *positions.get(stated.id.as_str())?;
            let hours = match lags {
                _ if stated.elapsed => CLOCK,
                LagCalendar::Clock => CLOCK,
                LagCalendar::Predecessor => task_hours::own(&tasks[from], time),
                LagCalendar::Successor => task_hours::own(task, time),
                LagCalendar::Named(key) => time.find(key.as_deref()).unwrap_or(time.project),
            };
            Some(Link { stated, from, hours })
        });
        each.collect()
    };
    tasks.iter().map(into).collect()
}

/// Predecessors first. Tasks in or after a cycle come last, for validation to name it.
pub fn order(links: &[Vec<Link>]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); links.len()];
    for (to, links) in links.iter().enumerate() {
        links.iter().for_each(|link| successors[link.from].push(to));
    }
    let mut waiting: Vec<usize> = links.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..links.len()).filter(|at| waiting[*at] == 0).collect();
    let mut next = 0;
    while let Some(&at) = order.get(next) {
        for &to in &successors[at] {
            waiting[to] -= 1;
            order.extend((waiting[to] == 0).then_some(to));
        }
        next += 1;
    }
    order.extend((0..links.len()).filter(|at| waiting[*at] > 0));
    order
}
