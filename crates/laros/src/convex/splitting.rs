//! Douglas–Rachford splitting, for an optimum that is not of rank one.
//!
//! ```text
//! X₁ = Z with its singular values shrunk by t
//! X₂ = soft(2X₁ − Z + μA, tθ), with the μ that gives ⟨A, X₂⟩ = 1
//! Z ← Z + ρ(X₂ − X₁)
//! ```
//!
//! Y = (Z − X₁)/t has norm at most 1, and (μ/t, Y) tends to the dual optimum. The iteration starts
//! from the best rank-one point and the Y that failed to prove it, which are usually close.

use faer::{MatMut, MatRef};

use super::{anderson::Anderson, answer::Record, limits::Limits};
use crate::{
    Status,
    error::Result,
    linalg::{Expansion, Shrinker, flattened, shape},
    matrix::Signs,
    memory::check_memory,
    simd::{self, vectorised},
};

/// t as a share of the rank-one point's singular value. High ranks like less, and low ones more.
const STEP: f64 = 0.05;
/// ρ. Any value below 2 converges, and this one saves about a tenth of the iterations.
const RELAXATION: f64 = 1.5;
/// The error allowed in shrinking, as a share of the last residual.
const INEXACT: f64 = 1e-2;
/// That allowed in an expansion. More spares decompositions, until it costs iterations.
const INEXACT_BETWEEN: f64 = 0.1;
/// The most iterations between two bounds, each of which costs several iterations.
const LONGEST_WAIT: usize = 40;
/// Steps that Anderson acceleration remembers, and the most entries that they may take up.
const DEPTH: usize = 8;
const MEMORY: usize = 1 << 25;

/// Iterates until the gap of `record` is within `tol`, or else it `is_enough`. Returns the status and
/// the iterations.
pub fn close_gap(
    record: &mut Record,
    tol: f64,
    is_enough: impl Fn(&Record) -> bool,
    limits: &Limits,
) -> Result<(Status, usize)> {
    let (rows, columns) = record.a.shape();
    let depth = (MEMORY / (2 * rows * columns)).clamp(2, DEPTH);
    let what = format!("solving on a core of {rows} × {columns}");
    check_memory(&what, (8 * (2 * depth + 14) * rows * columns) as u128)?;

    let (a, answer) = (flattened(record.a), &record.answer);
    let t = STEP * answer.sigma[0];
    let mut z = flattened((&record.y * t).as_ref());
    for (j, &column) in answer.lines.columns.iter().enumerate() {
        for (i, &row) in answer.lines.rows.iter().enumerate() {
            let entry = answer.vectors.rows[(i, 0)] * answer.vectors.columns[(j, 0)];
            z[column as usize * rows + row as usize] += answer.sigma[0] * entry;
        }
    }
    let [mut low_rank, mut sparse, mut step] = [(); 3].map(|()| vec![0.0; z.len()]);
    let (mut shrinker, mut anderson) = (Shrinker::new(shape(record.a)), Anderson::new(depth));
    let mut expansion: Option<Expansion> = None;
    let (mut mu, mut residual) = (t * answer.objective, f64::INFINITY);
    // The gap falls in step with the residual, so the last bound tells when the next is due.
    let (mut due_below, mut last_bound) = (0.0, 0);
    for iteration in 1.. {
        let limit = limits.reached(iteration)?;
        let waited = iteration - last_bound;
        let is_due = limit.is_some()
            || waited >= (2 * last_bound).clamp(10, LONGEST_WAIT)
            || waited >= 3 && residual <= due_below;
        let input = MatRef::from_column_major_slice(&z, rows, columns);
        let mut out = MatMut::from_column_major_slice_mut(&mut low_rank, rows, columns);
        // A bound needs the factors, which an expansion does not give.
        let near = expansion.as_ref().filter(|_| !is_due);
        if !near.is_some_and(|near| near.shrink(input, INEXACT_BETWEEN * residual, out.as_mut())) {
            shrinker.shrink(input, t, INEXACT * residual, out.as_mut());
            expansion = shrinker.expansion(input, t, out.as_ref());
        }
        simd::zip_map(&mut sparse, &low_rank, &z, |x, z| 2.0 * x - z);
        mu = threshold_feasibly(&mut sparse, &a, record.signs, t * record.theta, mu);
        residual = simd::distance(&sparse, &low_rank);

        if is_due {
            let [low_rank, sparse] =
                [&low_rank, &sparse].map(|x| MatRef::from_column_major_slice(x, rows, columns));
            record.offer_iterates(&shrinker.factors, sparse);
            record.offer_dual((input - low_rank) / t, mu / t);
            limits.report(iteration, record.gap());
            let limit = limit.or(is_enough(record).then_some(Status::Bounded));
            if let Some(status) = (record.gap() <= tol).then_some(Status::Certified).or(limit) {
                return Ok((status, iteration));
            }
            (due_below, last_bound) = (0.9 * residual * tol / record.gap(), iteration);
        }
        simd::zip_map(&mut step, &sparse, &low_rank, |x2, x1| RELAXATION * (x2 - x1));
        anderson.advance(&mut z, &step);
    }
    unreachable!("there is a limit on the iterations")
}

/// x ← soft(x + μa, `level`), for the μ that gives ⟨a, x⟩ = 1, sought from the given one.
///
/// That inner product is piecewise linear and rising in μ: Newton's method, within a bracket.
fn threshold_feasibly(x: &mut [f64], a: &[f64], signs: Signs, level: f64, mut mu: f64) -> f64 {
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for _ in 0..200 {
        let excess = vectorised!(simd::sum(x, a, |x, a| a * signs.shrink(x + mu * a, level))) - 1.0;
        if excess.abs() <= 1e-13 || high - low <= 1e-15 * mu.abs() {
            break;
        }
        *(if excess < 0.0 { &mut low } else { &mut high }) = mu;
        let active = |x: f64, a: f64| if signs.reach(x + mu * a) > level { a * a } else { 0.0 };
        let step = match vectorised!(simd::sum(x, a, active)) {
            0.0 => mu.abs().max(level / simd::norm_max(a)),
            slope => -excess / slope,
        };
        mu = Some(mu + step).filter(|&next| low < next && next < high).unwrap_or_else(|| {
            if (high - low).is_finite() { (low + high) / 2.0 } else { mu + step }
        });
    }
    vectorised!(for (x, a) in x.iter_mut().zip(a) {
        *x = signs.shrink(*x + mu * a, level);
    });
    mu
}
