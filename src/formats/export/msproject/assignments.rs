//! Who and what works on each task, and when.
//!
//! A worker has one assignment on a task, however often they come back to it. Where work changes
//! hands, the assignment's contour gives each of their stints.

use indexmap::IndexMap;

use super::clock::{Clock, share_of, stamp};
use super::resources::Resources;
use super::tasks::Task;
use super::xml::Xml;
use crate::formats::export::spans::{Span, Spans, merged, total, within};
use crate::formats::export::stints::turns;
use crate::formats::export::work::percent;

const CONTOURED: u8 = 8;
const REMAINING_WORK: u8 = 1;
const ACTUAL_WORK: u8 = 2;
const BY_HOURS: u8 = 1;

pub struct Assignment<'a> {
    task: &'a Task<'a>,
    /// Its UID.
    pub resource: usize,
    /// 100 is one worker or unit.
    percent: i64,
    /// In order, and never empty.
    stints: Spans,
    is_contoured: bool,
}

pub fn of_task<'a>(task: &'a Task, resources: &Resources, clock: &Clock) -> Vec<Assignment<'a>> {
    let Task { step, timing, .. } = task;
    let is_contoured = !step.planned.stints.is_empty();
    let mut crew: IndexMap<usize, Spans> = IndexMap::new();
    for turn in turns(step) {
        let worked = within(&timing.stretches, (clock.wall(turn.from.0), clock.wall(turn.to.0)));
        let own = worked.first().zip(worked.last()).map(|(first, last)| (first.0, last.1));
        let Some(stint) = (if is_contoured { own } else { Some(timing.span()) }) else { continue };
        for worker in turn.crew.iter().filter_map(|seat| resources.worker(&seat.worker)) {
            crew.entry(worker).or_default().push(stint);
        }
    }
    let workers = crew.into_iter().map(|(resource, stints)| {
        let stints = if is_contoured { merged(stints) } else { stints };
        Assignment { task, resource, percent: 100, stints, is_contoured }
    });
    let held = step.held.iter().filter_map(|held| {
        let percent = if held.is_percent { held.units } else { 100 * held.units };
        let (resource, stints) = (resources.equipment(held.id)?, vec![timing.span()]);
        Some(Assignment { task, resource, percent, stints, is_contoured: false })
    });
    workers.chain(held).collect()
}

impl Assignment<'_> {
    pub fn write(&self, xml: &mut Xml, uid: usize) {
        let Task { step, timing, .. } = self.task;
        let (start, end) = (self.stints[0].0, self.stints[self.stints.len() - 1].1);
        let (done, left) = (self.worked((start, timing.now)), self.worked((timing.now, end)));
        let is_finished = step.work.is_finished() || (left == 0 && end < timing.finish);
        let has_begun = done > 0 || is_finished || (step.work.has_begun() && start == timing.start);
        xml.field("UID", uid).field("TaskUID", self.task.uid).field("ResourceUID", self.resource);
        xml.field("PercentWorkComplete", percent(done, left, is_finished));
        xml.optional("ActualFinish", is_finished.then(|| stamp(end)));
        xml.optional("ActualStart", has_begun.then(|| stamp(start)));
        xml.field("ActualWork", share_of(done, self.percent));
        let waited = total(&within(&timing.stretches, (timing.start, start)));
        xml.optional("Delay", self.is_contoured.then_some(waited * 10));
        xml.field("Finish", stamp(end)).field("RemainingWork", share_of(left, self.percent));
        xml.field("Start", stamp(start)).field("Units", self.percent as f64 / 100.0);
        xml.field("Work", share_of(done + left, self.percent));
        if self.is_contoured {
            xml.field("WorkContour", CONTOURED);
            self.contour(xml, uid);
        }
    }

    /// The working minutes of its stints in a span.
    fn worked(&self, span: Span) -> i64 {
        let stints = within(&self.stints, span).into_iter();
        stints.map(|stint| total(&within(&self.task.timing.stretches, stint))).sum()
    }

    /// Its stints and the times between them, cut where what is done ends.
    fn contour(&self, xml: &mut Xml, uid: usize) {
        let now = self.task.timing.now;
        let mut edges: Vec<i64> = self.stints.iter().flat_map(|it| [it.0, it.1]).collect();
        if let Err(place @ 1..) = edges.binary_search(&now)
            && place < edges.len()
        {
            edges.insert(place, now);
        }
        for (&from, &to) in edges.iter().zip(&edges[1..]) {
            xml.group("TimephasedData", |xml| {
                xml.field("Type", if to <= now { ACTUAL_WORK } else { REMAINING_WORK });
                xml.field("UID", uid).field("Start", stamp(from)).field("Finish", stamp(to));
                let work = share_of(self.worked((from, to)), self.percent);
                xml.field("Unit", BY_HOURS).field("Value", work);
            });
        }
    }
}
