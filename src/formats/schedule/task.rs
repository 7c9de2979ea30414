//! A task as its file states it.

use chrono::NaiveDateTime;
use firstpass_engine::document::{LinkDocument, OperationDocument};
use serde_json::json;

use crate::formats::dates::Zone;
use crate::formats::outline::{Node, label};
use crate::formats::report::Report;

#[derive(Clone, Default)]
pub struct Task {
    pub key: String,
    pub line: usize,
    pub operation: OperationDocument,
    pub node: Node,
    pub is_active: bool,
    pub calendar: Option<String>,
    pub follows: Follows,
    pub waits: Waits,
    /// Each names its predecessor by key.
    pub links: Vec<LinkDocument>,
    pub limits: DateLimits,
    pub deadline: Option<NaiveDateTime>,
    pub manual: Option<Manual>,
    pub begun: Option<Begun>,
    /// The working minutes that are left of it.
    pub remaining: Option<i64>,
    /// The working minutes that are done, where no data date tells when the rest goes on.
    pub done: i64,
}

/// Whose hours a task is done in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Follows {
    /// Its own calendar's, or else the project's.
    #[default]
    Calendar,
    /// Its duration is elapsed time.
    Clock,
    /// Its resources', within its own calendar if it has one.
    Resources,
    /// Its resources' alone, for as long as their work takes.
    Assignments,
}

/// When a task of no length waits for working time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Waits {
    /// It may stay at the end of a shift, or on the date of a constraint.
    #[default]
    InClosedTime,
    ForWork,
}

/// What date constraints ask.
#[derive(Clone, Copy, Default)]
pub struct DateLimits {
    pub start_from: Option<NaiveDateTime>,
    pub start_by: Option<NaiveDateTime>,
    pub finish_from: Option<NaiveDateTime>,
    pub finish_by: Option<NaiveDateTime>,
}

#[derive(Clone, Copy)]
pub enum Constraint {
    StartFrom,
    StartOn,
    StartBy,
    FinishFrom,
    FinishOn,
    FinishBy,
    /// One that a station cannot hold, by name.
    Other(&'static str),
}

/// The dates of a task that is scheduled by hand.
#[derive(Clone, Copy)]
pub struct Manual {
    pub start: NaiveDateTime,
    pub finish: Option<NaiveDateTime>,
}

/// Actual dates, as far as the file has them.
#[derive(Clone, Copy)]
pub struct Begun {
    pub start: Option<NaiveDateTime>,
    pub finish: Option<NaiveDateTime>,
    pub is_finished: bool,
    pub resume: Option<NaiveDateTime>,
}

/// Whole minutes, rounded up. Files write thirds of an hour with a few digits only. The bounds are
/// far beyond what a station takes, and keep sums in range.
pub fn whole_minutes(minutes: f64) -> i64 {
    (minutes - 1e-3).ceil().clamp(-1e12, 1e12) as i64
}

fn earlier(first: Option<NaiveDateTime>, second: Option<NaiveDateTime>) -> Option<NaiveDateTime> {
    first.into_iter().chain(second).min()
}

impl Task {
    pub fn new(key: &str, line: usize, operation: OperationDocument) -> Self {
        Self { key: key.into(), line, operation, is_active: true, ..Self::default() }
    }

    pub fn is_finished(&self) -> bool {
        self.begun.is_some_and(|begun| begun.is_finished)
    }

    pub fn constrain(
        &mut self,
        kind: Constraint,
        date: Option<NaiveDateTime>,
        report: &mut Report,
    ) {
        use Constraint::*;
        let limits = &mut self.limits;
        if let Other(name) = kind {
            let warning = format!("the constraint \"{name}\" is left out of");
            report.list(&warning, label(&self.operation));
        }
        if matches!(kind, StartFrom | StartOn) {
            limits.start_from = limits.start_from.max(date);
        }
        if matches!(kind, StartBy | StartOn) {
            limits.start_by = earlier(limits.start_by, date);
        }
        if matches!(kind, FinishFrom | FinishOn) {
            limits.finish_from = limits.finish_from.max(date);
        }
        if matches!(kind, FinishBy | FinishOn) {
            limits.finish_by = earlier(limits.finish_by, date);
        }
    }

    /// Takes over what a summary above it asks of all its tasks.
    pub fn inherit(&mut self, summary: &Self) {
        let start = summary.limits.start_from.max(summary.manual.map(|manual| manual.start));
        self.limits.start_from = self.limits.start_from.max(start);
        self.deadline = earlier(self.deadline, earlier(summary.deadline, summary.limits.finish_by));
    }

    /// Keeps in its metadata what a replan would need to be told.
    pub fn note_progress(&mut self, zone: Zone) {
        let Some(begun) = self.begun else { return };
        let metadata = self.operation.metadata.get_or_insert(json!({}));
        for (key, date) in [("actual_start", begun.start), ("actual_finish", begun.finish)] {
            if let Some(date) = date {
                metadata[key] = zone.stamp(date).into();
            }
        }
        if let Some(minutes) = self.remaining.filter(|_| !begun.is_finished) {
            metadata["remaining"] = minutes.into();
        }
    }
}
