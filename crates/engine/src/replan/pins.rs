//! Finds pins that cannot hold, and names what they clash with.

use crate::document::ReplanRequest;
use crate::fault::{Error, Faults};
use crate::schedule::bounds::heads;
use crate::schedule::relaxation::start_gap;
use crate::station::{Hours, Need, Station, Time, fill_seats};

/// An operation at its pinned start, with no rework.
#[derive(Clone, Copy)]
struct Pinned {
    index: usize,
    start: Time,
    end: Time,
}

struct Judge<'a> {
    station: &'a Station,
    request: &'a ReplanRequest,
    faults: Faults,
}

/// The conflicts that show without a search.
pub(super) fn conflicts(station: &Station, request: &ReplanRequest) -> Faults {
    let mut judge = Judge { station, request, faults: Faults::default() };
    let open =
        || (0..station.operations.len()).filter(|&index| !station.operations[index].has_begun());
    open().for_each(|index| judge.crew(index));
    if !judge.faults.0.is_empty() {
        return judge.faults;
    }
    let times = heads(station);
    let mut pinned: Vec<Pinned> = open().filter_map(|index| judge.start(index, &times)).collect();
    pinned.sort_by_key(|pin| pin.start);
    pinned.retain(|pin| pin.start < pin.end);
    for (place, pin) in pinned.iter().enumerate() {
        let together: Vec<Pinned> =
            pinned[..=place].iter().copied().filter(|other| other.end > pin.start).collect();
        judge.resources(*pin, &together);
        judge.workers(*pin, &together);
    }
    judge.faults
}

/// The error when the search finds no plan that meets every pinned start.
pub(super) fn unmet(station: &Station, request: &ReplanRequest) -> Error {
    let pinned: Vec<usize> = (0..station.operations.len())
        .filter(|&index| station.operations[index].news.pinned_start.is_some())
        .collect();
    let mut judge = Judge { station, request, faults: Faults::default() };
    let detail = format!(
        "no plan was found that meets the pinned starts of {}, given the work that must come first; move or lift a pin",
        judge.names(pinned.iter().copied())
    );
    judge.refuse(pinned.first().copied().unwrap_or(0), detail);
    judge.faults.into()
}

/// For each operation, about the latest start that the pins allow. `Time::MAX` if none depends on it.
pub(super) fn latest_starts(station: &Station) -> Vec<Time> {
    let mut latest: Vec<Time> = station
        .operations
        .iter()
        .map(|operation| operation.news.pinned_start.unwrap_or(Time::MAX))
        .collect();
    for &index in station.order.iter().rev() {
        let (operation, due) = (&station.operations[index], latest[index]);
        for link in operation.links.iter().filter(|_| due < Time::MAX) {
            latest[link.other] = latest[link.other].min(due - start_gap(station, operation, *link));
        }
    }
    latest
}

impl Judge<'_> {
    fn refuse(&mut self, index: usize, detail: String) {
        let place =
            self.request.pins.iter().position(|pin| pin.id == self.station.operations[index].id);
        self.faults.add(
            "pin_conflict",
            place.map_or_else(|| "/pins".to_owned(), |place| format!("/pins/{place}")),
            detail,
        );
    }

    fn names(&self, operations: impl Iterator<Item = usize>) -> String {
        operations
            .map(|index| self.station.operations[index].id.as_str())
            .collect::<Vec<_>>()
            .join(" and ")
    }

    fn crew(&mut self, index: usize) {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let Some(crew) = &operation.news.crew else { return };
        let qualified = operation
            .seats()
            .zip(crew)
            .all(|(need, &worker)| station.workers[worker].can_fill(need));
        let cause = if !qualified || crew.len() != operation.seats().count() {
            let needs = operation.needs.iter().map(|need| {
                format!(
                    "{} {} of level {} or more",
                    need.count, station.skills[need.skill], need.min_level
                )
            });
            format!("does not fill its seats ({})", needs.collect::<Vec<_>>().join(", "))
        } else if station.team_of(index, crew).is_none() {
            "has too few working hours in common".to_owned()
        } else {
            return;
        };
        let names: Vec<&str> =
            crew.iter().map(|&worker| station.workers[worker].id.as_str()).collect();
        self.refuse(
            index,
            format!("the crew pinned to operation {} ({}) {cause}", operation.id, names.join(", ")),
        );
    }

    /// Holds one pinned start against the clock, the links and the calendars.
    fn start(&mut self, index: usize, (starts, ends): &(Vec<Time>, Vec<Time>)) -> Option<Pinned> {
        let (station, operation) = (self.station, &self.station.operations[index]);
        let (start, id) = (operation.news.pinned_start?, &operation.id);
        let mut calendars = Vec::new();
        station.calendars_of(operation.news.crew.as_deref().unwrap_or_default(), &mut calendars);
        let unbroken = if operation.uninterrupted { operation.duration } else { 1 };
        let is_open = |calendars: &[usize]| {
            Hours::new(&station.calendars, calendars).start(start, unbroken) == start
        };
        let has_hours = match operation.news.crew {
            Some(_) => is_open(&calendars),
            None => station.crewings[operation.crewing]
                .teams
                .iter()
                .any(|team| is_open(&team.calendars)),
        };
        let end = Hours::new(&station.calendars, &calendars).finish(start, operation.duration);
        // The link that sets an operation's earliest start, if that is later than `than`.
        let cause_of = |index: usize, than: Time| {
            let operation = &station.operations[index];
            let bounds = operation.links.iter().map(|link| {
                let bound = link.after(
                    if link.follows_end() { ends[link.other] } else { starts[link.other] },
                    &station.calendars[0],
                );
                (
                    if !link.holds_end() {
                        bound
                    } else if station.has_calendars() {
                        Time::MIN
                    } else {
                        bound - operation.duration
                    },
                    link.other,
                )
            });
            bounds.max().filter(|bound| bound.0 > than)
        };
        let cause = if start < operation.release {
            format!("but now, or its release, is {}", operation.release)
        } else if let Some((earliest, nearest)) = cause_of(index, start) {
            let is_fixed = |index: usize| station.operations[index].news.pinned_start.is_some();
            let mut chain = std::iter::successors(Some(nearest), |&index| {
                Some(cause_of(index, station.operations[index].release - 1)?.1)
            });
            match chain.find(|&index| is_fixed(index)) {
                Some(other) => format!(
                    "but it follows {}, pinned to {}, and cannot start before {earliest}",
                    station.operations[other].id, starts[other]
                ),
                None => format!(
                    "but it follows {} and cannot start before {earliest}",
                    station.operations[nearest].id
                ),
            }
        } else if !has_hours && !operation.is_milestone() {
            "when its calendars are closed or leave too short a stretch".to_owned()
        } else {
            return Some(Pinned { index, start, end });
        };
        self.refuse(index, format!("operation {id} is pinned to start at {start}, {cause}"));
        None
    }

    /// `together` are the pins that run when `pin` starts, itself last.
    fn resources(&mut self, pin: Pinned, together: &[Pinned]) {
        let station = self.station;
        for &(at, _) in &station.operations[pin.index].demands {
            let resource = &station.resources[at];
            let units = |other: &Pinned| {
                station.operations[other.index]
                    .demands
                    .iter()
                    .find(|demand| demand.0 == at)
                    .map(|demand| i64::from(demand.1))
            };
            let outages = resource
                .outages
                .iter()
                .filter(|outage| outage.from < pin.end && outage.to > pin.start);
            for (time, out) in [(pin.start, 0)]
                .into_iter()
                .chain(outages.map(|outage| (outage.from.max(pin.start), outage.units)))
            {
                let users =
                    || together.iter().filter(|other| other.end > time && units(other).is_some());
                let (wanted, free) =
                    (users().filter_map(units).sum::<i64>(), resource.capacity - out);
                if wanted > i64::from(free) {
                    let names = self.names(users().map(|other| other.index));
                    let why = if out > 0 { ", after outages and running operations" } else { "" };
                    self.refuse(pin.index, format!("as pinned, {names} would need {wanted} units of {} at {time}, and {free} are free{why}", resource.id));
                    break;
                }
            }
        }
    }

    fn workers(&mut self, pin: Pinned, together: &[Pinned]) {
        let (station, id) = (self.station, &self.station.operations[pin.index].id);
        let crew = |pin: &Pinned| station.operations[pin.index].news.crew.as_deref();
        let is_away = |worker: usize, until: Time| {
            station.workers[worker].absences.iter().any(|span| span.0 < until && span.1 > pin.start)
        };
        for &worker in crew(&pin).unwrap_or_default() {
            let name = &station.workers[worker].id;
            let has_worker = |index: usize| {
                station.operations[index]
                    .news
                    .crew
                    .as_ref()
                    .is_some_and(|crew| crew.contains(&worker))
            };
            let is_running = |index: usize| {
                station.operations[index].news.actual.is_some_and(|actual| actual.1 > pin.start)
            };
            let running = (0..station.operations.len()).filter(|&index| is_running(index));
            let busy = together
                .iter()
                .map(|other| other.index)
                .filter(|&index| index != pin.index)
                .chain(running)
                .find(|&index| has_worker(index));
            if let Some(other) = busy {
                return self.refuse(
                    pin.index,
                    format!(
                        "as pinned, {} and {id} both need worker {name} at {}",
                        station.operations[other].id, pin.start
                    ),
                );
            } else if is_away(worker, pin.end) {
                return self.refuse(
                    pin.index,
                    format!(
                        "operation {id} is pinned to worker {name}, who is away between {} and {}",
                        pin.start, pin.end
                    ),
                );
            }
        }
        let unnamed = |pins: &[Pinned]| -> Vec<Need> {
            pins.iter()
                .filter(|other| crew(other).is_none())
                .flat_map(|other| station.operations[other.index].needs.clone())
                .collect()
        };
        let is_named = |worker: usize| {
            together.iter().any(|other| crew(other).is_some_and(|crew| crew.contains(&worker)))
        };
        let is_short = |needs: Vec<Need>, until: Time| {
            let free: Vec<usize> = (0..station.workers.len())
                .filter(|&worker| !is_named(worker) && !is_away(worker, until))
                .collect();
            fill_seats(&needs, &free, &station.workers).is_none()
        };
        if is_short(unnamed(together), pin.start + 1) || is_short(unnamed(&[pin]), pin.end) {
            let names = self.names(
                together
                    .iter()
                    .map(|other| other.index)
                    .filter(|&index| !station.operations[index].needs.is_empty()),
            );
            self.refuse(pin.index, format!("as pinned, {names} cannot be staffed at {}: too few qualified workers are free", pin.start));
        }
    }
}
