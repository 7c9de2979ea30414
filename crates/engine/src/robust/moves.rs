//! Small random changes to a candidate, each of which can be taken back.

use super::Candidate;
use super::flat::FlatStation;
use super::seats::{OTHER_SHIFT, RESTORE_COVER, Seat};
use super::surrogate::ALLOWANCES;
use crate::random::Random;
use crate::schedule::Network;
use crate::schedule::lists::{find_places, shift};
use crate::station::Station;

/// The shares of the moves that pass a rival, give a seat away, and trade two seats. The rest trade
/// runs of seats.
const PASS_RIVAL: f64 = 0.25;
const RESEAT: f64 = 0.3;
const EXCHANGE: f64 = 0.35;
/// Before those, the chance of freeing or holding an old start, and of planning other rework.
const LOOSEN: f64 = 0.15;
const REALLOW: f64 = 0.15;

/// One step of a move, as what restores it.
#[derive(Clone, Copy)]
enum Step {
    Shift { from: usize, to: usize },
    Seat { operation: usize, seat: usize, worker: usize },
    Stay { operation: usize },
    Allowance { operation: usize, allowance: u8 },
}

pub(super) struct Mover<'a> {
    station: &'a Station,
    network: Network<'a>,
    has_choice: Vec<bool>,
    has_allowance: Vec<bool>,
    /// How many places at the head of the list are finished or running.
    fixed: usize,
    /// Those of them that can still change hands.
    running_relays: Vec<usize>,
    pub candidate: Candidate,
    places: Vec<u32>,
    steps: Vec<Step>,
    /// The first place of the list that the move in hand touches.
    pub first: usize,
    /// About how many operations run at once, which is how far a useful move reaches.
    reach: usize,
}

impl<'a> Mover<'a> {
    pub fn new(flat: &'a FlatStation<'a>, candidate: Candidate, reach: usize) -> Self {
        let count = candidate.list.len();
        let has_choice = (0..count).map(|index| flat.station.has_choice_of_crew(index)).collect();
        let mut mover = Self {
            station: flat.station,
            network: flat.precedence.forward(),
            has_choice,
            has_allowance: flat
                .station
                .operations
                .iter()
                .map(|own| flat.needs_sequencing && own.is_held() && own.awaits_inspection())
                .collect(),
            fixed: flat.fixed,
            running_relays: (0..count)
                .filter(|&at| {
                    flat.station.operations[at].is_running() && flat.station.operations[at].is_relay
                })
                .collect(),
            candidate,
            places: vec![0; count],
            steps: Vec::new(),
            first: 0,
            reach,
        };
        mover.find_places();
        mover
    }

    pub fn find_places(&mut self) {
        find_places(&self.candidate.list, &mut self.places);
    }

    /// The operations whose lengths the move in hand may change.
    pub fn resized(&self) -> impl Iterator<Item = usize> + '_ {
        self.steps.iter().filter_map(|step| match *step {
            Step::Seat { operation, .. } | Step::Allowance { operation, .. } => Some(operation),
            Step::Shift { .. } | Step::Stay { .. } => None,
        })
    }

    /// Makes a random move. When it gives `false` it has changed nothing.
    pub fn propose(&mut self, random: &mut Random) -> bool {
        self.steps.clear();
        self.first = usize::MAX;
        let last = self.places.len() + self.running_relays.len();
        if self.fixed == last {
            return false;
        }
        let place = random.within(self.fixed, last - 1);
        let Some(operation) = self.candidate.list.get(place).map(|&own| own as usize) else {
            let operation = self.running_relays[place - self.places.len()];
            let seat = random.below(self.candidate.crews[operation].len());
            let seat = self.seat_of(operation, seat);
            let crew = if seat.is_redundant() || !random.chance(OTHER_SHIFT) {
                seat.with_cover_restored(random)
            } else {
                seat.with_other_team(random)
            };
            return self.recrew(operation, crew);
        };
        let kind = random.unit();
        let made = if !self.candidate.stays.is_empty() && random.chance(LOOSEN) {
            self.loosen(operation, random)
        } else if self.has_allowance[operation] && random.chance(REALLOW) {
            self.reallow(operation, random)
        } else if kind < PASS_RIVAL || !self.has_choice[operation] {
            self.pass_rival(operation, random)
        } else {
            let seat = random.below(self.candidate.crews[operation].len());
            let own = self.seat_of(operation, seat);
            let team = own.team(random);
            let worker = *random.pick(&team.workers);
            if own.is_redundant() && random.chance(RESTORE_COVER) {
                self.recrew(operation, own.with_cover_restored(random))
            } else if kind < PASS_RIVAL + RESEAT {
                self.reseat(operation, seat, worker, random)
            } else if kind < PASS_RIVAL + RESEAT + EXCHANGE {
                self.exchange(operation, seat, worker, random)
            } else {
                self.exchange_runs(operation, seat, worker, random)
            }
        };
        if !made {
            self.undo();
        }
        made
    }

    fn seat_of(&self, operation: usize, at: usize) -> Seat<'a, '_> {
        Seat { station: self.station, operation, crew: &self.candidate.crews[operation], at }
    }

    pub fn undo(&mut self) {
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Shift { from, to } => {
                    shift(&mut self.candidate.list, &mut self.places, to, from)
                }
                Step::Seat { operation, seat, worker } => {
                    self.candidate.crews[operation][seat] = worker
                }
                Step::Stay { operation } => self.candidate.stays[operation] ^= true,
                Step::Allowance { operation, allowance } => {
                    self.candidate.allowances[operation] = allowance
                }
            }
        }
    }

    pub fn place(&self, operation: usize) -> usize {
        self.places[operation] as usize
    }

    /// Moves an operation as near to place `to` as its links allow.
    fn shift_towards(&mut self, operation: usize, to: usize) -> usize {
        let from = self.place(operation);
        let (first, last) = self.network.range(&self.candidate.list, &self.places, from);
        let to = to.clamp(first.max(self.fixed), last);
        shift(&mut self.candidate.list, &mut self.places, from, to);
        self.steps.push(Step::Shift { from, to });
        self.first = self.first.min(from).min(to);
        if to < from && self.candidate.stays.get(operation) == Some(&true) {
            self.flip_stay(operation);
        }
        to
    }

    fn flip_stay(&mut self, operation: usize) {
        self.candidate.stays[operation] ^= true;
        self.steps.push(Step::Stay { operation });
        self.first = self.first.min(self.place(operation));
    }

    /// Frees or holds the old start of one operation, or of it and some that follow.
    fn loosen(&mut self, operation: usize, random: &mut Random) -> bool {
        let (from, stays) = (self.place(operation), self.candidate.stays[operation]);
        let span = if random.chance(0.7) { 1 } else { random.within(1, self.places.len() - from) };
        for place in from..from + span {
            let other = self.candidate.list[place] as usize;
            if self.candidate.stays[other] == stays {
                self.flip_stay(other);
            }
        }
        true
    }

    fn reallow(&mut self, operation: usize, random: &mut Random) -> bool {
        let new = random.below(ALLOWANCES.len()) as u8;
        let allowance = std::mem::replace(&mut self.candidate.allowances[operation], new);
        self.steps.push(Step::Allowance { operation, allowance });
        self.first = self.first.min(self.place(operation));
        allowance != new
    }

    fn seat(&mut self, operation: usize, seat: usize, worker: usize) {
        let old = std::mem::replace(&mut self.candidate.crews[operation][seat], worker);
        self.steps.push(Step::Seat { operation, seat, worker: old });
        self.first = self.first.min(self.place(operation));
    }

    /// Gives a seat to `worker`, if the rules allow.
    fn try_seat(&mut self, operation: usize, seat: usize, worker: usize) -> bool {
        let allowed = self.has_choice[operation]
            && self.station.may_replace(
                operation,
                &mut self.candidate.crews[operation],
                seat,
                worker,
            );
        if allowed {
            self.seat(operation, seat, worker);
        }
        allowed
    }

    /// The place of the `nth` operation from `place`, in one direction, of which `holds` is true.
    fn nth_from(
        &self,
        place: usize,
        later: bool,
        nth: usize,
        holds: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let is_match = |at: &usize| holds(self.candidate.list[*at] as usize);
        if later {
            (place + 1..self.places.len()).filter(is_match).nth(nth)
        } else {
            (self.fixed..place).rev().filter(is_match).nth(nth)
        }
    }

    /// Moves an operation past one with which it shares a worker or a resource.
    fn pass_rival(&mut self, operation: usize, random: &mut Random) -> bool {
        let (operations, crews) = (&self.station.operations, &self.candidate.crews);
        let (crew, demands) = (&crews[operation], &operations[operation].demands);
        if crew.is_empty() && demands.is_empty() {
            // It holds nothing up itself, but its place limits where its neighbours in the network can go.
            let place = self.place(operation);
            return self.shift_towards(operation, random.below(self.places.len())) != place;
        }
        let (place, later, nth) =
            (self.place(operation), random.chance(0.5), random.below(3) * random.below(3));
        let rival = match random.below(crew.len() + demands.len()) {
            seat if seat < crew.len() => {
                self.nth_from(place, later, nth, |other| crews[other].contains(&crew[seat]))
            }
            at => self.nth_from(place, later, nth, |other| {
                operations[other]
                    .demands
                    .iter()
                    .any(|demand| demand.0 == demands[at - crew.len()].0)
            }),
        };
        let Some(to) = rival else { return false };
        let rival = self.candidate.list[to] as usize;
        if self.shift_towards(operation, to) != to || random.chance(0.3) {
            self.shift_towards(rival, place);
        }
        (self.place(rival) < self.place(operation)) == later
    }

    /// Gives a seat to another worker, perhaps at another time.
    fn reseat(
        &mut self,
        operation: usize,
        seat: usize,
        worker: usize,
        random: &mut Random,
    ) -> bool {
        let crew = &self.candidate.crews[operation];
        if let Some(other) = self.station.seat_beside(operation, crew, seat, worker) {
            let (leaving, allowed) =
                (crew[seat], self.station.may_swap_seats(operation, crew, seat, other));
            if allowed {
                self.seat(operation, seat, worker);
                self.seat(operation, other, leaving);
            }
            return allowed;
        }
        if !self.try_seat(operation, seat, worker) {
            let seat = self.seat_of(operation, seat);
            return seat.may_change_team(random)
                && self.recrew(operation, seat.with_other_team(random));
        }
        if random.chance(0.5) {
            let reach = if random.chance(0.5) { self.reach } else { 4 * self.reach };
            self.shift_towards(
                operation,
                (self.place(operation) + random.within(0, 2 * reach)).saturating_sub(reach),
            );
        }
        true
    }

    /// Gives an operation a whole new crew, if there is one.
    fn recrew(&mut self, operation: usize, crew: Option<Vec<usize>>) -> bool {
        let seats = crew.iter().flatten().enumerate();
        seats.for_each(|(seat, &worker)| self.seat(operation, seat, worker));
        crew.is_some()
    }

    /// Trades a seat with one that `worker` has in a nearby operation, and perhaps their places too.
    fn exchange(
        &mut self,
        operation: usize,
        seat: usize,
        worker: usize,
        random: &mut Random,
    ) -> bool {
        let (place, crews) = (self.place(operation), &self.candidate.crews);
        let nth = random.below(3) * random.below(2);
        let Some(other_place) =
            self.nth_from(place, random.chance(0.5), nth, |other| crews[other].contains(&worker))
        else {
            return false;
        };
        let (other, leaving) = (self.candidate.list[other_place] as usize, crews[operation][seat]);
        let other_seat = crews[other].iter().position(|&member| member == worker).unwrap_or(0);
        if !self.has_choice[other] || !self.try_seat(operation, seat, worker) {
            return false;
        }
        // Where the leaver cannot take the other seat, a third worker may.
        let taker = if random.chance(0.25) {
            *random.pick(
                &self.station.crewings[self.station.operations[other].crewing].teams[0].workers,
            )
        } else {
            leaving
        };
        if !self.try_seat(other, other_seat, taker) {
            return false;
        }
        if random.chance(0.6) {
            self.shift_towards(operation, other_place);
            self.shift_towards(other, place);
        }
        true
    }

    /// Two workers trade all their seats over a stretch of the list, where they can.
    fn exchange_runs(
        &mut self,
        operation: usize,
        seat: usize,
        worker: usize,
        random: &mut Random,
    ) -> bool {
        let (from, leaving) = (self.place(operation), self.candidate.crews[operation][seat]);
        let span = if random.chance(0.5) {
            self.places.len()
        } else {
            random.within(self.reach, 4 * self.reach)
        };
        for place in from..(from + span).min(self.places.len()) {
            let other = self.candidate.list[place] as usize;
            let crew = &self.candidate.crews[other];
            if let Some(seat) =
                crew.iter().position(|&member| member == leaving || member == worker)
            {
                self.try_seat(other, seat, leaving + worker - crew[seat]);
            }
        }
        !self.steps.is_empty()
    }
}
