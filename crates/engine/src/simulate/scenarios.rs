//! How long each operation takes, a batch of scenarios at a time. Work times, parts and residuals are
//! drawn, quality is carried down the network, and what is out of tolerance is reworked.
//!
//! The draws depend only on the seed, the batch and the operation, so different crews and plans
//! share them (common random numbers).

use indexmap::IndexMap;
use smallvec::{SmallVec, smallvec};

use crate::document::Noise;
use crate::quality::{Ability, Forecast};
use crate::random::{Random, mix};
use crate::schedule::{Jagged, Schedule};
use crate::station::{ByLeg, Inspection, Station, Time};

/// A batch holds about this many values at most, however many characteristics there are.
const BATCH_VALUES: usize = 2_000_000;
/// Its scenarios times the operations stay near this, within the limits that follow, so that a time
/// limit never waits long for one.
const BATCH_WORK: usize = 50_000;
const BATCH_ROWS: (usize, usize) = (16, 128);
/// Drawing and executing one operation once takes about this many seconds.
const EXECUTION_SECONDS: f64 = 1.4e-6;
/// With relays it takes this many times as long, as a batch is drawn and executed twice.
const RELAY_EFFORT: usize = 3;
/// The keys of the random streams of a whole aircraft's pace, and of an operation's times.
const AIRCRAFT: u64 = u64::MAX;
const TIMES: u64 = 1;

#[derive(Clone, Copy)]
pub(crate) struct Scenarios<'a> {
    pub station: &'a Station,
    pub forecast: &'a Forecast<'a>,
    pub seed: u64,
    pub noise: Noise,
}

/// Some scenarios. Values are kept as columns of `rows`, laid end to end.
#[derive(Default)]
pub(crate) struct Batch {
    pub rows: usize,
    /// For each scenario, a row of each operation's working time.
    lengths: Vec<Time>,
    /// Likewise, the part of that before any rework.
    work: Vec<Time>,
    /// Likewise, whether it fails inspection, which may take no rework time.
    failures: Vec<bool>,
    /// For each forecast operation, what it delivers.
    delivered: Vec<Vec<f64>>,
}

/// What an operation meets in each scenario of a batch, whoever does it.
#[derive(Clone)]
pub(crate) struct Draws {
    pub inputs: Vec<f64>,
    /// Each also says which row of the history its parts are from.
    pub residuals: Vec<u64>,
}

impl Draws {
    fn of_rows(&self, rows: &[usize]) -> Self {
        let columns = self.inputs.chunks(self.residuals.len());
        Self {
            inputs: columns.flat_map(|column| rows.iter().map(|&row| column[row])).collect(),
            residuals: rows.iter().map(|&row| self.residuals[row]).collect(),
        }
    }
}

impl Batch {
    /// Each operation's working time in one scenario.
    pub fn lengths(&self, row: usize) -> &[Time] {
        &self.lengths[row * self.delivered.len()..][..self.delivered.len()]
    }

    pub fn work(&self, row: usize) -> &[Time] {
        &self.work[row * self.delivered.len()..][..self.delivered.len()]
    }

    pub fn failures(&self, row: usize) -> &[bool] {
        &self.failures[row * self.delivered.len()..][..self.delivered.len()]
    }
}

impl Scenarios<'_> {
    /// Other scenarios of the same kind, one set for each number.
    #[must_use]
    pub fn stream(self, number: u64) -> Self {
        Self { seed: mix([self.seed, number]), ..self }
    }

    /// Whether scenarios draw the result of an operation's inspection.
    pub fn is_inspected(&self, index: usize) -> bool {
        self.forecast.covers(index) && self.station.operations[index].awaits_inspection()
    }

    /// Whether its length can differ from one scenario to the next.
    pub fn is_uncertain(&self, index: usize) -> bool {
        let inspection = self.station.operations[index].inspection.as_ref();
        self.forecast.times.varies(index)
            || (self.is_inspected(index) && inspection.is_some_and(Inspection::takes_time))
    }

    /// Whether every scenario has the standard lengths.
    pub fn is_certain(&self) -> bool {
        !(0..self.station.operations.len()).any(|index| self.is_uncertain(index))
    }

    /// Whether any scenario can differ from another at all.
    pub fn draws_anything(&self) -> bool {
        !self.is_certain()
            || (0..self.station.operations.len()).any(|index| self.is_inspected(index))
    }

    /// The scenarios in a full batch.
    pub fn batch_rows(&self) -> usize {
        let inspections =
            self.station.operations.iter().filter_map(|operation| operation.inspection.as_ref());
        let values: usize = inspections
            .map(|inspection| inspection.characteristics.len() + inspection.parts.len())
            .sum();
        let count = self.station.operations.len();
        let most = (BATCH_WORK / self.effort()).clamp(BATCH_ROWS.0, BATCH_ROWS.1);
        1 << (BATCH_VALUES / (values + count)).clamp(1, most).ilog2()
    }

    /// Roughly how long a batch takes to draw and execute.
    pub fn batch_seconds(&self) -> f64 {
        EXECUTION_SECONDS * (self.batch_rows() * self.effort()) as f64
    }

    fn effort(&self) -> usize {
        self.station.operations.len() * if self.station.has_relays() { RELAY_EFFORT } else { 1 }
    }

    /// Whether its quality or time can depend on when it starts, as that decides who does how much of it.
    pub fn depends_on_start(&self, index: usize) -> bool {
        self.station.operations[index].is_relay
            && (self.forecast.covers(index) || self.forecast.times.depends_on_crew(index))
    }

    /// The median work of an operation with this crew or relay, and no less than a plan must give it.
    fn usual_work(&self, index: usize, crew: &[usize], shares: &[Time]) -> Time {
        let (times, least) = (&self.forecast.times, self.station.length(index, 0));
        if !times.varies(index) {
            return least;
        }
        times.work(index, times.usual(index), times.pace(index, crew, shares)).max(least)
    }

    /// That of each operation in a schedule.
    pub fn usual_work_in(&self, schedule: &Schedule) -> Vec<Time> {
        let work = |index: usize| {
            self.usual_work(
                index,
                &schedule.crews[index],
                &schedule.work_by_leg(self.station, index),
            )
        };
        (0..schedule.start.len()).map(work).collect()
    }

    /// Batch number `number` for these crews, with the first leg of each relay doing all of it.
    pub fn draw(&self, crews: &Jagged<usize>, number: usize) -> Batch {
        self.draw_at(crews, number, &[])
    }

    /// The same where operations have these starts: a set for each scenario, or one for all.
    pub fn draw_at(&self, crews: &Jagged<usize>, number: usize, starts: &[&[Time]]) -> Batch {
        let (station, rows) = (self.station, self.batch_rows());
        let count = station.operations.len();
        let mut batch = Batch {
            rows,
            lengths: station.standard_lengths().repeat(rows),
            work: station.standard_lengths().repeat(rows),
            failures: vec![false; rows * count],
            delivered: vec![Vec::new(); count],
        };
        let random = &mut Random::new(&[self.seed, number as u64, AIRCRAFT]);
        let aircraft = Vec::from_iter((0..rows).map(|_| self.forecast.times.draw_aircraft(random)));
        for &index in &station.order {
            let (operation, shares) =
                (&station.operations[index], self.shares(index, &crews[index], starts));
            let factors =
                self.draw_times(&mut batch, (index, number), (&crews[index], &shares), &aircraft);
            let Some(inspection) =
                operation.inspection.as_ref().filter(|_| self.forecast.covers(index))
            else {
                continue;
            };
            let (groups, draws) = (
                self.rows_by_crew(index, &crews[index], &shares),
                self.draws(&batch, index, number),
            );
            let mut values = self.values(index, inspection, &groups[0].0, &draws);
            for (crew, chosen) in &groups[1..] {
                let theirs = self.values(index, inspection, crew, &draws.of_rows(chosen));
                for (column, theirs) in values.chunks_mut(rows).zip(theirs.chunks(chosen.len())) {
                    chosen.iter().zip(theirs).for_each(|(&row, &value)| column[row] = value);
                }
            }
            for (row, excess) in
                excesses(inspection, &values).enumerate().filter(|_| self.is_inspected(index))
            {
                let rework = inspection.rework(excess);
                let scattered =
                    |factor: &f32| ((rework as f32 * factor + 0.5) as Time).min(station.leeway);
                let rework = factors.get(row).map_or(rework, scattered);
                batch.lengths[row * count + index] += (rework - operation.rework_done()).max(0);
                batch.failures[row * count + index] = excess > 0.0;
            }
            for (column, limits) in values.chunks_mut(rows).zip(&inspection.characteristics) {
                column.iter_mut().for_each(|value| *value = limits.delivered(*value));
            }
            batch.delivered[index] = values;
        }
        batch
    }

    /// How much of an operation each leg does: in each scenario, or once for all.
    fn shares(&self, index: usize, crew: &[usize], starts: &[&[Time]]) -> SmallVec<[ByLeg; 1]> {
        if starts.is_empty() || !self.depends_on_start(index) {
            return smallvec![ByLeg::new()];
        }
        starts.iter().map(|own| self.station.work_by_leg(index, crew, &[own[index]])).collect()
    }

    /// Sets an operation's lengths but for the rework after its inspection, and gives the factors on
    /// that. There are none if its times are certain.
    fn draw_times(
        &self,
        batch: &mut Batch,
        (index, number): (usize, usize),
        (crew, shares): (&[usize], &[ByLeg]),
        aircraft: &[SmallVec<[f64; 1]>],
    ) -> Vec<f32> {
        let (times, count) = (&self.forecast.times, self.station.operations.len());
        if !times.varies(index) {
            return Vec::new();
        }
        let random = &mut Random::new(&[self.seed, number as u64, index as u64, TIMES]);
        let paces = Vec::from_iter(shares.iter().map(|work| times.pace(index, crew, work)));
        let rows = aircraft.iter().zip(paces.iter().cycle()).enumerate();
        let factors = rows.map(|(row, (aircraft, &pace))| {
            let is_drawn = self.noise == Noise::All;
            let luck =
                if is_drawn { times.draw(index, aircraft, random) } else { times.usual(index) };
            let (at, work) = (row * count + index, times.work(index, luck, pace));
            (batch.work[at], batch.lengths[at]) = (work, work + luck.other_rework);
            luck.rework
        });
        factors.collect()
    }

    /// Each crew that the model sees on an operation, with the scenarios in which it does.
    fn rows_by_crew(
        &self,
        index: usize,
        crew: &[usize],
        shares: &[ByLeg],
    ) -> Vec<(Vec<Ability>, Vec<usize>)> {
        let mut groups = IndexMap::<_, Vec<usize>>::new();
        for (row, work) in shares.iter().enumerate() {
            groups.entry(self.forecast.abilities(index, crew, work)).or_default().push(row);
        }
        groups.into_iter().collect()
    }

    /// The parts, upstream values and residual draws that an operation has in a batch.
    pub fn draws(&self, batch: &Batch, index: usize, number: usize) -> Draws {
        let rows = batch.rows;
        let mut random = Random::new(&[self.seed, number as u64, index as u64]);
        let (residuals, mut inputs): (Vec<u64>, _) =
            ((0..rows).map(|_| random.bits()).collect(), Vec::new());
        self.forecast.draw_parts(index, &residuals, &mut inputs);
        for (input, &(source, characteristic)) in
            self.forecast.upstream_inputs(index).iter().enumerate()
        {
            match self.forecast.known_upstream(index, input) {
                Some(value) => inputs.extend(std::iter::repeat_n(value, rows)),
                None => inputs
                    .extend_from_slice(&batch.delivered[source][characteristic * rows..][..rows]),
            }
        }
        Draws { inputs, residuals }
    }

    /// The mean rework after an operation's inspection, with this crew.
    pub fn rework(&self, index: usize, crew: &[Ability], draws: &Draws) -> f64 {
        let Some(own) = &self.station.operations[index].inspection else { return 0.0 };
        let values = self.values(index, own, crew, draws);
        let all: f64 = excesses(own, &values).map(|excess| f64::from(own.rework(excess))).sum();
        all / draws.residuals.len() as f64
    }

    /// The characteristics at first inspection, a column each.
    pub fn values(
        &self,
        index: usize,
        inspection: &Inspection,
        crew: &[Ability],
        draws: &Draws,
    ) -> Vec<f64> {
        let rows = draws.residuals.len();
        let mut values = vec![0.0; rows * inspection.characteristics.len()];
        if self.noise == Noise::All {
            self.forecast.sample(index, crew, &draws.inputs, &draws.residuals, &mut values);
            return values;
        }
        self.forecast.predict(index, crew, &draws.inputs, &mut values);
        for (at, value) in values.iter_mut().enumerate() {
            *value = self.forecast.nearest_reading(index, at / rows, *value);
        }
        values
    }
}

/// The excess in each row of an operation's values.
pub(crate) fn excesses<'a>(
    inspection: &'a Inspection,
    values: &'a [f64],
) -> impl Iterator<Item = f64> + 'a {
    let rows = values.len() / inspection.characteristics.len();
    (0..rows).map(move |row| inspection.excess(values[row..].iter().step_by(rows).copied()))
}
