//! Lists in which an operation can prove to have been placed too early: it stands ahead of its
//! predecessor, as a negative lag or a link on its end allows, or a window ties it to a successor.
//!
//! It is then held back, and the list is placed again from there (Franck, Neumann and Schwindt, 2001).
//! A window's successor is first moved up the list, so that other work cannot come between the two.

use super::Frame;
use super::lists::find_places;
use crate::station::{Earliest, Time};

/// After this many tries at a window, its successor is moved up the list again.
const PROMOTE_EVERY: u16 = 4;

/// How often one link may hold an operation back. After that a window is left broken, and a list
/// that breaks another link is given up.
#[derive(Clone, Copy)]
pub(crate) struct Patience(u16);

impl Patience {
    pub const BRIEF: Self = Self(10);
    /// For a list that must give a plan if it can.
    pub const LONG: Self = Self(200);
}

/// What follows the placing of an operation.
pub(super) enum Verdict {
    GoOn,
    BackTo(usize),
    GiveUp,
}

#[derive(Default)]
pub(super) struct Unscheduling {
    pub list: Vec<u32>,
    pub places: Vec<u32>,
    /// What operations further down the list allow each.
    pub held: Vec<Earliest>,
    /// For each of the frame's checks.
    tries: Vec<u16>,
    is_ancestor: Vec<bool>,
    others: Vec<u32>,
}

impl Unscheduling {
    /// Whether the list can need any of this. It is then made ready.
    #[inline(always)]
    pub fn begin(&mut self, frame: &Frame, list: &[u32]) -> bool {
        if frame.check_count == 0 {
            return false;
        }
        self.places.resize(list.len(), 0);
        find_places(list, &mut self.places);
        if frame
            .checks
            .items()
            .iter()
            .all(|own| self.places[own.link.other] < self.places[own.holder])
        {
            return false;
        }
        self.list.clear();
        self.list.extend_from_slice(list);
        self.held.clear();
        self.held.resize(list.len(), Earliest::starting(Time::MIN));
        self.tries.clear();
        self.tries.resize(frame.check_count, 0);
        true
    }

    /// Holds the operation at `place`, which has just been placed, against those ahead of it.
    pub fn review(
        &mut self,
        frame: &Frame,
        place: usize,
        (start, end): (&[Time], &[Time]),
        patience: Patience,
    ) -> Verdict {
        let (index, mut back_to) = (self.list[place] as usize, place);
        for check in &frame.checks[index] {
            let (holder, bound) =
                (check.holder, check.link.bound((start[index], end[index]), &frame.calendars));
            let ahead = self.places[holder] as usize;
            if ahead >= self.places[index] as usize
                || bound <= check.link.target((start[holder], end[holder]))
            {
                continue;
            }
            let tries = self.tries[check.number];
            if tries == patience.0 {
                if check.is_window { continue } else { return Verdict::GiveUp }
            }
            self.tries[check.number] += 1;
            if check.is_window && tries % PROMOTE_EVERY == 0 && self.promote(frame, ahead, index) {
                back_to = back_to.min(ahead + 1);
                if tries > 0 {
                    (self.held[holder], back_to) =
                        (Earliest::starting(Time::MIN), back_to.min(ahead));
                }
            } else {
                self.held[holder].raise(check.link, bound);
                back_to = back_to.min(ahead);
            }
        }
        if back_to < place { Verdict::BackTo(back_to) } else { Verdict::GoOn }
    }

    /// Moves an operation, with what it must follow, up to just behind place `ahead`. False if it is there.
    fn promote(&mut self, frame: &Frame, ahead: usize, index: usize) -> bool {
        let between = ahead + 1..self.places[index] as usize + 1;
        self.is_ancestor.resize(self.list.len(), false);
        self.list[between.clone()]
            .iter()
            .for_each(|&own| self.is_ancestor[own as usize] = own as usize == index);
        for &own in self.list[between.clone()].iter().rev() {
            if self.is_ancestor[own as usize] {
                frame.before[own as usize]
                    .iter()
                    .for_each(|&other| self.is_ancestor[other as usize] = true);
            }
        }
        self.others.clear();
        let mut next = between.start;
        for place in between.clone() {
            let own = self.list[place];
            if self.is_ancestor[own as usize] {
                self.list[next] = own;
                next += 1;
            } else {
                self.others.push(own);
            }
        }
        self.list[next..between.end].copy_from_slice(&self.others);
        between.for_each(|place| self.places[self.list[place] as usize] = place as u32);
        !self.others.is_empty()
    }
}
