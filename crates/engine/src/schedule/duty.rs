//! Who is on duty when.

use std::collections::BTreeMap;

use super::Packing;
use crate::station::{Buckets, Calendar, FAR, Time};

/// Time cut into periods in which nobody comes or goes.
pub(super) struct Duty {
    /// When each begins, and then the end of time.
    from: Vec<Time>,
    buckets: Buckets,
    /// For each, the crew words of those who are at work, and then of those whose shift it is.
    masks: Vec<u64>,
    words: usize,
}

impl Duty {
    /// It has one period only, unless some work follows duty.
    pub fn new(packing: &Packing, calendars: &[Calendar]) -> Self {
        let words = packing.crew_words;
        let (mut row, mut followers) = (vec![0; 2 * words], BTreeMap::new());
        for class in packing.classes.iter().filter(|_| packing.eagerness().is_some()) {
            for (calendar, word) in
                [(class.presence, class.word), (class.calendar, words + class.word)]
            {
                *followers.entry((calendar, word)).or_insert(0) |= class.mask;
                row[word] |= class.mask;
            }
        }
        let changes = followers.into_iter().flat_map(|((calendar, word), mask)| {
            calendars[calendar]
                .closed(FAR)
                .flat_map(move |(from, to)| [(from, word, mask), (to, word, mask)])
        });
        let mut changes: Vec<(Time, usize, u64)> = changes.collect();
        changes.sort_unstable();
        let (mut from, mut masks) = (vec![Time::MIN], row.clone());
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            together.iter().for_each(|&(_, word, mask)| row[word] ^= mask);
            from.push(together[0].0);
            masks.extend_from_slice(&row);
        }
        let buckets = Buckets::new(&from);
        from.push(Time::MAX);
        Self { from, buckets, masks, words }
    }

    /// The period that holds `time`.
    #[inline(always)]
    pub fn find(&self, time: Time) -> usize {
        self.seek(self.buckets.near(time), time)
    }

    /// The same, sought from one that begins no later.
    #[inline(always)]
    pub fn seek(&self, mut period: usize, time: Time) -> usize {
        while self.end(period) <= time {
            period += 1;
        }
        period
    }

    #[inline(always)]
    pub fn end(&self, period: usize) -> Time {
        self.from[period + 1]
    }

    #[inline(always)]
    pub fn at_work(&self, period: usize) -> &[u64] {
        &self.masks[2 * period * self.words..][..self.words]
    }

    /// One word of those who miss a shift between a period and `until`.
    #[inline(always)]
    pub fn absent(&self, period: usize, until: Time, word: usize) -> u64 {
        let periods = (period..self.from.len() - 1).take_while(|&at| self.from[at] < until);
        periods.fold(0, |absent, at| {
            absent | self.masks[(2 * at + 1) * self.words + word] & !self.at_work(at)[word]
        })
    }
}
