//! How many workers a crew takes from each class of like workers.

use super::Packing;

/// For each class of several workers in a crew: its word, its mask and how many it gives.
pub(super) struct Shares(Vec<(usize, u64, u32)>);

impl Shares {
    pub fn new(packing: &Packing) -> Self {
        Self(Vec::with_capacity(packing.classes.len()))
    }

    #[inline(always)]
    pub fn count(&mut self, packing: &Packing, crew: &[u64]) {
        self.0.clear();
        for (word, (taken, grouped)) in crew.iter().zip(&packing.grouped).enumerate() {
            let mut rest = taken & grouped;
            while rest != 0 {
                let class = packing.class_of_bit[64 * word + rest.trailing_zeros() as usize];
                let mask = packing.classes[class as usize].mask;
                self.0.push((word, mask, (rest & mask).count_ones()));
                rest &= !mask;
            }
        }
    }

    /// Takes the crew that was counted out of a row.
    #[inline(always)]
    pub fn take(&self, packing: &Packing, crew: &[u64], row: &mut [u64]) {
        (0..crew.len()).for_each(|word| row[word] &= !crew[word] | packing.grouped[word]);
        for &(word, mask, count) in &self.0 {
            row[word] = row[word] & !mask | (row[word] & mask).unbounded_shr(count) & mask;
        }
    }
}
