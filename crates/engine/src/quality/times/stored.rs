//! What is learnt of times, as it is stored. Work times are logarithms, and are those of the next
//! aircraft.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::crews::CrewEffect;
use super::curve::LearningCurve;
use crate::quality::shape::QuantileShift;
use crate::station::Time;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::quality) struct TimeModel {
    pub(super) operations: BTreeMap<String, ClockedOperation>,
    /// For work with a crew that was never clocked. Its centre counts from the stated duration.
    pub(super) unclocked: Option<WorkTime>,
    pub(super) crews: CrewEffect,
    /// What each worker adds, if they work alone.
    pub(super) people: BTreeMap<String, f64>,
    /// How much more a slower crew scatters.
    pub(super) widening: f64,
    /// Of the steadiest third of the work, the middle one, and the last. A mishap lasts as long in steady
    /// work as in any, so it lies many more standard deviations out there.
    pub(super) shapes: [QuantileShift; 3],
    pub(super) curve: LearningCurve,
    pub(super) rules: BTreeMap<String, LearntRule>,
    pub(super) other_rework: BTreeMap<String, OtherRework>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ClockedOperation {
    /// The duration that was stated then.
    pub standard: Time,
    pub time: WorkTime,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct WorkTime {
    pub centre: f64,
    /// Of its own scatter and the doubt about its centre.
    pub sd: f64,
    /// Its place in [`TimeModel::shapes`].
    pub shape: usize,
    /// Its share in what slows a whole aircraft, and in the learning curve.
    pub loading: f64,
    /// What a level does to it, beyond what it does to all.
    pub slope: f64,
    /// What its crews have added, on average.
    pub usual_crew: f64,
}

/// The rework after a failed inspection.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct LearntRule {
    /// The `fixed` and `per_excess` that were stated then, or zeros if the rule took no time.
    pub stated: (f64, f64),
    /// The mean time against that rule's or, if the rule takes no time, the mean time itself.
    pub factor: f64,
    /// Of the logarithm.
    pub sd: f64,
}

/// Rework that no forecast inspection accounts for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct OtherRework {
    pub chance: f64,
    pub centre: f64,
    pub sd: f64,
}

impl TimeModel {
    /// A residual at a standard normal score, in standard deviations.
    #[inline]
    pub(super) fn residual(&self, time: WorkTime, score: f64) -> f64 {
        score + self.shapes.get(time.shape).map_or(0.0, |own| own.at(score))
    }
}
