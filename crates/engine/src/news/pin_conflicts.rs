//! Finds pins that cannot hold, and names what they clash with.

use crate::document::ReplanRequest;
use crate::fault::{Error, Faults};
use crate::schedule::bounds::heads;
use crate::station::{
    Assignment, Earliest, Hours, Link, Need, StartRule, Station, Time, fill_seats,
};

/// An operation at its pinned start with no rework, or one that is running.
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
pub(crate) fn conflicts(station: &Station, request: &ReplanRequest) -> Faults {
    let mut judge = Judge { station, request, faults: Faults::default() };
    let all = 0..station.operations.len();
    all.clone().filter(|&at| !station.operations[at].has_begun()).for_each(|at| judge.crew(at));
    if !judge.faults.0.is_empty() {
        return judge.faults;
    }
    let times = heads(station);
    let running = all.clone().filter(|&at| station.operations[at].is_running()).map(|index| {
        let (start, end) = judge.assignment(index).span_from(station.operations[index].release);
        Pinned { index, start, end }
    });
    let mut pinned: Vec<Pinned> = running.collect();
    pinned.extend(all.filter_map(|index| judge.start(index, &times)));
    pinned.sort_by_key(|pin| pin.start);
    pinned.retain(|pin| pin.start < pin.end);
    for (place, pin) in
        pinned.iter().enumerate().filter(|own| !station.operations[own.1.index].is_running())
    {
        let together: Vec<Pinned> =
            pinned[..=place].iter().copied().filter(|other| other.end > pin.start).collect();
        judge.resources(*pin, &together);
        // Work that can change hands is sure to hold a crew only as it starts.
        let holds_crew = |other: &Pinned| {
            !station.operations[other.index].is_relay
                || (other.start == pin.start && !station.operations[other.index].has_begun())
        };
        judge.workers(*pin, &Vec::from_iter(together.into_iter().filter(holds_crew)));
    }
    judge.faults
}

/// The error when the search finds no plan that meets every pinned start.
pub(crate) fn unmet(station: &Station, request: &ReplanRequest) -> Error {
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

impl<'a> Judge<'a> {
    /// With its pinned crew if that keeps it, or else with the longest hours that any crew could have.
    fn assignment(&self, index: usize) -> Assignment<'a> {
        let operation = &self.station.operations[index];
        self.station.assign(
            index,
            operation.news.crew.as_deref().filter(|_| !operation.is_relay).unwrap_or_default(),
        )
    }

    /// Whether [`Self::assignment`] has the very hours that the operation will have.
    fn knows_hours(&self, index: usize) -> bool {
        let operation = &self.station.operations[index];
        let are_alike =
            || self.station.workers.iter().all(|own| own.calendar_for(operation.pauses()) == 0);
        !operation.is_relay
            && (operation.news.crew.is_some() || operation.needs.is_empty() || are_alike())
    }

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
        let cause = if crew.iter().any(|&worker| station.workers[worker].has_left) {
            "has a worker whom the station no longer has".to_owned()
        } else if !station.fills_seats(index, crew) {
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
        let assignment = self.assignment(index);
        let is_open = |assignment: &Assignment| assignment.span_from(start).0 == start;
        let teams = station.crewings[operation.crewing].teams.iter();
        let begins = |crew: &Vec<usize>| {
            station.hours_of(operation, crew).first_within(start, start + 1).is_some()
        };
        let has_hours = is_open(&assignment)
            && operation
                .news
                .crew
                .as_ref()
                .is_none_or(|crew| crew.is_empty() || assignment.length == 0 || begins(crew))
            && (self.knows_hours(index)
                || operation.is_relay
                || teams.into_iter().any(|team| {
                    let hours = Hours::of(
                        &station.calendars,
                        team.calendars.iter().copied().chain(operation.usable),
                    );
                    is_open(&Assignment::unblocked(
                        StartRule::of(operation),
                        hours,
                        assignment.length,
                    ))
                }));
        let end = assignment.span_from(start).1;
        // The link that sets an operation's earliest start, if that is later than `than`.
        let cause_of = |index: usize, than: Time| {
            let earliest_start = |&link: &Link| {
                let mut earliest = Earliest::starting(Time::MIN);
                earliest.raise(link, station.bound(link, (starts[link.other], ends[link.other])));
                // More rework or fewer hours would let it start sooner and still end late enough.
                let is_sure =
                    self.knows_hours(index) && !station.operations[index].awaits_inspection();
                (
                    if is_sure { self.assignment(index).ready(earliest) } else { earliest.start },
                    link.other,
                )
            };
            station.operations[index]
                .links
                .iter()
                .map(earliest_start)
                .max()
                .filter(|own| own.0 > than)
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
        } else if !has_hours {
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
            let hours = self.assignment(pin.index).hours;
            // Without its hours, only its start is sure to be a working moment.
            let until = if self.knows_hours(pin.index) { pin.end } else { pin.start + 1 };
            let outages = resource.outages_after(pin.start).iter().filter_map(|outage| {
                Some((
                    hours.first_within(outage.from.max(pin.start), outage.to.min(until))?,
                    outage.units,
                ))
            });
            for (time, out) in [(pin.start, 0)].into_iter().chain(outages) {
                // Others hold their units in any case, but may pause over an outage.
                let counts = |other: &Pinned| {
                    out == 0 || other.index == pin.index || station.calendars.len() == 1
                };
                let users = || {
                    together
                        .iter()
                        .filter(|other| other.end > time && units(other).is_some() && counts(other))
                };
                let (wanted, free) =
                    (users().filter_map(units).sum::<i64>(), resource.capacity - out);
                if wanted > i64::from(free) {
                    let names = self.names(users().map(|other| other.index));
                    let why = if out > 0 { ", after outages" } else { "" };
                    self.refuse(pin.index, format!("as pinned, {names} would need {wanted} units of {} at {time}, and {free} are free{why}", resource.id));
                    break;
                }
            }
        }
    }

    fn workers(&mut self, pin: Pinned, together: &[Pinned]) {
        let (station, id) = (self.station, &self.station.operations[pin.index].id);
        let crew = |pin: &Pinned| station.operations[pin.index].news.crew.as_deref();
        let hours = self.assignment(pin.index).hours;
        let last = if self.knows_hours(pin.index) { pin.end } else { pin.start + 1 };
        let is_away = |worker: usize, until: Time| {
            let mut absences = station.workers[worker].absences_after(pin.start).iter();
            absences
                .any(|span| hours.first_within(span.0.max(pin.start), span.1.min(until)).is_some())
        };
        for &worker in crew(&pin).unwrap_or_default() {
            let name = &station.workers[worker].id;
            let others = together.iter().filter(|other| other.index != pin.index);
            let mut holders =
                others.filter(|other| crew(other).is_some_and(|crew| crew.contains(&worker)));
            let busy = holders.next().map(|other| other.index);
            if let Some(other) = busy {
                return self.refuse(
                    pin.index,
                    format!(
                        "as pinned, {} and {id} both need worker {name} at {}",
                        station.operations[other].id, pin.start
                    ),
                );
            } else if is_away(worker, last) {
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
        if is_short(unnamed(together), pin.start + 1) || is_short(unnamed(&[pin]), last) {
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
