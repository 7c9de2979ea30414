//! Each worker's own effect: by how many levels their work differs from their level's.
//!
//! It is one number for all their operations, so a few rows on each add up. Each operation's trend
//! says what a level is worth there, and the effects are shrunk towards 0 by empirical Bayes.

use std::collections::BTreeMap;

use super::crew::Crew;
use super::linear::mean;
use super::report::WorkerEffect;
use super::target::is_upper_at_risk;
use super::trend::Trend;

/// How widely effects are expected to spread, in levels, and how many workers that guess counts as.
const GUESSED_SD: f64 = 0.3;
const GUESS_WEIGHT: f64 = 2.0;
/// Where all crews are alike nothing shows what a level is worth. It is then taken to move a value
/// by this much of its scale, away from the limit at risk.
const GUESSED_WORTH: f64 = 0.3;
/// So many readings say which limit that is.
const CENTRE_ROWS: usize = 200;
const LARGEST_EFFECT: f64 = 2.0;
const SWEEPS: usize = 20;
/// The step, in eighths of a level, over which a trend's slope is taken.
const NUDGE: i8 = 2;

/// What is known of one worker: each row that names them, with its weighted slope in their level.
#[derive(Default)]
struct Appearances {
    rows: Vec<(usize, f64)>,
    records: std::collections::BTreeSet<(usize, usize)>,
    effect: f64,
}

impl Appearances {
    /// Several turns on one row are one piece of evidence.
    fn add(&mut self, row: usize, slope: f64) {
        match self.rows.last_mut().filter(|last| last.0 == row) {
            Some(last) => last.1 += slope,
            None => self.rows.push((row, slope)),
        }
    }
}

/// The effects that best explain what the trends leave, beyond those that their rows have already.
pub(super) fn effects(trends: &[Trend]) -> Vec<WorkerEffect> {
    let (mut workers, mut residuals) = (BTreeMap::<&str, Appearances>::new(), Vec::new());
    for trend in trends {
        for ((&row, left), factor) in trend.target.rows.iter().zip(trend.left()).zip(&trend.factors)
        {
            let mut residual = left * factor;
            for (seat, turns) in trend.table.turns[row].iter().enumerate() {
                if turns.shares().all(|(turn, _)| turn.worker.is_none()) {
                    continue;
                }
                let slope = slope(trend, row, seat) * factor;
                let credit =
                    trend.table.crews[row][seat].ability.eighths - turns.seat().ability.eighths;
                residual += slope * f64::from(credit) / 8.0;
                for (turn, share) in turns.shares() {
                    let Some(own) = turn.worker.map(|id| workers.entry(id).or_default()) else {
                        continue;
                    };
                    own.add(residuals.len(), slope * f64::from(share));
                    own.records.insert((trend.table.operation, row));
                }
            }
            residuals.push(residual);
        }
    }
    let mut variance = GUESSED_SD * GUESSED_SD;
    let precision = |own: &Appearances, variance: f64| {
        own.rows.iter().map(|row| row.1 * row.1).sum::<f64>() + variance.recip()
    };
    for _ in 0..SWEEPS {
        for own in workers.values_mut() {
            let pull: f64 = own.rows.iter().map(|&(row, slope)| slope * residuals[row]).sum();
            let wanted = own.effect + (pull - own.effect / variance) / precision(own, variance);
            let change = wanted.clamp(-LARGEST_EFFECT, LARGEST_EFFECT) - own.effect;
            own.rows.iter().for_each(|&(row, slope)| residuals[row] -= slope * change);
            own.effect += change;
        }
        let squares: f64 =
            workers.values().map(|own| own.effect.powi(2) + precision(own, variance).recip()).sum();
        variance = (squares + GUESS_WEIGHT * GUESSED_SD * GUESSED_SD)
            / (workers.len() as f64 + GUESS_WEIGHT);
    }
    let effect = |(id, own): (&&str, &Appearances)| WorkerEffect {
        id: (*id).to_owned(),
        rows: own.records.len() as u64,
        levels: (own.effect * 8.0).round() / 8.0 + 0.0,
        sd: (precision(own, variance).sqrt().recip() * 1e3).round() / 1e3,
    };
    workers.iter().map(effect).collect()
}

/// How a row's value would change with one more level in one seat.
fn slope(trend: &Trend, row: usize, seat: usize) -> f64 {
    let (table, target, crew) = (trend.table, trend.target, &trend.table.crews[row]);
    if table.layout.ranges[1].0 == table.layout.ranges[1].1 {
        let centre = mean(target.measured.iter().copied().take(CENTRE_ROWS));
        let worth =
            GUESSED_WORTH * (target.limits.scale / target.unit).min(1.0) / crew.len() as f64;
        return if is_upper_at_risk(&target.limits, centre) { -worth } else { worth };
    }
    let mut features = table.row(row).to_vec();
    let [less, more] = [-NUDGE, NUDGE].map(|nudge| {
        let mut crew = crew.clone();
        crew[seat].ability.eighths += nudge;
        table.layout.put_seats(&mut features, &crew, Crew::default());
        trend.at(&features)
    });
    (more - less) / (f64::from(2 * NUDGE) / 8.0)
}
