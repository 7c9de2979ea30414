//! Operation lists that keep the order of links: making, changing and sorting them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Jagged;
use crate::random::Random;
use crate::station::{Link, Station, Time};

/// The links of a network in one direction.
#[derive(Clone, Copy)]
pub(crate) struct Network<'a> {
    pub before: &'a Jagged<u32>,
    pub after: &'a Jagged<u32>,
}

/// The order that some of a station's links put on a list.
pub(crate) struct Precedence {
    before: Jagged<u32>,
    after: Jagged<u32>,
}

impl Precedence {
    pub fn of(station: &Station, counts: fn(Link) -> bool) -> Self {
        let others = |links: &[Link]| -> Vec<u32> {
            links.iter().filter(|link| counts(**link)).map(|link| link.other as u32).collect()
        };
        Self {
            before: Jagged::new(station.operations.iter().map(|own| others(&own.links))),
            after: Jagged::new(station.successors().iter().map(|links| others(links))),
        }
    }

    pub fn forward(&self) -> Network<'_> {
        Network { before: &self.before, after: &self.after }
    }

    pub fn backward(&self) -> Network<'_> {
        Network { before: &self.after, after: &self.before }
    }
}

impl Network<'_> {
    /// The list that always takes the ready operation with the least key.
    pub fn list_by<K: Ord>(self, count: usize, mut key: impl FnMut(usize) -> K) -> Vec<u32> {
        let mut waiting: Vec<usize> = (0..count).map(|index| self.before[index].len()).collect();
        let roots = (0..count).filter(|&index| waiting[index] == 0);
        let mut ready: BinaryHeap<_> = roots.map(|index| Reverse((key(index), index))).collect();
        let mut list = Vec::with_capacity(count);
        while let Some(Reverse((_, index))) = ready.pop() {
            list.push(index as u32);
            for next in self.after[index].iter().map(|&next| next as usize) {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    ready.push(Reverse((key(next), next)));
                }
            }
        }
        list
    }

    /// The first and last places to which the operation at `place` can move without overtaking.
    #[inline]
    pub fn range(self, list: &[u32], places: &[u32], place: usize) -> (usize, usize) {
        let operation = list[place] as usize;
        let at = |other: &u32| places[*other as usize] as usize;
        let earlier = self.before[operation].iter().map(at).filter(|at| *at < place);
        let later = self.after[operation].iter().map(at).filter(|at| *at > place);
        (earlier.max().map_or(0, |at| at + 1), later.min().unwrap_or(list.len()) - 1)
    }

    /// Moves the operation at `from` to a random place that its links allow.
    pub fn shift_from(
        self,
        from: usize,
        list: &mut [u32],
        places: &mut [u32],
        random: &mut Random,
    ) {
        let (first, last) = self.range(list, places, from);
        shift(list, places, from, random.within(first, last));
    }
}

pub(crate) fn find_places(list: &[u32], places: &mut [u32]) {
    list.iter()
        .enumerate()
        .for_each(|(place, &operation)| places[operation as usize] = place as u32);
}

/// Moves the operation at `from` to `to`, and keeps `places` true.
#[inline]
pub(crate) fn shift(list: &mut [u32], places: &mut [u32], from: usize, to: usize) {
    let (low, high) = (from.min(to), from.max(to));
    if from < to {
        list[low..=high].rotate_left(1)
    } else {
        list[low..=high].rotate_right(1)
    }
    (low..=high).for_each(|place| places[list[place] as usize] = place as u32);
}

/// Sorts lists by time without allocating.
pub(crate) struct Sorter {
    counts: Vec<u32>,
    keys: Vec<u64>,
}

impl Sorter {
    pub fn new(count: usize) -> Self {
        Self { counts: vec![0; 8 * count + 2], keys: Vec::with_capacity(count) }
    }

    /// Writes `list` to `sorted` by falling time, and in reverse where times are equal. Every
    /// time lies in `earliest..=latest`.
    pub fn reverse_by(
        &mut self,
        list: &[u32],
        times: &[Time],
        (earliest, latest): (Time, Time),
        sorted: &mut [u32],
    ) {
        let span = (latest - earliest) as usize;
        let key = |operation: u32| (latest - times[operation as usize]) as usize;
        if span + 2 > self.counts.len() {
            self.keys.clear();
            self.keys.extend(
                list.iter()
                    .rev()
                    .enumerate()
                    .map(|(at, &operation)| (key(operation) as u64) << 32 | at as u64),
            );
            self.keys.sort_unstable();
            sorted
                .iter_mut()
                .zip(&self.keys)
                .for_each(|(slot, key)| *slot = list[list.len() - 1 - *key as u32 as usize]);
            return;
        }
        let counts = &mut self.counts[..span + 1];
        counts.fill(0);
        list.iter().for_each(|&operation| counts[key(operation)] += 1);
        let mut total = 0;
        for count in counts.iter_mut() {
            total += *count;
            *count = total;
        }
        for &operation in list {
            let count = &mut counts[key(operation)];
            *count -= 1;
            sorted[*count as usize] = operation;
        }
    }
}
