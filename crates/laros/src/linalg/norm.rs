//! A proven upper bound on the spectral norm.
//!
//! ‖Y‖₂² < c exactly when cI − YYᵀ has a Cholesky factor. In floating point, a factorisation that
//! completes is exact for a matrix within γ(p + 1)·trace of the one given, where p is its size and
//! γ(k) ≈ k·2⁻⁵³, and the computed YYᵀ is within γ(q)·trace of the true one for lines of length q
//! (Higham, *Accuracy and Stability of Numerical Algorithms*, chapters 10 and 3). Twice both
//! errors are added to c.

use faer::{Mat, MatRef};

use super::{cholesky::factorise, gram, lanczos::top_eigenpair, multiply_vector, scattered, wide};
use crate::matrix::Side;

/// Returns s with s ≥ ‖`y`‖₂ and s ≥ 1. If `try_one`, a norm of 1 is tried before any estimate.
pub fn norm_bound(y: MatRef<f64>, try_one: bool) -> f64 {
    let y = wide(y);
    let (size, length) = y.shape();
    let gram = gram(y);
    let trace: f64 = (0..size).map(|k| gram[(k, k)]).sum();
    let rounding = |c: f64| f64::EPSILON * ((size * (size + 4)) as f64 * c + length as f64 * trace);
    let confirmed = |c: f64| exceeds_spectrum(c, gram.as_ref()).then(|| (c + rounding(c)).sqrt());
    let least = 1.0 + 1e-11 + rounding(1.0);
    if try_one && let Some(bound) = confirmed(least) {
        return bound;
    }

    let start = (0..size).map(|k| scattered(k, 0)).collect();
    // Only the excess over 1 costs anything, so that is what must be accurate.
    let top = top_eigenpair(
        start,
        100,
        |value| 1e-12 + 1e-3 * (value - 1.0).abs(),
        |x| {
            let mut out = vec![0.0; size];
            multiply_vector(&mut out, gram.as_ref(), Side::Rows, x);
            Ok(out)
        },
    );
    let (estimate, mut margin) = top.map_or((1.0, 1.0), |top| (top.value, top.residual));
    margin += rounding(estimate.max(1.0));
    while estimate + margin < trace {
        if let Some(bound) = confirmed(least.max(estimate + margin)) {
            return bound;
        }
        margin = 30.0 * margin + 1e-9;
    }
    // ‖Y‖_F² always bounds ‖Y‖₂².
    if trace.is_nan() { f64::INFINITY } else { (trace + rounding(trace)).sqrt().max(1.0) }
}

/// Whether cI − `gram` has a Cholesky factor.
fn exceeds_spectrum(c: f64, gram: MatRef<f64>) -> bool {
    let size = gram.nrows();
    let mut shifted = Mat::from_fn(size, size, |i, j| if i == j { c } else { 0.0 } - gram[(i, j)]);
    factorise(shifted.as_mut())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bound_is_just_above_the_norm() {
        for (rows, columns) in [(1, 1), (1, 9), (7, 3), (40, 90), (230, 200), (350, 400)] {
            let matrix = Mat::from_fn(rows, columns, scattered);
            let top = matrix.singular_values().unwrap()[0];
            for norm in [0.5, 1.0, 1.0 + 1e-7, 1.01, 30.0] {
                for try_one in [false, true] {
                    let bound = norm_bound((&matrix * (norm / top)).as_ref(), try_one);
                    let slack = 1e-9 + 1e-2 * (norm - 1.0).max(0.0);
                    assert!(bound >= norm && bound <= norm.max(1.0) + slack, "{bound} for {norm}");
                }
            }
        }
    }
}
