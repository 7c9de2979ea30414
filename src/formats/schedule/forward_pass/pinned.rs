//! Tasks whose dates are facts: those that have begun, and those that are scheduled by hand.

use firstpass_engine::document::LinkType;

use super::{Bound, Pass, Placed};
use crate::formats::outline::is_from_start;
use crate::formats::schedule::links::Link;
use crate::formats::schedule::task::{Begun, Manual, Task};
use crate::formats::schedule::task_hours::{self, Work};
use crate::formats::schedule::working_time::{CLOCK, Minute, minute};

const TO_FINISH: &str =
    "links to a finish meet actual dates, so other programs may place these otherwise";

impl Pass<'_> {
    /// When the rest of a begun task may go on, if the file tells.
    pub(super) fn resumption(&self, task: &Task, begun: Begun, work: Work) -> Option<Minute> {
        let stated = if begun.is_finished { begun.finish } else { begun.resume.max(begun.start) };
        let unbroken = begun.start.filter(|_| !begun.is_finished);
        let unbroken = unbroken.map(|start| self.time.add(work.hours, minute(start), task.done));
        stated.map(minute).max(unbroken).max(self.rules.data_date)
    }

    /// A lag counts from an actual date, but an operation stands only for the work that is left.
    /// The lag loses what has passed of it, or else the link gives way to the date that it asks for.
    pub(super) fn count_from_actual_dates(
        &mut self,
        at: usize,
        links: &mut Vec<Link>,
    ) -> Vec<Bound> {
        let (task, now) = (&self.tasks[at], self.rules.data_date.unwrap_or(self.rules.start));
        let mut dates = Vec::new();
        links.retain_mut(|link| {
            let (kind, lag) = (link.stated.kind, link.stated.lag);
            if kind == LinkType::SF && task.begun.is_some() {
                self.warn(TO_FINISH, at);
            }
            let Some(begun) = self.tasks[link.from].begun else { return true };
            let actual = if is_from_start(kind) { begun.start } else { begun.finish };
            let Some(actual) = actual.map(minute) else { return true };
            let Placed { release, work, end, .. } = self.placed[link.from];
            if release == actual && actual > now {
                return true;
            }
            if kind == LinkType::SF || (kind == LinkType::FF && (lag != 0 || end > release)) {
                self.warn(TO_FINISH, at);
            }
            if release > now && (begun.is_finished || !self.rules.retains_logic) {
                self.warn("links from an actual start become releases of", at);
                dates.push(Bound::of(link, self.time.add(link.hours, actual, lag)));
                return false;
            }
            // P6 takes a running activity's actual duration off the lag.
            let hours = if begun.is_finished { link.hours } else { work.hours };
            let until = self.time.add(hours, actual, lag).min(now);
            let left = (lag - self.time.between(hours, actual, until)).max(0);
            link.stated.lag = if task.is_finished() { 0 } else { left };
            !(task.is_finished() && kind == LinkType::SF)
        });
        dates
    }

    /// A manual task's dates hold, whatever its duration and calendar say.
    pub(super) fn fit_manual(&mut self, at: usize, manual: Manual, mut work: Work) -> Work {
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

    pub(super) fn drop_broken_links(
        &mut self,
        at: usize,
        links: &mut Vec<Link>,
        work: Work,
        pin: Minute,
    ) {
        let start = work.span(pin, self.time).0;
        let is_broken = |link: &mut Link| self.bound(link).ready(work, self.time) > start;
        for link in links.extract_if(.., is_broken).collect::<Vec<_>>() {
            let warning = "links that the dates of a manual or begun task break are left out";
            let id = &self.tasks[at].operation.id;
            self.report.list(warning, format_args!("{} to {id}", link.stated.id));
        }
    }
}
