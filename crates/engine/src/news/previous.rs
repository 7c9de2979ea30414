//! A published plan, read against a station that may be a later revision of its own.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::directory::Directory;
use crate::document::{Plan, PlannedOperation};
use crate::fault::{Fault, Faults};
use crate::schedule::{Jagged, Schedule};
use crate::station::{FAR, Stage, Station, Time, Worker};

pub(crate) struct Previous<'a> {
    /// By the station's operations. `None` for one that the plan does not have.
    pub entries: Vec<Option<Entry<'a>>>,
}

/// One operation as it was planned.
pub(crate) struct Entry<'a> {
    pub planned: &'a PlannedOperation,
    pub start: Time,
    pub end: Time,
    pub rework: Time,
    /// When paused work was to go on.
    pub resume: Option<Time>,
    /// Those of its crew whom the station still has.
    pub crew: Vec<usize>,
}

impl Entry<'_> {
    pub fn whole_crew(&self) -> Option<&[usize]> {
        (self.crew.len() == self.planned.crew.len()).then_some(&self.crew[..])
    }
}

pub(crate) fn foreign_plan(cause: &str) -> Faults {
    Fault::new("foreign_plan", format!("the plan was not made for this station: {cause}")).into()
}

/// The station with those who did work in the plan and have since been taken off it. They are in
/// no team, so nothing more is planned for them.
pub(crate) fn with_former_workers<'a>(station: Cow<'a, Station>, plan: &Plan) -> Cow<'a, Station> {
    let current: HashSet<String> = station.workers.iter().map(|own| own.id.clone()).collect();
    let (mut station, first) = (station, current.len());
    let begun = plan.operations.iter().filter(|planned| planned.status.is_some());
    for seat in begun.flat_map(|own| &own.crew).filter(|seat| !current.contains(&seat.worker)) {
        let Station { workers, skills, .. } = station.to_mut();
        let place =
            (first..workers.len()).find(|&at| workers[at].id == seat.worker).unwrap_or_else(|| {
                let (id, levels) = (seat.worker.clone(), vec![0; skills.len()]);
                workers.push(Worker { id, levels, has_left: true, ..Worker::default() });
                workers.len() - 1
            });
        if let Some(skill) = skills.iter().position(|skill| *skill == seat.skill) {
            workers[place].levels[skill] = seat.level;
        }
    }
    station
}

impl<'a> Previous<'a> {
    /// Unless `is_revised`, the plan must be of this very station.
    pub fn new(station: &Station, plan: &'a Plan, is_revised: bool) -> Result<Self, Faults> {
        let fits = |time: i64| (-i64::from(FAR)..=i64::from(FAR)).contains(&time);
        let is_sound = |own: &PlannedOperation| {
            [own.start, own.end, own.rework, own.resume.unwrap_or(0)].into_iter().all(fits)
        };
        let ids = station.operations.iter().map(|operation| &operation.id);
        if !plan.operations.iter().all(is_sound)
            || !(is_revised || ids.eq(plan.operations.iter().map(|own| &own.id)))
        {
            return Err(foreign_plan("its operations are not the station's"));
        }
        let (directory, mut faults) = (Directory::new(station), Faults::default());
        let by_id: HashMap<&str, (usize, &PlannedOperation)> =
            plan.operations.iter().enumerate().map(|own| (own.1.id.as_str(), own)).collect();
        let entries = station.operations.iter().map(|operation| {
            let &(at, planned) = by_id.get(operation.id.as_str())?;
            let crew = planned.crew.iter().filter_map(|seat| {
                directory.workers.find(
                    &seat.worker,
                    || format!("/operations/{at}/crew"),
                    &mut faults,
                )
            });
            Some(Entry {
                planned,
                start: planned.start as Time,
                end: planned.end as Time,
                rework: planned.rework as Time,
                resume: planned.resume.map(|time| time as Time),
                crew: crew.collect(),
            })
        });
        let previous = Self { entries: entries.collect() };
        if is_revised { Ok(previous) } else { faults.or(previous) }
    }

    /// The plan's times for the work that is left of `station`, with the crews that were reported.
    /// `None` if the plan lacks an operation.
    pub fn schedule(&self, station: &Station) -> Option<Schedule> {
        let (mut start, mut end, mut length, mut crews) = (vec![], vec![], vec![], vec![]);
        for (index, operation) in station.operations.iter().enumerate() {
            let (entry, least) = (self.entries[index].as_ref()?, station.length(index, 0));
            let reported = operation.news.crew.as_deref().filter(|_| operation.has_begun());
            let crew = reported.unwrap_or(&entry.crew);
            let from = match operation.stage() {
                None => entry.start,
                Some(Stage::Paused { .. }) => entry.resume.unwrap_or(entry.start),
                Some(_) => operation.release,
            };
            let may_need_more = !operation.has_begun() || operation.awaits_inspection();
            let rework =
                if may_need_more { (entry.rework - operation.overrun()).max(0) } else { 0 };
            length.push(least.saturating_add(rework));
            start.push(from);
            end.push(entry.end);
            crews.push(crew.to_vec());
        }
        Some(Schedule { start, end, length, crews: Jagged::new(crews) })
    }
}
