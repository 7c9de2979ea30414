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
    pub holdings: Vec<Holding>,
    pub head: usize,
    /// The slot of the last operation to start on it.
    pub last: u32,
}

impl Queue {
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
