//! The earliest plan in which workers and resources are handed over in the order of a list.
//!
//! The list may have a successor ahead of its predecessor, and a window ties an operation to one further
//! down. When that comes too late for it, it is held back and the pass goes on from there again
//! (unscheduling).

use super::occupancy::Occupancy;
use crate::schedule::lists::find_places;
use crate::schedule::{Jagged, Schedule};
use crate::station::{Earliest, FAR, Link, Station, Stint, Time};

/// An operation that must be held back more often than this is taken to be chasing its own delay.
const MOST_RETRIES: u8 = 12;
/// The same for its windows, which are then left broken.
const MOST_WINDOW_RETRIES: u8 = 30;

pub(crate) struct ForwardPass<'a> {
    station: &'a Station,
    /// Each operation's links to the successors that may overtake it.
    overtakers: Jagged<Link>,
    /// Its windows as links that hold it back, and as links to the predecessors that it holds back.
    reversed: Jagged<Link>,
    openers: Jagged<Link>,
    has_relays: bool,
    stints: Vec<Vec<Stint>>,
    initial: Occupancy,
    occupancy: Occupancy,
    /// For each operation that overtakes, the occupancy just before it.
    before: Vec<Occupancy>,
    places: Vec<u32>,
    /// What the floors, and the predecessors further down the list, allow.
    held: Vec<Earliest>,
    /// For its links, and for its windows.
    retries: Vec<[u8; 2]>,
    /// Of two that start together, right shift gives a resource first to the first in the document.
    /// These start a moment later instead of getting ahead that way. May be empty.
    pub keeps_turn: Vec<bool>,
    pub start: Vec<Time>,
    pub end: Vec<Time>,
}

impl<'a> ForwardPass<'a> {
    pub fn new(station: &'a Station) -> Self {
        let count = station.operations.len();
        let overtakers = station.successors().into_iter();
        let (mut reversed, mut openers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for window in station.binding_windows() {
            reversed[window.link.other].push(window.reversed());
            openers[window.successor].push(Link { other: window.link.other, ..window.reversed() });
        }
        Self {
            station,
            reversed: Jagged::new(reversed),
            openers: Jagged::new(openers),
            has_relays: station.has_relays(),
            stints: vec![Vec::new(); count],
            overtakers: Jagged::new(
                overtakers.map(|links| links.into_iter().filter(|link| link.lets_overtake())),
            ),
            initial: Occupancy::initial(station),
            occupancy: Occupancy::default(),
            before: (0..count).map(|_| Occupancy::default()).collect(),
            places: vec![0; count],
            held: Vec::new(),
            retries: vec![[0; 2]; count],
            keeps_turn: Vec::new(),
            start: vec![0; count],
            end: vec![0; count],
        }
    }

    /// The plan as a schedule of its own, or `None` as for [`Self::run`].
    pub fn schedule(
        &mut self,
        list: &[u32],
        crews: &Jagged<usize>,
        lengths: &[Time],
        floors: &[Time],
    ) -> Option<Schedule> {
        self.run(list, crews, |index| lengths[index], |index| floors[index]).then(|| Schedule {
            start: self.start.clone(),
            end: self.end.clone(),
            length: lengths.to_vec(),
            crews: crews.clone(),
            stints: Jagged::new(self.stints.iter().map(|own| own.iter().copied())),
            // Work that has started may wait for a relay's next crew, so starts do not tell the order.
            order: if self.has_relays { list.to_vec() } else { Vec::new() },
        })
    }

    /// The time by which the last run misses its pins and windows.
    pub fn missed(&self) -> i64 {
        let starts = self.station.operations.iter().zip(&self.start);
        let pins = starts.filter_map(|(own, start)| Some(start - own.news.pinned_start?));
        let windows = self.station.broken_windows(&self.start, &self.end).map(|own| own.1);
        pins.chain(windows).map(i64::from).sum()
    }

    /// Sets `start` and `end`, with nothing before its floor. False if no plan has this order, but
    /// windows may be left broken. What is finished or running must come first in the list.
    pub fn run(
        &mut self,
        list: &[u32],
        crews: &Jagged<usize>,
        length: impl Fn(usize) -> Time,
        floor: impl Fn(usize) -> Time,
    ) -> bool {
        find_places(list, &mut self.places);
        self.occupancy.copy(&self.initial);
        self.retries.fill([0; 2]);
        self.held.clear();
        self.held.extend(self.station.operations.iter().enumerate().map(|(index, operation)| {
            let floor = if operation.is_fixed() { Time::MIN } else { floor(index) };
            Earliest::starting(operation.earliest_start().max(floor))
        }));
        let mut place = 0;
        while let Some(index) = list.get(place).map(|&index| index as usize) {
            if !self.place(index, crews, length(index)) {
                return false;
            }
            place += 1;
            if let Some(early) = self.hold_back(index) {
                if self.retries[early][0] > MOST_RETRIES {
                    return false;
                }
                self.occupancy.copy(&self.before[early]);
                place = self.places[early] as usize;
            }
        }
        true
    }

    fn place(&mut self, index: usize, crews: &Jagged<usize>, length: Time) -> bool {
        let (station, operation, crew) =
            (self.station, &self.station.operations[index], &crews[index]);
        let (mut earliest, mut overtakes) = (self.held[index], false);
        for &link in operation.links.iter().chain(&self.reversed[index]) {
            if self.places[link.other] < self.places[index] {
                earliest.raise(
                    link,
                    station.bound(link, (self.start[link.other], self.end[link.other])),
                );
            } else {
                overtakes = true;
            }
        }
        if overtakes {
            self.before[index].copy(&self.occupancy);
        }
        if !self.occupancy.admit(operation) {
            return false;
        }
        let assignment = station.assign(index, crew).lasting(length);
        let mut ready = assignment.ready(earliest);
        self.occupancy.releases(operation, crew, |cause| ready = ready.max(cause.0));
        for (start, other) in self.occupancy.last_starts(operation) {
            let would_lead = other > index && self.keeps_turn.get(index) == Some(&true);
            ready = ready.max(start + Time::from(would_lead));
        }
        let free = self.occupancy.free_legs(operation, crew);
        let span = self.occupancy.fit((station, crews), operation, (&assignment, &free), ready);
        if operation.is_relay {
            self.stints[index].clear();
            for piece in assignment.pieces(span.0, length, &free) {
                piece.append_to(&mut self.stints[index]);
                self.occupancy.take_leg(index, operation, crew, piece);
            }
        }
        self.occupancy.take(index, operation, crew, span);
        // Only running work, whose start cannot wait, is done before its links let it end.
        (self.start[index], self.end[index]) = (span.0, span.1.max(earliest.end));
        // Chasing a delay can run a plan off the end of time.
        self.end[index] < FAR
    }

    /// Of those that came before an operation and too early for it, the first in the list.
    fn hold_back(&mut self, index: usize) -> Option<usize> {
        let (times, mut first) = ((self.start[index], self.end[index]), None::<(usize, bool)>);
        let windows = self.openers[index].iter().map(|link| (*link, true));
        for (link, is_window) in
            self.overtakers[index].iter().map(|link| (*link, false)).chain(windows)
        {
            let holder = link.other;
            if self.places[holder] > self.places[index]
                || (is_window && self.retries[holder][1] == MOST_WINDOW_RETRIES)
            {
                continue;
            }
            let bound = self.station.bound(Link { other: index, ..link }, times);
            if bound > link.target((self.start[holder], self.end[holder])) {
                self.held[holder].raise(link, bound);
                first = first
                    .filter(|other| self.places[other.0] < self.places[holder])
                    .or(Some((holder, is_window)));
            }
        }
        let (holder, is_window) = first?;
        self.retries[holder][usize::from(is_window)] += 1;
        Some(holder)
    }
}
