//! Draws parts and residuals, and carries quality down the network, a batch of scenarios at a time.
//!
//! The draws depend only on the seed, the batch and the operation, so different crews and plans
//! meet the same luck.

use crate::document::Noise;
use crate::quality::Forecast;
use crate::random::Random;
use crate::station::{Inspection, Station, Time};

/// A batch holds about this many values at most, however many characteristics there are.
const BATCH_VALUES: usize = 2_000_000;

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
    /// For each scenario, a row of each operation's rework.
    rework: Vec<Time>,
    /// Likewise, whether it fails inspection, which may take no rework time.
    failures: Vec<bool>,
    /// For each forecast operation, what it delivers.
    delivered: Vec<Vec<f64>>,
}

/// What an operation meets in each scenario of a batch, whoever does it.
pub(crate) struct Luck {
    pub inputs: Vec<f64>,
    pub draws: Vec<u64>,
}

impl Batch {
    /// Each operation's rework in one scenario.
    pub fn rework(&self, row: usize) -> &[Time] {
        &self.rework[row * self.delivered.len()..][..self.delivered.len()]
    }

    pub fn failures(&self, row: usize) -> &[bool] {
        &self.failures[row * self.delivered.len()..][..self.delivered.len()]
    }
}

impl Scenarios<'_> {
    /// Whether the operation's rework is drawn.
    pub fn is_uncertain(&self, index: usize) -> bool {
        self.forecast.covers(index) && !self.station.operations[index].has_begun()
    }

    /// Whether every scenario is the same, with no rework.
    pub fn is_certain(&self) -> bool {
        !(0..self.station.operations.len()).any(|index| self.is_uncertain(index))
    }

    /// The scenarios in a full batch.
    pub fn batch_rows(&self) -> usize {
        let inspections =
            self.station.operations.iter().filter_map(|operation| operation.inspection.as_ref());
        let values: usize = inspections
            .map(|inspection| inspection.characteristics.len() + inspection.parts.len())
            .sum();
        1 << (BATCH_VALUES / (values + self.station.operations.len())).clamp(1, 128).ilog2()
    }

    /// Batch number `number` for these crews.
    pub fn draw(&self, crews: &[Vec<usize>], number: usize) -> Batch {
        let (station, rows) = (self.station, self.batch_rows());
        let count = station.operations.len();
        let mut batch = Batch {
            rows,
            rework: vec![0; rows * count],
            failures: vec![false; rows * count],
            delivered: vec![Vec::new(); count],
        };
        for &index in station.order.iter().filter(|&&index| self.forecast.covers(index)) {
            let Some(inspection) = &station.operations[index].inspection else { continue };
            let levels: Vec<u8> = station.levels_of(index, &crews[index]).collect();
            let mut values =
                self.values(index, inspection, &levels, &self.luck(&batch, index, number));
            for (row, excess) in
                excesses(inspection, &values).enumerate().filter(|_| self.is_uncertain(index))
            {
                batch.rework[row * count + index] = inspection.rework(excess);
                batch.failures[row * count + index] = excess > 0.0;
            }
            for (column, limits) in values.chunks_mut(rows).zip(&inspection.characteristics) {
                column.iter_mut().for_each(|value| *value = limits.delivered(*value));
            }
            batch.delivered[index] = values;
        }
        batch
    }

    /// The parts, upstream values and residual draws that an operation has in a batch.
    pub fn luck(&self, batch: &Batch, index: usize, number: usize) -> Luck {
        let rows = batch.rows;
        let mut random = Random::new(&[self.seed, number as u64, index as u64]);
        let mut inputs = Vec::new();
        for part in self.station.operations[index]
            .inspection
            .iter()
            .flat_map(|inspection| &inspection.parts)
        {
            inputs.extend((0..rows).map(|_| part.mean + part.sd * random.normal()));
        }
        for (input, &(source, characteristic)) in
            self.forecast.upstream_inputs(index).iter().enumerate()
        {
            match known_upstream(self.station, self.forecast, index, input) {
                Some(value) => inputs.extend(std::iter::repeat_n(value, rows)),
                None => inputs
                    .extend_from_slice(&batch.delivered[source][characteristic * rows..][..rows]),
            }
        }
        Luck { inputs, draws: (0..rows).map(|_| random.bits()).collect() }
    }

    /// The characteristics at first inspection, a column each.
    pub fn values(
        &self,
        index: usize,
        inspection: &Inspection,
        levels: &[u8],
        luck: &Luck,
    ) -> Vec<f64> {
        let rows = luck.draws.len();
        let mut values = vec![0.0; rows * inspection.characteristics.len()];
        self.forecast.predict(index, levels, rows, &luck.inputs, &mut values);
        if self.noise == Noise::All {
            self.forecast.add_scatter(index, levels, &luck.draws, &mut values);
        }
        values
    }
}

/// An upstream input that no scenario or crew changes: it is measured, or its source has no model.
pub(crate) fn known_upstream(
    station: &Station,
    forecast: &Forecast,
    index: usize,
    input: usize,
) -> Option<f64> {
    let (source, characteristic) = forecast.upstream_inputs(index)[input];
    let operation = &station.operations[source];
    let measured = operation
        .news
        .measured
        .get(characteristic)
        .copied()
        .flatten()
        .zip(operation.inspection.as_ref());
    let delivered = measured
        .map(|(value, inspection)| inspection.characteristics[characteristic].delivered(value));
    delivered
        .or_else(|| (!forecast.covers(source)).then(|| forecast.typical_upstream(index, input)))
}

/// The excess in each row of an operation's values.
pub(crate) fn excesses<'a>(
    inspection: &'a Inspection,
    values: &'a [f64],
) -> impl Iterator<Item = f64> + 'a {
    let rows = values.len() / inspection.characteristics.len();
    (0..rows).map(move |row| inspection.excess(values[row..].iter().step_by(rows).copied()))
}
