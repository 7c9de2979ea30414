//! Plans of tiny stations against every start and every crew, tried one unit of time at a time.
//! Nothing here uses the engine's arithmetic of time.

use proptest::prelude::*;
use serde_json::json;

use super::generated::{Features, PLAIN, document};
use super::{cases, plan, station};
use crate::station::{Link, Station, Time};

/// One way to do an operation.
#[derive(Clone)]
struct Placement {
    start: Time,
    end: Time,
    crew: Vec<usize>,
    working: Vec<Time>,
}

struct Enumeration<'a> {
    station: &'a Station,
    closed: Vec<Vec<(Time, Time)>>,
    /// Every placement must end before this.
    limit: Time,
}

fn within(spans: &[(Time, Time)], time: Time) -> bool {
    spans.iter().any(|span| span.0 <= time && time < span.1)
}

impl Enumeration<'_> {
    /// The crews that the documented rule on common hours allows.
    fn crews(&self, index: usize) -> Vec<Vec<usize>> {
        let mut crews = vec![Vec::new()];
        for _ in self.station.operations[index].seats() {
            let longer = |crew: &Vec<usize>| {
                let others =
                    (0..self.station.workers.len()).filter(|worker| !crew.contains(worker));
                others.map(|worker| [&crew[..], &[worker]].concat()).collect::<Vec<_>>()
            };
            crews = crews.iter().flat_map(longer).collect();
        }
        crews.retain(|crew| self.station.is_valid_crew(index, crew));
        crews.iter_mut().for_each(|crew| crew.sort_unstable());
        crews.sort_unstable();
        crews.dedup();
        crews
    }

    fn placements(&self, index: usize) -> Vec<Placement> {
        let (operation, workers) = (&self.station.operations[index], &self.station.workers);
        let place = |crew: &Vec<usize>, start: Time| {
            let calendars = || crew.iter().map(|&worker| workers[worker].calendar).chain([0]);
            let open = (start..self.limit)
                .filter(|&time| calendars().all(|at| !within(&self.closed[at], time)));
            let working: Vec<Time> = open.take(operation.duration as usize).collect();
            let end = working.last().map_or(start, |last| last + 1);
            let is_absent =
                |time: &Time| crew.iter().any(|&worker| within(&workers[worker].absences, *time));
            (working.len() == operation.duration as usize
                && end < self.limit
                && working.first().is_none_or(|first| *first == start)
                && !working.iter().any(is_absent)
                && (!operation.uninterrupted || end - start == operation.duration))
                .then(|| Placement { start, end, crew: crew.clone(), working })
        };
        let crews = self.crews(index);
        let each = |start: Time| crews.iter().filter_map(move |crew| place(crew, start));
        (operation.release..self.limit).flat_map(each).collect()
    }

    fn keeps(&self, link: Link, before: &Placement, after: &Placement) -> bool {
        let from = if link.follows_end() { before.end } else { before.start };
        let to = if link.holds_end() { after.end } else { after.start };
        let open = |from: Time, to: Time| {
            (from..to)
                .filter(|&time| link.calendar.is_none() || !within(&self.closed[0], time))
                .count() as Time
        };
        open(from, to) - open(to, from) >= link.lag
    }

    /// Whether the last of `chosen`, which follow the operations, goes with the others.
    fn fits(&self, chosen: &[&Placement]) -> bool {
        let (index, operations) = (chosen.len() - 1, &self.station.operations);
        let (own, others) = (chosen[index], &chosen[..index]);
        let shares_a_worker = |other: &&Placement| {
            other.start < own.end
                && own.start < other.end
                && other.crew.iter().any(|at| own.crew.contains(at))
        };
        let has_units = |&(at, _): &(usize, i32)| {
            let resource = &self.station.resources[at];
            let units = |counts: &dyn Fn(&Placement) -> bool| -> i32 {
                let users = chosen.iter().zip(operations).filter(|own| counts(own.0));
                users
                    .flat_map(|own| &own.1.demands)
                    .filter(|own| own.0 == at)
                    .map(|own| own.1)
                    .sum()
            };
            (own.start..own.end).all(|time| {
                let out = resource.outages.iter().find(|own| own.from <= time && time < own.to);
                units(&|other| other.start <= time && time < other.end) <= resource.capacity
                    && units(&|other| other.working.contains(&time))
                        + out.map_or(0, |own| own.units)
                        <= resource.capacity
            })
        };
        operations[index].links.iter().all(|link| self.keeps(*link, chosen[link.other], own))
            && !others.iter().any(shares_a_worker)
            && operations[index].demands.iter().all(has_units)
    }

    fn completes<'p>(
        &self,
        options: &'p [Vec<Placement>],
        chosen: &mut Vec<&'p Placement>,
    ) -> bool {
        let Some(own) = options.get(chosen.len()) else { return true };
        own.iter().any(|placement| {
            chosen.push(placement);
            let found = self.fits(chosen) && self.completes(options, chosen);
            chosen.truncate(chosen.len() - usize::from(!found));
            found
        })
    }
}

/// The starts and crews of some plan that ends before `limit`.
fn plan_before(station: &Station, limit: Time) -> Option<Vec<(Time, Vec<usize>)>> {
    let closed =
        station.calendars.iter().map(|calendar| calendar.closed(limit).collect()).collect();
    let enumeration = Enumeration { station, closed, limit };
    let options: Vec<_> =
        (0..station.operations.len()).map(|at| enumeration.placements(at)).collect();
    let mut chosen = Vec::new();
    let exists =
        options.iter().all(|own| !own.is_empty()) && enumeration.completes(&options, &mut chosen);
    exists.then(|| chosen.iter().map(|own| (own.start, own.crew.clone())).collect())
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn no_plan_is_shorter(seed: u64) {
        let features = Features { operations: 4, crews: seed & 3 != 0, delays: true, calendars: seed & 4 == 0, any_link: true, ..PLAIN };
        let mut document = document(seed, features);
        // Few units, and blocks that come early, make operations meet.
        for list in ["resources", "workers"] {
            for own in document[list].as_array_mut().unwrap() {
                let blocks = if list == "workers" { &mut own["absences"] } else { &mut own["outages"] };
                for block in blocks.as_array_mut().unwrap() {
                    let (from, to) = (block["from"].as_i64().unwrap(), block["to"].as_i64().unwrap());
                    (block["from"], block["to"]) = (json!(from / 2), json!(from / 2 + to - from));
                }
            }
        }
        document["resources"][0]["capacity"] = json!(2);
        let station = station(document.clone());
        for method in ["robust", "static"] {
            let plan = plan(&station, None, json!({"method": method, "iterations": 60}));
            let makespan = plan.makespan as Time;
            prop_assert!(plan_before(&station, makespan + 1).is_some(), "the enumeration misses {method}'s plan");
            prop_assert_eq!(plan_before(&station, makespan), None, "{} takes {} for {}", method, makespan, document);
        }
    }
}
