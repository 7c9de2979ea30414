//! The pace of one aircraft after another, as a logarithm: a learning curve (Wright's, with Stanford's
//! head start) that may level off, a slow drift from it, and what slows each aircraft alone.
//!
//! A Kalman filter follows them under each of some assumptions, which count by how well they fit.

use std::iter::repeat;

use serde::{Deserialize, Serialize};

/// The aircraft that may have been built before the history begins.
const HEAD_STARTS: [f64; 5] = [0.0, 3.0, 10.0, 40.0, 200.0];
/// The aircraft of the history after which learning levels off, each with its prior chance. Without
/// them, a plant that has stopped learning is forecast too fast.
const PLATEAUS: [(f64, f64); 3] = [(f64::INFINITY, 0.8), (20.0, 0.1), (60.0, 0.1)];
/// The drift from one aircraft to the next, each with its prior chance.
const DRIFTS: [(f64, f64); 4] = [(0.0, 0.5), (0.005, 0.25), (0.015, 0.17), (0.04, 0.08)];
/// The scatter of single aircraft, each with its prior chance.
const MOODS: [(f64, f64); 8] = [
    (0.008, 0.1),
    (0.02, 0.18),
    (0.03, 0.2),
    (0.045, 0.2),
    (0.065, 0.15),
    (0.1, 0.1),
    (0.15, 0.05),
    (0.25, 0.02),
];
/// What holds up an aircraft now and then, as when it waits for parts, each with its prior chance.
/// Without them, a few such aircraft near the end of the history would pass for the pace of the next.
const HOLD_UPS: [(HoldUp, f64); 7] = [
    (HoldUp { chance: 0.0, size: 0.0 }, 0.6),
    (HoldUp { chance: 0.04, size: 0.15 }, 0.08),
    (HoldUp { chance: 0.1, size: 0.15 }, 0.08),
    (HoldUp { chance: 0.2, size: 0.15 }, 0.04),
    (HoldUp { chance: 0.04, size: 0.35 }, 0.08),
    (HoldUp { chance: 0.1, size: 0.35 }, 0.08),
    (HoldUp { chance: 0.2, size: 0.35 }, 0.04),
];
/// The standard deviation of a hold-up, as a share of its size.
const HOLD_UP_SCATTER: f64 = 0.35;
/// An exponent of −0.15 is a 90% curve, and −0.32 an 80% one.
const EXPONENT_SD: f64 = 0.15;

/// A pace, and the variance of its error.
pub(super) type Estimate = (f64, f64);

#[derive(Clone, Copy)]
struct HoldUp {
    chance: f64,
    size: f64,
}

impl HoldUp {
    fn variance(self) -> f64 {
        (HOLD_UP_SCATTER * self.size).powi(2)
    }

    /// The mean and variance of what it adds to any aircraft.
    fn on_average(self) -> Estimate {
        let mean = self.chance * self.size;
        (mean, self.chance * (self.size.powi(2) + self.variance()) - mean * mean)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Assumption {
    head_start: f64,
    levelling: f64,
    drift: f64,
    mood: f64,
    hold_up: HoldUp,
    is_dated: bool,
}

/// What is expected of the next aircraft, and of those after it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct LearningCurve {
    /// The standard deviation of its pace.
    pub sd: f64,
    /// The part of that which is its own, and not doubt that all later aircraft share.
    pub alone: f64,
    pub exponent: f64,
    /// Its number, with the head start.
    pub number: f64,
    /// One over the number at which it levels off.
    pub levelling: f64,
    pub drift: f64,
}

/// The logarithm of an aircraft's number, until that levels off.
fn experience(number: f64, levelling: f64) -> f64 {
    -(number.powi(-8) + levelling.powi(8)).ln() / 8.0
}

impl LearningCurve {
    /// The standard deviation of a later aircraft's pace, and the share of its variance that is not its own.
    pub fn doubt_ahead(&self, aircraft: f64) -> (f64, f64) {
        let variance = self.sd.powi(2) + aircraft * self.drift.powi(2);
        (variance.sqrt(), (1.0 - self.alone.powi(2) / variance).max(0.0))
    }

    /// The pace of a later aircraft against the next one's, or of an earlier one.
    pub fn ahead(&self, aircraft: f64) -> f64 {
        let at = |ahead: f64| experience(self.number.max(1.0) + ahead, self.levelling);
        self.exponent * (at(aircraft) - at(0.0))
    }
}

pub(super) struct Followed {
    /// Of each aircraft, given it and those before it.
    pub paces: Vec<Estimate>,
    next: Estimate,
    exponent: f64,
    log_likelihood: f64,
}

impl Assumption {
    /// `seen` has each aircraft's pace as measured.
    pub fn follow(self, seen: &[Estimate]) -> Followed {
        self.follow_by(&self.steps(seen.len()), seen)
    }

    /// The experience that each aircraft adds.
    fn steps(self, count: usize) -> Vec<f64> {
        let at = |number: usize| experience(number as f64 + self.head_start, self.levelling);
        (1..=count).map(|number| at(number + 1) - at(number)).collect()
    }

    fn follow_by(self, steps: &[f64], seen: &[Estimate]) -> Followed {
        // The state is the pace of the process and the exponent.
        let (mut pace, mut exponent, mut log_likelihood) = (0.0, 0.0, 0.0);
        let [mut of_pace, mut shared] = [1.0, 0.0];
        let mut of_exponent = if self.is_dated { EXPONENT_SD.powi(2) } else { 0.0 };
        let (mood, mut paces) = (self.mood.powi(2), Vec::with_capacity(seen.len()));
        for (&(value, error), step) in seen.iter().zip(steps) {
            let (density, pull, precision) = self.surprise(value - pace, of_pace + mood + error);
            log_likelihood += density;
            paces.push((value - error * pull, error * (1.0 - error * precision)));
            pace += of_pace * pull;
            exponent += shared * pull;
            of_exponent -= shared * shared * precision;
            (of_pace, shared) =
                [of_pace, shared].map(|own| own * (1.0 - of_pace * precision)).into();
            pace += step * exponent;
            of_pace += step * (2.0 * shared + step * of_exponent) + self.drift.powi(2);
            shared += step * of_exponent;
        }
        let held_up = self.hold_up.on_average();
        let next = (pace + held_up.0, of_pace + mood + held_up.1);
        Followed { paces, next, exponent, log_likelihood }
    }

    /// The logarithm of a miss's density, and less its first and second derivative, which are all that
    /// the filter needs of it (Masreliez, 1975).
    fn surprise(self, miss: f64, variance: f64) -> (f64, f64, f64) {
        let normal = |miss: f64, variance: f64| {
            (-(miss * miss / variance + variance.ln()) / 2.0, miss / variance, variance.recip())
        };
        let (plain, HoldUp { chance, size }) = (normal(miss, variance), self.hold_up);
        if chance == 0.0 {
            return plain;
        }
        let held = normal(miss - size, variance + self.hold_up.variance());
        let most = plain.0.max(held.0);
        let odds = [(1.0 - chance) * (plain.0 - most).exp(), chance * (held.0 - most).exp()];
        let share = odds[1] / (odds[0] + odds[1]);
        let between = |plain: f64, held: f64| plain + share * (held - plain);
        let doubt = share * (1.0 - share) * (held.1 - plain.1).powi(2);
        let precision = (between(plain.2, held.2) - doubt).max(0.0);
        (most + (odds[0] + odds[1]).ln(), between(plain.1, held.1), precision)
    }
}

/// The likeliest assumption, and from all of them the next aircraft's pace and the curve. Aircraft
/// that are not `is_dated` have no order, and so no curve.
pub(super) fn weigh(seen: &[Estimate], is_dated: bool) -> (Assumption, f64, LearningCurve) {
    let ordered = if is_dated { usize::MAX } else { 1 };
    let mut all = Vec::new();
    let shapes = HEAD_STARTS.iter().flat_map(|&start| PLATEAUS.map(|plateau| (start, plateau)));
    for (head_start, (plateau, of_plateau)) in shapes.take(ordered) {
        let levelling = (head_start + plateau).recip();
        let (mut steps, drifts) = (None, DRIFTS.iter().take(ordered));
        for (&(drift, of_drift), (mood, of_mood)) in drifts.flat_map(|own| repeat(own).zip(MOODS)) {
            for (hold_up, of_hold_up) in HOLD_UPS {
                let own = Assumption { head_start, levelling, drift, mood, hold_up, is_dated };
                let steps = steps.get_or_insert_with(|| own.steps(seen.len()));
                let found = Followed { paces: Vec::new(), ..own.follow_by(steps, seen) };
                let prior = of_plateau * of_drift * of_mood * of_hold_up;
                all.push((found.log_likelihood + prior.ln(), own, found));
            }
        }
    }
    let (best, likeliest) = all
        .iter()
        .fold((all[0].0, all[0].1), |best, own| if own.0 > best.0 { (own.0, own.1) } else { best });
    let sum = |of: &dyn Fn(&Assumption, &Followed) -> f64| -> f64 {
        all.iter().map(|own| (own.0 - best).exp() * of(&own.1, &own.2)).sum()
    };
    let mean = |of: &dyn Fn(&Assumption, &Followed) -> f64| sum(of) / sum(&|_, _| 1.0);
    let next = mean(&|_, own| own.next.0);
    let variance = mean(&|_, own| own.next.1 + (own.next.0 - next).powi(2));
    // The error of the history's mean is in each operation's own doubt already.
    let counted = seen.iter().map(|own| own.1.recip()).sum::<f64>().recip();
    let head_start = mean(&|own, _| own.head_start.ln_1p()).exp_m1();
    let alone = mean(&|own, _| own.mood.powi(2) + own.hold_up.on_average().1);
    let curve = LearningCurve {
        sd: (variance - counted).max(alone).sqrt(),
        alone: alone.sqrt(),
        exponent: mean(&|_, own| own.exponent),
        number: seen.len() as f64 + 1.0 + head_start,
        levelling: mean(&|own, _| own.levelling),
        drift: mean(&|own, _| own.drift.powi(2)).sqrt(),
    };
    (likeliest, next, curve)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of the next pace and of that twenty aircraft on, after eighty that scatter by 5%.
    fn errors(law: fn(f64) -> f64) -> [f64; 2] {
        let pace = |at: i32| law(f64::from(at)) + if at % 2 == 0 { 0.05 } else { -0.05 };
        let (_, next, curve) = weigh(&Vec::from_iter((1..=80).map(|at| (pace(at), 1e-3))), true);
        [next - law(81.0), next + curve.ahead(20.0) - law(101.0)]
    }

    #[test]
    fn learning_that_goes_on_is_followed_and_learning_that_has_stopped_is_not() {
        let laws: [fn(f64) -> f64; 2] =
            [|at| -0.2 * (at + 2.0).ln(), |at| -0.2 * (at.min(25.0) + 2.0).ln()];
        for [next, later] in laws.map(errors) {
            assert!(next.abs() < 0.008 && later.abs() < 0.015, "{next} {later}");
        }
    }

    #[test]
    fn aircraft_that_were_held_up_of_late_do_not_pass_for_a_trend() {
        let next = |held_up: [i32; 8]| {
            let pace =
                |at: i32| 0.02 * f64::from(at % 3 - 1) + 0.2 * f64::from(held_up.contains(&at));
            weigh(&Vec::from_iter((1..=80).map(|at| (pace(at), 3e-4))), true).1
        };
        for held_up in [[3, 9, 14, 22, 30, 35, 41, 50], [20, 45, 58, 66, 71, 75, 77, 80]] {
            assert!((next(held_up) - 0.02).abs() < 0.012, "{}", next(held_up));
        }
    }
}
