//! Who and what works on each task, and when.
//!
//! A worker has one assignment on a task, however often they come back to it. Where work changes
//! hands, the assignment's contour gives each of their stints.

use std::collections::HashMap;

use firstpass_engine::document::StationDocument;
use indexmap::IndexMap;

use super::calendars::Calendars;
use super::clock::Clock;
use super::xml::Xml;
use crate::formats::export::Step;
use crate::formats::export::stints::turns;

const CONTOURED: u8 = 8;
const REMAINING_WORK: u8 = 1;
const BY_HOURS: u8 = 1;

/// A span of the plan, and the work in it.
#[derive(Clone, Copy)]
struct Share {
    from: i64,
    to: i64,
    work: i64,
}

struct Assignment {
    task: usize,
    resource: usize,
    units: i64,
    /// In order, and never empty.
    shares: Vec<Share>,
    /// Of a worker in a relay: their working minutes from the task's start to their own.
    delay: Option<i64>,
}

pub fn write(
    xml: &mut Xml,
    station: &StationDocument,
    steps: &[Step],
    calendars: &Calendars,
    clock: &Clock,
) {
    let workers: HashMap<&String, usize> =
        station.workers.iter().map(|it| &it.id).zip(1..).collect();
    let resources: HashMap<&String, usize> =
        station.resources.iter().map(|it| &it.id).zip(station.workers.len() + 1..).collect();
    let mut assignments = Vec::new();
    for (task, step @ (planned, stated)) in (1..).zip(steps).filter(|it| it.1.1.duration > 0) {
        let mut crew: IndexMap<usize, Vec<Share>> = IndexMap::new();
        for turn in turns(step) {
            let share = Share { from: turn.from.0, to: turn.to.0, work: turn.work };
            for worker in turn.crew.iter().filter_map(|seat| workers.get(&seat.worker)) {
                crew.entry(*worker).or_default().push(share);
            }
        }
        for (resource, shares) in crew {
            let delay = (!planned.stints.is_empty()).then(|| {
                let waited = (clock.wall(planned.start), clock.wall(shares[0].from));
                let own = calendars.time(calendars.of_resource(resource));
                match calendars.of_task(stated) {
                    Some(uid) => own.and(calendars.time(uid)).within(waited, calendars.window),
                    None => own.within(waited, calendars.window),
                }
            });
            assignments.push(Assignment { task, resource, units: 1, shares, delay });
        }
        for (id, &units) in stated.resources.iter().filter(|it| *it.1 > 0) {
            let Some(&resource) = resources.get(id) else { continue };
            let work = (stated.duration + planned.rework).saturating_mul(units);
            let shares = vec![Share { from: planned.start, to: planned.end, work }];
            assignments.push(Assignment { task, resource, units, shares, delay: None });
        }
    }
    for (uid, assignment) in (1..).zip(assignments) {
        xml.group("Assignment", |xml| assignment.write(xml, uid, clock));
    }
}

impl Assignment {
    fn write(&self, xml: &mut Xml, uid: usize, clock: &Clock) {
        let (start, end) = (self.shares[0].from, self.shares[self.shares.len() - 1].to);
        let work = clock.length(self.shares.iter().map(|share| share.work).sum());
        xml.field("UID", uid).field("TaskUID", self.task).field("ResourceUID", self.resource);
        if let Some(minutes) = self.delay {
            xml.field("Delay", minutes * 10);
        }
        xml.field("Finish", clock.at(end)).field("RemainingWork", &work);
        xml.field("Start", clock.at(start)).field("Units", self.units).field("Work", &work);
        if self.delay.is_none() {
            return;
        }
        xml.field("WorkContour", CONTOURED);
        let mut last = start;
        for share in &self.shares {
            let away = (last < share.from).then_some(Share { from: last, to: share.from, work: 0 });
            for Share { from, to, work } in away.into_iter().chain([*share]) {
                xml.group("TimephasedData", |xml| {
                    xml.field("Type", REMAINING_WORK).field("UID", uid);
                    xml.field("Start", clock.at(from)).field("Finish", clock.at(to));
                    xml.field("Unit", BY_HOURS).field("Value", clock.length(work));
                });
            }
            last = share.to;
        }
    }
}
