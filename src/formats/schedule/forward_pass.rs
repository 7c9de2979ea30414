//! The forward pass of the critical path method, as the file's own program makes it. The dates are
//! not kept. They settle what an operation cannot state without them, and show where a plan will
//! differ from that program's.

use std::collections::HashMap;

use super::assignments::Demand;
use super::links::{LagCalendar, Link, is_from_start, is_to_finish};
use super::task::{Begun, Manual, Task, Waits};
use super::task_hours::{self, Work};
use super::working_time::{CLOCK, Minute, WorkingTime, minute};
use crate::formats::outline::label;
use crate::formats::report::Report;

pub struct Rules<'a> {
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
    let links = links(tasks, rules.lags, time);
    let order = order(&links);
    let placed = links.into_iter().map(|links| Placed { links, ..Placed::default() }).collect();
    let mut pass = Pass { tasks, rules, time, report, placed };
    for at in order {
        pass.place(at, &demands[at]);
    }
    pass.placed
}

/// Those into each task.
fn links(tasks: &[Task], lags: &LagCalendar, time: &WorkingTime) -> Vec<Vec<Link>> {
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
fn order(links: &[Vec<Link>]) -> Vec<usize> {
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

impl Pass<'_> {
    fn warn(&mut self, warning: &str, at: usize) {
        self.report.list(warning, label(&self.tasks[at].operation));
    }

    fn place(&mut self, at: usize, demands: &[Demand]) {
        let task = &self.tasks[at];
        let parts = task_hours::parts(task, demands, self.time, self.report);
        let mut links = std::mem::take(&mut self.placed[at].links);
        let mut dates = self.count_from_actual_dates(&mut links);
        let manual = task.manual.filter(|_| task.begun.is_none());
        let pin = match task.begun {
            Some(begun) => self.resumption(task, begun, parts[0]),
            None => manual.map(|manual| minute(manual.start)),
        };
        let is_pinned = pin.is_some() && !self.rules.retains_logic;
        if is_pinned {
            dates.clear();
        }
        dates.push(Bound::Start(pin.unwrap_or(self.rules.floor).max(self.rules.start)));
        if pin.is_none() {
            dates.extend(task.limits.start_from.map(minute).map(Bound::Start));
        }
        if !task.is_finished() {
            dates.extend(task.limits.finish_from.map(minute).map(Bound::Finish));
        }

        let by_links = links.iter().filter(|_| !is_pinned).map(|link| self.bound(link, true));
        let bounds: Vec<Bound> = dates.iter().copied().chain(by_links).collect();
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
        let ready =
            self.ready(&links.iter().map(|it| self.bound(it, false)).collect::<Vec<_>>(), work);
        let (start, end) = work.span(ready.max(release), self.time);
        self.placed[at] = Placed { work, links, release, start, end, ..Placed::default() };
        if work.length > 0 {
            self.hold_milestones_before(at);
            self.warn_of_links(at);
        } else if !task.is_finished() && manual.is_none() {
            self.placed[at].waited_until = self.milestone_wait(at);
        }
        self.placed[at].due = self.due(at, manual.is_some());
    }

    fn ready(&self, bounds: &[Bound], work: Work) -> Minute {
        bounds.iter().map(|bound| bound.ready(work, self.time)).fold(self.rules.start, Ord::max)
    }

    /// What a link asks, in the file's program or in a plan.
    fn bound(&self, link: &Link, in_program: bool) -> Bound {
        let from = &self.placed[link.from];
        let origin = if is_from_start(link.stated.kind) { from.start } else { from.end };
        let origin = from.waited_until.filter(|_| in_program).unwrap_or(origin);
        Bound::of(link, self.time.add(link.hours, origin, link.stated.lag))
    }

    /// When the rest of a begun task may go on, if the file tells.
    fn resumption(&self, task: &Task, begun: Begun, work: Work) -> Option<Minute> {
        let stated = if begun.is_finished { begun.finish } else { begun.resume.max(begun.start) };
        let unbroken = begun.start.filter(|_| !begun.is_finished);
        let unbroken = unbroken.map(|start| self.time.add(work.hours, minute(start), task.done));
        stated.map(minute).max(unbroken).max(self.rules.data_date)
    }

    /// A lag counts from an actual date, but an operation stands only for the work that is left.
    /// The lag loses what has passed of it, or else the link gives way to the date that it asks for.
    fn count_from_actual_dates(&self, links: &mut Vec<Link>) -> Vec<Bound> {
        let now = self.rules.data_date.unwrap_or(self.rules.start);
        let mut dates = Vec::new();
        links.retain_mut(|link| {
            let Some(begun) = self.tasks[link.from].begun else { return true };
            let actual = if is_from_start(link.stated.kind) { begun.start } else { begun.finish };
            let Some(actual) = actual.map(minute) else { return true };
            let (release, lag) = (self.placed[link.from].release, link.stated.lag);
            if release <= now || (self.rules.retains_logic && !begun.is_finished) {
                link.stated.lag = (lag - self.time.between(link.hours, actual, now)).max(0);
            } else if release != actual {
                dates.push(Bound::of(link, self.time.add(link.hours, actual, lag)));
                return false;
            }
            true
        });
        dates
    }

    /// A manual task's dates hold, whatever its duration and calendar say.
    fn fit_manual(&mut self, at: usize, manual: Manual, mut work: Work) -> Work {
        let (start, end) = (minute(manual.start), manual.finish.map(minute));
        if let Some(end) = end.filter(|end| *end > start) {
            let own = task_hours::own(&self.tasks[at], self.time);
            let on = |hours| Work { hours, length: self.time.between(hours, start, end) };
            let choices = [work.hours, own, CLOCK].map(on);
            let is_exact = |it: &Work| it.span(start, self.time) == (start, end);
            let exact = choices.into_iter().find(|it| it.length == work.length && is_exact(it));
            work = exact.or(choices.into_iter().find(|it| it.length > 0)).unwrap_or(work);
        }
        let span = work.span(start, self.time);
        if span.0 != start || end.is_some_and(|end| end > span.1) {
            self.warn("manually scheduled tasks are kept to working time, unlike the file's", at);
        }
        work
    }

    fn drop_broken_links(&mut self, at: usize, links: &mut Vec<Link>, work: Work, pin: Minute) {
        let start = work.span(pin, self.time).0;
        let is_broken = |link: &mut Link| self.bound(link, true).ready(work, self.time) > start;
        for link in links.extract_if(.., is_broken).collect::<Vec<_>>() {
            let warning = "links that the dates of a manual or begun task break are left out";
            let id = &self.tasks[at].operation.id;
            self.report.list(warning, format_args!("{} to {id}", link.stated.id));
        }
    }

    fn milestone_wait(&self, at: usize) -> Option<Minute> {
        let (Placed { work, links, release, start, .. }, task) =
            (&self.placed[at], &self.tasks[at]);
        let by_links = links.iter().map(|link| self.bound(link, true).ready(*work, self.time));
        let ready = by_links.fold(self.rules.floor, Ord::max);
        let waited = match task.waits {
            Waits::ForWork => self.time.next_open(work.hours, ready.max(*release)),
            Waits::InClosedTime if !self.time.was_just_open(work.hours, ready) => {
                self.time.next_open(work.hours, ready)
            }
            _ => ready,
        };
        Some(waited).filter(|waited| waited > start)
    }

    /// A milestone's wait shows only in work with other hours. There it becomes a release.
    fn hold_milestones_before(&mut self, at: usize) {
        for link in self.placed[at].links.clone() {
            let Some(waited) = self.placed[link.from].waited_until else { continue };
            let (work, ready) = (self.placed[at].work, self.bound(&link, true));
            let span = work.span(ready.ready(work, self.time), self.time);
            if span.0 > self.placed[at].start {
                (self.placed[at].start, self.placed[at].end) = span;
                let milestone = &mut self.placed[link.from];
                (milestone.release, milestone.start, milestone.end) = (waited, waited, waited);
                let warning = "milestones do not wait for working time, so a release holds them at \
                               the file's date where work in other hours follows";
                self.warn(warning, link.from);
            }
        }
    }

    fn warn_of_links(&mut self, at: usize) {
        let Placed { work, ref links, start, release, .. } = self.placed[at];
        let (mut is_held_open, mut earliest) = (false, None);
        for link in links {
            let bound = self.bound(link, false);
            let asked = work.span(bound.ready(work, self.time), self.time).0;
            earliest = earliest.max(Some(asked));
            if let Bound::Finish(end) = bound {
                is_held_open |= asked == start && !self.time.was_just_open(work.hours, end);
            }
        }
        if is_held_open {
            let warning = "a link holds the finish until a time when work is stopped, so these end \
                           in the first working minute after it, not the last before";
            self.warn(warning, at);
        }
        let first = work.span(self.rules.floor, self.time).0;
        let is_free = release == self.rules.floor && self.rules.data_date.is_none();
        if is_free && earliest.is_some_and(|asked| asked < first) {
            self.warn("nothing starts before the project does, though their links allow", at);
        }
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
            let warning = "date constraints become due dates, so they cannot override the links or \
                           the start that make late";
            self.warn(warning, at);
        }
        due.into_iter().flatten().min()
    }
}
