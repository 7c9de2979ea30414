//! Puts times, calendars and tasks as a station document has them.

use firstpass_engine::document::{OperationDocument, TimePoint};

use super::forward_pass::Placed;
use super::task::Task;
use super::working_time::{Minute, WorkingTime, wall};
use crate::formats::dates::Zone;
use crate::formats::outline;

pub struct Writer {
    pub zone: Zone,
    pub time: WorkingTime,
    /// Without one, a station can hold no dates.
    pub start: Option<Minute>,
}

impl Writer {
    pub fn point(&self, time: Option<Minute>) -> Option<TimePoint> {
        self.start.and(time).map(|time| TimePoint::Timestamp(self.zone.stamp(wall(time))))
    }

    pub fn operation(&mut self, task: &Task, placed: &Placed) -> OperationDocument {
        let links = placed.links.iter().map(|link| link.document(&mut self.time));
        OperationDocument {
            duration: placed.work.length,
            predecessors: links.map(outline::predecessor).collect(),
            release: self.point(Some(placed.release).filter(|time| Some(*time) > self.start)),
            due: self.point(placed.due),
            calendar: (placed.work.length > 0).then(|| self.time.name(placed.work.hours)).flatten(),
            ..task.operation.clone()
        }
    }
}
