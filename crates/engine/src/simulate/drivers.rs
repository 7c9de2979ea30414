//! What makes each aircraft end when it does: rework, overruns, and the other aircraft.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::{Execution, RightShift, rounded};
use crate::document::{OperationOutlook, RiskDriver};
use crate::station::{Station, Time};

const MOST_DRIVERS: usize = 20;

/// Sums over scenarios.
#[derive(Default)]
pub(super) struct Drivers {
    scenarios: usize,
    /// By aircraft and operation, what rework adds to the end, and what overruns add beyond that.
    added: BTreeMap<(usize, usize), [i64; 2]>,
    /// By aircraft and other aircraft, the working time on the chain to the end.
    waits: BTreeMap<(usize, usize), i64>,
}

/// One scenario that has been executed.
pub(super) struct Traced<'a> {
    pub lengths: &'a [Time],
    /// The part of each length before any rework, and its median.
    pub work: &'a [Time],
    pub usual: &'a [Time],
    pub causes: &'a [(usize, usize)],
    pub critical: &'a [bool],
}

impl Drivers {
    /// Executes a scenario again without each critical operation's rework, and then its overrun too.
    pub fn add(&mut self, station: &Station, shift: &RightShift, own: Traced, run: &mut Execution) {
        self.scenarios += 1;
        self.add_waits(station, &own, run);
        let ends =
            |run: &Execution| Vec::from_iter(station.units.iter().map(|own| own.end(&run.end)));
        let (drawn, mut lengths) = (ends(run), own.lengths.to_vec());
        for index in (0..lengths.len()).filter(|&index| own.critical[index]) {
            let (mut before, work) = (drawn.clone(), own.work[index]);
            for (kind, length) in [work, work.min(own.usual[index])].into_iter().enumerate() {
                if length < std::mem::replace(&mut lengths[index], length) {
                    shift.run(&shift.floors, &lengths, run, &mut ());
                    let after = ends(run);
                    for unit in (0..after.len()).filter(|&at| after[at] != before[at]) {
                        let added = self.added.entry((unit, index)).or_default();
                        added[kind] += i64::from(before[unit] - after[unit]);
                    }
                    before = after;
                }
            }
            lengths[index] = own.lengths[index];
        }
    }

    fn add_waits(&mut self, station: &Station, own: &Traced, run: &Execution) {
        for (at, unit) in station.units.iter().enumerate().filter(|_| station.has_several_units()) {
            let mut reached = unit.last(&run.end);
            for &(operation, cause) in own.causes.iter().rev() {
                let other = station.operations[cause].unit;
                if operation == reached && other != at {
                    *self.waits.entry((at, other)).or_default() += i64::from(own.lengths[cause]);
                }
                reached = if operation == reached { cause } else { reached };
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.scenarios += other.scenarios;
        for (key, more) in other.added {
            let added = self.added.entry(key).or_default();
            *added = [added[0] + more[0], added[1] + more[1]];
        }
        other.waits.into_iter().for_each(|(key, more)| *self.waits.entry(key).or_default() += more);
    }

    /// The operations that add most to the sum of the aircraft's ends, each with this weight.
    pub fn worst(
        &self,
        weight: impl Fn(usize) -> f64,
        all: &[OperationOutlook],
    ) -> Vec<RiskDriver> {
        let mut sums = BTreeMap::<usize, [f64; 2]>::new();
        for (&(unit, index), added) in self.added.iter().filter(|own| weight(own.0.0) > 0.0) {
            let sums = sums.entry(index).or_default();
            *sums = [0, 1].map(|at| sums[at] + weight(unit) * added[at] as f64);
        }
        let ranked = sums.into_iter().map(|(index, sums)| (index, sums[0] + sums[1], sums[1]));
        let mut ranked = Vec::from_iter(ranked.filter(|own| own.1 > 0.0));
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let driver = |(index, added, by_time): (usize, f64, f64)| RiskDriver {
            id: all[index].id.clone(),
            makespan_added: rounded(added / self.scenarios as f64),
            by_time: rounded(by_time / self.scenarios as f64),
            rework_probability: all[index].rework_probability,
            criticality: all[index].criticality,
        };
        ranked.into_iter().take(MOST_DRIVERS).map(driver).collect()
    }

    /// By serial, the mean time that an aircraft waits for each other one, the longest first.
    pub fn waits_of(&self, station: &Station, unit: usize) -> IndexMap<String, f64> {
        let mut waits = Vec::from_iter(self.waits.range((unit, 0)..(unit + 1, 0)));
        waits.sort_by_key(|own| -own.1);
        let named =
            waits.into_iter().filter(|own| *own.1 > 0).filter_map(|(&(_, other), &time)| {
                let mean = rounded(time as f64 / self.scenarios as f64);
                Some((station.units[other].serial.clone()?, mean))
            });
        named.take(MOST_DRIVERS).collect()
    }
}
