//! Turns a well-formed document into a [`Station`], or lists all that is wrong with it.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::clock::LATEST;
use super::working_time::WorkingTime;
use super::{
    Clock, Crewing, FAR, Ids, Link, Need, Operation, Outage, Resource, Station, Time, Worker,
    crewing, fill_seats, network, roster, stacked, tolerances,
};
use crate::document::{OperationDocument, StationDocument};
use crate::fault::{Faults, step};

/// The search keeps a table of these two sizes multiplied, so each product has a limit.
const LARGEST_TABLE: usize = 100_000_000;

struct Builder<'a> {
    document: &'a StationDocument,
    clock: Clock,
    operation_ids: Ids<'a>,
    resource_ids: Ids<'a>,
    skills: IndexSet<&'a str>,
    faults: Faults,
}

pub(super) fn build(document: &StationDocument) -> Result<Station, Faults> {
    let mut faults = Faults::default();
    if document.operations.is_empty() {
        faults.add("no_operations", "/operations", "a station needs at least one operation");
    }
    let clock = Clock::new(document, &mut faults);
    let deadline =
        document.deadline.as_ref().and_then(|point| clock.read(point, "/deadline", &mut faults));
    let working_time = WorkingTime::read(document, &mut faults);
    Ids::new("worker", document.workers.iter().map(|worker| &worker.id), &mut faults);
    let needs = document.operations.iter().flat_map(|operation| &operation.crew);
    let mut builder = Builder {
        document,
        clock,
        operation_ids: Ids::new(
            "operation",
            document.operations.iter().map(|one| &one.id),
            &mut faults,
        ),
        resource_ids: Ids::new(
            "resource",
            document.resources.iter().map(|one| &one.id),
            &mut faults,
        ),
        skills: needs.map(|need| need.skill.as_str()).collect(),
        faults,
    };
    if !builder.tables_fit() {
        return Err(builder.faults);
    }
    let resources = builder.resources();
    let workers = document.workers.iter().enumerate().zip(&working_time.of_worker);
    let workers: Vec<Worker> = workers
        .map(|(own, &calendar)| {
            roster::read(own, calendar, &builder.skills, &clock, &mut builder.faults)
        })
        .collect();
    let documents = document.operations.iter().enumerate();
    let mut operations: Vec<Operation> =
        documents.map(|(at, one)| builder.operation(at, one)).collect();
    let order = network::order(&operations, &mut builder.faults);
    builder.join_upstream(&mut operations, &order);
    let crewings = builder.crewings(&mut operations, &workers, &working_time);
    let Builder { skills, mut faults, .. } = builder;
    let may_wait = |operation: &&Operation| operation.uninterrupted || working_time.weeks.len() > 1;
    let waits = operations.iter().filter(may_wait).count();
    let mut station = Station {
        operations,
        resources,
        workers,
        skills: skills.into_iter().map(str::to_owned).collect(),
        order,
        calendars: Vec::new(),
        calendar_ids: working_time.ids.clone(),
        crewings,
        clock,
        learns_workers: document.learn_workers,
        deadline,
        horizon: FAR,
    };
    let serial = station.bound_times(&mut faults);
    (station.calendars, station.horizon) =
        working_time.lay_out(&clock, serial.min(LATEST), waits, &mut faults);
    simplify_links(&mut station);
    faults.or(station)
}

/// Puts each link in the simplest form that means the same.
fn simplify_links(station: &mut Station) {
    for operation in &mut station.operations {
        let is_milestone = operation.is_milestone();
        for link in &mut operation.links {
            link.calendar =
                link.calendar.filter(|&at| !station.calendars[usize::from(at)].is_always_open());
            link.kind = Link::kind_joining(link.follows_end(), link.holds_end() && !is_milestone);
        }
    }
}

impl Builder<'_> {
    fn tables_fit(&mut self) -> bool {
        let StationDocument { operations, workers, resources, .. } = self.document;
        let absences: usize = workers.iter().map(|worker| worker.absences.len()).sum();
        let blocks =
            absences + resources.iter().map(|resource| resource.outages.len()).sum::<usize>();
        let products = [
            ("workers", workers.len() + 8 * resources.len(), "absences and outages", blocks),
            ("workers", workers.len(), "skills", self.skills.len()),
            ("workers", workers.len(), "operations", operations.len()),
            ("resources", resources.len(), "operations", operations.len()),
        ];
        let Some((list, rows, other, columns)) =
            products.into_iter().find(|sizes| sizes.1 * sizes.3 > LARGEST_TABLE)
        else {
            return true;
        };
        let detail =
            format!("{rows} {list} times {columns} {other} is above the limit of {LARGEST_TABLE}");
        self.faults.add("too_large", format!("/{list}"), detail);
        false
    }

    fn resources(&mut self) -> Vec<Resource> {
        let resources = self.document.resources.iter().enumerate().map(|(at, resource)| {
            let capacity = resource.capacity as i32;
            let outages = resource.outages.iter().enumerate().filter_map(|(index, outage)| {
                let pointer = format!("/resources/{at}/outages/{index}");
                let units = outage.units.map_or(capacity, |units| units as i32);
                if units > capacity {
                    let detail = format!(
                        "an outage takes {units} units of {}, which has {capacity}",
                        resource.id
                    );
                    self.faults.add("outage_exceeds_capacity", format!("{pointer}/units"), detail);
                }
                let (from, to) =
                    self.clock.read_span(&outage.from, &outage.to, &pointer, &mut self.faults)?;
                Some(Outage { from, to, units })
            });
            let stated_outages: Vec<Outage> = outages.collect();
            let outages = stacked(stated_outages.iter().copied(), capacity);
            Resource { id: resource.id.clone(), capacity, outages, stated_outages }
        });
        resources.collect()
    }

    fn operation(&mut self, at: usize, document: &OperationDocument) -> Operation {
        let (id, faults) = (&document.id, &mut self.faults);
        let occupies = document.duration > 0;
        let links = document.predecessors.iter().enumerate().filter_map(|(index, predecessor)| {
            let link = predecessor.link();
            let pointer = || format!("/operations/{at}/predecessors/{index}");
            let other = self.operation_ids.find(&link.id, pointer, faults)?;
            let calendar = (!link.elapsed && link.lag != 0).then_some(0);
            Some(Link { other, kind: link.kind, lag: link.lag as Time, calendar })
        });
        let links = links.collect();
        let demands = document.resources.iter().filter_map(|(name, &units)| {
            let pointer = || format!("/operations/{at}/resources/{}", step(name));
            let resource = self.resource_ids.find(name, pointer, faults)?;
            let capacity = self.document.resources[resource].capacity;
            if units < 0 {
                faults.add(
                    "out_of_range",
                    pointer(),
                    format!("operation {id} needs {units} units of {name}"),
                );
            } else if units > capacity && occupies {
                let detail = format!(
                    "operation {id} needs {units} units of {name}, whose capacity is {capacity}"
                );
                faults.add("demand_exceeds_capacity", pointer(), detail);
            }
            (occupies && units > 0).then_some((resource, units as i32))
        });
        let demands = demands.collect();
        let needs = document.crew.iter().filter(|_| occupies).filter_map(|need| {
            let skill = self.skills.get_index_of(need.skill.as_str())?;
            Some(Need { skill, count: need.count as usize, min_level: need.min_level as u8 })
        });
        let release = document
            .release
            .as_ref()
            .and_then(|point| self.clock.read(point, &format!("/operations/{at}/release"), faults));
        let quality = document.quality.as_ref();
        Operation {
            id: id.clone(),
            name: document.name.clone(),
            duration: document.duration as Time,
            links,
            demands,
            needs: needs.collect(),
            inspection: quality.map(|quality| {
                tolerances::read(quality, id, &format!("/operations/{at}/quality"), faults)
            }),
            release: release.unwrap_or(0).max(0),
            uninterrupted: document.uninterrupted && occupies,
            continuity: document.continuity.or(self.document.continuity).unwrap_or_default(),
            ..Operation::default()
        }
    }

    fn join_upstream(&mut self, operations: &mut [Operation], order: &[usize]) {
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &index)| rank[index] = place);
        for (at, document) in self.document.operations.iter().enumerate() {
            let Some(quality) = &document.quality else { continue };
            let upstream = match &quality.upstream {
                None => network::default_upstream(at, operations),
                Some(ids) => self.named_upstream(at, ids, operations, &rank),
            };
            if let Some(inspection) = &mut operations[at].inspection {
                inspection.upstream = upstream;
            }
        }
    }

    fn named_upstream(
        &mut self,
        at: usize,
        ids: &[String],
        operations: &[Operation],
        rank: &[usize],
    ) -> Vec<usize> {
        let pointer = |index: usize| format!("/operations/{at}/quality/upstream/{index}");
        let found = ids.iter().enumerate().filter_map(|(index, id)| {
            Some((index, self.operation_ids.find(id, || pointer(index), &mut self.faults)?))
        });
        let (places, upstream): (Vec<usize>, Vec<usize>) = found.unzip();
        let strangers = network::strangers(at, &upstream, operations, rank);
        let mut seen = IndexSet::new();
        for (&index, &source) in places.iter().zip(&upstream) {
            let (code, cause) = if !seen.insert(source) {
                ("duplicate_id", "is listed twice")
            } else if strangers.contains(&source) {
                ("upstream_not_ancestor", "is not one of its ancestors")
            } else if operations[source].inspection.is_none() {
                ("upstream_without_quality", "has no `quality` to carry")
            } else {
                continue;
            };
            let detail =
                format!("{}, upstream of operation {}, {cause}", ids[index], operations[at].id);
            self.faults.add(code, pointer(index), detail);
        }
        upstream
    }

    fn crewings(
        &mut self,
        operations: &mut [Operation],
        workers: &[Worker],
        working_time: &WorkingTime,
    ) -> Vec<Crewing> {
        let unit = self.clock.unit.minutes() as usize;
        let (mut known, mut crewings) = (HashMap::new(), Vec::new());
        for (at, operation) in operations.iter_mut().enumerate() {
            let unbroken = if operation.uninterrupted { operation.duration } else { 0 };
            operation.crewing =
                *known.entry((operation.needs.clone(), unbroken)).or_insert_with(|| {
                    let teams = crewing::teams(
                        &operation.needs,
                        unbroken,
                        unit,
                        workers,
                        &working_time.weeks,
                    );
                    crewings.push(Crewing { teams });
                    crewings.len() - 1
                });
            if crewings[operation.crewing].teams.is_empty() && self.faults.0.len() <= Faults::LIMIT
            {
                self.explain_no_crew(at, operation, workers, working_time);
            }
        }
        crewings
    }

    fn explain_no_crew(
        &mut self,
        at: usize,
        operation: &Operation,
        workers: &[Worker],
        working_time: &WorkingTime,
    ) {
        let Operation { id, needs, duration, .. } = operation;
        let able = crewing::qualified(needs, workers);
        if fill_seats(needs, &able, workers).is_none() {
            let each = needs.iter().map(|need| {
                let have = workers.iter().filter(|worker| worker.can_fill(*need)).count();
                format!(
                    "{} {} of level {} or more ({have} qualified)",
                    need.count, self.skills[need.skill], need.min_level
                )
            });
            let wanted = each.collect::<Vec<_>>().join(" and ");
            let detail = format!(
                "no set of distinct workers fills the crew of operation {id}, which needs {wanted}"
            );
            return self.faults.add(
                "crew_cannot_be_filled",
                format!("/operations/{at}/crew"),
                detail,
            );
        }
        let theirs =
            able.iter().filter_map(|&index| self.document.workers[index].calendar.as_deref());
        let names: IndexSet<&str> =
            self.document.calendar.as_deref().into_iter().chain(theirs).collect();
        let names = Vec::from_iter(names).join(", ");
        let teams = crewing::teams(
            needs,
            0,
            self.clock.unit.minutes() as usize,
            workers,
            &working_time.weeks,
        );
        if let Some(longest) = teams.iter().map(|team| team.longest).max() {
            let detail = format!(
                "operation {id} is uninterrupted and takes {duration}, but the longest open stretch of the calendars {names} is {longest}"
            );
            self.faults.add(
                "no_stretch_long_enough",
                format!("/operations/{at}/uninterrupted"),
                detail,
            );
        } else if working_time.weeks[0].minutes() > 0 {
            let detail = format!(
                "no crew for operation {id} has working hours in common under the calendars {names}"
            );
            self.faults.add("no_common_hours", format!("/operations/{at}/crew"), detail);
        }
    }
}
