//! The times of a candidate in each lane, and how late each could be before it costs anything.
//!
//! In the scenarios, latest times follow from the lane's own ends of aircraft, due dates and windows. In the
//! plan itself they follow only from what must hold: pins and windows. All are on the [`Axis`].

use super::axis::Axis;
use super::chains::{Chains, members, position};
use super::units::Units;
use crate::robust::Candidate;
use crate::robust::flat::FlatStation;
use crate::robust::gaps::walk_gaps;
use crate::robust::lanes::{LaneShift, Trial};
use crate::robust::lengths::Lengths;
use crate::robust::surrogate::Surrogate;
use crate::robust::vector::{Lanes, NOMINAL, SWEEP_LANES as L, first, lower, raise, whole};
use crate::station::{Assignment, FAR, StartRule, Time, Unit};

const NEVER: Lanes<L> = Lanes([FAR; L]);

pub(super) struct Slack<'a> {
    pub flat: &'a FlatStation<'a>,
    pub axis: &'a Axis,
    pub chains: Chains<'a>,
    pub units: Units,
    pub lengths: Lengths<'a, L>,
    pub shift: LaneShift<'a, L>,
    /// The starts to which windows hold their predecessors back. Empty with no windows.
    pub floors: Vec<Time>,
    /// What links, pins and targets allow each operation's start and end.
    pub start_by: Vec<Lanes<L>>,
    pub end_by: Vec<Lanes<L>>,
    /// What all of that, its workers and its resources allow its start.
    pub latest_start: Vec<Lanes<L>>,
    /// For each seat of a relay, by when its worker must be free.
    needed_by: Vec<Lanes<L>>,
}

/// A time on the axis, put off by the slack from `from` to `to`.
#[inline(always)]
fn put_off(Lanes(mut time): Lanes<L>, from: &Lanes<L>, to: &Lanes<L>) -> [Time; L] {
    (0..L).for_each(|lane| time[lane] = (time[lane] - from.0[lane] + to.0[lane]).clamp(-FAR, FAR));
    time
}

impl<'a> Slack<'a> {
    pub fn new(
        flat: &'a FlatStation<'a>,
        surrogate: &'a Surrogate<'a>,
        axis: &'a Axis,
        candidate: &Candidate,
    ) -> Self {
        let count = flat.traits.len();
        Self {
            flat,
            axis,
            chains: Chains::new(flat, candidate.clone()),
            units: Units::new(flat),
            lengths: Lengths::new(flat.station, surrogate),
            shift: LaneShift::new(flat),
            floors: Vec::new(),
            start_by: vec![NEVER; count],
            end_by: vec![NEVER; count],
            latest_start: vec![NEVER; count],
            needed_by: vec![NEVER; flat.relay_seats],
        }
    }

    #[inline(always)]
    pub fn start(&self, index: usize) -> Lanes<L> {
        self.axis.of(self.shift.start_of(index))
    }

    #[inline(always)]
    pub fn end(&self, index: usize) -> Lanes<L> {
        self.axis.of(self.shift.end_of(index))
    }

    /// The slot that says when a worker is free after an operation, or at first.
    #[inline(always)]
    pub fn free_slot(&self, after: Option<u32>, worker: usize) -> u32 {
        let Some(index) = after.map(|own| own as usize) else { return self.shift.nobody() };
        let slot = self.shift.slots[index];
        self.flat.traits[index].first_seat.map_or(slot, |first| {
            let seat = self.chains.workers(index).iter().rposition(|own| *own == worker);
            self.shift.seat_slot(first + seat.unwrap_or(0) as u32, slot)
        })
    }

    /// By when a worker must be free for an operation and all of theirs that follow it.
    #[inline(always)]
    pub fn needed_by(&self, index: usize, worker: usize) -> &Lanes<L> {
        self.flat.traits[index].first_seat.map_or(&self.latest_start[index], |first| {
            let seat = self.chains.workers(index).iter().position(|own| *own == worker);
            &self.needed_by[first as usize + seat.unwrap_or(0)]
        })
    }

    /// When the holder of a seat, who is `free` from then, would first work on an operation. It is of
    /// the first `N` lanes.
    #[inline(always)]
    pub fn begins<const N: usize>(&self, index: usize, seat: usize, free: &[Time; N]) -> Lanes<N> {
        let (station, crew) = (self.flat.station, self.chains.workers(index));
        let operation = &station.operations[index];
        let Lanes(begins) = &mut Lanes(*first(self.shift.start_of(index)));
        if operation.is_relay {
            let hours =
                station.hours_of(operation, operation.leg(crew, seat / operation.seat_count()));
            raise(begins, free, 0);
            walk_gaps(&Assignment::unblocked(StartRule::WhenOpen, hours, 1), None, &[1; N], begins);
        }
        self.axis.of(begins)
    }

    /// Times one operation after those before it in its chains, and gives its penalty.
    #[inline(always)]
    fn retime(&mut self, index: usize) -> f64 {
        let (flat, chains) = (self.flat, &self.chains);
        let before = |chain: &[u32]| {
            chain[..position(chain, &chains.keys, chains.keys[index])].last().copied()
        };
        let trial = Trial::of(&chains.candidate, &self.lengths.lanes, &self.floors);
        let Lanes(start) = &mut Lanes([trial.floor(flat, index); L]);
        for (at, &(resource, _)) in flat.demands[index].iter().enumerate() {
            if let Some(other) = before(&chains.of_resource[resource]) {
                raise(start, self.shift.start_of(other as usize), 0);
            }
            let end = |giver: usize, lane: usize| self.shift.end_of(giver)[lane];
            raise(start, &self.units.of_givers((index, at), end).0, 0);
        }
        for &worker in chains.workers(index) {
            self.shift.last_of_worker[worker] =
                self.free_slot(before(&chains.of_worker[worker]), worker);
        }
        self.shift.place(index, start, trial)
    }

    /// Works out one operation's latest times from those after it in its chains.
    #[inline(always)]
    fn look_ahead(&mut self, index: usize) {
        let (flat, chains, end) = (self.flat, &self.chains, self.end(index));
        let after = |chain: &[u32]| {
            chain
                .get(position(chain, &chains.keys, chains.keys[index]) + 1)
                .map(|own| *own as usize)
        };
        let next_need = |worker: usize| {
            after(&chains.of_worker[worker]).map_or(&NEVER, |next| self.needed_by(next, worker))
        };
        let (mut start_by, mut end_by) = (self.start_by[index], self.end_by[index]);
        let is_relay = flat.traits[index].first_seat.is_some();
        for (_, worker) in members(chains.workers(index)) {
            let (need, end_by) = (&next_need(worker).0, &mut end_by.0);
            // A leg that is needed elsewhere before the end is not the one that ends it.
            for lane in 0..L {
                let counts = !is_relay | (need[lane] >= end.0[lane]);
                end_by[lane] = end_by[lane].min(if counts { need[lane] } else { FAR });
            }
        }
        for (at, &(resource, _)) in flat.demands[index].iter().enumerate() {
            if let Some(next) = after(&chains.of_resource[resource]) {
                lower(&mut start_by.0, &self.latest_start[next].0);
            }
            let latest = |taker: usize, lane: usize| self.latest_start[taker].0[lane];
            let by = self.units.of_takers((index, at), latest);
            lower(&mut end_by.0, &by.0);
            self.units.note_need((index, at), by);
        }
        let start = self.start(index);
        if is_relay || !flat.station.has_calendars() {
            lower(&mut start_by.0, &put_off(start, &end, &end_by));
        } else {
            self.keep_to_own_hours(index, &end_by, &mut start_by);
        }
        self.latest_start[index] = start_by;
        if is_relay {
            self.look_ahead_by_seat(index, &start);
        }
    }

    /// Brings `start_by` to the last moment at which the crew can start and end in time. While others
    /// work and it does not, the axis runs on, and that is no slack.
    fn keep_to_own_hours(&self, index: usize, end_by: &Lanes<L>, Lanes(start_by): &mut Lanes<L>) {
        let (station, axis) = (self.flat.station, self.axis);
        let hours = station.hours_of(&station.operations[index], self.chains.workers(index));
        let (start, end) = (self.shift.start_of(index), self.shift.end_of(index));
        for lane in 0..L {
            let work = hours.between(start[lane], end[lane]);
            let to_end = axis.time_of(end_by.0[lane]).map(|by| hours.start_to_finish_by(by, work));
            let last = axis.time_of(start_by[lane]).filter(|by| to_end.is_none_or(|own| *by < own));
            let last =
                last.map(|by| hours.start_to_finish_by(by + 1, work.min(1)) - 1 + work.min(1));
            start_by[lane] = last.or(to_end).map_or(start_by[lane], |own| axis.at(own));
        }
    }

    /// A leg is needed when it first has the work. Where it never has, what follows decides.
    #[inline(always)]
    fn look_ahead_by_seat(&mut self, index: usize, start: &Lanes<L>) {
        let (chains, crew) = (&self.chains, self.chains.workers(index));
        let first_seat = self.flat.traits[index].first_seat.unwrap_or(0) as usize;
        for (seat, worker) in members(crew) {
            let chain = &chains.of_worker[worker];
            let at = position(chain, &chains.keys, chains.keys[index]);
            let free =
                |after: Option<u32>| &self.shift.ends[self.free_slot(after, worker) as usize].0;
            let (before, after) = (free(chain[..at].last().copied()), free(Some(chain[at])));
            let begins = self.begins(index, seat, before);
            let own = put_off(begins, start, &self.latest_start[index]);
            let mut need =
                chain.get(at + 1).map_or(NEVER, |&next| *self.needed_by(next as usize, worker));
            for lane in 0..L {
                need.0[lane] =
                    need.0[lane].min(if after[lane] > before[lane] { own[lane] } else { FAR });
            }
            self.needed_by[first_seat + seat] = need;
        }
    }

    /// Sets the latest times that are not handed back from other work. One that is missed already
    /// becomes the present time, and one that costs less than the dearest is put off by its discount.
    #[inline(always)]
    fn set_targets(&mut self, width: f32) {
        let (station, axis) = (self.flat.station, self.axis);
        let late = |unit: &Unit| unit.due.map(|_| station.late_cost(unit));
        let weights = station.units.iter().flat_map(|own| late(own).into_iter().chain([own.share]));
        let dearest =
            weights.fold(if station.due.is_empty() { 0.0 } else { station.late_weight }, f64::max);
        let target = |limit: &[Time; L], present: &Lanes<L>, weight: f64| {
            let (mut by, discount) = (axis.of(limit), width * (dearest / weight).ln() as f32);
            raise(&mut by.0, &present.0, 0);
            by.0.map(|own| own.saturating_add(discount as Time).min(FAR))
        };
        let soft = |mut by: [Time; L]| {
            by[NOMINAL] = FAR;
            by
        };
        self.start_by.fill(NEVER);
        for (unit, Lanes(ends)) in station.units.iter().zip(&self.shift.unit_ends) {
            let (mut by, present) = (target(ends, &Lanes([0; L]), unit.share), axis.of(ends));
            if let Some((due, weight)) = unit.due.zip(late(unit)) {
                lower(&mut by, &target(&[due; L], &present, weight));
            }
            self.end_by[unit.operations.clone()].fill(Lanes(soft(by)));
        }
        for &index in &station.due {
            let due = [station.operations[index].due.unwrap_or(FAR); L];
            let by = soft(target(&due, &self.end(index), station.late_weight));
            lower(&mut self.end_by[index].0, &by);
        }
        for window in &station.windows {
            let (link, index) = (window.link, window.successor);
            let opened = self.shift.point(link.other, link.follows_end());
            let limit = opened.map(|own| own.saturating_add(window.max_lag));
            let mut by =
                target(&limit, &link.target((self.start(index), self.end(index))), dearest);
            by[NOMINAL] = axis.at(limit[NOMINAL]);
            lower(&mut link.target((&mut self.start_by, &mut self.end_by))[index].0, &by);
        }
        for (own, by) in station.operations.iter().zip(&mut self.start_by) {
            if let Some(pin) = own.news.pinned_start.filter(|_| !own.is_fixed()) {
                by.0[NOMINAL] = by.0[NOMINAL].min(axis.at(pin));
            }
        }
    }

    /// Works out all latest times, after a pass of the lanes.
    #[inline(always)]
    fn pass_backwards(&mut self, width: f32) {
        let flat = self.flat;
        self.set_targets(width);
        for place in (0..flat.traits.len()).rev() {
            let index = self.chains.candidate.list[place] as usize;
            look_ahead(self, index);
            let operation = &flat.station.operations[index];
            for &link in operation.links.iter().filter(|_| !operation.is_fixed()) {
                let trial = Trial::of(&self.chains.candidate, &self.lengths.lanes, &self.floors);
                let latest = match link.holds_end() {
                    true => Lanes(put_off(
                        self.end(index),
                        &self.start(index),
                        &self.latest_start[index],
                    )),
                    false => self.latest_start[index],
                };
                let origin =
                    if link.awaits_end() { self.end(link.other) } else { self.start(link.other) };
                let by = put_off(origin, &self.axis.of(&self.shift.bound(link, trial)), &latest);
                let theirs = if link.awaits_end() { &mut self.end_by } else { &mut self.start_by };
                lower(&mut theirs[link.other].0, &by);
            }
        }
    }
}

vectorised! {
    /// Leaves each operation `kept` of its slack, and one of so many `shares` of the rest. Sweeps that
    /// run side by side would otherwise each spend all the slack of a path that leads through both.
    pub(super) fn share_slack(slack: &mut Slack, operations: &[u32], kept: f32, shares: usize) {
        let taken = 1.0 - 1.0 / shares as f32;
        let tighten = |Lanes(by): &mut Lanes<L>, Lanes(times): &Lanes<L>| {
            for lane in 0..L {
                let beyond = (by[lane] - times[lane]) as f32 - kept;
                by[lane] -= whole(beyond * taken, 0, FAR);
            }
        };
        for index in operations.iter().rev().map(|&own| own as usize) {
            let (start, end) = (slack.start(index), slack.end(index));
            tighten(&mut slack.end_by[index], &end);
            tighten(&mut slack.start_by[index], &start);
            tighten(&mut slack.latest_start[index], &start);
            if slack.flat.traits[index].first_seat.is_some() {
                slack.look_ahead_by_seat(index, &start);
            }
            for at in 0..slack.flat.demands[index].len() {
                let mut by = *slack.units.needed_by((index, at));
                tighten(&mut by, &end);
                slack.units.note_need((index, at), by);
            }
        }
    }
}

/// Times the candidate of the chains, and gives its cost.
pub(super) fn pass_forwards(slack: &mut Slack) -> f64 {
    let (flat, mut penalties) = (slack.flat, 0.0);
    slack.units.reset(flat);
    for place in 0..flat.traits.len() {
        let index = slack.chains.candidate.list[place] as usize;
        slack.units.take(flat, index);
        penalties += retime(slack, index);
        slack.units.give(flat, index, slack.shift.end_of(index));
    }
    penalties + slack.shift.conclude()
}

vectorised! {
    pub(super) fn retime(slack: &mut Slack, index: usize) -> f64 {
        slack.retime(index)
    }

    pub(super) fn look_ahead(slack: &mut Slack, index: usize) {
        slack.look_ahead(index);
    }

    pub(super) fn pass_backwards(slack: &mut Slack, width: f32) {
        slack.pass_backwards(width);
    }
}
