//! Who hands the units of a resource to whom, by expected times alone.

use crate::station::Time;

/// Units of a resource that one operation gives back.
#[derive(Clone, Copy)]
pub(super) struct Holding {
    pub expected_end: Time,
    pub slot: u32,
    pub units: i32,
}

/// The units of a resource in the order in which they are expected back.
#[derive(Clone, Default)]
pub(super) struct Queue {
    holdings: Vec<Holding>,
    head: usize,
    /// The slot of the last operation to start on it.
    pub last: u32,
}

impl Queue {
    /// Begins again with all `units` free. `nobody` is a slot that holds nothing up.
    #[inline(always)]
    pub fn reset(&mut self, units: i32, nobody: u32) {
        self.holdings.clear();
        self.holdings.push(Holding { expected_end: Time::MIN, slot: nobody, units });
        (self.head, self.last) = (0, nobody);
    }

    /// Adds units that are free at once.
    pub fn add_free(&mut self, units: i32, nobody: u32) {
        self.holdings.insert(self.head, Holding { expected_end: Time::MIN, slot: nobody, units });
    }

    /// Puts `holding` in place of the one in slot `old`, and takes back any part that was handed on.
    pub fn extend(&mut self, old: u32, holding: Holding) {
        let place = self.holdings[self.head..].iter().position(|own| own.slot == old);
        let kept = place.map_or(0, |place| self.holdings.remove(self.head + place).units);
        let last = self.last;
        self.give(holding);
        self.take(holding.units - kept, |_| {});
        self.last = last;
    }

    /// The slots that must end before no more than `allowed` units are held.
    pub fn releasers(&self, allowed: i32) -> impl Iterator<Item = usize> {
        let mut held = 0;
        let beyond = self.holdings[self.head..].iter().rev().filter(move |holding| {
            held += holding.units;
            held > allowed
        });
        beyond.map(|holding| holding.slot as usize)
    }

    /// Takes the first `units`, and tells `from` whose they were.
    #[inline(always)]
    pub fn take(&mut self, mut units: i32, mut from: impl FnMut(usize)) {
        while units > 0 {
            let holding = &mut self.holdings[self.head];
            let taken = units.min(holding.units);
            (units, holding.units) = (units - taken, holding.units - taken);
            self.head += usize::from(holding.units == 0);
            from(holding.slot as usize);
        }
    }

    #[inline(always)]
    pub fn give(&mut self, holding: Holding) {
        let mut place = self.holdings.len();
        self.holdings.push(holding);
        while place > self.head && self.holdings[place - 1].expected_end > holding.expected_end {
            self.holdings[place] = self.holdings[place - 1];
            place -= 1;
        }
        (self.holdings[place], self.last) = (holding, holding.slot);
    }
}
