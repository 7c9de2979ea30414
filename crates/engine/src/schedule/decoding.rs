//! Takes a whole list through the decoder.

use super::crowding::{Crowded, Kinds};
use super::unscheduling::{Patience, Verdict};
use super::{AnyShape, Decoder, OneWord, Ready, Shape, Unbroken};
use crate::station::{Earliest, FAR, Link, Time};

/// A long decoding asks whether to give up after this many operations.
const POLL_EVERY: usize = 512;

impl Decoder<'_> {
    /// Places a whole list after [`Self::reset`] and gives the latest end. Each operation starts as
    /// soon as any crew is free, keeping what it can of the one in `masks`. The list is left in the order
    /// that its windows called for. `None` if it gives up, or runs out of `patience` with a link.
    pub fn decode(
        &mut self,
        list: &mut [u32],
        kinds: &Kinds,
        masks: &mut [u64],
        patience: Patience,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Time> {
        if self.unscheduling.begin(self.frame, list) {
            let (stride, mut placed) = (self.packing.stride, 0);
            let latest = self.unschedule(patience, &mut |decoder, operation, ready| {
                let (length, masks) =
                    (kinds.lengths[operation], &mut masks[operation * stride..][..stride]);
                place_any(decoder, operation, ready, length, masks);
                placed += 1;
                placed % POLL_EVERY != 0 || !give_up()
            });
            list.copy_from_slice(&self.unscheduling.list);
            return latest;
        }
        self.crowded.clear();
        self.crowded.resize(kinds.count, Crowded::default());
        match (self.packing.crew_words, self.has_calendars) {
            (1, false) => decode::<Unbroken>(self, list, kinds, masks, give_up),
            (1, true) => decode::<OneWord>(self, list, kinds, masks, give_up),
            _ => decode::<AnyShape>(self, list, kinds, masks, give_up),
        }
    }

    /// Has `place` put each operation of a list after [`Self::reset`], some of them again if a window
    /// calls for that. It stops with `None` when `place` gives false.
    #[inline(always)]
    pub fn follow(
        &mut self,
        list: &[u32],
        patience: Patience,
        mut place: impl FnMut(&mut Self, usize, Ready) -> bool,
    ) -> Option<Time> {
        if self.unscheduling.begin(self.frame, list) {
            return self.unschedule(patience, &mut place);
        }
        let mut latest = Time::MIN;
        for operation in list.iter().map(|&own| own as usize) {
            place(self, operation, self.ready(operation, |_| true)).then_some(())?;
            latest = latest.max(self.end[operation]);
        }
        Some(latest)
    }

    fn unschedule(
        &mut self,
        patience: Patience,
        place: &mut dyn FnMut(&mut Self, usize, Ready) -> bool,
    ) -> Option<Time> {
        self.timeline.keeps_journal = true;
        let mut at = 0;
        while let Some(operation) = self.unscheduling.list.get(at).map(|&own| own as usize) {
            let is_placed = |link: Link| (self.unscheduling.places[link.other] as usize) < at;
            let (mut ready, held) =
                (self.ready(operation, is_placed), self.unscheduling.held[operation]);
            ready.earliest = Earliest {
                start: held.start.max(ready.earliest.start),
                end: held.end.max(ready.earliest.end),
            };
            for &link in self.frame.reversed[operation].iter().filter(|link| is_placed(**link)) {
                ready.earliest.raise(link, self.bound(link));
            }
            self.marks[at] = self.timeline.mark();
            // Chasing a delay can run a plan off the end of time.
            (place(self, operation, ready) && self.end[operation] < FAR).then_some(())?;
            match self.unscheduling.review(self.frame, at, (&self.start, &self.end), patience) {
                Verdict::GoOn => at += 1,
                Verdict::BackTo(earlier) => {
                    self.timeline.go_back(self.marks[earlier]);
                    at = earlier;
                }
                Verdict::GiveUp => return None,
            }
        }
        self.end.iter().copied().max()
    }
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))
)]
fn decode<S: Shape>(
    decoder: &mut Decoder,
    order: &[u32],
    kinds: &Kinds,
    masks: &mut [u64],
    give_up: &dyn Fn() -> bool,
) -> Option<Time> {
    let stride = if S::MAY_PAUSE { decoder.packing.stride } else { decoder.words::<S>() };
    let mut latest = Time::MIN;
    let mut crowded = std::mem::take(&mut decoder.crowded);
    for (round, chunk) in order.chunks(POLL_EVERY).enumerate() {
        if round > 0 && give_up() {
            return None;
        }
        for &operation in chunk {
            let operation = operation as usize;
            let wanted = (decoder.ready(operation, |_| true), kinds.lengths[operation]);
            let (masks, crowded) = (
                &mut masks[operation * stride..][..stride],
                &mut crowded[kinds.places[operation].clone()],
            );
            latest = latest.max(decoder.place_any::<S>(operation, wanted, masks, crowded));
        }
    }
    decoder.crowded = crowded;
    Some(latest)
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))
)]
fn place_any(
    decoder: &mut Decoder,
    operation: usize,
    ready: Ready,
    length: Time,
    masks: &mut [u64],
) {
    if decoder.packing.crew_words == 1 {
        decoder.place_any::<OneWord>(operation, (ready, length), masks, &mut []);
    } else {
        decoder.place_any::<AnyShape>(operation, (ready, length), masks, &mut []);
    }
}
