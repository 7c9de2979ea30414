//! What operations occupy: resources and workers, with the times at which they are away.

use chrono::NaiveDate;

use super::Time;
use crate::fault::Faults;

#[derive(Clone, Debug, Default)]
pub(crate) struct Resource {
    pub id: String,
    pub capacity: i32,
    /// Its own, if it has one.
    pub calendar: Option<usize>,
    /// In order and apart, each with at most `capacity` units.
    pub outages: Vec<Outage>,
    /// The outages one by one as they were stated, so that news can replace one.
    pub stated_outages: Vec<Outage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outage {
    pub from: Time,
    pub to: Time,
    pub units: i32,
}

/// The units that the outage at `pointer` takes of a resource. Unless stated, it takes all.
pub(crate) fn outage_units(
    stated: Option<i64>,
    (id, capacity): (&str, i32),
    pointer: &str,
    faults: &mut Faults,
) -> i32 {
    let units = stated.unwrap_or(capacity.into());
    if units > capacity.into() {
        let detail = format!("an outage takes {units} units of {id}, which has {capacity}");
        faults.add("outage_exceeds_capacity", format!("{pointer}/units"), detail);
    }
    units as i32
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Worker {
    pub id: String,
    /// By skill; 0 is unqualified.
    pub levels: Vec<u8>,
    /// By the day on which they ended.
    pub earlier_levels: Vec<EarlierLevel>,
    /// In order and apart.
    pub absences: Vec<(Time, Time)>,
    /// The absences one by one as they were stated, so that news can replace one.
    pub stated_absences: Vec<(Time, Time)>,
    /// As it was stated, so that news can replace some.
    pub overtime: Vec<(Time, Time)>,
    /// Three calendars: their own cut to the project's, that with their overtime, and that less their
    /// absences. The last is kept only where work can pause over an absence.
    pub shifts: usize,
    pub calendar: usize,
    pub presence: usize,
    /// A revision took them off the station after they had worked on this aircraft.
    pub has_left: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct EarlierLevel {
    /// The first day on which it no longer held.
    pub until: NaiveDate,
    pub skill: String,
    pub level: u8,
}

/// Seats of one skill in a crew.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Need {
    pub skill: usize,
    pub count: usize,
    pub min_level: u8,
}

impl Resource {
    /// The outages that end after `time`.
    #[inline]
    pub fn outages_after(&self, time: Time) -> &[Outage] {
        &self.outages[self.outages.partition_point(|outage| outage.to <= time)..]
    }
}

impl Worker {
    pub fn can_fill(&self, need: Need) -> bool {
        self.levels[need.skill] >= need.min_level && !self.has_left
    }

    /// The calendar of work that pauses over their absences, or of other work.
    #[inline]
    pub fn calendar_for(&self, pauses: bool) -> usize {
        if pauses { self.presence } else { self.calendar }
    }

    /// The absences that end after `time`.
    #[inline]
    pub fn absences_after(&self, time: Time) -> &[(Time, Time)] {
        &self.absences[self.absences.partition_point(|span| span.1 <= time)..]
    }
}
