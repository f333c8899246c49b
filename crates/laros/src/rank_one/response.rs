//! The best unit vector on one side, given the vector on the other.
//!
//! For a unit v, let g = Av and c = θ‖v‖₁. The best u is g soft-thresholded at τ and normalised,
//! where τ is the root of
//!
//! ```text
//! f(τ) = c·‖(|g| − τ)₊‖₂ − τ,
//! ```
//!
//! and the objective is c/τ. f is convex and decreasing, so a Newton step from anywhere lands at
//! or below the root, and the steps after it rise to the root. No sort is needed.
//!
//! Where X may not be negative, g₊ takes the place of g.

use crate::{
    matrix::{Signs, Vector},
    simd::{self, WIDTH, collapse, larger, vectorised},
};

/// A line whose weight in a unit vector would be smaller than this is not in the support.
pub const LEAST_WEIGHT: f64 = 1e-9;

/// Entries this far below the last threshold are set aside. Nearer is faster but fails more often.
const GUESS: f64 = 0.9;

/// Writes the best response to `pull` (g) at the `price` (c) into `out`, and returns uᵀg.
///
/// `threshold` is the last τ, or 0, and is updated. If g is zero, `out` is left empty.
pub fn respond(
    pull: &[f64],
    signs: Signs,
    price: f64,
    threshold: &mut f64,
    out: &mut Vector,
) -> f64 {
    let newton = |out: &Vector, tau: f64| {
        let (sum, squares) = excess(&out.values, tau);
        let length = squares.sqrt();
        (length > 0.0).then(|| (price * length - tau) / (price * sum / length + 1.0))
    };
    let mut floor = GUESS * *threshold;
    if floor > 0.0 {
        collect_above(pull, signs, floor, out);
    }
    if floor == 0.0 || newton(out, floor).is_none_or(|step| step < 0.0) {
        // The largest entry alone already gives this root.
        let peak = vectorised!(simd::fold(pull, pull, |g, _| signs.reach(g), larger));
        floor = peak * price / (1.0 + price) * (1.0 - 1e-12);
        collect_above(pull, signs, floor, out);
    }
    if out.is_empty() {
        return 0.0;
    }

    let mut tau = threshold.max(floor);
    for _ in 0..100 {
        let step = newton(out, tau).unwrap_or(f64::NEG_INFINITY);
        tau = (tau + step).max(floor);
        // Weights change by c·step/τ. Convergence is quadratic, so what is left is rounding.
        if step.abs() <= tau * (1e-9 / (1.0 + price)).max(4.0 * f64::EPSILON) {
            break;
        }
    }
    *threshold = tau;
    shrink(out, tau)
}

/// Writes into `out` the unit u ≥ 0 that raises uᵀg/‖u‖₁^`slope` for the `pull` g, and returns uᵀg.
///
/// That u is (g − t)₊, where the `threshold` t is `slope` times the u-weighted mean of g. A few
/// fixed-point steps from the last t are enough, since g itself is still changing.
pub fn respond_at_slope(pull: &[f64], slope: f64, threshold: &mut f64, out: &mut Vector) -> f64 {
    const STEPS: usize = 3;
    let settle = |out: &Vector, mut t: f64, floor: f64| {
        for _ in 0..STEPS {
            let (sum, squares) = excess(&out.values, t);
            t = Some(slope * (t + squares / sum)).filter(|&t| t >= floor)?;
        }
        Some(t)
    };
    let mut settled = None;
    if *threshold > 0.0 {
        let floor = GUESS * GUESS * *threshold;
        collect_above(pull, Signs::Nonnegative, floor, out);
        settled = settle(out, *threshold, floor);
    }
    if settled.is_none() {
        collect_above(pull, Signs::Nonnegative, 0.0, out);
        settled = settle(out, threshold.min(slope * simd::norm_max(&out.values)), 0.0);
    }
    *threshold = settled.unwrap_or(0.0);
    shrink(out, *threshold)
}

/// The sum, and the sum of squares, of (|x| − τ)₊.
fn excess(values: &[f64], tau: f64) -> (f64, f64) {
    vectorised!({
        let (body, tail) = values.as_chunks::<WIDTH>();
        let (mut sums, mut squares) = ([0.0; WIDTH], [0.0; WIDTH]);
        for chunk in body {
            for k in 0..WIDTH {
                let over = larger(0.0, chunk[k].abs() - tau);
                sums[k] += over;
                squares[k] += over * over;
            }
        }
        let start = (collapse(sums, |a, b| a + b), collapse(squares, |a, b| a + b));
        let overs = tail.iter().map(|x| larger(0.0, x.abs() - tau));
        overs.fold(start, |(sum, squares), over| (sum + over, squares + over * over))
    })
}

/// Copies the entries of `pull` that reach beyond `floor`.
fn collect_above(pull: &[f64], signs: Signs, floor: f64, out: &mut Vector) {
    out.clear();
    vectorised!(for (number, chunk) in pull.chunks(64).enumerate() {
        let above = |(k, x): (usize, &f64)| u64::from(signs.reach(*x) > floor) << k;
        let mut mask = chunk.iter().enumerate().map(above).fold(0, |mask, bit| mask | bit);
        while mask != 0 {
            let k = mask.trailing_zeros() as usize;
            out.push((64 * number + k) as u32, chunk[k]);
            mask &= mask - 1;
        }
    })
}

/// Soft-thresholds and normalises `out`, and returns its inner product with what it was.
fn shrink(out: &mut Vector, tau: f64) -> f64 {
    let least = LEAST_WEIGHT * excess(&out.values, tau).1.sqrt();
    let mut kept = 0;
    for k in 0..out.len() {
        let (index, pull) = (out.indices[k], out.values[k]);
        let over = pull.abs() - tau;
        (out.indices[kept], out.values[kept]) = (index, over.copysign(pull));
        kept += usize::from(over > least);
    }
    out.indices.truncate(kept);
    out.values.truncate(kept);
    simd::normalise(&mut out.values) + tau * simd::norm_l1(&out.values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scattered;

    #[test]
    fn response_is_the_soft_threshold_of_unit_length() {
        let cases = [(1, 2.0, 0.0), (50, 0.01, 9.0), (333, 40.0, 1e-3)];
        let either = cases.map(|case| (Signs::Either, case));
        let nonnegative = cases[1..].iter().map(|&case| (Signs::Nonnegative, case));
        for (signs, (length, price, mut last)) in either.into_iter().chain(nonnegative) {
            let pull: Vec<_> = (0..length).map(|k| scattered(k, length)).collect();
            let mut u = Vector::default();
            let value = respond(&pull, signs, price, &mut last, &mut u);
            assert!((value - u.dot_dense(&pull)).abs() < 1e-12);
            let objective = (1.0 + price * simd::norm_l1(&u.values)) / value;
            for (k, g) in pull.iter().enumerate() {
                let expected = (objective * signs.reach(*g) - price).max(0.0).copysign(*g);
                assert!((u.get(k).unwrap_or(0.0) - expected).abs() < 1e-11);
            }
        }
    }
}
