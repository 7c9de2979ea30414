//! The time in which a whole crew works: the overlap of its members' calendars.

use super::{Calendar, Time};

/// The overlap of some calendars, walked stretch by stretch so that no combination is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hours<'a> {
    all: &'a [Calendar],
    set: &'a [usize],
}

impl<'a> Hours<'a> {
    /// An empty `set` stands for the project's calendar, which every other lies within.
    #[inline]
    pub fn new(all: &'a [Calendar], set: &'a [usize]) -> Self {
        Self { all, set: if set.is_empty() { &[0] } else { set } }
    }

    #[inline]
    fn single(self) -> Option<&'a Calendar> {
        (self.set.len() == 1).then(|| &self.all[self.set[0]])
    }

    /// What is left of the first common stretch that ends after `time`.
    #[inline]
    pub fn stretch_from(self, mut time: Time) -> (Time, Time) {
        loop {
            let each = self.set.iter().map(|&index| self.all[index].stretch_from(time));
            let (from, to) = each.fold((time, Time::MAX), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            if from < to {
                return (from, to);
            }
            time = from;
        }
    }

    fn stretch_until(self, mut time: Time) -> (Time, Time) {
        loop {
            let each = self.set.iter().map(|&index| self.all[index].stretch_until(time));
            let (from, to) = each.fold((Time::MIN, time), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            if from < to {
                return (from, to);
            }
            time = to;
        }
    }

    /// The first moment from `time` at which work can begin and go on for `unbroken` units.
    #[inline]
    pub fn start(self, mut time: Time, unbroken: Time) -> Time {
        loop {
            let (from, to) = self.stretch_from(time);
            if to.saturating_sub(from) >= unbroken {
                return from;
            }
            time = to;
        }
    }

    /// The moment at which `work` units begun at `time` are done.
    #[inline]
    pub fn finish(self, mut time: Time, mut work: Time) -> Time {
        if let Some(calendar) = self.single() {
            return calendar.add(time, work);
        }
        while work > 0 {
            let (from, to) = self.stretch_from(time);
            let done = work.min(to.saturating_sub(from));
            (time, work) = (from + done, work - done);
        }
        time
    }

    /// The same, pausing over `absences`, which are in order and end after `time`.
    #[inline]
    pub fn finish_around(self, mut time: Time, mut work: Time, absences: &[(Time, Time)]) -> Time {
        let mut end = self.finish(time, work);
        for &(from, to) in absences {
            if end <= from || work == 0 {
                break;
            }
            work -= self.between(time, from);
            time = to;
            end = self.finish(time, work);
        }
        end
    }

    /// The earliest start from which `work` units, at least one, are not done before `end`.
    pub fn start_to_last_until(self, end: Time, mut work: Time) -> Time {
        let mut time = self.stretch_from(end - 1).0 + 1;
        while work > 0 {
            let (from, to) = self.stretch_until(time);
            let done = work.min(to.saturating_sub(from));
            (time, work) = (to - done, work - done);
        }
        time
    }

    /// The working time in `from..to`.
    pub fn between(self, mut from: Time, to: Time) -> Time {
        if let Some(calendar) = self.single() {
            return (calendar.work(to) - calendar.work(from)).max(0);
        }
        let mut work = 0;
        while from < to {
            let stretch = self.stretch_from(from);
            work += (stretch.1.min(to) - stretch.0).max(0);
            from = stretch.1;
        }
        work
    }
}
