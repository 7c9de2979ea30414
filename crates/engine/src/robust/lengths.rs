//! The length of each operation in each lane, under the crews in hand.

use std::sync::Arc;

use multiversion::multiversion;

use super::Candidate;
use super::surrogate::{DrawTable, MOST_TABLES, Surrogate};
use super::vector::{EXPECTED, Lanes, NOMINAL, mean};
use crate::quality::Ability;
use crate::random::Random;
use crate::schedule::Jagged;
use crate::station::{Station, Time};

pub(super) const SAMPLED_STARTS: usize = 5;

/// A change of crew is carried one step downstream at once, and all the way at the next redraw.
pub(super) struct Lengths<'a, const L: usize> {
    station: &'a Station,
    surrogate: &'a Surrogate<'a>,
    pub lanes: Vec<Lanes<L>>,
    delivered: Jagged<[f32; L]>,
    offsets: Vec<usize>,
    /// For each relay, some of its starts at the last redraw. They say who does how much of it.
    starts: Vec<[Time; SAMPLED_STARTS]>,
    abilities: Vec<Ability>,
    /// For each operation, the tables met so far with their keys, and the one in use.
    tables: Vec<Vec<(u64, Arc<DrawTable>)>>,
    current: Vec<usize>,
    /// What to put back if a trial is refused: lengths, tables, and delivered values.
    old_lanes: Vec<(usize, Lanes<L>)>,
    old_tables: Vec<(usize, usize)>,
    old_delivered: Vec<[f32; L]>,
}

impl<'a, const L: usize> Lengths<'a, L> {
    pub fn new(station: &'a Station, surrogate: &'a Surrogate<'a>) -> Self {
        let count = station.operations.len();
        let columns = |index: usize| {
            surrogate.operations[index].as_ref().map_or(0, |modelled| modelled.limits.len())
        };
        Self {
            station,
            surrogate,
            lanes: station
                .standard_lengths()
                .into_iter()
                .map(|length| Lanes([length; L]))
                .collect(),
            delivered: Jagged::new((0..count).map(|index| vec![[0.0; L]; columns(index)])),
            offsets: vec![0; count],
            starts: Vec::new(),
            abilities: Vec::new(),
            tables: vec![Vec::new(); count],
            current: vec![0; count],
            old_lanes: Vec::new(),
            old_tables: Vec::new(),
            old_delivered: Vec::new(),
        }
    }

    /// Takes note of when each operation starts, for the next redraw.
    pub fn follow_starts(&mut self, starts: impl Fn(usize) -> [Time; SAMPLED_STARTS]) {
        self.starts.clear();
        self.starts.extend((0..self.lanes.len()).map(starts));
    }

    /// Moves to other scenarios and works out every operation afresh.
    pub fn redraw(&mut self, candidate: &Candidate, random: &mut Random) {
        for &index in
            self.station.order.iter().filter(|&&index| self.surrogate.operations[index].is_some())
        {
            self.offsets[index] = random.below(self.surrogate.pool);
            self.tables[index].truncate(MOST_TABLES);
            self.current[index] = self.find_table(index, &candidate.crews[index]);
            work_out(self, index, true);
            self.plan(index, candidate);
        }
        self.keep();
    }

    fn find_table(&mut self, index: usize, crew: &[usize]) -> usize {
        self.surrogate.see(
            index,
            crew,
            self.starts.get(index).map_or(&[], |own| own),
            &mut self.abilities,
        );
        let (crew, tables) = (&self.abilities, &mut self.tables[index]);
        let key = self.surrogate.key(index, crew);
        tables.iter().position(|table| table.0 == key).unwrap_or_else(|| {
            let modelled = self.surrogate.operations[index].iter();
            tables.extend(
                modelled.map(|modelled| (key, self.surrogate.table(index, modelled, crew))),
            );
            tables.len() - 1
        })
    }

    /// Follows a change of an operation's crew or allowance.
    pub fn update(&mut self, index: usize, candidate: &Candidate) {
        if self.surrogate.operations[index].is_none() {
            return;
        }
        let table = self.find_table(index, &candidate.crews[index]);
        if table != self.current[index] {
            self.old_tables.push((index, std::mem::replace(&mut self.current[index], table)));
            self.old_delivered.extend_from_slice(&self.delivered[index]);
            work_out(self, index, true);
            for &next in &self.surrogate.downstream[index] {
                work_out(self, next, false);
            }
        }
        self.plan(index, candidate);
    }

    /// Sets the length in the nominal lane.
    #[inline]
    fn plan(&mut self, index: usize, candidate: &Candidate) {
        let (station, table) = (self.station, &self.tables[index][self.current[index]].1);
        let rework = table.allowances[usize::from(candidate.allowances[index])];
        let length =
            station.plannable(index, &candidate.crews[index], station.length(index, rework));
        if length != self.lanes[index].0[NOMINAL] {
            self.old_lanes.push((index, self.lanes[index]));
            self.lanes[index].0[NOMINAL] = length;
        }
    }

    pub fn keep(&mut self) {
        self.old_lanes.clear();
        self.old_tables.clear();
        self.old_delivered.clear();
    }

    pub fn undo(&mut self) {
        for (index, lanes) in self.old_lanes.iter().rev() {
            self.lanes[*index] = *lanes;
        }
        for &(index, table) in self.old_tables.iter().rev() {
            let from = self.old_delivered.len() - self.delivered[index].len();
            self.delivered[index].copy_from_slice(&self.old_delivered[from..]);
            self.old_delivered.truncate(from);
            self.current[index] = table;
        }
        self.keep();
    }

    #[inline(always)]
    fn work_out(&mut self, index: usize, deliver: bool) {
        let operation = &self.station.operations[index];
        let (Some(modelled), Some(inspection)) =
            (&self.surrogate.operations[index], &operation.inspection)
        else {
            return;
        };
        let table = &self.tables[index][self.current[index]].1;
        let mut excess = [f32::MIN; L];
        for (column, &(lower, upper)) in modelled.limits.iter().enumerate() {
            let mut values = [0.0; L];
            values.copy_from_slice(
                &table.base[column * self.surrogate.stride() + self.offsets[index]..][..L],
            );
            let terms = &table.terms[column * modelled.sources.len()..];
            for (&(_, source, characteristic), [a, b]) in modelled.sources.iter().zip(terms) {
                let upstream = &self.delivered[source][characteristic];
                (0..L).for_each(|lane| values[lane] += upstream[lane] * (a + b * upstream[lane]));
            }
            (0..L).for_each(|lane| {
                excess[lane] =
                    greater(excess[lane], greater(lower - values[lane], values[lane] - upper))
            });
            if deliver {
                let delivered = &mut self.delivered[index][column];
                (0..L).for_each(|lane| {
                    delivered[lane] = -greater(-greater(values[lane], lower), -upper)
                });
            }
        }
        if !modelled.is_uncertain {
            return;
        }
        self.old_lanes.push((index, self.lanes[index]));
        let (standard, done) = (self.station.length(index, 0), operation.rework_done());
        let (fixed, rate, most) =
            (inspection.fixed as f32 + 0.5, inspection.per_excess as f32, inspection.max as f32);
        let lanes = &mut self.lanes[index].0;
        let planned = lanes[NOMINAL];
        for lane in 0..L {
            let rework = if excess[lane] > 0.0 { fixed + rate * excess[lane] } else { 0.0 };
            let rework = if rework < most { greater(rework, 0.0) } else { most };
            // SAFETY: the line above leaves a number from 0 to `most`, which fits a `Time`. A
            // checked conversion would not be vectorised.
            lanes[lane] = standard + (unsafe { rework.to_int_unchecked::<Time>() } - done).max(0);
        }
        lanes[EXPECTED] = mean(lanes).round() as Time;
        lanes[NOMINAL] = planned;
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn work_out<const L: usize>(lengths: &mut Lengths<L>, index: usize, deliver: bool) {
    lengths.work_out(index, deliver);
}

/// One vector instruction, unlike `f32::max`.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
