//! The moves that a sweep tries on an operation.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::chains::{Chains, Change, Key, Move, PLACE, key_near, position};
use crate::random::Random;
use crate::robust::flat::FlatStation;
use crate::robust::seats::{RESTORE_COVER, Seat};

/// The shares of the moves that only slide an operation along the list, and that give a seat away.
/// The rest trade seats, which leaves both workers as much to do.
const SLIDE: f64 = 0.2;
const RESEAT: f64 = 0.15;
/// The share of the slides that go just past a rival.
const PASS: f64 = 0.3;
/// In a replan, the chance of freeing or holding an old start, and of offering a seat to its old holder.
const LOOSEN: f64 = 0.1;
const RETURN: f64 = 0.2;

pub(super) struct Proposer<'a> {
    pub flat: &'a FlatStation<'a>,
    pub has_choice: &'a [bool],
    /// The keys of the operations that it may change, and the first that may also move.
    pub own: Range<Key>,
    pub first_movable: Key,
    /// About how many operations run at once, which is how far a useful move reaches.
    pub reach: usize,
}

impl Proposer<'_> {
    pub fn propose(&self, chains: &Chains, index: usize, random: &mut Random) -> Option<Move> {
        let (mut change, anchor) = (chains.unchanged(index), self.flat.goal.anchor.as_ref());
        if anchor.is_some() && random.chance(LOOSEN) {
            change.stays ^= true;
            return Some(smallvec![change]);
        }
        let kind = random.unit();
        if kind < SLIDE || !self.has_choice[index] {
            let passes = random.chance(PASS);
            self.slide(chains, &mut change, passes, random)?;
            return Some(smallvec![change]);
        }
        let (station, crew) = (self.flat.station, &chains.candidate.crews[index]);
        let seat = Seat { station, operation: index, crew, at: random.below(crew.len()) };
        let old = anchor.and_then(|own| own.crews[index].get(seat.at).copied());
        let old = old.filter(|old| *old != crew[seat.at] && random.chance(RETURN));
        let worker = old.unwrap_or_else(|| {
            let team = seat.team(random);
            *random.pick(&team.workers)
        });
        if seat.is_redundant() && random.chance(RESTORE_COVER) {
            change.crew = SmallVec::from_vec(seat.with_cover_restored(random)?);
        } else if let Some(other) = station.seat_beside(index, crew, seat.at, worker) {
            station.may_swap_seats(index, crew, seat.at, other).then_some(())?;
            change.crew.swap(seat.at, other);
        } else if self.seat(&mut change, seat.at, worker).is_none() {
            seat.may_change_team(random).then_some(())?;
            change.crew = SmallVec::from_vec(seat.with_other_team(random)?);
        } else if kind >= SLIDE + RESEAT {
            let theirs = self.trade(chains, index, (worker, crew[seat.at]), random)?;
            return Some(smallvec![change, theirs]);
        } else if random.chance(0.5) {
            self.slide(chains, &mut change, false, random)?;
        }
        Some(smallvec![change])
    }

    /// Gives a seat to `worker`, if the rules allow.
    fn seat(&self, change: &mut Change, seat: usize, worker: usize) -> Option<()> {
        let allowed = self.has_choice[change.operation]
            && self.flat.station.may_replace(change.operation, &mut change.crew, seat, worker);
        allowed.then(|| change.crew[seat] = worker)
    }

    /// The worker who leaves an operation takes the seat that the one who comes had just before or after it.
    fn trade(
        &self,
        chains: &Chains,
        index: usize,
        (coming, leaving): (usize, usize),
        random: &mut Random,
    ) -> Option<Change> {
        let chain = &chains.of_worker[coming];
        let at = position(chain, &chains.keys, chains.keys[index]).checked_sub(random.below(2))?;
        let other = *chain.get(at)? as usize;
        (other != index && self.own.contains(&chains.keys[other])).then_some(())?;
        let mut change = chains.unchanged(other);
        let seat = change.crew.iter().position(|own| *own == coming)?;
        self.seat(&mut change, seat, leaving).map(|()| change)
    }

    /// Moves an operation to a place nearby that its links allow, or just past a rival.
    fn slide(
        &self,
        chains: &Chains,
        change: &mut Change,
        passes: bool,
        random: &mut Random,
    ) -> Option<()> {
        let (index, key, network) = (change.operation, change.key, self.flat.precedence.forward());
        let of = |other: &u32| chains.keys[*other as usize];
        let least = network.before[index].iter().map(of).fold(self.first_movable, Key::max);
        let most = network.after[index].iter().map(of).fold(self.own.end, Key::min);
        (least < key && key < most).then_some(())?;
        let mut between = |from: Key, to: Key| from + (random.unit() * (to - from) as f64) as Key;
        let near = if passes {
            let (crew, demands) = (&change.crew, &self.flat.demands[index]);
            let which = between(0, (crew.len() + demands.len()) as Key) as usize;
            let chain = match crew.get(which) {
                Some(&worker) => &chains.of_worker[worker],
                None => &chains.of_resource[demands.get(which - crew.len())?.0],
            };
            let at = position(chain, &chains.keys, key);
            if between(0, 2) == 0 {
                let rival = of(chain[..at].last()?);
                between(rival.saturating_sub(PLACE), rival)
            } else {
                let rival = of(chain.get(at + 1)?);
                between(rival, rival + PLACE)
            }
        } else {
            let reach = between(PLACE, (self.reach as Key + 1) * PLACE);
            between(least.max(key.saturating_sub(reach)), most.min(key + reach))
        };
        change.key = key_near(near, index);
        change.stays &= change.key > key;
        (least < change.key && change.key < most).then_some(())
    }
}
