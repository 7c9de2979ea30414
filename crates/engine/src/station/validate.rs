//! Turns a well-formed document into a [`Station`], or lists all that is wrong with it.

use indexmap::IndexSet;

use super::clock::LATEST;
use super::working_time::WorkingTime;
use super::{
    Clock, FAR, Ids, Link, Need, Operation, Outage, Resource, Station, Time, Unit, Window, Worker,
    network, outage_units, roster, stacked, tolerances, unstaffed, window_conflicts,
};
use crate::document::{Continuity, DurationRange, OperationDocument, StationDocument};
use crate::fault::{Faults, step};

/// The search keeps a table of these two sizes multiplied, so each product has a limit.
const LARGEST_TABLE: usize = 100_000_000;
/// In the table of blocked times, a resource takes the room of this many workers.
const RESOURCE_ROWS: usize = 8;

struct Builder<'a> {
    document: &'a StationDocument,
    clock: Clock,
    operation_ids: Ids<'a>,
    resource_ids: Ids<'a>,
    skills: IndexSet<&'a str>,
    working_time: WorkingTime<'a>,
    resource_calendars: Vec<Option<usize>>,
    windows: Vec<Window>,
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
        working_time,
        resource_calendars: Vec::new(),
        windows: Vec::new(),
        faults,
    };
    if !builder.tables_fit() {
        return Err(builder.faults);
    }
    let (workers, resources) = (builder.workers(), builder.resources());
    let documents = document.operations.iter().enumerate();
    let mut operations: Vec<Operation> =
        documents.map(|(at, one)| builder.operation(at, one)).collect();
    let order = network::order(&operations, &mut builder.faults);
    builder.join_upstream(&mut operations, &order);
    let Builder { skills, working_time, windows, mut faults, .. } = builder;
    let may_wait = |operation: &&Operation| operation.uninterrupted || working_time.count() > 1;
    let waits = operations.iter().filter(may_wait).count() + windows.len();
    let pauses = operations.iter().any(Operation::pauses);
    let own_calendars = |own: &Worker| {
        usize::from(!own.overtime.is_empty()) + usize::from(pauses && !own.absences.is_empty())
    };
    let copies = workers.iter().map(own_calendars).sum();
    let mut station = Station {
        due: (0..operations.len()).filter(|&at| operations[at].due.is_some()).collect(),
        late_weight: 1.0,
        document: document.clone().into(),
        units: vec![Unit::only(operations.len())],
        operations,
        resources,
        workers,
        skills: skills.into_iter().map(str::to_owned).collect(),
        order,
        windows,
        patterns: [].into(),
        calendars: Vec::new(),
        any_hours: 0,
        calendar_ids: working_time.ids(),
        crewings: Vec::new(),
        clock,
        learns_workers: document.learn_workers,
        deadline,
        horizon: FAR,
        leeway: 0,
    };
    let serial = station.bound_times(&mut faults).min(LATEST);
    let (patterns, horizon) = working_time.lay_out(&clock, (serial, waits), copies, &mut faults);
    (station.patterns, station.horizon) = (patterns.into(), horizon);
    for (index, longest) in station.work_out_availability().into_iter().take(Faults::LIMIT + 1) {
        unstaffed::explain(document, &station, index, longest, &mut faults);
    }
    simplify_links(&mut station);
    if faults.0.is_empty() {
        window_conflicts::find(document, &station, &mut faults);
    }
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

fn range(at: usize, document: &OperationDocument, faults: &mut Faults) -> Option<(f64, f64)> {
    let (DurationRange { min, max }, duration) = (document.duration_range?, document.duration);
    let cause = if duration == 0 && max > 0 {
        "is a milestone, which takes no time; give it a most likely `duration` above 0".to_owned()
    } else if !(min..=max).contains(&duration) {
        format!("has the `duration` {duration}, which must lie from `min` {min} to `max` {max}")
    } else {
        return Some((min as f64, max as f64));
    };
    let detail = format!("operation {} {cause}", document.id);
    faults.add("invalid_range", format!("/operations/{at}/duration_range"), detail);
    None
}

impl Builder<'_> {
    fn tables_fit(&mut self) -> bool {
        let StationDocument { operations, workers, resources, .. } = self.document;
        let absences: usize = workers.iter().map(|worker| worker.absences.len()).sum();
        let blocks =
            absences + resources.iter().map(|resource| resource.outages.len()).sum::<usize>();
        let blocked = &*format!("workers (with {RESOURCE_ROWS} for each resource)");
        let products = [
            (
                blocked,
                workers.len() + RESOURCE_ROWS * resources.len(),
                "absences and outages",
                blocks,
            ),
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
        self.faults.add(
            "too_large",
            if list == "resources" { "/resources" } else { "/workers" },
            detail,
        );
        false
    }

    fn workers(&mut self) -> Vec<Worker> {
        let workers = self.document.workers.iter().enumerate().map(|(at, worker)| {
            let (id, faults) = (worker.calendar.as_deref(), &mut self.faults);
            let shifts =
                self.working_time.named(id, || format!("/workers/{at}/calendar"), true, faults);
            roster::read((at, worker), shifts.unwrap_or(0), &self.skills, &self.clock, faults)
        });
        workers.collect()
    }

    fn resources(&mut self) -> Vec<Resource> {
        let resources = self.document.resources.iter().enumerate().map(|(at, resource)| {
            let (id, pointer) =
                (resource.calendar.as_deref(), || format!("/resources/{at}/calendar"));
            let calendar = self.working_time.named(id, pointer, false, &mut self.faults);
            self.resource_calendars.push(calendar);
            let capacity = resource.capacity as i32;
            let outages = resource.outages.iter().enumerate().filter_map(|(index, outage)| {
                let pointer = format!("/resources/{at}/outages/{index}");
                let units = outage_units(
                    outage.units,
                    (&resource.id, capacity),
                    &pointer,
                    &mut self.faults,
                );
                let (from, to) =
                    self.clock.read_span(&outage.from, &outage.to, &pointer, &mut self.faults)?;
                Some(Outage { from, to, units })
            });
            let stated_outages: Vec<Outage> = outages.collect();
            let outages = stacked(stated_outages.iter().copied(), capacity);
            Resource { id: resource.id.clone(), capacity, calendar, outages, stated_outages }
        });
        resources.collect()
    }

    /// An operation's links. Their windows go to the station.
    fn links(&mut self, at: usize, document: &OperationDocument) -> Vec<Link> {
        let links = document.predecessors.iter().enumerate().filter_map(|(index, predecessor)| {
            let (stated, faults) = (predecessor.link(), &mut self.faults);
            let pointer = || format!("/operations/{at}/predecessors/{index}");
            let other = self.operation_ids.find(&stated.id, pointer, faults)?;
            let own = self.working_time.named(
                stated.calendar.as_deref(),
                || pointer() + "/calendar",
                false,
                faults,
            );
            if stated.elapsed && own.is_some() {
                let detail =
                    "a lag counts on the clock or on a calendar; give `elapsed` or `calendar`";
                faults.add("conflicting_fields", pointer(), detail);
            }
            let calendar = (!stated.elapsed && stated.lag != 0).then_some(own.unwrap_or(0) as u16);
            let link = Link { other, kind: stated.kind, lag: stated.lag as Time, calendar };
            let cost = (document.duration + self.document.operations[other].duration).max(1) as f64;
            self.windows.extend(stated.max_lag.map(|most| Window {
                link,
                successor: at,
                max_lag: most as Time,
                cost,
            }));
            Some(link)
        });
        links.collect()
    }

    /// The overlap of its own calendar and its resources'. Without a crew, the project's is its own.
    fn calendar(&mut self, at: usize, document: &OperationDocument) -> Option<usize> {
        let (id, pointer) = (document.calendar.as_deref(), || format!("/operations/{at}/calendar"));
        let own = self.working_time.named(id, pointer, false, &mut self.faults);
        let own = own.or((document.crew.is_empty() || document.duration == 0).then_some(0));
        let used = document.resources.iter().filter(|own| *own.1 > 0 && document.duration > 0);
        let theirs =
            used.filter_map(|own| self.resource_calendars[self.resource_ids.get(own.0)?]);
        self.working_time.together(own.into_iter().chain(theirs))
    }

    fn operation(&mut self, at: usize, document: &OperationDocument) -> Operation {
        let (links, calendar) = (self.links(at, document), self.calendar(at, document));
        let (id, faults) = (&document.id, &mut self.faults);
        let occupies = document.duration > 0;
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
        let [release, due] =
            [(&document.release, "release"), (&document.due, "due")].map(|(point, field)| {
                self.clock.read(point.as_ref()?, &format!("/operations/{at}/{field}"), faults)
            });
        let stated = document.continuity.or(self.document.continuity);
        // What may not be interrupted cannot pause, though it can change hands.
        let continuity =
            stated.filter(|own| occupies && !(document.uninterrupted && *own == Continuity::Pause));
        let quality = document.quality.as_ref();
        Operation {
            id: id.clone(),
            name: document.name.clone(),
            duration: document.duration as Time,
            stated: document.duration as Time,
            range: range(at, document, faults),
            links,
            demands,
            needs: needs.collect(),
            inspection: quality.map(|quality| {
                tolerances::read(quality, id, &format!("/operations/{at}/quality"), faults)
            }),
            release: release.unwrap_or(0).max(0),
            uninterrupted: document.uninterrupted && occupies,
            due,
            continuity: continuity.unwrap_or_default(),
            is_continuity_stated: stated.is_some(),
            calendar,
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
}
