//! A published plan, read against a station that may be a later revision of its own.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::directory::Directory;
use crate::document::{Plan, PlannedOperation, Seat};
use crate::fault::{Fault, Faults};
use crate::schedule::{Jagged, Schedule};
use crate::station::{FAR, MOST_LEGS, Stage, Station, Stint, Time, Turn, Worker};

pub(crate) struct Previous<'a> {
    /// By the station's operations. `None` for one that the plan does not have.
    pub entries: Vec<Option<Entry<'a>>>,
}

/// One operation as it was planned.
pub(crate) struct Entry<'a> {
    pub planned: &'a PlannedOperation,
    pub start: Time,
    pub end: Time,
    pub work: Time,
    pub rework: Time,
    /// When paused work was to go on.
    pub resume: Option<Time>,
    /// Those of its crew whom the station still has.
    pub crew: Vec<usize>,
    /// Its whole relay if it has one, and else that crew.
    pub relay: Vec<usize>,
    /// Its stints, or all of it as one.
    pub turns: Vec<Turn>,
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
    for seat in begun
        .flat_map(|own| own.crew.iter().chain(own.stints.iter().flat_map(|own| &own.crew)))
        .filter(|seat| !current.contains(&seat.worker))
    {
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
            let stints = own.stints.iter().flat_map(|own| [own.from, own.to]);
            own.relay.len() <= MOST_LEGS
                && own.work.is_none_or(|work| work > 0 && fits(work))
                && stints.chain([own.start, own.end, own.rework, own.resume.unwrap_or(0)]).all(fits)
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
            let mut known = |crew: &[Seat]| -> Vec<usize> {
                let find = |seat: &Seat| {
                    directory.workers.find(
                        &seat.worker,
                        || format!("/operations/{at}/crew"),
                        &mut faults,
                    )
                };
                crew.iter().filter_map(find).collect()
            };
            let crew = known(&planned.crew);
            let turn = |from: i64, to: i64, crew| Turn {
                from: from as Time,
                to: to as Time,
                crew,
                work: 0,
            };
            let mut turns: Vec<Turn> =
                planned.stints.iter().map(|own| turn(own.from, own.to, known(&own.crew))).collect();
            turns.extend(
                planned.stints.is_empty().then(|| turn(planned.start, planned.end, crew.clone())),
            );
            let legs = planned
                .relay
                .iter()
                .map(|leg| known(leg))
                .filter(|leg| leg.len() == operation.seat_count());
            let mut relay: Vec<usize> = legs.flatten().collect();
            if relay.is_empty() {
                relay.extend(turns.last().iter().flat_map(|last| &last.crew));
            }
            Some(Entry {
                planned,
                start: planned.start as Time,
                end: planned.end as Time,
                work: planned
                    .work
                    .filter(|_| operation.stated > 0)
                    .map_or(operation.stated, |own| own as Time),
                rework: planned.rework as Time,
                resume: planned.resume.map(|time| time as Time),
                crew,
                relay,
                turns,
            })
        });
        let previous = Self { entries: entries.collect() };
        if is_revised { Ok(previous) } else { faults.or(previous) }
    }

    /// The station with the plan's `work` for durations, which is what news is held against.
    pub fn with_planned_work<'s>(&self, mut station: Cow<'s, Station>) -> Cow<'s, Station> {
        for (index, entry) in self.entries.iter().enumerate() {
            if let Some(entry) = entry.as_ref().filter(|own| own.planned.work.is_some()) {
                station.to_mut().operations[index].duration = entry.work;
            }
        }
        station
    }

    /// The plan's times for the work that is left of `station`, with the crews that were reported.
    /// `None` if the plan lacks an operation.
    pub fn schedule(&self, station: &Station) -> Option<Schedule> {
        let (mut start, mut end, mut length, mut crews) = (vec![], vec![], vec![], vec![]);
        let mut stints = Vec::new();
        for (index, operation) in station.operations.iter().enumerate() {
            let entry = self.entries[index].as_ref()?;
            let least = if operation.has_begun() { station.length(index, 0) } else { entry.work };
            let reported = operation.news.crew.as_deref().filter(|_| operation.has_begun());
            let mut crew = reported
                .unwrap_or(
                    operation.leg(if operation.is_relay { &entry.relay } else { &entry.crew }, 0),
                )
                .to_vec();
            for leg in operation
                .legs(&entry.relay)
                .filter(|leg| operation.is_relay && leg.len() == operation.seat_count())
            {
                if leg.iter().all(|&worker| station.may_join(index, worker))
                    && !operation.legs(&crew).any(|own| own == leg)
                {
                    crew.extend_from_slice(leg);
                }
            }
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
            let ahead =
                entry.turns.iter().filter(|own| operation.is_relay && own.to > from).filter_map(
                    |own| {
                        let leg = operation.legs(&crew).position(|leg| *leg == own.crew)?;
                        Some(Stint { leg, from: own.from.max(from), to: own.to })
                    },
                );
            stints.push(ahead.collect::<Vec<_>>());
            crews.push(crew);
        }
        let place = |index: u32| self.entries[index as usize].as_ref()?.planned.sequence;
        let mut order: Vec<u32> =
            (0..start.len() as u32).filter(|&index| place(index).is_some()).collect();
        order.sort_by_key(|&index| (station.operations[index as usize].rank(), place(index)));
        order.truncate(if order.len() == start.len() { start.len() } else { 0 });
        Some(Schedule {
            start,
            end,
            length,
            crews: Jagged::new(crews),
            stints: Jagged::new(stints),
            order,
        })
    }
}
