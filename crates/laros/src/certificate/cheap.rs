//! A true bound that needs only products, for a core that is too large to hold.
//!
//! Let S be A soft-thresholded at t. Then Y = λS satisfies ‖λA − Y‖∞ ≤ θ while λ ≤ θ/t, and
//! ‖Y‖₂ ≤ 1 while λ ≤ 1/s, for any s ≥ ‖S‖₂. With E = |S|, which has at least the norm of S, the
//! Collatz–Wielandt inequality gives such an s from any positive x: s² = max (EEᵀx)ᵢ/xᵢ.
//! The best t is the root of θs(t) = t.

use crate::{
    error::Result,
    matrix::{Entries, Vector, Working},
    observer::Observer,
    simd,
};

/// Values of t that are tried, and power steps for each. Each step is two passes.
const TRIALS: usize = 4;
const POWER_STEPS: usize = 3;

/// Returns a lower bound on the optimum, which is known to be at most `objective`.
pub fn cheap_bound(
    working: &Working,
    theta: f64,
    objective: f64,
    observer: &dyn Observer,
) -> Result<f64> {
    let (matrix, shape) = (&*working.matrix, working.matrix.shape());
    let side = shape.shorter();
    // Sums of nonnegative terms are accurate to a rounding for each term.
    let rounding = 1.0 + (shape.rows + shape.columns + 8) as f64 * f64::EPSILON;
    let mut x = vec![1.0; shape[side]];
    let mut best = 1.0 / (working.summary.energy().sqrt() * rounding);
    // The root lies above the first of these and below the largest entry.
    let (mut t, mut other) = (theta / objective, (working.summary.peak(), 0.0));
    for _ in 0..TRIALS {
        let mut s = f64::INFINITY;
        for _ in 0..POWER_STEPS {
            observer.check()?;
            let across =
                matrix.product(side.other(), Entries::Excess(t), &Vector::from_dense(&x))?;
            let image = matrix.product(side, Entries::Excess(t), &Vector::from_dense(&across))?;
            let ratio = image.iter().zip(&x).map(|(image, x)| image / x).fold(0.0, f64::max);
            s = s.min(ratio.sqrt() * rounding);
            x = image;
            simd::normalise(&mut x);
            simd::map(&mut x, |x| x + 1e-30);
        }
        best = best.max((theta / t).min(1.0 / s) / rounding);

        // A secant step. s is convex in t, so the first lands above the root.
        let (here, there) = (theta * s - t, theta * other.1 - other.0);
        let next = t - here * (other.0 - t) / (there - here);
        if !(next > 0.0 && next.is_finite()) || (next - t).abs() <= 1e-4 * t {
            break;
        }
        (other, t) = ((t, s), next.clamp(theta / objective, working.summary.peak().max(t)));
    }
    Ok(best.min(objective))
}
