//! The hours in which a task is done. Both programs let each resource work through its part on its
//! own calendar, while an operation has one calendar for all.

use super::assignments::Demand;
use super::task::{Follows, Task};
use super::working_time::{CLOCK, Minute, WorkingTime, minute};
use crate::formats::outline::label;
use crate::formats::report::Report;

/// Well within the calendars that a station may use.
const MOST_OVERLAPS: usize = 400;

/// A length of working time on a calendar.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Work {
    pub hours: usize,
    pub length: i64,
}

impl Work {
    /// Its start and end when it may begin at `ready`.
    pub fn span(self, ready: Minute, time: &WorkingTime) -> (Minute, Minute) {
        let start = if self.length > 0 { time.next_open(self.hours, ready) } else { ready };
        (start, time.add(self.hours, start, self.length))
    }

    /// When it must be ready to use up the working time before `end`.
    pub fn ready_to_end_at(self, end: Minute, time: &WorkingTime) -> Minute {
        self.span(time.add(self.hours, end, -self.length), time).0
    }
}

/// A task's own calendar, or else the project's.
pub fn own(task: &Task, time: &WorkingTime) -> usize {
    time.find(task.calendar.as_deref()).unwrap_or(time.project)
}

/// The parts of a task that go on side by side. There is at least one.
pub fn parts(
    task: &Task,
    demands: &[Demand],
    time: &mut WorkingTime,
    report: &mut Report,
) -> Vec<Work> {
    let (length, stated) = (task.operation.duration, time.find(task.calendar.as_deref()));
    let whole = Work { hours: own(task, time), length };
    if task.follows == Follows::Clock && length > 0 {
        return vec![Work { hours: CLOCK, length }];
    }
    let mut parts: Vec<Work> = Vec::new();
    for Demand { resource, assignment } in demands.iter().filter(|_| length > 0) {
        let mut hours = time.find(resource.calendar.as_deref()).unwrap_or(whole.hours);
        if task.follows == Follows::Calendar || !assignment.sets_dates {
            if hours != whole.hours && hours != time.project {
                let warning = "as in the file's program, resources' calendars play no part in";
                report.list(warning, label(&task.operation));
            }
            continue;
        }
        let whole_length = assignment.length.filter(|_| task.begun.is_none());
        let mut own_length = assignment.remaining.or(whole_length).filter(|it| *it > 0);
        if task.follows == Follows::Resources {
            hours = stated.map_or(Some(hours), |own| time.both(own, hours)).unwrap_or_else(|| {
                let warning = "tasks whose calendar has no hours in common with a resource's follow \
                               their own";
                report.list(warning, label(&task.operation));
                whole.hours
            });
            // MS Project does not keep an assignment's units up to date, but it does its dates.
            let dates = assignment.dates.filter(|_| task.begun.is_none());
            let by_dates = dates.map(|(from, to)| time.between(hours, minute(from), minute(to)));
            own_length = by_dates.filter(|it| *it > 0).or(own_length).map(|it| it.min(length));
        }
        parts.push(Work { hours, length: own_length.unwrap_or(length) });
    }
    parts.sort_by_key(|part| (part.hours, -part.length));
    parts.dedup_by_key(|part| part.hours);
    match parts[..] {
        [] => vec![whole],
        [only] if task.follows == Follows::Resources => vec![Work { length, ..only }],
        _ => parts,
    }
}

/// The part that ends last, kept to the hours of the others as far as it then ends no later.
pub fn together(parts: &[Work], ready: Minute, time: &mut WorkingTime) -> Work {
    let ends = parts.iter().map(|part| (part.span(ready, time).1, part.length, *part));
    let (end, _, mut work) = ends.max_by_key(|it| (it.0, it.1)).unwrap_or_default();
    for part in parts {
        if part.hours == work.hours || time.overlap_count() >= MOST_OVERLAPS {
            continue;
        }
        let Some(hours) = time.both(work.hours, part.hours) else { continue };
        let (narrowed, week) = (Work { hours, ..work }, time.calendar(hours).open_week());
        if week == time.calendar(work.hours).open_week() && narrowed.span(ready, time).1 == end {
            work = narrowed;
        }
    }
    work
}
