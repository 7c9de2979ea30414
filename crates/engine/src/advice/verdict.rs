//! How one plan does in a set of scenarios that others meet too.

use rayon::prelude::*;

use crate::document::{AdviceFigures, UnitOutlook};
use crate::schedule::Schedule;
use crate::simulate::{Outcomes, RightShift, Scenarios, rounded};

#[derive(Clone)]
pub(super) struct Verdict {
    pub figures: AdviceFigures,
    /// In each scenario.
    costs: Vec<f64>,
    /// For each operation, its chance of failing inspection.
    pub failures: Vec<f64>,
}

/// By how much one plan costs less than another, and the standard error of that.
#[derive(Clone, Copy)]
pub(super) struct Gain {
    pub mean: f64,
    pub error: f64,
}

impl Verdict {
    pub fn new(scenarios: Scenarios, schedule: &Schedule, stability: f64, count: usize) -> Self {
        let (station, shift) = (scenarios.station, RightShift::new(scenarios.station, schedule));
        let count = if scenarios.draws_anything() { count } else { 1 };
        let (size, rows) = (station.operations.len(), scenarios.batch_rows());
        let batches = (0..count.div_ceil(rows)).into_par_iter().map(|number| {
            let (batch, rows) = (shift.draw(scenarios, number), rows.min(count - number * rows));
            let (mut failures, mut rework) = (vec![0; size], 0);
            for row in 0..rows {
                let failed = failures.iter_mut().zip(batch.failures(row));
                failed.for_each(|(sum, own)| *sum += u32::from(*own));
                let times = batch.lengths(row).iter().zip(batch.work(row));
                rework += times.map(|(all, work)| i64::from(all - work)).sum::<i64>();
            }
            (shift.execute(&batch, rows), failures, rework)
        });
        let batches: Vec<_> = batches.collect();
        let chance = |index: usize| {
            f64::from(batches.iter().map(|own| own.1[index]).sum::<u32>()) / count as f64
        };
        let failures = Vec::from_iter((0..size).map(chance));
        let rework = batches.iter().map(|own| own.2).sum::<i64>() as f64 / count as f64;
        let outcomes = Outcomes::new(batches.into_iter().flat_map(|own| own.0).collect());
        let inspections = (0..size).filter(|&index| scenarios.is_inspected(index)).count();
        let failing = failures.iter().sum::<f64>() / inspections as f64;
        let (risk, units) =
            (outcomes.risk(station, stability), outcomes.units(scenarios, schedule));
        let over_units = |figure: fn(&UnitOutlook) -> Option<f64>| {
            let each = units.iter().zip(&station.units);
            let given = each.filter_map(|(own, unit)| Some((figure(own)?, unit.share)));
            let (sum, all) = given.fold((0.0, 0.0), |to, own| (to.0 + own.0 * own.1, to.1 + own.1));
            (all > 0.0).then(|| rounded(sum / all))
        };
        let figures = AdviceFigures {
            cost: risk.cost,
            mean: over_units(|own| Some(own.mean)).unwrap_or(risk.mean),
            p80: over_units(|own| Some(own.p80 as f64)).unwrap_or(risk.p80 as f64),
            deadline_probability: over_units(|own| own.due_probability)
                .or(risk.deadline_probability),
            first_pass_yield: (inspections > 0).then(|| rounded(1.0 - failing)),
            mean_rework: rounded(rework),
        };
        Self { figures, costs: outcomes.each_cost(station, stability), failures }
    }

    pub fn scenarios(&self) -> usize {
        self.costs.len()
    }

    /// Scenario by scenario, so that the luck which both share drops out.
    pub fn gain_over(&self, other: &Self) -> Gain {
        let (mean, count) =
            (other.figures.cost - self.figures.cost, self.costs.len().max(other.costs.len()));
        let pairs = other.costs.iter().cycle().zip(self.costs.iter().cycle()).take(count);
        let squares: f64 = pairs.map(|(theirs, own)| (theirs - own - mean).powi(2)).sum();
        Gain {
            mean,
            error: if count > 1 { (squares / (count * (count - 1)) as f64).sqrt() } else { 0.0 },
        }
    }

    /// Each figure less that of another.
    pub fn effect_against(&self, other: &Self) -> AdviceFigures {
        let (own, other) = (&self.figures, &other.figures);
        let less = |own: Option<f64>, other: Option<f64>| Some(rounded(own? - other?));
        AdviceFigures {
            cost: rounded(own.cost - other.cost),
            mean: rounded(own.mean - other.mean),
            p80: rounded(own.p80 - other.p80),
            deadline_probability: less(own.deadline_probability, other.deadline_probability),
            first_pass_yield: less(own.first_pass_yield, other.first_pass_yield),
            mean_rework: rounded(own.mean_rework - other.mean_rework),
        }
    }
}
