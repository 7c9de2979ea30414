//! Epsilon-SVR with the kernel `exp(−|a − b|²)`, from libsvm-rs, as a plain model.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use libsvm_rs::qmatrix::{QMatrix, SvrQ};
use libsvm_rs::solver::{Solver, SolverVariant};
use libsvm_rs::{KernelType, SvmNode, SvmParameter};

use super::kernel::Expansion;
use super::linear::moments;
use crate::fault::Error;

/// The solver's time grows with `C` over the targets' spread.
const STIFFEST: f64 = 100.0;
/// The kernel columns that libsvm-rs may ask for, per point, before `C` is lowered.
const PATIENCE: usize = 60;

/// The loss, in the targets' units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loss {
    pub c: f64,
    pub epsilon: f64,
}

impl Loss {
    /// Solving far more finely than the tube is wide buys nothing.
    fn tolerance(self) -> f64 {
        (self.epsilon / 5.0).clamp(1e-3, 0.05)
    }
}

/// Gives the model and the loss that it was fitted with. Points and targets must be finite: the
/// library takes NaN without a word.
pub(super) fn fit(
    points: &[Vec<f32>],
    targets: &[f64],
    loss: Loss,
    check: &dyn Fn() -> Result<(), Error>,
) -> Result<(Expansion, Loss), Error> {
    let (centre, spread) = moments(targets.iter().copied());
    if spread < 1e-9 || !spread.is_finite() || points.iter().all(|point| *point == points[0]) {
        return Ok((Expansion::new(centre, []), loss));
    }
    let scaled: Vec<f64> = targets.iter().map(|target| (target - centre) / spread).collect();
    let mut own = Loss { c: (loss.c / spread).min(STIFFEST), epsilon: loss.epsilon / spread };
    let (weights, bias) = loop {
        check()?;
        match with_libsvm(points, &scaled, own, own.tolerance(), check) {
            Some(solution) => break solution,
            None if own.c > 1e-9 => own.c /= 5.0,
            None => break (Vec::new(), 0.0),
        }
    };
    let terms = weights.iter().zip(points).map(|(weight, point)| (weight * spread, &point[..]));
    Ok((Expansion::new(centre + bias * spread, terms), Loss { c: own.c * spread, ..loss }))
}

/// A weight for each point, and the bias.
type Solution = (Vec<f64>, f64);

/// Nothing when it is cancelled or takes too long.
fn with_libsvm(
    points: &[Vec<f32>],
    targets: &[f64],
    loss: Loss,
    tolerance: f64,
    check: &dyn Fn() -> Result<(), Error>,
) -> Option<Solution> {
    let nodes = |point: &Vec<f32>| {
        (1..).zip(point).map(|(index, &value)| SvmNode { index, value: value.into() }).collect()
    };
    let rows: Vec<Vec<SvmNode>> = points.iter().map(nodes).collect();
    let rbf = SvmParameter { kernel_type: KernelType::Rbf, gamma: 1.0, ..SvmParameter::default() };
    let asks = PATIENCE * rows.len();
    let kernel = Box::new(Interruptible { kernel: SvrQ::new(&rows, &rbf), asks, check });
    // The dual has a variable for each side of the tube at each point.
    let sides =
        [1, -1].into_iter().flat_map(|side| targets.iter().map(move |target| (side, target)));
    let (signs, costs): (Vec<i8>, Vec<f64>) =
        sides.map(|(side, target)| (side, loss.epsilon - f64::from(side) * target)).unzip();
    let mut dual = vec![0.0; signs.len()];
    libsvm_rs::set_quiet(true);
    let (variant, size, c) = (SolverVariant::Standard, signs.len(), loss.c);
    let solve =
        || Solver::solve(variant, size, kernel, &costs, &signs, &mut dual, c, c, tolerance, true);
    let solved = catch_unwind(AssertUnwindSafe(solve)).ok()?;
    let (above, below) = dual.split_at(rows.len());
    Some((above.iter().zip(below).map(|(up, down)| up - down).collect(), -solved.rho))
}

/// The solver has no way to be stopped, so its kernel unwinds out of it. That prints nothing.
struct Interruptible<'a> {
    kernel: SvrQ<'a>,
    asks: usize,
    check: &'a dyn Fn() -> Result<(), Error>,
}

impl QMatrix for Interruptible<'_> {
    fn get_q(&mut self, column: usize, length: usize) -> &[f32] {
        self.asks -= 1;
        if self.asks == 0 || (self.asks.is_multiple_of(256) && (self.check)().is_err()) {
            resume_unwind(Box::new(()));
        }
        self.kernel.get_q(column, length)
    }

    fn get_qd(&self) -> &[f64] {
        self.kernel.get_qd()
    }

    fn swap_index(&mut self, one: usize, other: usize) {
        self.kernel.swap_index(one, other);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROBES: [[f32; 2]; 4] = [[0.1, 0.2], [0.9, 1.4], [1.7, 0.3], [3.0, -1.0]];
    /// `sklearn.svm.SVR(C=5, epsilon=0.05, gamma=1, tol=1e-9)` on `sample()`, at the probes.
    const SCIKIT_LEARN: [f32; 4] = [0.3973, 2.2785, 0.4610, 0.6790];

    fn sample() -> (Vec<Vec<f32>>, Vec<f64>) {
        let row = |i: i32| {
            let (a, b) = (f64::from(i * 7 % 16) / 8.0, f64::from(i * 5 % 13) / 8.0);
            (vec![a as f32, b as f32], (2.0 * a).sin() + a * b + f64::from(i * 3 % 7) / 20.0)
        };
        (0..60).map(row).unzip()
    }

    #[test]
    fn fits_agree_with_scikit_learn() {
        let (points, targets) = sample();
        let loss = Loss { c: 5.0, epsilon: 0.05 };
        let plain = |(weights, bias): Solution| {
            Expansion::new(bias, weights.into_iter().zip(points.iter().map(Vec::as_slice)))
        };
        let libsvm = plain(with_libsvm(&points, &targets, loss, 1e-3, &|| Ok(())).unwrap());
        let scaled = fit(&points, &targets, loss, &|| Ok(())).unwrap().0;
        for (model, slack) in [(libsvm, 4e-3), (scaled, 0.03)] {
            for (probe, wanted) in PROBES.iter().zip(SCIKIT_LEARN) {
                assert!((model.at(probe) - wanted).abs() < slack, "{} {wanted}", model.at(probe));
            }
        }
    }

    #[test]
    fn libsvm_is_interrupted_in_the_middle_of_a_fit() {
        let (points, targets) = sample();
        let loss = Loss { c: 5.0, epsilon: 0.05 };
        assert!(with_libsvm(&points, &targets, loss, 1e-3, &|| Err(Error::Cancelled)).is_none());
    }
}
