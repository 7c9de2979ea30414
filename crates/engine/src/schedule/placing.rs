//! Takes the workers and resources of an operation's slot out of the timeline.

use super::request::Slot;
use super::{Decoder, Shape};
use crate::station::Time;

impl Decoder<'_> {
    /// Gives an operation the slot that was last found for it. A milestone occupies nothing, though
    /// rework can give it a length.
    #[inline(always)]
    pub(super) fn place<S: Shape>(&mut self, operation: usize, slot: Slot, masks: &[u64]) {
        (self.start[operation], self.end[operation]) = (slot.start, slot.end);
        if slot.start == slot.end || self.packing.is_milestone[operation] {
            self.end_segment[operation] = slot.segment as u32;
            return;
        }
        if self.timeline.keeps_journal {
            self.timeline.note(slot.segment, slot.end);
        }
        let words = self.words::<S>();
        if !self.follows_duty::<S>(operation) {
            self.take_slot::<S>(operation, slot, &masks[..words]);
            return;
        }
        let mut crew = std::mem::take(&mut self.best);
        self.relaying.released_at::<S>(slot.end, &mut crew);
        let first = self.take_slot::<S>(operation, slot, &crew[..words]);
        for leg in 0..self.relaying.ends().len() {
            let until = self.relaying.ends()[leg];
            if slot.start < until && until < slot.end {
                self.relaying.released_at::<S>(until, &mut crew);
                self.take_workers(first, until, &crew[..words]);
            }
        }
        self.best = crew;
    }

    /// Takes the slot's resources and crew, and gives the segment with which it now begins.
    #[inline(always)]
    fn take_slot<S: Shape>(&mut self, operation: usize, slot: Slot, crew: &[u64]) -> usize {
        let packing = self.packing;
        self.shares.count(packing, crew);
        let first = self.timeline.split(slot.segment, slot.start);
        let mut at = first;
        while let Some(segment) = self.timeline.cut_at(at, slot.end) {
            let is_idle = S::MAY_PAUSE
                && segment.block != 0
                && self
                    .hours_of::<S>(operation, crew)
                    .first_within(segment.from, segment.to)
                    .is_none();
            let demands = if is_idle { &packing.idle_demands } else { &packing.demands };
            let row = self.timeline.row_mut(at);
            self.shares.take(packing, crew, row);
            for demand in &demands[operation] {
                row[crew.len() + demand.word] -= demand.amount;
            }
            at = segment.next as usize;
        }
        self.end_segment[operation] = at as u32;
        first
    }

    /// Takes some workers from a segment on, up to `until`.
    #[inline(always)]
    fn take_workers(&mut self, mut at: usize, until: Time, crew: &[u64]) {
        self.shares.count(self.packing, crew);
        while let Some(segment) = self.timeline.cut_at(at, until) {
            self.shares.take(self.packing, crew, self.timeline.row_mut(at));
            at = segment.next as usize;
        }
    }
}
