//! Where the rules of a plan are not those of the file's program.

use firstpass_engine::document::LinkType;

use super::{Bound, Pass, Placed, Program};
use crate::formats::schedule::links::Link;
use crate::formats::schedule::task::{Follows, Waits};
use crate::formats::schedule::task_hours::{self, Work};
use crate::formats::schedule::working_time::Minute;

impl Pass<'_> {
    /// What a link asks in the program. There a negative lag ends in the morning, not the evening
    /// before, and so does a start-to-start lag of 0 in P6.
    pub(super) fn program_bound(&self, link: &Link) -> Bound {
        let origin = self.placed[link.from].waited_until.unwrap_or(self.origin(link));
        let bound = self.time.add(link.hours, origin, link.stated.lag);
        let is_morning = match (link.stated.kind, link.stated.lag) {
            (LinkType::FS | LinkType::SS, ..0) => true,
            (LinkType::SS, 0) => {
                self.rules.program == Program::Primavera && self.tasks[link.from].begun.is_none()
            }
            _ => false,
        };
        Bound::of(link, if is_morning { self.time.next_open(link.hours, bound) } else { bound })
    }

    pub(super) fn milestone_wait(&self, at: usize) -> Option<Minute> {
        let Placed { work, ref links, release, start, .. } = self.placed[at];
        let by_links = links.iter().map(|link| self.program_bound(link).ready(work, self.time));
        let ready = by_links.fold(self.rules.floor, Ord::max);
        let waited = match self.tasks[at].waits {
            Waits::ForWork => self.time.next_open(work.hours, ready.max(release)),
            Waits::InClosedTime if self.time.was_just_open(work.hours, ready) => ready,
            Waits::InClosedTime => self.time.next_open(work.hours, ready),
        };
        Some(waited).filter(|waited| *waited > start)
    }

    /// A milestone's wait shows only in tasks with other hours. There it becomes a release.
    pub(super) fn hold_milestones_before(&mut self, at: usize) {
        for link in self.placed[at].links.clone() {
            let Some(waited) = self.placed[link.from].waited_until else { continue };
            let Placed { work, start, .. } = self.placed[at];
            let bound = Bound::of(&link, self.time.add(link.hours, waited, link.stated.lag));
            let ready = bound.ready(work, self.time);
            if self.time.between(work.hours, start, ready) > 0 {
                (self.placed[at].start, self.placed[at].end) = work.span(ready, self.time);
                let milestone = &mut self.placed[link.from];
                (milestone.release, milestone.start, milestone.end) = (waited, waited, waited);
                let warning = "milestones do not wait for working time, so a release holds them at \
                               the file's date where work in other hours follows";
                self.warn(warning, link.from);
            }
        }
    }

    /// MS Project lets links and constraints draw a task before the project's start.
    pub(super) fn warn_if_cut(&mut self, at: usize, bounds: &[Bound], work: Work) {
        let start = |bound: &Bound| work.span(bound.ready(work, self.time), self.time).0;
        if bounds.iter().map(start).max().is_some_and(|start| start < self.rules.floor) {
            self.warn("links and constraints start nothing before the project, as they ask of", at);
        }
    }

    pub(super) fn warn_of_differences(&mut self, at: usize) {
        let (&Placed { work, ref links, start, .. }, time) = (&self.placed[at], &*self.time);
        let (mut is_held_open, mut has_mixed_hours, mut is_early) = (false, false, false);
        for link in links {
            let Bound::Finish(end) = self.bound(link) else {
                is_early |= self.program_bound(link).ready(work, time) > start;
                continue;
            };
            let asked = work.ready_to_end_at(end, time);
            is_held_open |= asked == start && !time.was_just_open(work.hours, end);
            let without_lag = work.ready_to_end_at(self.origin(link), time);
            let lag_last = work.span(time.add(link.hours, without_lag, link.stated.lag), time).0;
            has_mixed_hours |= lag_last != asked && lag_last.max(asked) >= start;
        }
        let task = &self.tasks[at];
        let is_apart = matches!(task.follows, Follows::Clock | Follows::Assignments);
        let differences = [
            (
                is_held_open,
                "a link holds the finish until a time when work is stopped, so these end in the \
                 first working minute after it, not the last before",
            ),
            (
                has_mixed_hours,
                "a lag to the finish counts in other hours than the task's own, so other programs \
                 may place these otherwise",
            ),
            (
                is_early,
                "a lag ends while its calendar is closed, and the file's program would wait for \
                 that to open before it starts",
            ),
            (
                is_apart && time.next_open(task_hours::own(task, time), start) != start,
                "elapsed and resource-dependent tasks may start while their own calendar is closed",
            ),
        ];
        for (_, warning) in differences.iter().filter(|it| it.0) {
            self.warn(warning, at);
        }
    }
}
