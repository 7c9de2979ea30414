//! The scale on which slack is measured: time, less the share of the work that stands still in it.

use crate::robust::vector::Lanes;
use crate::station::{Hours, Station, Time};

/// The table has at most this many steps, and follows this many calendars.
const MOST_STEPS: Time = 1 << 19;
const MOST_CALENDARS: usize = 8;

pub(super) struct Axis {
    /// The value at each step of the clock. Empty where it is the clock itself.
    table: Vec<Time>,
    /// For each step of the values, the last time that has no more.
    times: Vec<Time>,
    /// A step is two to this power.
    step: u32,
}

impl Axis {
    /// It stays level after `until`.
    pub fn new(station: &Station, until: Time) -> Self {
        if !station.has_calendars() {
            return Self { table: Vec::new(), times: Vec::new(), step: 0 };
        }
        let mut work = Vec::from_iter((0..station.calendars.len()).map(|at| (at, 0.0)));
        for own in &station.operations {
            work[station.crewings[own.crewing].hours].1 += f64::from(own.usual_length()) + 1e-3;
        }
        work.retain(|own| own.1 > 0.0);
        work.sort_by(|a, b| b.1.total_cmp(&a.1));
        work.truncate(MOST_CALENDARS);
        let all: f64 = work.iter().map(|own| own.1).sum();
        let step = ((until / MOST_STEPS + 1) as u32).next_power_of_two().ilog2();
        let mut worked = 0.0;
        let table = (0..=until >> step).map(|at| {
            let within = |&(calendar, work): &(usize, f64)| {
                let hours = Hours::of(&station.calendars, [calendar]);
                f64::from(hours.between(at << step, (at + 1) << step)) * work / all
            };
            let before = worked;
            worked += work.iter().map(within).sum::<f64>();
            f64::round(before) as Time
        });
        let (table, mut at) = (Vec::from_iter(table), 0);
        let times = (0..=table[table.len() - 1] >> step).map(|value| {
            at += table[at + 1..].iter().take_while(|own| **own <= value << step).count();
            (at as Time) << step
        });
        Self { times: times.collect(), table, step }
    }

    /// The last time that has this value, or `None` outside the table.
    #[inline(always)]
    pub fn time_of(&self, value: Time) -> Option<Time> {
        self.times.get((value >> self.step) as usize).copied()
    }

    #[inline(always)]
    pub fn of<const L: usize>(&self, times: &[Time; L]) -> Lanes<L> {
        let mut own = Lanes(*times);
        let Some(last) = self.table.len().checked_sub(1) else { return own };
        own.0.iter_mut().for_each(|time| *time = (*time >> self.step).clamp(0, last as Time));
        // SAFETY: each is now a place in the table. With a check of each, they could not be gathered
        // a vector at a time.
        own.0.iter_mut().for_each(|at| *at = unsafe { *self.table.get_unchecked(*at as usize) });
        own
    }

    #[inline(always)]
    pub fn at(&self, time: Time) -> Time {
        let last = self.table.len().checked_sub(1);
        last.map_or(time, |last| self.table[((time.max(0) >> self.step) as usize).min(last)])
    }
}
