//! Working time as a list of open stretches, with constant-time conversion to and from the clock.

use super::{Buckets, FAR, Time, merged};

/// Open stretches in order. All time before 0 and after the horizon counts as open, so that
/// every question has an answer.
#[derive(Clone, Debug)]
pub(crate) struct Calendar {
    stretches: Vec<Stretch>,
    by_clock: Buckets,
    by_work: Buckets,
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    from: Time,
    to: Time,
    /// The working time at `from`.
    work: Time,
}

impl Calendar {
    /// From open stretches within `0..horizon` that are in order and apart.
    pub fn new(open: &[(Time, Time)], horizon: Time) -> Self {
        let all = [(-FAR, 0)].into_iter().chain(open.iter().copied()).chain([(horizon, FAR)]);
        Self::of_stretches(merged(all.collect()).into_iter())
    }

    /// Open but for some closed times, which are in order and apart.
    pub fn closed_during(closed: &[(Time, Time)]) -> Self {
        let opens = [-FAR].into_iter().chain(closed.iter().map(|span| span.1));
        Self::of_stretches(opens.zip(closed.iter().map(|span| span.0).chain([FAR])))
    }

    fn of_stretches(open: impl Iterator<Item = (Time, Time)>) -> Self {
        let mut work = -FAR;
        let counted = open.map(|(from, to)| {
            let stretch = Stretch { from, to, work };
            work += to - from;
            stretch
        });
        let stretches: Vec<Stretch> = counted.collect();
        let keys = |key: fn(&Stretch) -> Time| {
            Buckets::new(&stretches.iter().map(key).collect::<Vec<_>>())
        };
        Self {
            by_clock: keys(|stretch| stretch.from),
            by_work: keys(|stretch| stretch.work),
            stretches,
        }
    }

    /// The same calendar with time running backwards.
    pub fn mirrored(&self) -> Self {
        Self::of_stretches(self.stretches.iter().rev().map(|stretch| (-stretch.to, -stretch.from)))
    }

    pub fn is_always_open(&self) -> bool {
        self.stretches.len() == 1
    }

    /// The last stretch that begins by `time`.
    #[inline]
    fn index(&self, time: Time) -> usize {
        let mut index = self.by_clock.near(time);
        while self.stretches.get(index + 1).is_some_and(|next| next.from <= time) {
            index += 1;
        }
        index
    }

    /// What is left of the first stretch that ends after `time`.
    #[inline]
    pub fn stretch_from(&self, time: Time) -> (Time, Time) {
        let index = self.index(time);
        let here = self.stretches[index];
        match self.stretches.get(index + 1) {
            None => (time, Time::MAX),
            Some(_) if time < here.to => (time, here.to),
            Some(next) => (next.from, next.to),
        }
    }

    /// What has passed of the last stretch that begins before `time`.
    pub fn stretch_until(&self, time: Time) -> (Time, Time) {
        match self.index(time - 1) {
            0 if self.is_always_open() => (Time::MIN, time),
            0 => (Time::MIN, self.stretches[0].to.min(time)),
            index => (self.stretches[index].from, self.stretches[index].to.min(time)),
        }
    }

    /// The working time up to `time`, from an arbitrary origin.
    #[inline]
    pub fn work(&self, time: Time) -> Time {
        let stretch = self.stretches[self.index(time)];
        stretch.work.wrapping_add(time.min(stretch.to).wrapping_sub(stretch.from))
    }

    /// The moment at which the unit of work after `work` begins.
    #[inline]
    pub fn resume(&self, work: Time) -> Time {
        let mut index = self.by_work.near(work);
        while self.stretches.get(index + 1).is_some_and(|next| next.work <= work) {
            index += 1;
        }
        let stretch = self.stretches[index];
        stretch.from.wrapping_add(work.wrapping_sub(stretch.work))
    }

    /// The earliest moment that is `amount` of working time after `time`, or before it when
    /// negative. Either way that is an evening rather than the next morning.
    #[inline]
    pub fn add(&self, time: Time, amount: Time) -> Time {
        if self.is_always_open() || amount == 0 {
            return time + amount;
        }
        self.resume(self.work(time) + amount - 1) + 1
    }

    /// The closed times that begin before `until`.
    pub fn closed(&self, until: Time) -> impl Iterator<Item = (Time, Time)> + '_ {
        let gaps = self.stretches.windows(2).map(|pair| (pair[0].to, pair[1].from));
        gaps.take_while(move |gap| gap.0 < until)
    }
}
