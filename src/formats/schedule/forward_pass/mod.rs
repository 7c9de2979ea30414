//! The forward pass of the critical path method, as the file's own program makes it. The dates are
//! not kept. They settle what an operation cannot state without them, and show where a plan will
//! differ from that program's.

mod differences;
mod pinned;

use super::assignments::Demand;
use super::links::{self, LagCalendar, Link};
use super::task::Task;
use super::task_hours::{self, Work};
use super::working_time::{Minute, WorkingTime, minute};
use crate::formats::outline::label;
use crate::formats::outline::{is_from_start, is_to_finish};
use crate::formats::report::Report;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Program {
    #[default]
    Project,
    Primavera,
}

pub struct Rules<'a> {
    pub program: Program,
    /// The station's start.
    pub start: Minute,
    /// Before this, only manual and begun tasks start.
    pub floor: Minute,
    pub data_date: Option<Minute>,
    pub lags: &'a LagCalendar,
    pub retains_logic: bool,
}

/// A task in a station's terms, and when it falls with resources unlimited.
#[derive(Clone, Default)]
pub struct Placed {
    pub work: Work,
    pub links: Vec<Link>,
    pub release: Minute,
    pub due: Option<Minute>,
    start: Minute,
    pub end: Minute,
    /// Where the program puts a milestone that waits for working time, as a plan's does not.
    waited_until: Option<Minute>,
}

/// What a task waits for.
#[derive(Clone, Copy)]
enum Bound {
    Start(Minute),
    Finish(Minute),
}

impl Bound {
    fn of(link: &Link, time: Minute) -> Self {
        if is_to_finish(link.stated.kind) { Self::Finish(time) } else { Self::Start(time) }
    }

    fn ready(self, work: Work, time: &WorkingTime) -> Minute {
        match self {
            Self::Start(start) => start,
            Self::Finish(end) => work.ready_to_end_at(end, time),
        }
    }
}

struct Pass<'a> {
    tasks: &'a [Task],
    rules: Rules<'a>,
    time: &'a mut WorkingTime,
    report: &'a mut Report,
    placed: Vec<Placed>,
}

pub fn run(
    tasks: &[Task],
    demands: &[Vec<Demand>],
    rules: Rules,
    time: &mut WorkingTime,
    report: &mut Report,
) -> Vec<Placed> {
    let links = links::into_each(tasks, rules.lags, time);
    let order = links::order(&links);
    let placed = links.into_iter().map(|links| Placed { links, ..Placed::default() }).collect();
    let mut pass = Pass { tasks, rules, time, report, placed };
    for at in order {
        pass.place(at, &demands[at]);
    }
    pass.placed
}

impl Pass<'_> {
    fn warn(&mut self, warning: &str, at: usize) {
        self.report.list(warning, label(&self.tasks[at].operation));
    }

    fn place(&mut self, at: usize, demands: &[Demand]) {
        let task = &self.tasks[at];
        let parts = task_hours::parts(task, demands, self.time, self.report);
        let mut links = std::mem::take(&mut self.placed[at].links);
        let mut dates = self.count_from_actual_dates(at, &mut links);
        let manual = task.manual.filter(|_| task.begun.is_none());
        let pin = match task.begun {
            Some(begun) => self.resumption(task, begun, parts[0]),
            None => manual.map(|manual| minute(manual.start)),
        };
        let is_pinned = pin.is_some() && !self.rules.retains_logic;
        if is_pinned {
            dates.clear();
        }
        dates.insert(0, Bound::Start(pin.unwrap_or(self.rules.floor)));
        if pin.is_none() {
            dates.extend(task.limits.start_from.map(minute).map(Bound::Start));
        }
        if !task.is_finished() {
            dates.extend(task.limits.finish_from.map(minute).map(Bound::Finish));
        }

        let by_links = links.iter().filter(|_| !is_pinned).map(|link| self.program_bound(link));
        let bounds: Vec<Bound> = dates.iter().copied().chain(by_links).collect();
        if pin.is_none() && self.rules.program == Program::Project {
            self.warn_if_cut(at, &bounds[1..], parts[0]);
        }
        let ready = parts.iter().map(|part| self.ready(&bounds, *part)).min().unwrap_or_default();
        let mut work = task_hours::together(&parts, ready, self.time);
        if parts.len() > 1 {
            let warning = "where a task's resources have different hours, it follows the one that \
                           ends last, so the others may be held in their time off";
            self.warn(warning, at);
        }
        if let Some(manual) = manual {
            work = self.fit_manual(at, manual, work);
        }
        let release = self.ready(&dates, work);
        if is_pinned {
            self.drop_broken_links(at, &mut links, work, release);
        }
        let ready = self.ready(&links.iter().map(|it| self.bound(it)).collect::<Vec<_>>(), work);
        let (start, end) = work.span(ready.max(release), self.time);
        self.placed[at] = Placed { work, links, release, start, end, ..Placed::default() };
        if !is_pinned {
            self.hold_milestones_before(at);
        }
        if work.length > 0 {
            self.warn_of_differences(at);
        } else if !task.is_finished() && manual.is_none() {
            self.placed[at].waited_until = self.milestone_wait(at);
        }
        self.placed[at].due = self.due(at, manual.is_some());
    }

    fn ready(&self, bounds: &[Bound], work: Work) -> Minute {
        bounds.iter().map(|bound| bound.ready(work, self.time)).fold(self.rules.start, Ord::max)
    }

    /// What a link asks in a plan.
    fn bound(&self, link: &Link) -> Bound {
        Bound::of(link, self.time.add(link.hours, self.origin(link), link.stated.lag))
    }

    fn origin(&self, link: &Link) -> Minute {
        let from = &self.placed[link.from];
        if is_from_start(link.stated.kind) { from.start } else { from.end }
    }

    /// The first of its deadline, the end that its constraints allow, and a manual task's end.
    fn due(&mut self, at: usize, is_manual: bool) -> Option<Minute> {
        let (task, Placed { work, end, .. }) = (&self.tasks[at], &self.placed[at]);
        if task.is_finished() {
            return None;
        }
        let start_by = task.limits.start_by.filter(|_| task.begun.is_none());
        let by_start = start_by.map(|date| work.span(minute(date), self.time).1);
        let limit = by_start.into_iter().chain(task.limits.finish_by.map(minute)).min();
        let due = [limit, task.deadline.map(minute), is_manual.then_some(*end)];
        if limit.is_some_and(|limit| limit < *end) {
            let warning =
                "date constraints become due dates, which links may overrun, as they do for";
            self.warn(warning, at);
        }
        due.into_iter().flatten().min()
    }
}
