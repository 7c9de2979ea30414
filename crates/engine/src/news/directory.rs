//! Between the names and times of news, and a station's indices.

use crate::document::{CrewMember, TimePoint};
use crate::fault::Faults;
use crate::station::{Ids, Station, Time};

/// Finds a station's parts by id.
pub(super) struct Directory<'a> {
    pub operations: Ids<'a>,
    pub workers: Ids<'a>,
    pub resources: Ids<'a>,
}

impl<'a> Directory<'a> {
    pub fn new(station: &'a Station) -> Self {
        let none = &mut Faults::default();
        Self {
            operations: Ids::new("operation", station.operations.iter().map(|one| &one.id), none),
            workers: Ids::new("worker", station.workers.iter().map(|one| &one.id), none),
            resources: Ids::new("resource", station.resources.iter().map(|one| &one.id), none),
        }
    }

    pub fn worker(
        &self,
        member: &CrewMember,
        pointer: impl FnOnce() -> String,
        faults: &mut Faults,
    ) -> Option<usize> {
        self.workers.find(worker_id(member), pointer, faults)
    }
}

pub(super) fn worker_id(member: &CrewMember) -> &str {
    match member {
        CrewMember::Id(id) => id,
        CrewMember::Seat(seat) => &seat.worker,
    }
}

pub(super) fn elapsed(time: Time) -> TimePoint {
    TimePoint::Elapsed(time.into())
}

pub(super) fn members(station: &Station, crew: &[usize]) -> Vec<CrewMember> {
    crew.iter().map(|&worker| CrewMember::Id(station.workers[worker].id.clone())).collect()
}
