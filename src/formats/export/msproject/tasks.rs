//! An operation as a task. It is held at its planned start by a constraint, since MS Project would
//! otherwise move it as early as its links allow.

use std::collections::HashMap;

use super::calendars::Calendars;
use super::clock::{Clock, length, stamp};
use super::hours::WorkingDays;
use super::links::{Lag, Link, Successor};
use super::timing::Timing;
use super::xml::Xml;
use crate::formats::export::spans::{Span, total, without};
use crate::formats::export::work::percent;
use crate::formats::export::{Step, joined, predicted, relay, team};
use crate::formats::schedule::msproject::LINK_TYPES;

/// The field id of a task's Text1.
pub const TEXT_1: u32 = 188_743_731;
pub const IN_HOURS: u8 = 5;
const IN_ELAPSED_HOURS: u8 = 6;
const FIXED_DURATION: u8 = 1;
const START_NO_EARLIER_THAN: u8 = 4;
const FINISH_NO_EARLIER_THAN: u8 = 6;

pub struct Task<'a> {
    pub uid: usize,
    pub step: &'a Step<'a>,
    pub timing: Timing,
    /// The UID of its calendar.
    pub calendar: usize,
}

impl Task<'_> {
    /// `assigned` has the UID of each of its workers and resources, and `others` each operation's
    /// UID, start and finish.
    pub fn write(
        &self,
        xml: &mut Xml,
        assigned: &[usize],
        others: &HashMap<&str, (usize, Span)>,
        calendars: &Calendars,
        clock: &Clock,
    ) {
        let Self { uid, step: step @ Step { planned, stated, work, .. }, timing, .. } = self;
        let [calendar, project] =
            [self.calendar, calendars.project].map(|it| calendars.list.time(it));
        let mut notes = self.notes(calendar, clock);
        let links = Successor { step, timing, calendar, project }.links(others, clock, &mut notes);
        xml.field("UID", uid).field("ID", uid);
        xml.field("Name", stated.name.as_ref().unwrap_or(&stated.id));
        xml.field("Active", 1).field("Manual", 0).field("Type", FIXED_DURATION).field("IsNull", 0);
        xml.field("OutlineNumber", uid).field("OutlineLevel", 1);
        xml.field("Start", stamp(timing.start)).field("Finish", stamp(timing.finish));
        xml.field("Duration", length(timing.duration())).field("DurationFormat", IN_HOURS);
        let (done, left) = (timing.done(), timing.left());
        if work.has_begun() {
            let stopped = done.last().map_or(timing.start, |last| last.1);
            let stop = if work.is_finished() { timing.finish } else { stopped };
            xml.field("Stop", stamp(stop))
                .field("Resume", stamp(left.first().map_or(stop, |it| it.0)));
        }
        xml.field("EffortDriven", 0).field("Estimated", 0);
        xml.field("Milestone", u8::from(stated.duration == 0)).field("Summary", 0);
        xml.field("PercentComplete", percent(total(&done), total(&left), work.is_finished()));
        xml.optional("ActualStart", work.has_begun().then(|| stamp(timing.start)));
        xml.optional("ActualFinish", work.is_finished().then(|| stamp(timing.finish)));
        xml.field("ActualDuration", length(total(&done)));
        xml.field("RemainingDuration", length(total(&left)));
        // Work that is under way may have to wait for a link on its end.
        let (constraint, date) = match !work.is_finished() && timing.work_ends() < timing.finish {
            true => (FINISH_NO_EARLIER_THAN, timing.finish),
            false => (START_NO_EARLIER_THAN, timing.start),
        };
        let (is_stated, ignores_resources) = self.use_of_calendar(assigned, calendars);
        xml.field("ConstraintType", constraint);
        xml.field("CalendarUID", if is_stated { self.calendar as i64 } else { -1 });
        xml.field("ConstraintDate", stamp(date));
        xml.optional("Deadline", planned.due.map(|due| stamp(clock.wall(due))));
        xml.optional("IgnoreResourceCalendar", ignores_resources.then_some(1));
        xml.optional("Notes", (!notes.is_empty()).then(|| notes.join(" ")));
        links.iter().for_each(|link| xml.group("PredecessorLink", |xml| write_link(xml, link)));
        xml.group("ExtendedAttribute", |xml| {
            xml.field("FieldID", TEXT_1).field("Value", &stated.id);
        });
    }

    /// Whether the task must name its calendar, and whether those of its workers and resources would
    /// take time from it. With neither, a change to a worker's calendar still moves the task.
    fn use_of_calendar(&self, assigned: &[usize], calendars: &Calendars) -> (bool, bool) {
        if !self.timing.is_in_window {
            return (true, true);
        }
        let open = |uid: usize| calendars.list.time(uid).within(self.timing.span());
        let own = open(self.calendar);
        let theirs: Vec<_> =
            assigned.iter().map(|uid| open(calendars.of_resources[uid - 1])).collect();
        (
            self.calendar != calendars.project || theirs.iter().any(|open| *open != own),
            theirs.iter().any(|open| !without(&own, open).is_empty()),
        )
    }

    /// What the format has no field for, or cannot hold.
    fn notes(&self, calendar: &WorkingDays, clock: &Clock) -> Vec<String> {
        let (Step { planned, stated, work, .. }, timing) = (self.step, &self.timing);
        let mut notes = Vec::new();
        if planned.work.is_some() {
            notes.push(format!("Its standard time is {} min.", stated.duration * clock.minutes));
        }
        if planned.rework > 0 {
            notes.push(format!("Includes {} min of rework.", planned.rework * clock.minutes));
        }
        if !planned.predicted.is_empty() {
            notes.push(format!("Predicted: {}.", predicted(planned)));
        }
        if !planned.stints.is_empty() {
            let crews = joined(planned.stints.iter().map(|stint| team(&stint.crew)));
            notes.push(format!("Changes hands: {crews}."));
        }
        if !planned.relay.is_empty() {
            notes.push(format!("An overrun goes to the first on duty of: {}.", relay(planned)));
        }
        let lost = total(&work.stretches) * clock.minutes - timing.duration();
        if lost > 0 || [planned.start, planned.end].iter().any(|it| clock.is_repeated(*it)) {
            notes.push(format!(
                "The clocks go back. Times in the repeated hour are written as its end, which \
                 leaves out {lost} min of work."
            ));
        }
        if !timing.is_in_window {
            notes.push("It lies beyond the dates of this file's calendars, and may move.".into());
        } else if calendar.within((timing.start, timing.work_ends())) != timing.stretches {
            notes.push("A day can have five working times, so short breaks are joined.".into());
        }
        notes
    }
}

fn write_link(xml: &mut Xml, Link { from, kind, lag }: &Link) {
    let kind = LINK_TYPES.iter().position(|it| it == kind).unwrap_or(1);
    let (minutes, format) = match lag {
        Lag::Working(minutes) => (minutes, IN_HOURS),
        Lag::Elapsed(minutes) => (minutes, IN_ELAPSED_HOURS),
    };
    xml.field("PredecessorUID", from).field("Type", kind).field("CrossProject", 0);
    xml.field("LinkLag", minutes * 10).field("LagFormat", format);
}
