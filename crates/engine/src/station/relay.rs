//! Work that changes hands.
//!
//! A relay is a list of crews, its legs. The crew that had the work last keeps it whenever it is on
//! duty. At other times the first leg on duty has it, and the work waits until that crew is free.

use smallvec::{SmallVec, smallvec};

use super::{Assignment, Station, Time};

/// A time for each leg of a relay.
pub(crate) type ByLeg = SmallVec<[Time; 4]>;

/// A span in which one leg has the work. It begins and ends with working time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stint {
    pub leg: usize,
    pub from: Time,
    pub to: Time,
}

/// A span in which the same legs are on duty, a bit for each.
#[derive(Clone, Copy)]
pub(crate) struct Period {
    pub from: Time,
    pub to: Time,
    pub on_duty: u32,
}

impl Stint {
    /// Adds it to those of the same operation before it.
    pub fn append_to(self, stints: &mut Vec<Self>) {
        match stints.last_mut() {
            Some(last) if last.leg == self.leg => last.to = self.to,
            _ => stints.push(self),
        }
    }
}

impl Period {
    /// The leg that has the work in it, given the one that had it last.
    #[inline(always)]
    pub fn leg_after(self, last: u32) -> u32 {
        if self.on_duty >> last & 1 == 1 { last } else { self.on_duty.trailing_zeros() }
    }
}

impl Assignment<'_> {
    /// The first period from `time` in which any leg is on duty.
    #[inline]
    pub fn period(&self, time: Time) -> Period {
        let mut period = Period { from: Time::MAX, to: Time::MAX, on_duty: 0 };
        for (leg, hours) in self.hours.legs().iter().enumerate() {
            let (from, to) = hours.stretch_from(time);
            period = match from.cmp(&period.from) {
                std::cmp::Ordering::Less => {
                    Period { from, to: to.min(period.from), on_duty: 1 << leg }
                }
                std::cmp::Ordering::Equal => {
                    Period { to: to.min(period.to), on_duty: period.on_duty | 1 << leg, ..period }
                }
                std::cmp::Ordering::Greater => Period { to: from.min(period.to), ..period },
            };
        }
        period
    }

    /// Whether a leg may be the one to begin.
    #[inline(always)]
    pub fn may_begin_with(&self, leg: u32) -> bool {
        leg == 0 || !self.has_pinned_crew
    }

    /// The pieces of `work` from `time`, each in one period. `free` says from when each leg's workers
    /// are, and is empty if all are.
    #[inline]
    pub fn pieces(
        &self,
        mut time: Time,
        mut work: Time,
        free: &[Time],
    ) -> impl Iterator<Item = Stint> {
        let mut last = None;
        time = time.max(free.iter().copied().min().unwrap_or(time));
        std::iter::from_fn(move || {
            while work > 0 {
                let period = self.period(time);
                let leg = period.leg_after(last.unwrap_or(0));
                let from =
                    free.get(leg as usize).map_or(period.from, |free| period.from.max(*free));
                time = period.to;
                if from < period.to && (last.is_some() || self.may_begin_with(leg)) {
                    let done = work.min(period.to.saturating_sub(from));
                    (time, work, last) = (from + done, work - done, Some(leg));
                    return Some(Stint { leg: leg as usize, from, to: time });
                }
            }
            None
        })
    }

    /// The start and end of its length, when it begins as soon as it can from `time`.
    pub fn relayed_span(&self, mut time: Time, free: &[Time]) -> (Time, Time) {
        'starts: loop {
            let mut span = None;
            for piece in self.pieces(time, self.length, free) {
                let (start, reached) = span.unwrap_or((piece.from, piece.from));
                if self.is_uninterrupted() && reached < piece.from {
                    time = reached;
                    continue 'starts;
                }
                span = Some((start, piece.to));
            }
            let (start, end) = span.unwrap_or((time, time));
            return (if self.waits_to_start() { start } else { time }, end);
        }
    }

    /// Its stints from a start, when it waits for nobody.
    pub fn stints(&self, start: Time) -> Vec<Stint> {
        let mut stints = Vec::new();
        self.pieces(start, self.length, &[]).for_each(|piece| piece.append_to(&mut stints));
        stints
    }
}

impl Station {
    /// The share of its usual work that each leg of a relay does, on average over some starts. Empty
    /// for other work, and with no starts.
    pub(crate) fn work_by_leg(&self, index: usize, crew: &[usize], starts: &[Time]) -> ByLeg {
        let (operation, count) = (&self.operations[index], starts.len() as i64);
        if !operation.is_relay || starts.is_empty() {
            return ByLeg::new();
        }
        let assignment = self.assign(index, crew);
        let mut work: SmallVec<[i64; 4]> = smallvec![0; operation.legs(crew).len()];
        for &start in starts {
            for piece in assignment.pieces(start, operation.usual_length(), &[]) {
                work[piece.leg] += i64::from(piece.to - piece.from);
            }
        }
        work.into_iter().map(|own| ((own + count / 2) / count) as Time).collect()
    }
}
