//! From a history to the stored model of its times, and the report on that.

use super::clocked::{Clocked, expected};
use super::crews::widening;
use super::fit::{Fit, WILDEST};
use super::rework::{self, Reworks};
use super::stored::{ClockedOperation, TimeModel, WorkTime};
use crate::fault::listing;
use crate::quality::history::History;
use crate::quality::linear::{mean, moments};
use crate::quality::normal::{even_draws, normal};
use crate::quality::scoring::tidy;
use crate::quality::shape::QuantileShift;
use crate::quality::time_report::{
    AircraftPace, OperationTime, ReworkTime, TimeReport, WorkerPace,
};
use crate::quality::training_set::spread;
use crate::station::Station;

/// With this many operations clocked, they say what to expect of the others.
const FEWEST_TO_POOL: usize = 5;
/// A time this many times its standard, or as many times less, may be in another unit.
const OTHER_UNIT: f64 = 8.0;
/// With fewer aircraft, no learning rate is given.
const FEWEST_FOR_RATE: usize = 5;
const CURVE_POINTS: usize = 200;
/// The standard normal value that leaves 10% above it.
const P90: f64 = 1.2816;

/// Nothing if the history has no times to learn. `is_forecast` says of an operation whether its
/// inspections have a model.
pub(in crate::quality) fn learn_times(
    history: &History,
    is_forecast: &dyn Fn(&str) -> bool,
    warnings: &mut Vec<String>,
) -> Option<(TimeModel, TimeReport)> {
    let (station, clocked) = (history.station, Clocked::new(history));
    let Reworks { rules, other, rows } = rework::learn(history, is_forecast);
    warnings.extend_from_slice(&clocked.warnings);
    if clocked.rows.is_empty() && rules.is_empty() && other.is_empty() {
        return None;
    }
    let (mut model, mut report) = (TimeModel::default(), TimeReport::default());
    if !clocked.rows.is_empty() {
        let fit = Fit::new(station, &clocked);
        model = stored(station, &clocked, &fit);
        report = reported(station, &clocked, &fit, &model);
    }
    report.rework = Vec::from_iter(rules.iter().filter(|own| rows[own.0] > 0).map(|(id, rule)| {
        let ratio = (rule.stated != (0.0, 0.0)).then(|| tidy(rule.factor));
        ReworkTime { id: id.clone(), rows: rows[id] as u64, ratio }
    }));
    let far = report.operations.iter().filter(|own| own.ratio.ln().abs() > OTHER_UNIT.ln());
    let far = far.map(|own| format!("{} ({:.0} against {})", own.id, own.p50, own.standard));
    let unit = station.clock.unit.plural();
    let cause = format!(
        "work times are learnt as {unit}, but these are so far from their standard that they may be in another unit"
    );
    warnings.extend(listing(&cause, far));
    Some((TimeModel { rules, other_rework: other, ..model }, report))
}

fn stored(station: &Station, clocked: &Clocked, fit: &Fit) -> TimeModel {
    let common = fit.common.values[0];
    let added = &fit.crews.added;
    let usual_crews =
        fit.standards.rows.iter().map(|rows| mean(rows.iter().map(|&row| added[row])));
    let usual_crews = Vec::from_iter(usual_crews);
    let slope = fit.crews.widening(&fit.left, &usual_crews);
    let wider = |row: usize| widening(slope, added[row] - usual_crews[clocked.rows[row].operation]);
    let thirds = thirds(&fit.variances);
    let operations = clocked.operations.iter().enumerate().map(|(at, &index)| {
        let (operation, rows) = (&station.operations[index], &fit.standards.rows[at]);
        // A variance that is itself estimated makes the tails wider.
        let variance = fit.variances[at] * (1.0 + (fit.pooled_rows + rows.len() as f64).recip());
        let of_crews = mean(rows.iter().map(|&row| wider(row).powi(2)));
        let doubt = fit.standards.doubts[at] + fit.loadings.doubts[at] * fit.next_pace.powi(2);
        let time = WorkTime {
            centre: expected(operation)
                + common
                + fit.standards.values[at]
                + fit.loading(at) * fit.next_pace,
            sd: (variance / of_crews + doubt).sqrt(),
            shape: thirds[at],
            loading: fit.loading(at),
            slope: fit.crews.slopes.values[at],
            usual_crew: usual_crews[at],
        };
        (operation.id.clone(), ClockedOperation { standard: operation.stated, time })
    });
    let unclocked = WorkTime {
        centre: common + fit.next_pace,
        sd: (fit.usual_variance + fit.standards.variance()).sqrt(),
        shape: 1,
        loading: 1.0,
        slope: 0.0,
        usual_crew: mean(added.iter().copied()),
    };
    let scores = (0..added.len())
        .map(|row| fit.left.values[row] * fit.left.weights[row].sqrt() / wider(row));
    let centre = mean(scores.clone());
    let sd = moments(scores.clone().map(|score| score.clamp(-WILDEST, WILDEST))).1;
    let scores = scores.filter(|_| sd > 0.0).map(|score| (score - centre) / sd);
    let of_all = QuantileShift::of_station(scores.clone().collect());
    let shapes = std::array::from_fn(|third| {
        let own = scores.clone().zip(&clocked.rows).filter(|own| thirds[own.1.operation] == third);
        of_all.of_part(own.map(|own| own.0).collect())
    });
    TimeModel {
        operations: operations.collect(),
        unclocked: Some(unclocked).filter(|_| clocked.operations.len() >= FEWEST_TO_POOL),
        crews: fit.crews.effect,
        people: fit
            .crews
            .ids
            .iter()
            .map(|id| id.to_string())
            .zip(fit.crews.people.values.clone())
            .collect(),
        widening: slope,
        shapes,
        curve: fit.curve,
        ..TimeModel::default()
    }
}

/// For each value, whether it is among the least third (0), the middle (1) or the greatest (2).
fn thirds(values: &[f64]) -> Vec<usize> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let rank = |value: &f64| sorted.partition_point(|other| other < value);
    values.iter().map(|own| (6 * rank(own) + 3) / (2 * values.len())).collect()
}

fn reported(station: &Station, clocked: &Clocked, fit: &Fit, model: &TimeModel) -> TimeReport {
    let scores = Vec::from_iter(even_draws(128).into_iter().map(|draw| normal(draw, 0)));
    let operations = clocked.operations.iter().zip(&fit.standards.rows).map(|(&index, rows)| {
        let id = &station.operations[index].id;
        let ClockedOperation { standard, time } = model.operations[id];
        let sd = time.sd.hypot(time.loading * model.curve.sd);
        let at =
            |score: f64| (time.centre + time.usual_crew + sd * model.residual(time, score)).exp();
        let mean = mean(scores.iter().map(|&score| at(score)));
        let [p10, p50, p90] = [-P90, 0.0, P90].map(|score| tidy(at(score)));
        let (rows, ratio) = (rows.len() as u64, tidy(mean / f64::from(standard)));
        let (id, standard, mean) = (id.clone(), standard.into(), tidy(mean));
        OperationTime { id, rows, standard, mean, ratio, p10, p50, p90 }
    });
    let mut operations: Vec<OperationTime> = operations.collect();
    operations.sort_by(|a, b| b.ratio.ln().abs().total_cmp(&a.ratio.ln().abs()));
    let total = |of: fn(&OperationTime) -> f64| operations.iter().map(of).sum::<f64>();

    let (seen, count) = (fit.seen_paces(), clocked.serials.len());
    let point = |at: usize| {
        let (serial, date) = clocked.serials.get_index(at)?;
        Some(AircraftPace {
            serial: serial.to_string(),
            at: date.map(|own| station.clock.in_zone(own).to_rfc3339()),
            pace: tidy((seen[at].0 - fit.next_pace).exp()),
            curve: tidy(model.curve.ahead(at as f64 - count as f64).exp()),
        })
    };
    let has_curve = clocked.is_dated && count >= FEWEST_FOR_RATE;
    let workers = model.people.iter().filter_map(|(id, pace)| {
        let rows = fit.crews.people.rows[fit.crews.ids.get_index_of(id.as_str())?].len() as u64;
        Some(WorkerPace { id: id.clone(), rows, pace: tidy(pace.exp()) })
    });
    TimeReport {
        rows: clocked.rows.len() as u64,
        set_aside: clocked.set_aside as u64,
        ratio: Some(tidy(total(|own| own.mean) / total(|own| own.standard as f64))),
        per_level: (model.crews.highest > model.crews.lowest)
            .then(|| tidy(model.crews.weights[0].exp())),
        aircraft_sd: Some(tidy(model.curve.sd)),
        learning_rate: has_curve.then(|| tidy(model.curve.exponent.exp2())),
        aircraft: spread(count, CURVE_POINTS).filter(|_| has_curve).filter_map(point).collect(),
        operations,
        workers: workers.collect(),
        rework: Vec::new(),
    }
}
