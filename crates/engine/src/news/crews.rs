//! Reads a reported or pinned crew.

use super::reader::Reader;
use crate::document::CrewMember;
use crate::station::fill_seats;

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
        let planned = self.known_crew(index).unwrap_or_default();
        if !says_skills
            && crew.len() == planned.len()
            && crew.iter().all(|worker| planned.contains(worker))
        {
            return planned.to_vec();
        }
        let fits = operation
            .seats()
            .zip(&crew)
            .all(|(need, &worker)| station.workers[worker].can_fill(need));
        let reseated = fill_seats(&operation.needs, &crew, &station.workers)
            .filter(|seated| !fits && seated.len() == crew.len());
        reseated.unwrap_or(crew)
    }

    /// The crew that was last reported, or else planned.
    pub fn known_crew(&self, index: usize) -> Option<&[usize]> {
        let planned = || self.previous.entries[index].as_ref()?.whole_crew();
        self.reports.get(&index).map(|report| &report.crew[..]).or_else(planned)
    }
}
