//! Reads the crews, pins, absences and outages of a replan request.

use std::collections::{BTreeMap, HashSet};

use super::news::Reader;
use super::shop_floor::elapsed;
use crate::document::{CrewMember, NewAbsence, NewOutage, Pin, ReplanRequest, ShopFloor};
use crate::fault::Faults;
use crate::station::{Station, fill_seats};

impl Reader<'_> {
    /// Workers by seat: as their skills say, else in the order given if that fits, else as they fit.
    pub fn crew(&mut self, index: usize, members: &[CrewMember], pointer: &str) -> Vec<usize> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let mut given: Vec<(usize, Option<&String>)> = Vec::new();
        for (at, member) in members.iter().enumerate() {
            let Some(worker) =
                self.directory.worker(member, || format!("{pointer}/{at}"), &mut self.faults)
            else {
                continue;
            };
            if given.iter().any(|other| other.0 == worker) {
                self.faults.add(
                    "duplicate_id",
                    format!("{pointer}/{at}"),
                    format!("worker {} is in the crew twice", station.workers[worker].id),
                );
                continue;
            }
            let skill = if let CrewMember::Seat(seat) = member {
                seat.skill.as_ref().filter(|skill| !skill.is_empty())
            } else {
                None
            };
            if let Some(skill) = skill.filter(|skill| {
                !operation.needs.iter().any(|need| station.skills[need.skill] == **skill)
            }) {
                self.faults.add(
                    "unknown_skill",
                    format!("{pointer}/{at}/skill"),
                    format!("operation {} has no seat for {skill:?}", operation.id),
                );
            }
            given.push((worker, skill));
        }
        let says_skills = given.iter().any(|member| member.1.is_some());
        let mut crew = Vec::new();
        for need in operation.seats() {
            let place =
                given.iter().position(|member| member.1 == Some(&station.skills[need.skill]));
            crew.extend(
                place
                    .or_else(|| given.iter().position(|member| member.1.is_none()))
                    .map(|place| given.remove(place).0),
            );
        }
        crew.extend(given.iter().map(|member| member.0));
        let planned = &self.old.crews[index];
        if !says_skills
            && crew.len() == planned.len()
            && crew.iter().all(|worker| planned.contains(worker))
        {
            return planned.clone();
        }
        let fits = operation
            .seats()
            .zip(&crew)
            .all(|(need, &worker)| station.workers[worker].can_fill(need));
        let reseated = fill_seats(&operation.needs, &crew, &station.workers)
            .filter(|seated| !fits && seated.len() == crew.len());
        reseated.unwrap_or(crew)
    }

    pub fn pins(&mut self, mut pins: Vec<Pin>, new: &[Pin]) -> Vec<Pin> {
        let station = self.station;
        let is_open = |id: &String| {
            self.directory
                .operations
                .find(id, String::new, &mut Faults::default())
                .is_some_and(|index| !self.begun.contains_key(&index))
        };
        let replaced: HashSet<&String> = new.iter().map(|pin| &pin.id).collect();
        pins.retain(|pin| is_open(&pin.id) && !replaced.contains(&pin.id));
        let mut seen = BTreeMap::new();
        for (at, pin) in new.iter().enumerate() {
            let pointer = format!("/pins/{at}");
            let Some(index) = self.directory.operations.find(
                &pin.id,
                || format!("{pointer}/id"),
                &mut self.faults,
            ) else {
                continue;
            };
            let start = self.time(pin.start.as_ref(), &format!("{pointer}/start"));
            let crew =
                pin.crew.as_ref().map(|crew| self.crew(index, crew, &format!("{pointer}/crew")));
            if let Some(first) = seen.insert(index, at) {
                self.faults.add("pin_conflict", pointer, format!("pins {first} and {at} both name operation {}; give its start and crew in one", pin.id));
            } else if let Some(begun) = self.begun.get(&index) {
                if start.is_some_and(|start| start != begun.start)
                    || crew.is_some_and(|crew| crew != begun.crew)
                {
                    self.faults.add(
                        "pin_conflict",
                        pointer,
                        format!(
                            "operation {} is pinned, but it began at {} and that stands",
                            pin.id, begun.start
                        ),
                    );
                }
            } else if start.is_some() || crew.is_some() {
                pins.push(Pin {
                    id: pin.id.clone(),
                    start: start.map(elapsed),
                    crew: crew.map(|crew| members(station, &crew)),
                });
            }
        }
        pins
    }

    pub fn add_blocks(&mut self, request: &ReplanRequest, shop_floor: &mut ShopFloor) {
        let (station, faults) = (self.station, &mut self.faults);
        for (at, absence) in request.absences.iter().enumerate() {
            self.directory.workers.find(
                &absence.worker,
                || format!("/absences/{at}/worker"),
                faults,
            );
            let span = station.clock.read_span(
                &absence.from,
                &absence.to,
                &format!("/absences/{at}"),
                faults,
            );
            let absence = span.map(|(from, to)| NewAbsence {
                worker: absence.worker.clone(),
                from: elapsed(from),
                to: elapsed(to),
            });
            shop_floor.absences.extend(absence);
        }
        // An outage that is sent again with the next replan must not take its units twice.
        let earlier = shop_floor.outages.clone();
        for (at, outage) in request.outages.iter().enumerate() {
            let resource = self.directory.resources.find(
                &outage.resource,
                || format!("/outages/{at}/resource"),
                faults,
            );
            let capacity =
                resource.map_or(i64::MAX, |resource| station.resources[resource].capacity.into());
            if let Some(units) = outage.units.filter(|units| *units > capacity) {
                let detail = format!(
                    "an outage takes {units} units of {}, which has {capacity}",
                    outage.resource
                );
                faults.add("outage_exceeds_capacity", format!("/outages/{at}/units"), detail);
            }
            let span = station.clock.read_span(
                &outage.from,
                &outage.to,
                &format!("/outages/{at}"),
                faults,
            );
            let outage = span.map(|(from, to)| NewOutage {
                from: elapsed(from),
                to: elapsed(to),
                ..outage.clone()
            });
            shop_floor.outages.extend(outage.filter(|outage| !earlier.contains(outage)));
        }
    }
}

pub(super) fn members(station: &Station, crew: &[usize]) -> Vec<CrewMember> {
    crew.iter().map(|&worker| CrewMember::Id(station.workers[worker].id.clone())).collect()
}
