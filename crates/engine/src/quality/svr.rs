//! Epsilon-SVR with the kernel `exp(−|a − b|²)`, from two libraries that give one plain model.

use libsvm_rs::{KernelType, SvmNode, SvmParameter, SvmProblem, SvmType};
use linfa::Dataset;
use linfa::traits::Fit;
use linfa_svm::Svm;
use ndarray::{Array1, Array2};

use super::kernel::Expansion;
use super::linear::moments;

/// linfa-svm builds the whole kernel matrix and does not shrink; libsvm-rs wins above this.
const LINFA_ROWS: usize = 64;
const TOLERANCE: f64 = 1e-3;
/// Neither solver can be interrupted, and their time grows with `C` over the targets' spread.
const STIFFEST: f64 = 100.0;

/// The loss, in the targets' units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loss {
    pub c: f64,
    pub epsilon: f64,
}

/// Points and targets must be finite: both libraries take NaN without a word.
pub(super) fn fit(points: &[Vec<f32>], targets: &[f64], loss: Loss) -> Expansion {
    let (centre, spread) = moments(targets.iter().copied());
    if spread < 1e-9 || !spread.is_finite() || points.iter().all(|point| *point == points[0]) {
        return Expansion::new(centre, []);
    }
    let scaled: Vec<f64> = targets.iter().map(|target| (target - centre) / spread).collect();
    let loss = Loss { c: (loss.c / spread).min(STIFFEST), epsilon: loss.epsilon / spread };
    let short = (points.len() <= LINFA_ROWS).then(|| with_linfa(points, &scaled, loss));
    let (weights, bias) = short.flatten().unwrap_or_else(|| with_libsvm(points, &scaled, loss));
    let terms = weights.iter().zip(points).map(|(weight, point)| (weight * spread, &point[..]));
    Expansion::new(centre + bias * spread, terms)
}

/// A weight for each point, and the bias.
type Solution = (Vec<f64>, f64);

fn with_linfa(points: &[Vec<f32>], targets: &[f64], loss: Loss) -> Option<Solution> {
    let shape = (points.len(), points[0].len());
    let records = Array2::from_shape_fn(shape, |(row, axis)| f64::from(points[row][axis]));
    let fitted = Svm::<f64, f64>::params()
        .c_svr(loss.c, Some(loss.epsilon))
        .gaussian_kernel(1.0)
        .eps(TOLERANCE)
        .fit(&Dataset::new(records, Array1::from(targets.to_vec())))
        .ok()?;
    fitted.rho.is_finite().then_some((fitted.alpha, -fitted.rho))
}

fn with_libsvm(points: &[Vec<f32>], targets: &[f64], loss: Loss) -> Solution {
    let nodes = |point: &Vec<f32>| {
        (1..).zip(point).map(|(index, &value)| SvmNode { index, value: value.into() }).collect()
    };
    let problem =
        SvmProblem { labels: targets.to_vec(), instances: points.iter().map(nodes).collect() };
    let parameters = SvmParameter {
        svm_type: SvmType::EpsilonSvr,
        kernel_type: KernelType::Rbf,
        gamma: 1.0,
        c: loss.c,
        p: loss.epsilon,
        eps: TOLERANCE,
        cache_size: 16.0,
        ..SvmParameter::default()
    };
    libsvm_rs::set_quiet(true);
    let fitted = libsvm_rs::train::svm_train(&problem, &parameters);
    let mut weights = vec![0.0; points.len()];
    for (row, weight) in fitted.sv_indices.iter().zip(&fitted.sv_coef[0]) {
        weights[row - 1] = *weight;
    }
    (weights, -fitted.rho[0])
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
    fn both_solvers_agree_with_scikit_learn() {
        let (points, targets) = sample();
        let loss = Loss { c: 5.0, epsilon: 0.05 };
        let plain = |(weights, bias): Solution| {
            Expansion::new(bias, weights.into_iter().zip(points.iter().map(Vec::as_slice)))
        };
        let linfa = plain(with_linfa(&points, &targets, loss).unwrap());
        let libsvm = plain(with_libsvm(&points, &targets, loss));
        for model in [linfa, libsvm, fit(&points, &targets, loss)] {
            for (probe, wanted) in PROBES.iter().zip(SCIKIT_LEARN) {
                assert!((model.at(probe) - wanted).abs() < 4e-3, "{} {wanted}", model.at(probe));
            }
        }
    }
}
