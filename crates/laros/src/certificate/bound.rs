//! A proven lower bound from any Y. Every solver's status comes from here.
//!
//! Y is first divided by a proven bound on its norm. Then (λ, Y) is made feasible, for the best
//! of three choices:
//!
//! - Keep λ = λ̄, the objective to be matched, and divide both by d = max(1, ‖λA − Y‖∞/θ).
//! - Do the same for λ = min (θ + Y·sign A)/|A|, the most that every cell allows from above.
//! - Keep λ = λ̄, add to Y the excess E of λA − Y over θ, and divide both by 1 + ‖E‖_F.
//!
//! The first two suit a large θ and the third a small one. No bound exceeds λ̄, so lines that were
//! screened out by λ̄ stay feasible. Where X may not be negative, only what λA − Y has above θ counts.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use crate::{
    linalg::norm_bound,
    matrix::Signs,
    simd::{self, fold, larger, smaller, vectorised},
};

/// Columns to a task, about.
const TASK_CELLS: usize = 1 << 15;

/// Returns a lower bound on the optimum for `a`, and changes `y` into the matrix that proves it.
///
/// `hopeful` says that ‖`y`‖₂ is probably at most 1, which saves estimating it.
pub fn proven_bound(
    a: MatRef<f64>,
    signs: Signs,
    y: &mut Mat<f64>,
    theta: f64,
    objective: f64,
    hopeful: bool,
) -> f64 {
    let norm = norm_bound(y.as_ref(), hopeful);
    if !norm.is_finite() {
        y.fill(0.0);
        return 0.0;
    }
    // Each rounding of an entry of Y moves its norm by at most ε‖Y‖_F.
    let drift = 4.0 * f64::EPSILON * (a.nrows().min(a.ncols()) as f64).sqrt();
    let unit = (1.0 - drift) / norm;
    // λa − y is computed to within this, given that |y| ≤ 1.
    let rounding = |violation: f64| 4.0 * f64::EPSILON * (violation + 2.0);
    let shrinkage = |violation: f64| ((violation + rounding(violation)) / theta).max(1.0);

    let measures = each_column(a, y, |a, y| {
        vectorised!({
            let miss = |a: f64, y: f64| signs.reach(objective * a - unit * y);
            let need =
                |a: f64, y: f64| signs.reach(a) / larger(1e-300, theta + unit * y * a.signum());
            let excess = simd::sum(a, y, |a, y| larger(0.0, miss(a, y) - theta).powi(2));
            [fold(a, y, miss, larger), fold(a, y, need, larger), excess]
        })
    });
    let most = |k: usize| measures.iter().map(|measure| measure[k]).fold(0.0, larger);
    let (violation, allowed) = (most(0), smaller(objective, most(1).recip()));
    let excess = measures.iter().map(|measure| measure[2]).sum::<f64>().sqrt();
    let cells = (a.nrows() * a.ncols()) as f64;
    let spill = (1.0 + excess) * (1.0 + cells * f64::EPSILON) + rounding(violation) * cells.sqrt();

    let mut choices = vec![(objective, shrinkage(violation), false), (objective, spill, true)];
    if shrinkage(violation).min(spill) > 1.0 + 1e-9 {
        let miss = |a: f64, y: f64| signs.reach(allowed * a - unit * y);
        let misses = each_column(a, y, |a, y| vectorised!(fold(a, y, miss, larger)));
        choices.push((allowed, shrinkage(misses.into_iter().fold(0.0, larger)), false));
    }
    let best = choices.into_iter().max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (lambda, divisor, clip) = best.expect("there are choices");

    let below = if clip { theta } else { f64::INFINITY };
    let above = signs.headroom(below);
    let factor = divisor.recip();
    each_column(a, y, |a, y| {
        vectorised!(for (y, a) in y.iter_mut().zip(a) {
            *y = smaller(larger(unit * *y, lambda * a - below), lambda * a + above) * factor;
        });
    });
    lambda * factor * (1.0 - 2.0 * f64::EPSILON)
}

/// Calls `work` on each column of `a` and `y`, and returns the results in order.
fn each_column<T: Send>(
    a: MatRef<f64>,
    y: &mut Mat<f64>,
    work: impl Fn(&[f64], &mut [f64]) -> T + Sync,
) -> Vec<T> {
    let a = a.try_as_col_major().expect("a gathered matrix is stored by columns");
    let columns: Vec<_> = y.col_iter_mut().collect();
    let columns = columns.into_par_iter().enumerate().with_min_len(TASK_CELLS.div_ceil(a.nrows()));
    columns
        .map(|(j, y)| {
            let y = y.try_as_col_major_mut().expect("a Mat is stored by columns");
            work(a.col(j).as_slice(), y.as_slice_mut())
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scattered;

    #[test]
    fn any_matrix_becomes_a_feasible_dual_point() {
        let a = Mat::from_fn(9, 23, |i, j| scattered(i, j) * f64::from((i + j) % 4 > 0));
        let thetas = [1e-9, 0.01, 0.3, 50.0];
        let cases = [Signs::Either, Signs::Nonnegative].map(|signs| thetas.map(|t| (signs, t)));
        for &(signs, theta) in cases.as_flattened() {
            for (objective, weight) in [(0.1, 0.0), (0.5, 0.01), (3.0, 1.0), (80.0, 1e3)] {
                let mut y = Mat::from_fn(9, 23, |i, j| a[(i, j)] / 3.0 + weight * scattered(j, i));
                let bound = proven_bound(a.as_ref(), signs, &mut y, theta, objective, true);
                assert!(bound > 0.0 && bound <= objective);
                assert!(y.singular_values().unwrap()[0] <= 1.0);
                let miss = |i, j| signs.reach(a[(i, j)] * bound - y[(i, j)]);
                assert!(Mat::from_fn(9, 23, miss).norm_max() <= theta * (1.0 + 1e-14) + 1e-15);
            }
        }
    }
}
