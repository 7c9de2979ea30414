//! One characteristic's first inspections, as numbers to learn from.

use super::drift::Drift;
use super::history::Record;
use super::linear::moments;
use super::outliers::set_aside;
use super::readings::Readings;
use crate::station::Characteristic;

/// Readings are taken not to match their limits when this share lies a whole scale outside them.
const NEARLY_ALL: f64 = 0.9;
/// The unit is at most this many standard deviations, and the origin that many units from the mean.
const PROPORTION: (f64, f64) = (20.0, 3.0);

/// A characteristic's measurements, as `(value − origin) / unit`.
///
/// Origin and unit are the tolerance's middle and scale, so that operations can be compared,
/// unless the measurements are out of all proportion to those.
pub(super) struct Target {
    pub limits: Characteristic,
    pub origin: f64,
    pub unit: f64,
    /// The table's rows that have it, and what was read on each.
    pub rows: Vec<usize>,
    pub measured: Vec<f64>,
    /// The same, scaled, and less the drift: what each would have been in the process of today.
    pub values: Vec<f64>,
    pub drift: Drift,
    pub readings: Readings,
    pub constant: bool,
}

impl Target {
    pub fn new(
        id: &str,
        limits: &Characteristic,
        records: &[Record],
        warnings: &mut Vec<String>,
    ) -> Self {
        let (name, mut found) =
            (&limits.name, Vec::from_iter(records.iter().map(|own| own.inspected(limits))));
        if limits.is_pass_fail {
            found.iter_mut().flatten().for_each(|value| *value = f64::from(*value > 0.0));
        }
        // A true defect, however rare, is not dozens of tolerances out.
        let remark = set_aside(&mut found, 2.0 * limits.scale, records).1;
        warnings.extend(remark.map(|remark| format!("{id}: {name} {remark}")));
        let (rows, measured): (Vec<_>, Vec<_>) =
            found.into_iter().enumerate().filter_map(|(row, value)| Some((row, value?))).unzip();
        let (centre, sd) = moments(measured.iter().copied());
        let far = measured.iter().filter(|value| limits.excess(**value) > 1.0).count();
        if far > 0 && far as f64 >= NEARLY_ALL * measured.len() as f64 {
            warnings.push(format!(
                "{id}: {far} of the {} readings of {name}, around {centre:.4}, lie far outside its limits; are they in another unit, or actual sizes where the limits are for deviations?",
                measured.len()
            ));
        }
        let constant = sd == 0.0;
        let unit = if constant { limits.scale } else { limits.scale.clamp(sd, PROPORTION.0 * sd) };
        let reach = if constant { 0.0 } else { PROPORTION.1 * unit };
        let origin = nominal(limits).clamp(centre - reach, centre + reach);
        let values = measured
            .iter()
            .map(|value| if constant { 0.0 } else { (value - origin) / unit })
            .collect();
        let (readings, drift) = (Readings::of(&measured, limits), Drift::default());
        Self {
            limits: limits.clone(),
            origin,
            unit,
            rows,
            measured,
            values,
            drift,
            readings,
            constant,
        }
    }

    pub fn unscaled(&self, scaled: f64) -> f64 {
        self.origin + self.unit * scaled
    }

    /// How far the process was from today's at one of its rows, scaled.
    pub fn offset(&self, at: usize) -> f64 {
        self.drift.offsets.get(at).copied().unwrap_or(0.0)
    }

    /// Takes a drift found in its rows from `first` on. Those before have no time, so that nobody
    /// can say on which side of a change they lie, and are dropped.
    pub fn follow(&mut self, drift: Drift, first: usize) {
        if drift.settled_from() > 0 {
            self.rows.drain(..first);
            self.measured.drain(..first);
        }
        self.drift = drift;
        let steadied =
            |(at, value): (usize, &f64)| (value - self.origin) / self.unit - self.offset(at);
        self.values = self.measured.iter().enumerate().map(steadied).collect();
    }
}

/// The middle of the tolerance; for a one-sided one, a scale inside its limit.
pub(super) fn nominal(limits: &Characteristic) -> f64 {
    match (limits.lower.is_finite(), limits.upper.is_finite()) {
        (true, true) => limits.lower / 2.0 + limits.upper / 2.0,
        (true, false) => limits.lower + limits.scale,
        (false, true) => limits.upper - limits.scale,
        (false, false) => 0.0,
    }
}

/// Whether values around `centre` are likelier to pass the upper limit than the lower.
pub(super) fn is_upper_at_risk(limits: &Characteristic, centre: f64) -> bool {
    limits.upper.is_finite() && (limits.lower.is_infinite() || centre >= nominal(limits))
}
