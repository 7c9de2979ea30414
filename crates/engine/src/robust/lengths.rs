//! The length of each operation in each lane, under the crews in hand.

use std::sync::Arc;

use super::Candidate;
use super::surrogate::{DrawTable, MOST_TABLES, Surrogate};
use super::vector::{EXPECTED, Lanes, NOMINAL, greater, mean, whole, within};
use crate::quality::{Ability, Luck, Pace};
use crate::random::Random;
use crate::schedule::Jagged;
use crate::station::{FAR, Station, Time};

pub(super) const SAMPLED_STARTS: usize = 5;

/// An operation's [`Luck`] in each lane.
#[repr(C, align(64))]
struct Fortune<const L: usize> {
    work: [f32; L],
    swing: [f32; L],
    rework: [f32; L],
    other_rework: [Time; L],
}

impl<const L: usize> Default for Fortune<L> {
    fn default() -> Self {
        Self { work: [0.0; L], swing: [0.0; L], rework: [0.0; L], other_rework: [0; L] }
    }
}

impl<const L: usize> Fortune<L> {
    fn set(&mut self, lane: usize, luck: Luck) {
        (self.work[lane], self.rework[lane]) = (luck.work, luck.rework);
        (self.swing[lane], self.other_rework[lane]) = (luck.swing, luck.other_rework);
    }
}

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
    /// For each operation whose times vary, what the lanes hold for it, and its crew's pace.
    fortunes: Vec<Option<Box<Fortune<L>>>>,
    paces: Vec<Pace>,
    /// For each operation, the tables met so far with their keys, and the one in use.
    tables: Vec<Vec<(u64, Arc<DrawTable>)>>,
    current: Vec<usize>,
    /// What to put back if a trial is refused: lengths, paces, tables, and delivered values.
    old_paces: Vec<(usize, Pace)>,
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
            fortunes: (0..count)
                .map(|at| surrogate.times().varies(at).then(Box::default))
                .collect(),
            paces: vec![Pace::EVEN; count],
            old_paces: Vec::new(),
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
        self.draw_fortunes(random);
        for &index in &self.station.order {
            if self.is_constant(index) {
                continue;
            }
            self.offsets[index] = random.below(self.surrogate.pool);
            self.tables[index].truncate(MOST_TABLES);
            (self.current[index], self.paces[index]) = self.see(index, &candidate.crews[index]);
            work_out(self, index, true);
            self.plan(index, candidate);
        }
        self.keep();
    }

    fn draw_fortunes(&mut self, random: &mut Random) {
        let (times, mut aircraft) = (self.surrogate.times(), None);
        for (index, fortune) in self.fortunes.iter_mut().enumerate() {
            let Some(fortune) = fortune else { continue };
            let draw = || std::array::from_fn(|_| times.draw_aircraft(random));
            let aircraft: &[_; L] = aircraft.get_or_insert_with(draw);
            for (lane, aircraft) in aircraft.iter().enumerate() {
                fortune.set(lane, times.draw(index, aircraft, random));
            }
        }
    }

    #[inline]
    fn is_constant(&self, index: usize) -> bool {
        self.surrogate.operations[index].is_none() && self.fortunes[index].is_none()
    }

    /// The table and the pace of a crew.
    #[inline]
    fn see(&mut self, index: usize, crew: &[usize]) -> (usize, Pace) {
        let starts = self.starts.get(index).map_or(&[][..], |own| own);
        let work = self.station.work_by_leg(index, crew, starts);
        let is_modelled = self.surrogate.operations[index].is_some();
        let table = if is_modelled { self.find_table(index, crew, &work) } else { 0 };
        (table, self.surrogate.times().pace(index, crew, &work))
    }

    fn find_table(&mut self, index: usize, crew: &[usize], work: &[Time]) -> usize {
        self.surrogate.see(index, crew, work, &mut self.abilities);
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
        if self.is_constant(index) {
            return;
        }
        let (table, pace) = self.see(index, &candidate.crews[index]);
        let old_pace = std::mem::replace(&mut self.paces[index], pace);
        self.old_paces.push((index, old_pace));
        if table != self.current[index] {
            self.old_tables.push((index, std::mem::replace(&mut self.current[index], table)));
            self.old_delivered.extend_from_slice(&self.delivered[index]);
            work_out(self, index, true);
            for &next in &self.surrogate.downstream[index] {
                work_out(self, next, false);
            }
        } else if pace != old_pace {
            work_out(self, index, false);
        }
        self.plan(index, candidate);
    }

    /// Sets the length in the nominal lane.
    #[inline]
    fn plan(&mut self, index: usize, candidate: &Candidate) {
        let (station, table) = (self.station, self.tables[index].get(self.current[index]));
        let rework =
            table.map_or(0, |own| own.1.allowances[usize::from(candidate.allowances[index])]);
        let length =
            station.plannable(index, &candidate.crews[index], station.length(index, rework));
        if length != self.lanes[index].0[NOMINAL] {
            self.old_lanes.push((index, self.lanes[index]));
            self.lanes[index].0[NOMINAL] = length;
        }
    }

    /// The operations that the trial in hand has worked out again. Some come twice.
    #[inline(always)]
    pub fn retimed(&self) -> impl Iterator<Item = usize> {
        self.old_lanes.iter().map(|own| own.0)
    }

    /// Each of those once, with its lengths before the trial.
    #[inline(always)]
    pub fn changed(&self) -> impl Iterator<Item = (usize, &Lanes<L>)> {
        let all = self.old_lanes.iter().enumerate();
        let firsts =
            all.filter(|(at, own)| self.old_lanes[..*at].iter().all(|other| other.0 != own.0));
        firsts.map(|(_, own)| (own.0, &own.1))
    }

    pub fn keep(&mut self) {
        self.old_lanes.clear();
        self.old_paces.clear();
        self.old_tables.clear();
        self.old_delivered.clear();
    }

    pub fn undo(&mut self) {
        for (index, lanes) in self.old_lanes.iter().rev() {
            self.lanes[*index] = *lanes;
        }
        self.old_paces.iter().rev().for_each(|&(index, pace)| self.paces[index] = pace);
        for &(index, table) in self.old_tables.iter().rev() {
            let from = self.old_delivered.len() - self.delivered[index].len();
            self.delivered[index].copy_from_slice(&self.old_delivered[from..]);
            self.old_delivered.truncate(from);
            self.current[index] = table;
        }
        self.keep();
    }

    /// The rework that an operation's inspection calls for in each lane, if it can call for any.
    #[inline(always)]
    fn inspect(&mut self, index: usize, deliver: bool) -> Option<[f32; L]> {
        let modelled = self.surrogate.operations[index].as_ref()?;
        let inspection = self.station.operations[index].inspection.as_ref()?;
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
        let (fixed, rate, most) =
            (inspection.fixed as f32 + 0.5, inspection.per_excess as f32, inspection.max as f32);
        for excess in &mut excess {
            *excess = within(if *excess > 0.0 { fixed + rate * *excess } else { 0.0 }, 0.0, most);
        }
        modelled.may_need_rework.then_some(excess)
    }

    #[inline(always)]
    fn work_out(&mut self, index: usize, deliver: bool) {
        let rework = self.inspect(index, deliver);
        let Some(rework) = rework.or(self.fortunes[index].as_ref().map(|_| [0.0; L])) else {
            return;
        };
        self.old_lanes.push((index, self.lanes[index]));
        let (station, lanes) = (self.station, &mut self.lanes[index].0);
        let (planned, done) = (lanes[NOMINAL], station.operations[index].rework_done());
        if let Some(fortune) = &self.fortunes[index] {
            let (pace, (least, most)) = (self.paces[index], self.surrogate.times().limits(index));
            // On the stack it overlaps nothing, so that the loop is vectorised.
            let (Lanes(own), leeway) = (&mut Lanes([0; L]), station.leeway);
            for lane in 0..L {
                let rework = whole(rework[lane] * fortune.rework[lane], 0, leeway);
                own[lane] = whole(pace.of(fortune.work[lane], fortune.swing[lane]), least, most)
                    + fortune.other_rework[lane]
                    + (rework - done).max(0);
            }
            *lanes = *own;
        } else {
            let standard = station.length(index, 0);
            (0..L).for_each(|lane| {
                lanes[lane] = standard + (whole(rework[lane], 0, FAR) - done).max(0)
            });
        }
        lanes[EXPECTED] = mean(lanes).round() as Time;
        lanes[NOMINAL] = planned;
    }
}

vectorised! {
    fn work_out<const L: usize>(lengths: &mut Lengths<L>, index: usize, deliver: bool) {
        lengths.work_out(index, deliver);
    }
}
