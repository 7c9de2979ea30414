//! A last check of each operation's scatter: do the failures that it forecasts for its own history,
//! out of fold, add up to those that happened? Where they clearly do not, the scatter is scaled.
//!
//! This takes in what the parts of the model miss together, as when several characteristics fail
//! from one cause.

use super::learnt::Learnt;
use super::linear::mean;
use super::shape::Shapes;
use super::stored::OperationModel;
use super::training_set::{TrainingSet, spread};
use crate::random::Random;

/// Rows times draws stay near this, within the limits on each that follow.
const DRAWS: usize = 8192;
const MOST_EACH: usize = 16;
const MOST_ROWS: usize = 4096;
/// The logarithm of the factor is sought in steps of this size, this far at most.
const STEP: f64 = 0.1;
const MOST_STEPS: usize = 10;
/// An operation's own miss counts as real beyond this many squared standard errors.
const CHANCE: f64 = 4.0;

/// One characteristic in one draw of one row.
struct Drawn {
    output: usize,
    /// With the strength of the crew.
    predicted: (f64, f32),
    score: f64,
    residual: f64,
}

pub(super) struct Replay<'a> {
    model: &'a OperationModel,
    table: &'a TrainingSet<'a>,
    /// For each draw of each row, the characteristics that the row has.
    draws: Vec<Vec<Drawn>>,
    rows: f64,
    actual: f64,
}

impl<'a> Replay<'a> {
    pub fn new(
        model: &'a OperationModel,
        shapes: &Shapes,
        table: &'a TrainingSet<'a>,
        learnt: &[Learnt],
    ) -> Self {
        // For each row, each output that tells of the scatter there, and its place among those rows.
        let mut telling = vec![Vec::new(); table.records.len()];
        for (output, (own, target)) in learnt.iter().zip(&table.targets).enumerate() {
            own.telling
                .iter()
                .enumerate()
                .for_each(|(place, &at)| telling[target.rows[at]].push((output, place)));
        }
        let rows: Vec<usize> = (0..telling.len()).filter(|&row| !telling[row].is_empty()).collect();
        let fails = |&row: &usize| {
            let fails = |&(output, place): &(usize, usize)| {
                let target = &table.targets[output];
                target.limits.excess(target.measured[learnt[output].telling[place]]) > 0.0
            };
            f64::from(telling[row].iter().any(fails))
        };
        let (random, mut draws) = (&mut Random::new(&[table.operation as u64]), Vec::new());
        let each = (DRAWS / rows.len().clamp(1, MOST_ROWS)).min(MOST_EACH);
        for row in spread(rows.len(), MOST_ROWS).flat_map(|at| std::iter::repeat_n(rows[at], each))
        {
            let (draw, strength) = (random.bits(), table.layout.held_strength(table.row(row)));
            let drawn = |&(at, place): &(usize, usize)| {
                let (output, own) = (&model.outputs[at], &learnt[at]);
                let sd = output
                    .noise
                    .map_or(0.0, |noise| noise.sd(table.layout.ladder, table.crew(row)));
                let (score, index) = (output.score(draw), own.telling[place]);
                let residual =
                    sd * own.factors[place] * output.residual(score, shapes, table.led_by[row]);
                Drawn {
                    output: at,
                    predicted: (own.out_of_fold[index] + table.targets[at].offset(index), strength),
                    score,
                    residual,
                }
            };
            draws.push(telling[row].iter().map(drawn).collect());
        }
        Self { model, table, draws, rows: rows.len() as f64, actual: mean(rows.iter().map(fails)) }
    }

    /// The share of failures that is forecast with the scatter times the exponential of `widening`.
    fn forecast(&self, widening: f64) -> f64 {
        let factor = widening.exp();
        let fails = |own: &Drawn| {
            let value = self.model.outputs[own.output].reading(
                own.predicted,
                own.score,
                factor * own.residual,
            );
            self.table.targets[own.output].limits.excess(value) > 0.0
        };
        mean(self.draws.iter().map(|drawn| f64::from(drawn.iter().any(fails))))
    }

    /// The square of its miss, in standard errors.
    pub fn miss(&self) -> f64 {
        let forecast = self.forecast(0.0);
        let share = f64::midpoint(forecast, self.actual);
        (forecast - self.actual).powi(2) * self.rows / (share * (1.0 - share)).max(1e-9)
    }

    /// One operation's miss counts for at most this in what is usual of the station.
    pub const WILDEST_MISS: f64 = 9.0;

    /// The part of a miss that is not chance, given the station's usual one, if there is any.
    pub fn real_miss(own: f64, usual: f64) -> Option<f64> {
        Some((usual - 1.0).max(own - CHANCE)).filter(|real| *real > 0.0)
    }

    /// The logarithm of the factor that mends the real part of its miss.
    pub fn widening(&self, real: f64) -> f32 {
        let first = self.forecast(0.0);
        let wanted = first + (self.actual - first) * real / (real + 1.0);
        let (step, mut last) = (STEP.copysign(wanted - first), (0.0, first));
        for _ in 0..if wanted == first { 0 } else { MOST_STEPS } {
            let next = (last.0 + step, self.forecast(last.0 + step));
            if (next.1 - wanted) * step >= 0.0 {
                return (last.0 + step * (wanted - last.1) / (next.1 - last.1)) as f32;
            } else if (next.1 - last.1) * step <= 0.0 {
                break;
            }
            last = next;
        }
        last.0 as f32
    }
}
