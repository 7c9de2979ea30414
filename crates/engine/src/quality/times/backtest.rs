//! How often the work times of later serials kept to what a model forecast, knowing only their crews.

use indexmap::IndexMap;

use super::clocked::ClockedSeat;
use super::crews::widening;
use super::effect::median;
use super::stored::TimeModel;
use crate::document::{HeldShares, TimeBacktest};
use crate::quality::history::History;
use crate::quality::linear::mean;
use crate::quality::scoring::tidy;
use crate::random::Random;

const DRAWS: usize = 250;

/// A clocked time, with what was said of it.
#[derive(Clone, Copy, Default)]
struct Case {
    actual: f64,
    standard: f64,
    p50: f64,
    p80: f64,
}

#[derive(Default)]
pub(in crate::quality) struct TimeCases {
    records: Vec<Case>,
    /// The sums of each serial's records.
    serials: Vec<Case>,
}

fn case(actual: f64, standard: f64, mut draws: Vec<f64>) -> Case {
    let [p50, p80] =
        [5, 8].map(|tenths| *draws.select_nth_unstable_by(tenths * DRAWS / 10, f64::total_cmp).1);
    Case { actual, standard, p50, p80 }
}

/// Adds the records of `later`. `ahead` says how many aircraft after the model's next a serial comes.
pub(in crate::quality) fn foresee_times(
    model: &TimeModel,
    later: &History,
    ahead: &dyn Fn(&str) -> usize,
    seed: u64,
    cases: &mut TimeCases,
) {
    let random = &mut Random::new(&[seed]);
    let aircraft = Vec::from_iter((0..DRAWS).map(|_| random.normal()));
    let mut sums: IndexMap<&str, (f64, f64, Vec<f64>)> = IndexMap::new();
    for (index, operation) in later.station.operations.iter().enumerate() {
        let Some(time) = model.operations.get(&operation.id).map(|own| own.time) else { continue };
        let own =
            Vec::from_iter((0..DRAWS).map(|_| time.sd * model.residual(time, random.normal())));
        for record in later.of(index) {
            let Some(actual) = record.work_time() else { continue };
            let seats = ClockedSeat::all_of(later, index, record);
            let alone = |seat: &ClockedSeat| {
                seat.adds(&model.crews, time.slope, |id| model.people.get(id).copied())
            };
            let crew = if seats.is_empty() {
                time.usual_crew
            } else {
                model.crews.together(seats.iter().map(alone))
            };
            let wider = widening(model.widening, crew - time.usual_crew);
            let (ahead, curve) = (ahead(record.serial()) as f64, model.curve);
            let (pace, sd) = (curve.ahead(ahead), curve.doubt_ahead(ahead).0);
            let draws = own.iter().zip(&aircraft).map(|(own, aircraft)| {
                (time.centre + crew + wider * own + time.loading * (pace + sd * aircraft)).exp()
            });
            let (draws, standard) = (Vec::from_iter(draws), f64::from(operation.stated));
            let sum = sums.entry(record.serial()).or_insert_with(|| (0.0, 0.0, vec![0.0; DRAWS]));
            (sum.0, sum.1) = (sum.0 + actual, sum.1 + standard);
            sum.2.iter_mut().zip(&draws).for_each(|(sum, draw)| *sum += draw);
            cases.records.push(case(actual, standard, draws));
        }
    }
    cases.serials.extend(sums.into_values().map(|own| case(own.0, own.1, own.2)));
}

impl TimeCases {
    /// Nothing if no time was forecast.
    pub fn figures(&self) -> Option<TimeBacktest> {
        let shares = |cases: &[Case]| {
            let held = |of: fn(&Case) -> f64| {
                tidy(mean(cases.iter().map(|own| f64::from(own.actual <= of(own)))))
            };
            let error = |of: fn(&Case) -> f64| {
                tidy(median(
                    cases.iter().map(|own| (of(own) - own.actual).abs() / own.actual.max(1.0)),
                ))
            };
            HeldShares {
                count: cases.len() as u64,
                p50_held: held(|own| own.p50),
                p80_held: held(|own| own.p80),
                standard_held: held(|own| own.standard),
                forecast_error: error(|own| own.p50),
                standard_error: error(|own| own.standard),
            }
        };
        let (records, serials) = (shares(&self.records), shares(&self.serials));
        (records.count > 0).then_some(TimeBacktest { records, serials })
    }
}
