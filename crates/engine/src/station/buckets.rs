//! Finds a place among sorted times without a search.

use super::Time;

#[derive(Clone, Debug)]
pub(crate) struct Buckets {
    origin: Time,
    shift: u32,
    first: Vec<u32>,
}

impl Buckets {
    /// From keys that rise. The first stands for all that is below the second.
    pub fn new(keys: &[Time]) -> Self {
        let origin = keys.get(1).map_or(0, |key| key - 1);
        let span = (keys[keys.len() - 1] - origin).max(1) as usize;
        let shift = (span / (2 * keys.len())).max(1).ilog2();
        let mut index = 0;
        let first = (0..=span >> shift).map(|bucket| {
            let key = origin + (bucket << shift) as Time;
            while keys.get(index + 1).is_some_and(|next| *next <= key) {
                index += 1;
            }
            index as u32
        });
        Self { origin, shift, first: first.collect() }
    }

    /// The place of a key at or shortly before this one.
    #[inline]
    pub fn near(&self, key: Time) -> usize {
        let bucket = key.saturating_sub(self.origin).max(0) as usize >> self.shift;
        self.first[bucket.min(self.first.len() - 1)] as usize
    }
}
