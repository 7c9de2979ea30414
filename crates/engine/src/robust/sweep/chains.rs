//! A candidate as a chain of operations for each worker and each resource.
//!
//! Operations are ordered by keys with room between them, so that one moves without touching the rest.

use smallvec::SmallVec;

use crate::robust::Candidate;
use crate::robust::flat::FlatStation;
use crate::schedule::Jagged;

/// A place in the list with a fraction, and then the operation, so that no two are equal.
pub(super) type Key = u64;
const OPERATION_BITS: u32 = 24;
/// The distance between two places.
pub(super) const PLACE: Key = 1 << (OPERATION_BITS + 12);

/// The key of an operation that is next to `key`.
pub(super) fn key_near(key: Key, operation: usize) -> Key {
    key >> OPERATION_BITS << OPERATION_BITS | operation as Key
}

/// All that a move may change about one operation.
#[derive(Clone)]
pub(super) struct Change {
    pub operation: usize,
    pub key: Key,
    pub crew: SmallVec<[usize; 8]>,
    pub stays: bool,
}

impl Change {
    #[inline(always)]
    pub fn has_other_crew(&self, crews: &Jagged<usize>) -> bool {
        self.crew[..] != crews[self.operation]
    }

    #[inline(always)]
    pub fn differs_but_for_key(&self, candidate: &Candidate) -> bool {
        self.has_other_crew(&candidate.crews)
            || candidate.stays.get(self.operation).is_some_and(|own| *own != self.stays)
    }
}

/// The changes of one move.
pub(super) type Move = SmallVec<[Change; 2]>;

pub(super) struct Chains<'a> {
    flat: &'a FlatStation<'a>,
    /// Its list is as it was at [`Self::follow`].
    pub candidate: Candidate,
    pub keys: Vec<Key>,
    pub of_worker: Vec<Vec<u32>>,
    pub of_resource: Vec<Vec<u32>>,
}

/// Each member of a crew once, with their first seat.
#[inline(always)]
pub(super) fn members(crew: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    crew.iter().copied().enumerate().filter(|&(seat, worker)| !crew[..seat].contains(&worker))
}

/// How many of a chain come before `key`.
#[inline(always)]
pub(super) fn position(chain: &[u32], keys: &[Key], key: Key) -> usize {
    chain.partition_point(|&other| keys[other as usize] < key)
}

impl<'a> Chains<'a> {
    pub fn new(flat: &'a FlatStation<'a>, candidate: Candidate) -> Self {
        Self {
            flat,
            keys: vec![0; candidate.list.len()],
            candidate,
            of_worker: vec![Vec::new(); flat.station.workers.len()],
            of_resource: vec![Vec::new(); flat.station.resources.len()],
        }
    }

    pub fn follow(&mut self, candidate: &Candidate) {
        self.candidate.clone_from(candidate);
        self.of_worker.iter_mut().chain(&mut self.of_resource).for_each(Vec::clear);
        for (place, &own) in (0..).zip(&candidate.list) {
            let index = own as usize;
            self.keys[index] = key_near(place * PLACE + PLACE / 2, index);
            members(self.flat.held_workers(index, &candidate.crews[index]))
                .for_each(|(_, worker)| self.of_worker[worker].push(own));
            self.flat.demands[index].iter().for_each(|demand| self.of_resource[demand.0].push(own));
        }
    }

    /// Those whose chains have the operation.
    #[inline(always)]
    pub fn workers(&self, index: usize) -> &[usize] {
        self.flat.held_workers(index, &self.candidate.crews[index])
    }

    /// The operations of a chain with keys from the lesser of two to the greater.
    #[inline(always)]
    pub fn between<'c>(&self, chain: &'c [u32], (one, other): (Key, Key)) -> &'c [u32] {
        let rest = &chain[position(chain, &self.keys, one.min(other))..];
        &rest[..position(rest, &self.keys, one.max(other) + 1)]
    }

    /// The change that changes nothing.
    #[inline(always)]
    pub fn unchanged(&self, operation: usize) -> Change {
        Change {
            operation,
            key: self.keys[operation],
            crew: SmallVec::from_slice(&self.candidate.crews[operation]),
            stays: self.candidate.stays.get(operation) == Some(&true),
        }
    }

    /// Makes a change, and leaves in its place the one that takes it back.
    pub fn exchange(&mut self, change: &mut Change) {
        let (index, keys) = (change.operation, &mut self.keys);
        let (old, new, crew) = (keys[index], change.key, &mut self.candidate.crews[index]);
        for (_, worker) in members(crew).filter(|own| old != new || !change.crew.contains(&own.1)) {
            let chain = &mut self.of_worker[worker];
            chain.remove(position(chain, keys, old));
        }
        for &(resource, _) in self.flat.demands[index].iter().filter(|_| old != new) {
            let chain = &mut self.of_resource[resource];
            let (from, to) = (position(chain, keys, old), position(chain, keys, new));
            if from < to {
                chain[from..to].rotate_left(1)
            } else {
                chain[to..=from].rotate_right(1)
            }
        }
        std::mem::swap(&mut keys[index], &mut change.key);
        crew.swap_with_slice(&mut change.crew);
        for (_, worker) in members(crew).filter(|own| old != new || !change.crew.contains(&own.1)) {
            let chain = &mut self.of_worker[worker];
            chain.insert(position(chain, keys, new), index as u32);
        }
        if let Some(stays) = self.candidate.stays.get_mut(index) {
            std::mem::swap(stays, &mut change.stays);
        }
    }
}
