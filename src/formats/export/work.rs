//! When an operation is worked on, and how much of that is done.

use firstpass_engine::HoursOf;
use firstpass_engine::document::{OperationDocument, Plan, PlannedOperation, Status};

use super::spans::{Span, Spans, first, merged, total, within, without};
use super::timesheet::Timesheet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Planned,
    Running,
    Paused,
    Finished,
}

impl Stage {
    /// Work that has not begun has none.
    pub fn name(self) -> &'static str {
        match self {
            Self::Planned => "",
            Self::Running => "running",
            Self::Paused => "paused",
            Self::Finished => "finished",
        }
    }
}

pub struct Work {
    pub stage: Stage,
    /// Rework included.
    pub stretches: Spans,
    /// What lies before this has been done.
    pub now: i64,
}

impl Work {
    /// Of the operation at this place in the station.
    pub fn new(
        (index, stated): (usize, &OperationDocument),
        planned: &PlannedOperation,
        plan: &Plan,
        timesheet: &Timesheet,
    ) -> Self {
        let news = plan.shop_floor.as_ref();
        let now = news.map_or(planned.start, |it| it.now);
        let (stage, now) = match planned.status {
            None => (Stage::Planned, planned.start),
            Some(Status::Finished) => (Stage::Finished, planned.end),
            Some(Status::Running) if planned.resume.is_some() => (Stage::Paused, now),
            Some(Status::Running) => (Stage::Running, now),
        };
        let open = unpaused(index, planned, timesheet);
        let (past, ahead) = (within(&open, (i64::MIN, now)), within(&open, (now, i64::MAX)));
        let on_hold = news.and_then(|it| it.time_on_hold.get(&planned.id)).copied().unwrap_or(0);
        let done = less_hold(&past, on_hold, stage);
        let left = first(&ahead, planned_work(stated, planned) + planned.rework - total(&done));
        Self { stage, stretches: merged(done.into_iter().chain(left)), now }
    }

    pub fn within(&self, span: Span) -> i64 {
        total(&within(&self.stretches, span))
    }

    pub fn done(&self) -> i64 {
        self.within((i64::MIN, self.now))
    }

    pub fn left(&self) -> i64 {
        self.within((self.now, i64::MAX))
    }

    pub fn has_begun(&self) -> bool {
        self.stage != Stage::Planned
    }

    pub fn is_finished(&self) -> bool {
        self.stage == Stage::Finished
    }

    pub fn percent(&self) -> i64 {
        percent(self.done(), self.left(), self.is_finished())
    }
}

/// The working time before rework.
pub fn planned_work(stated: &OperationDocument, planned: &PlannedOperation) -> i64 {
    planned.work.unwrap_or(stated.duration)
}

/// Only what is finished reaches 100.
pub fn percent(done: i64, left: i64, is_finished: bool) -> i64 {
    let whole = (done + left).max(1);
    if is_finished { 100 } else { ((100 * done + whole / 2) / whole).min(99) }
}

/// An operation's span less its pauses. A large plan lists only the first of those, so after the
/// last one its crews' hours tell.
fn unpaused(index: usize, planned: &PlannedOperation, timesheet: &Timesheet) -> Spans {
    let pauses = merged(planned.pauses.iter().map(|it| (it.from, it.to)));
    let rest = (pauses.last().map_or(planned.start, |last| last.1), planned.end);
    let stints = planned.stints.iter().map(|it| (&it.crew, (it.from, it.to)));
    let turns = stints.chain(planned.stints.is_empty().then_some((&planned.crew, rest)));
    let open = merged(turns.flat_map(|(crew, (from, to))| {
        let of = HoursOf::Operation(index, &timesheet.places(crew));
        timesheet.open(of, (from.max(rest.0), to)).unwrap_or_default()
    }));
    // A reported crew that shares no hours was at work all the same.
    let open = if open.is_empty() { vec![rest] } else { open };
    merged(without(&[(planned.start, rest.0)], &pauses).into_iter().chain(open))
}

/// News says how long work was on hold, and not when. It is taken to be as late as it can be.
fn less_hold(past: &[Span], on_hold: i64, stage: Stage) -> Spans {
    let worked = total(past) - on_hold;
    let went_on = past.last().filter(|_| stage != Stage::Paused && worked > 1);
    let last = went_on.map(|last| (last.1 - 1, last.1));
    merged(first(past, worked - i64::from(last.is_some())).into_iter().chain(last))
}
