//! Stands in for the quality model inside the search.
//!
//! For an operation and its crew's levels, a table holds many draws of the full model with the
//! effect of upstream values taken out, and a quadratic in each upstream value that puts it back.
//! The draws of different operations are then independent, so sliding each table by its own offset
//! gives fresh joint scenarios for nothing.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::vector::SWEEP_LANES;
use crate::quality::{Ability, Times};
use crate::random::{Random, mix};
use crate::schedule::Jagged;
use crate::simulate::{Batch, Draws, Scenarios, excesses};
use crate::station::{Characteristic, Inspection, Station, Time};

/// The widest window that a table serves.
pub(super) const MOST_LANES: usize = 256;
/// The draws per table, times the station's characteristics, stay near this.
const POOL_VALUES: usize = 1 << 22;
/// More tables than this for one operation are worked out each time instead of kept.
pub(super) const MOST_TABLES: usize = 48;
/// The quadratics are fitted on this many draws or a quarter of all, in this many passes over the upstream values.
const FITTED_ROWS: usize = 128;
const PASSES: usize = 6;
/// Half a level, in eighths.
pub(super) const COARSE_STEP: i8 = 4;
/// The quantiles of its rework that a candidate may plan for an operation, after none at all.
pub(super) const ALLOWANCES: [f64; 3] = [0.0, 0.5, 0.75];

pub(super) struct Surrogate<'a> {
    scenarios: Scenarios<'a>,
    /// The draws in each table, a power of two.
    pub pool: usize,
    /// Whether it tells abilities apart only by [`COARSE_STEP`], so that it needs few tables.
    is_coarse: bool,
    pub operations: Vec<Option<Modelled>>,
    /// For each operation, those whose quality depends on it.
    pub downstream: Jagged<usize>,
}

pub(super) struct Modelled {
    /// The limits of each characteristic. Tables hold values in scales from a limit.
    pub limits: Vec<(f32, f32)>,
    /// The upstream values that vary, as (input, operation, characteristic).
    pub sources: Vec<(usize, usize, usize)>,
    /// Whether its length depends on its inspection.
    pub may_need_rework: bool,
    draws: Draws,
    tables: Mutex<HashMap<u64, Arc<DrawTable>>>,
}

pub(super) struct DrawTable {
    /// For each characteristic, the pool and then its first draws again, for a window to run on into.
    pub base: Vec<f32>,
    /// For each characteristic and source, the weights of the upstream value and of its square.
    pub terms: Vec<[f32; 2]>,
    /// The rework that each allowance plans.
    pub allowances: [Time; ALLOWANCES.len()],
}

fn in_scales(limits: &Characteristic, value: f64) -> f64 {
    (value - if limits.upper.is_finite() { limits.upper } else { limits.lower }) / limits.scale
}

fn inspection(station: &Station, index: usize) -> &Inspection {
    station.operations[index].inspection.as_ref().expect("only inspected operations have a model")
}

impl<'a> Surrogate<'a> {
    /// `crews` gives random crews, so that upstream values span what any plan could deliver.
    pub fn new(
        scenarios: Scenarios<'a>,
        crews: impl Fn(usize) -> Jagged<usize> + Sync,
        most_draws: usize,
        is_coarse: bool,
    ) -> Self {
        let Scenarios { station, forecast, .. } = scenarios;
        let count = station.operations.len();
        let covered = || (0..count).filter(|&index| forecast.covers(index));
        let columns = |index: usize| {
            inspection(station, index).characteristics.len()
                + forecast.upstream_inputs(index).len() / 4
        };
        let pool = 1
            << (POOL_VALUES / covered().map(columns).sum::<usize>().max(1))
                .min(most_draws)
                .clamp(64, 2048)
                .ilog2();
        let rows = scenarios.batch_rows().min(pool);
        let batches: Vec<Batch> = (0..if covered().count() > 0 { pool / rows } else { 0 })
            .into_par_iter()
            .map(|number| scenarios.draw(&crews(number), number))
            .collect();
        let modelled = |index: usize| {
            let drawn: Vec<Draws> = batches
                .iter()
                .enumerate()
                .map(|(number, batch)| scenarios.draws(batch, index, number))
                .collect();
            // One draw from each equal slice of the range makes a small pool go further.
            let random = &mut Random::new(&[scenarios.seed, index as u64, 0x57A7]);
            let mut residuals: Vec<u64> = (0..pool as u64)
                .map(|slice| slice << (64 - pool.ilog2()) | random.bits() >> pool.ilog2())
                .collect();
            random.shuffle(&mut residuals);
            let mut inputs = Vec::new();
            forecast.draw_parts(index, &residuals, &mut inputs);
            for column in inputs.len() / pool..drawn[0].inputs.len() / batches[0].rows {
                inputs.extend(
                    drawn
                        .iter()
                        .flat_map(|own| &own.inputs[column * own.residuals.len()..][..rows]),
                );
            }
            let upstream = forecast.upstream_inputs(index).iter().enumerate();
            let varying =
                upstream.filter(|(input, _)| forecast.known_upstream(index, *input).is_none());
            let limits = |one: &Characteristic| {
                (in_scales(one, one.lower) as f32, in_scales(one, one.upper) as f32)
            };
            Modelled {
                limits: inspection(station, index).characteristics.iter().map(limits).collect(),
                sources: varying
                    .map(|(input, &(source, characteristic))| (input, source, characteristic))
                    .collect(),
                may_need_rework: scenarios.is_inspected(index)
                    && inspection(station, index).takes_time(),
                draws: Draws { inputs, residuals },
                tables: Mutex::default(),
            }
        };
        let operations: Vec<Option<Modelled>> = (0..count)
            .into_par_iter()
            .map(|index| forecast.covers(index).then(|| modelled(index)))
            .collect();
        let mut downstream = vec![Vec::new(); count];
        for (index, modelled) in operations.iter().enumerate() {
            for &(_, source, _) in modelled.iter().flat_map(|modelled| &modelled.sources) {
                if downstream[source].last() != Some(&index) {
                    downstream[source].push(index);
                }
            }
        }
        Self { scenarios, pool, is_coarse, operations, downstream: Jagged::new(downstream) }
    }

    /// The length of one characteristic's part of [`DrawTable::base`].
    pub fn stride(&self) -> usize {
        self.pool + if self.pool < MOST_LANES { SWEEP_LANES } else { MOST_LANES }
    }

    pub fn times(&self) -> &'a Times<'a> {
        &self.scenarios.forecast.times
    }

    /// A crew as the tables tell it from others. `work` is that of each leg of a relay, and what
    /// they blend is seen in coarse steps, or there would be a table for every share.
    #[inline]
    pub fn see(&self, index: usize, crew: &[usize], work: &[Time], seen: &mut Vec<Ability>) {
        let Scenarios { station, forecast, .. } = self.scenarios;
        let operation = &station.operations[index];
        seen.clear();
        if self.is_coarse {
            return forecast
                .each_ability(index, crew, work, |own| seen.push(own.in_steps(COARSE_STEP)));
        }
        if work.is_empty() {
            return forecast.each_ability(index, crew, &[], |own| seen.push(own));
        }
        let main = (0..work.len()).max_by_key(|&leg| work[leg]).unwrap_or(0);
        let mut seats = operation.seats().zip(operation.leg(crew, main));
        forecast.each_ability(index, crew, work, |blended| {
            seen.extend(
                seats
                    .next()
                    .map(|(need, &worker)| blended.coarsely(forecast.ability(worker, need.skill))),
            );
        });
    }

    /// The same for all crews with the same levels in the same skills.
    #[inline]
    pub fn key(&self, index: usize, crew: &[Ability]) -> u64 {
        let seats = self.scenarios.station.operations[index].seats().zip(crew);
        seats
            .map(|(need, own)| mix([(need.skill as u64) << 16 | own.code()]))
            .fold(0, u64::wrapping_add)
    }

    pub fn table(&self, index: usize, modelled: &Modelled, crew: &[Ability]) -> Arc<DrawTable> {
        let key = self.key(index, crew);
        let mut tables = modelled.tables.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = tables.get(&key) {
            return table.clone();
        }
        let table = Arc::new(self.fit(index, modelled, crew));
        if tables.len() < MOST_TABLES {
            tables.insert(key, table.clone());
        }
        table
    }

    /// Runs the model twice on the same parts with the upstream values swapped round, and explains
    /// the difference by least squares.
    fn fit(&self, index: usize, modelled: &Modelled, crew: &[Ability]) -> DrawTable {
        let (Scenarios { station, forecast, .. }, pool) = (self.scenarios, self.pool);
        let own = inspection(station, index);
        let abilities = canonical_abilities(station, index, crew);
        let fitted =
            if modelled.sources.is_empty() { 0 } else { pool.min(FITTED_ROWS).max(pool / 4) };
        let predict = |turn: usize| {
            let columns = modelled.draws.inputs.chunks(pool);
            let mut inputs = Vec::from_iter(columns.flat_map(|column| &column[..fitted]).copied());
            let mut values = vec![0.0; own.characteristics.len() * fitted];
            if fitted > 0 {
                let upstream = inputs[own.parts.len() * fitted..].chunks_mut(fitted);
                upstream.for_each(|column| column.rotate_left(turn));
                forecast.predict(index, &abilities, &inputs, &mut values);
            }
            values
        };
        let differences: Vec<f64> = predict(0)
            .iter()
            .zip(predict(fitted / 2))
            .map(|(value, other)| value - other)
            .collect();
        let mut values = vec![0.0; own.characteristics.len() * pool];
        forecast.sample(
            index,
            &abilities,
            &modelled.draws.inputs,
            &modelled.draws.residuals,
            &mut values,
        );
        // A reading on its limit has passed, and must stay so when upstream values nudge it.
        for (at, (limits, values)) in
            own.characteristics.iter().zip(values.chunks_mut(pool)).enumerate()
        {
            let margin = forecast.resolution(index, at).min(limits.upper - limits.lower) / 2.0;
            for value in values.iter_mut().filter(|value| limits.excess(**value) <= 0.0) {
                *value = value.max(limits.lower + margin).min(limits.upper - margin);
            }
        }
        let upstream = modelled.sources.iter().map(|&(input, source, characteristic)| {
            let limits = &inspection(station, source).characteristics[characteristic];
            modelled.draws.inputs[(own.parts.len() + input) * pool..][..pool]
                .iter()
                .map(|value| in_scales(limits, *value))
                .collect()
        });
        let upstream: Vec<Vec<f64>> = upstream.collect();
        let mut table =
            DrawTable { base: Vec::new(), terms: Vec::new(), allowances: [0; ALLOWANCES.len()] };
        if modelled.may_need_rework && station.operations[index].is_held() {
            let mut reworks: Vec<Time> =
                excesses(own, &values).map(|excess| own.rework(excess)).collect();
            reworks.sort_unstable();
            for (allowance, share) in table.allowances.iter_mut().zip(ALLOWANCES).skip(1) {
                *allowance = reworks[(share * pool as f64) as usize];
            }
        }
        for (at, (limits, values)) in
            own.characteristics.iter().zip(values.chunks(pool)).enumerate()
        {
            let differences = &differences[at * fitted..][..fitted];
            let terms = quadratics(
                &upstream,
                differences.iter().map(|difference| difference / limits.scale).collect(),
            );
            let inherited = |row: usize| {
                upstream
                    .iter()
                    .zip(&terms)
                    .map(|(u, [a, b])| u[row] * (a + b * u[row]))
                    .sum::<f64>()
            };
            let base: Vec<f32> = (0..pool)
                .map(|row| (in_scales(limits, values[row]) - inherited(row)) as f32)
                .collect();
            table.base.extend(base.iter().cycle().take(self.stride()));
            table.terms.extend(terms.iter().map(|term| term.map(|weight| weight as f32)));
        }
        table
    }
}

/// A crew's levels with those of one skill in falling order, so that every crew with the same key
/// gives the same table.
fn canonical_abilities(station: &Station, index: usize, crew: &[Ability]) -> Vec<Ability> {
    let skills: Vec<usize> = station.operations[index].seats().map(|need| need.skill).collect();
    let mut unseated: Vec<(usize, Ability)> =
        skills.iter().copied().zip(crew.iter().copied()).collect();
    unseated.sort_by_key(|seat| std::cmp::Reverse(seat.1));
    let seated = skills.iter().filter_map(|skill| {
        Some(unseated.remove(unseated.iter().position(|seat| seat.0 == *skill)?).1)
    });
    seated.collect()
}

/// For each column `u`, the `[a, b]` of `a·u + b·u²`, such that the sum over the columns at each
/// row, less that half a pool further on, comes closest to `left`.
fn quadratics(columns: &[Vec<f64>], mut left: Vec<f64>) -> Vec<[f64; 2]> {
    let half = left.len() / 2;
    let mut terms = vec![[0.0; 2]; columns.len()];
    for _ in 0..PASSES {
        for (column, term) in columns.iter().zip(&mut terms) {
            let features = || {
                (0..half).map(|row| {
                    (
                        column[row] - column[row + half],
                        column[row].powi(2) - column[row + half].powi(2),
                    )
                })
            };
            let (mut xx, mut xy, mut yy, mut xl, mut yl) = (0.0, 0.0, 0.0, 0.0, 0.0);
            for ((x, y), left) in features().zip(&left) {
                (xx, xy, yy, xl, yl) =
                    (xx + x * x, xy + x * y, yy + y * y, xl + x * left, yl + y * left);
            }
            // The ridge keeps a column that hardly varies from getting large weights.
            (xx, yy) = (xx * 1.001 + 1e-6, yy * 1.001 + 1e-6);
            let step =
                [xl * yy - yl * xy, yl * xx - xl * xy].map(|value| value / (xx * yy - xy * xy));
            features().zip(&mut left).for_each(|((x, y), left)| *left -= step[0] * x + step[1] * y);
            *term = [term[0] + step[0], term[1] + step[1]];
        }
    }
    terms
}
