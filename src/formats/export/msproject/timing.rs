//! An operation's times on the file's clock.

use super::clock::Clock;
use super::hours::WorkingDays;
use crate::formats::export::Step;
use crate::formats::export::spans::{Span, Spans, total, within};

pub struct Timing {
    pub start: i64,
    pub finish: i64,
    pub stretches: Spans,
    /// What lies before this has been done.
    pub now: i64,
    has_begun: bool,
    /// Whether calendars are written out for all of it.
    pub is_in_window: bool,
}

impl Timing {
    pub fn new(Step { planned, work, .. }: &Step, clock: &Clock) -> Self {
        let stretches = clock.work(&work.stretches);
        let (mut start, mut finish) = (clock.wall(planned.start), clock.wall(planned.end));
        // These differ from the plan's only at a change of the clocks.
        if let Some((first, last)) = stretches.first().zip(stretches.last()) {
            start = if work.has_begun() { start } else { first.0 };
            finish = if work.within((planned.end - 1, planned.end)) > 0 { last.1 } else { finish };
        }
        let (first, last) = clock.window;
        Self {
            start,
            finish,
            stretches,
            now: clock.wall(work.now),
            has_begun: work.has_begun(),
            is_in_window: first - (last - first) <= start && finish <= last,
        }
    }

    pub fn span(&self) -> Span {
        (self.start, self.finish)
    }

    pub fn duration(&self) -> i64 {
        total(&self.stretches)
    }

    pub fn done(&self) -> Spans {
        within(&self.stretches, (i64::MIN, self.now))
    }

    pub fn left(&self) -> Spans {
        within(&self.stretches, (self.now, i64::MAX))
    }

    /// When its work ends, though a link may hold its finish.
    pub fn work_ends(&self) -> i64 {
        self.stretches.last().map_or(self.start, |last| last.1)
    }

    /// Whether its start and its duration give its end on a calendar.
    pub fn follows_from(&self, calendar: &WorkingDays) -> bool {
        let open = calendar.within((self.start, self.work_ends()));
        total(&open) == self.duration()
            && open.last().is_none_or(|last| last.1 == self.work_ends())
            && open.first().is_none_or(|first| first.0 == self.start || self.has_begun)
    }
}
