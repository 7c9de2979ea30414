//! A three-point estimate as a distribution: beta-PERT.

use rand_distr::Pert;

use crate::station::Operation;

pub(super) struct Range {
    pub law: Pert<f64>,
    /// About the logarithm of its median, and the standard deviation of its logarithm.
    pub centre: f64,
    pub sd: f64,
}

impl Range {
    /// Nothing for an operation without a range, or with one of no width.
    pub fn of(operation: &Operation) -> Option<Self> {
        let ((min, max), mode) = (operation.range?, f64::from(operation.stated));
        let mean = (min + 4.0 * mode + max) / 6.0;
        Some(Self {
            law: Pert::new(min, max).with_mode(mode).ok()?,
            centre: ((min + 6.0 * mode + max) / 8.0).ln(),
            sd: ((mean - min) * (max - mean) / 7.0).sqrt() / mean,
        })
    }
}
