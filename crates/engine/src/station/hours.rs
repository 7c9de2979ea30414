//! The time in which work advances: the overlap of a crew's calendars, or that of any crew of a relay.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::{Calendar, Time};

/// The overlap is walked stretch by stretch, so that no combination is stored.
#[derive(Clone, Debug, Default)]
pub(crate) enum Hours<'a> {
    #[default]
    Always,
    One(&'a Calendar),
    Several(SmallVec<[&'a Calendar; 4]>),
    /// Those of each leg. Its stretches come in pieces that may touch.
    Relay(Vec<Hours<'a>>),
}

impl<'a> Hours<'a> {
    /// The overlap of exactly these calendars.
    #[inline(always)]
    pub fn of(all: &'a [Calendar], set: impl IntoIterator<Item = usize>) -> Self {
        let mut hours = Self::Always;
        for calendar in set.into_iter().map(|index| &all[index]) {
            match &mut hours {
                _ if calendar.is_always_open() => {}
                Self::Always => hours = Self::One(calendar),
                Self::One(own) if std::ptr::eq(*own, calendar) => {}
                Self::One(own) => hours = Self::Several(smallvec![*own, calendar]),
                Self::Several(own) if own.iter().any(|own| std::ptr::eq(*own, calendar)) => {}
                Self::Several(own) => own.push(calendar),
                Self::Relay(_) => {}
            }
        }
        hours
    }

    #[inline(always)]
    fn calendars(&self) -> &[&'a Calendar] {
        match self {
            Self::Always | Self::Relay(_) => &[],
            Self::One(calendar) => std::slice::from_ref(calendar),
            Self::Several(calendars) => calendars,
        }
    }

    #[inline(always)]
    pub fn is_relay(&self) -> bool {
        matches!(self, Self::Relay(_))
    }

    /// Those of each leg, or these alone.
    #[inline]
    pub fn legs(&self) -> &[Self] {
        if let Self::Relay(legs) = self { legs } else { std::slice::from_ref(self) }
    }

    #[inline(always)]
    pub fn is_always_open(&self) -> bool {
        matches!(self, Self::Always)
    }

    /// Whether both overlap the same calendars.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        self.calendars().len() == other.calendars().len()
            && self
                .calendars()
                .iter()
                .all(|own| other.calendars().iter().any(|theirs| std::ptr::eq(*own, *theirs)))
    }

    /// What is left of the first common stretch that ends after `time`.
    #[inline(always)]
    pub fn stretch_from(&self, time: Time) -> (Time, Time) {
        match self {
            Self::Always => (time, Time::MAX),
            Self::One(calendar) => calendar.stretch_from(time),
            _ => self.combined_stretch_from(time),
        }
    }

    fn combined_stretch_from(&self, mut time: Time) -> (Time, Time) {
        if let Self::Relay(legs) = self {
            let each = legs.iter().map(|leg| leg.stretch_from(time));
            return each.min_by_key(|own| (own.0, Reverse(own.1))).unwrap_or((time, Time::MAX));
        }
        loop {
            let each = self.calendars().iter().map(|calendar| calendar.stretch_from(time));
            let (from, to) = each.fold((time, Time::MAX), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            if from < to {
                return (from, to);
            }
            time = from;
        }
    }

    fn stretch_until(&self, mut time: Time) -> (Time, Time) {
        if let Self::Relay(legs) = self {
            let each = legs.iter().map(|leg| leg.stretch_until(time));
            return each.max_by_key(|own| (own.1, Reverse(own.0))).unwrap_or((Time::MIN, time));
        }
        loop {
            let each = self.calendars().iter().map(|calendar| calendar.stretch_until(time));
            let (from, to) = each.fold((Time::MIN, time), |a, b| (a.0.max(b.0), a.1.min(b.1)));
            if from < to {
                return (from, to);
            }
            time = to;
        }
    }

    /// The first moment from `time` at which work can begin and go on for `unbroken` units.
    #[inline(always)]
    pub fn start(&self, time: Time, unbroken: Time) -> Time {
        if unbroken == 1 { self.stretch_from(time).0 } else { self.unbroken_start(time, unbroken) }
    }

    fn unbroken_start(&self, mut time: Time, unbroken: Time) -> Time {
        loop {
            let (from, mut to) = self.stretch_from(time);
            while self.is_relay()
                && to.saturating_sub(from) < unbroken
                && self.stretch_from(to).0 == to
            {
                to = self.stretch_from(to).1;
            }
            if to.saturating_sub(from) >= unbroken {
                return from;
            }
            time = to;
        }
    }

    /// The moment at which `work` units begun at `time` are done.
    #[inline(always)]
    pub fn finish(&self, time: Time, work: Time) -> Time {
        match self {
            Self::Always => time + work,
            Self::One(calendar) => calendar.add(time, work),
            Self::Several(_) | Self::Relay(_) => self.combined_finish(time, work),
        }
    }

    fn combined_finish(&self, mut time: Time, mut work: Time) -> Time {
        while work > 0 {
            let (from, to) = self.stretch_from(time);
            let done = work.min(to.saturating_sub(from));
            (time, work) = (from + done, work - done);
        }
        time
    }

    /// The earliest start from which `work` units are not done before `end`.
    #[inline]
    pub fn start_to_last_until(&self, end: Time, work: Time) -> Time {
        if work == 0 || self.is_always_open() {
            return end.saturating_sub(work);
        }
        self.start_to_finish_by(self.stretch_from(end - 1).0 + 1, work)
    }

    /// The latest start from which `work` units are done by `time`.
    #[inline]
    pub fn start_to_finish_by(&self, mut time: Time, mut work: Time) -> Time {
        while work > 0 {
            let (from, to) = self.stretch_until(time);
            let done = work.min(to.saturating_sub(from));
            (time, work) = (to.saturating_sub(done), work - done);
        }
        time
    }

    /// The first working moment in `from..to`.
    #[inline]
    pub fn first_within(&self, from: Time, to: Time) -> Option<Time> {
        Some(self.stretch_from(from).0).filter(|moment| *moment < to)
    }

    /// The working time in `from..to`.
    pub fn between(&self, mut from: Time, to: Time) -> Time {
        if let Self::One(calendar) = self {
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
