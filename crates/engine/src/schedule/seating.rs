//! Matches free workers to an operation's seats, on bit masks and without allocating.

use super::Shape;
use super::packing::{CrewMasks, Packing};

/// Whom to seat first. After them come the workers who are least wanted elsewhere.
#[derive(Clone, Copy)]
pub(crate) enum Preference<'a> {
    /// These workers.
    Among(&'a [u64]),
    /// For each skill, masks of the workers at each level, highest first.
    ByLevel(&'a [Vec<u64>]),
}

pub(super) struct Seating {
    words: usize,
    /// For each need, the workers seated in it.
    pub seated: Vec<u64>,
    idle: Vec<u64>,
    /// For each need reached by the search: the bit it would give up, and the need that takes it.
    gives: Vec<Option<(usize, usize)>>,
    queue: Vec<usize>,
}

impl Seating {
    pub fn new(packing: &Packing) -> Self {
        let words = packing.crew_words;
        let needs = packing.crewings.iter().map(|masks| masks.needs.len()).max().unwrap_or(0);
        Self {
            words,
            seated: vec![0; needs * words],
            idle: vec![0; words],
            gives: vec![None; needs],
            queue: Vec::with_capacity(needs),
        }
    }

    /// Fills every seat from `free` and writes the whole crew to `crew`, if that can be done.
    #[inline(always)]
    pub fn fill<S: Shape>(
        &mut self,
        masks: &CrewMasks,
        free: &[u64],
        preference: Preference,
        crew: &mut [u64],
    ) -> bool {
        let words = S::words(self.words);
        self.idle[..words].copy_from_slice(&free[..words]);
        for (at, need) in masks.needs.iter().enumerate() {
            let qualified = &masks.qualified[at * words..][..words];
            let seated = &mut self.seated[at * words..][..words];
            seated.fill(0);
            let mut short = need.count;
            let preferred = match preference {
                Preference::Among(workers) => &workers[..words],
                Preference::ByLevel(skills) => &skills[need.skill],
            };
            for tier in preferred.chunks_exact(words).chain([qualified]) {
                for word in 0..words {
                    let mut offered = self.idle[word] & qualified[word] & tier[word];
                    let all = offered;
                    while short > 0 && offered != 0 {
                        offered &= offered - 1;
                        short -= 1;
                    }
                    seated[word] |= all ^ offered;
                    self.idle[word] &= !(all ^ offered);
                }
            }
            if !(0..short).all(|_| self.augment(masks, at, words)) {
                return false;
            }
        }
        (0..words).for_each(|word| crew[word] = free[word] & !self.idle[word]);
        true
    }

    /// Seats one more worker in need `wanting` by moving others between the needs before it.
    #[inline(always)]
    fn augment(&mut self, masks: &CrewMasks, wanting: usize, words: usize) -> bool {
        let first = |a: &[u64], b: &[u64]| {
            (0..words)
                .find(|&word| a[word] & b[word] != 0)
                .map(|word| 64 * word + (a[word] & b[word]).trailing_zeros() as usize)
        };
        self.gives[..=wanting].fill(None);
        self.queue.clear();
        self.queue.push(wanting);
        let mut head = 0;
        while let Some(&need) = self.queue.get(head) {
            head += 1;
            let qualified = &masks.qualified[need * words..][..words];
            if let Some(bit) = first(qualified, &self.idle) {
                self.idle[bit / 64] ^= 1 << (bit % 64);
                self.seated[need * words + bit / 64] ^= 1 << (bit % 64);
                let mut giver = need;
                while let Some((bit, taker)) = self.gives[giver] {
                    self.seated[giver * words + bit / 64] ^= 1 << (bit % 64);
                    self.seated[taker * words + bit / 64] ^= 1 << (bit % 64);
                    giver = taker;
                }
                return true;
            }
            for holder in 0..wanting {
                if self.gives[holder].is_none()
                    && let Some(bit) = first(qualified, &self.seated[holder * words..][..words])
                {
                    self.gives[holder] = Some((bit, need));
                    self.queue.push(holder);
                }
            }
        }
        false
    }
}
