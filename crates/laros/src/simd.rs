//! Vector kernels, compiled for each instruction set and chosen at run time.
//!
//! Sums run in [`WIDTH`] independent accumulators, so the order of operations, and with it the
//! result, is the same for every instruction set.

use std::ops::{AddAssign, Mul};

/// Accumulators in a sum: two AVX-512 registers, which hides the latency of an addition.
pub const WIDTH: usize = 16;

/// Runs a closure with the best instructions of this processor. Only inlined code gains from it.
macro_rules! vectorised {
    ($body:expr) => {
        $crate::simd::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

/// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined.
#[inline(always)]
pub fn dispatch<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Folds `term(x[i], y[i])` with `join`, for which 0 must be neutral.
#[inline(always)]
pub fn fold(
    x: &[f64],
    y: &[f64],
    term: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (x_body, x_tail) = x.as_chunks::<WIDTH>();
    let (y_body, y_tail) = y.as_chunks::<WIDTH>();
    let mut parts = [0.0; WIDTH];
    for (x, y) in x_body.iter().zip(y_body) {
        for k in 0..WIDTH {
            parts[k] = join(parts[k], term(x[k], y[k]));
        }
    }
    let mut total = if x_body.is_empty() { 0.0 } else { collapse(parts, &join) };
    for (&x, &y) in x_tail.iter().zip(y_tail) {
        total = join(total, term(x, y));
    }
    total
}

/// Joins the accumulators of a fold pairwise.
#[inline(always)]
pub fn collapse(parts: [f64; WIDTH], join: impl Fn(f64, f64) -> f64) -> f64 {
    // Left visible, the tree below tempts the compiler into narrow registers for the whole loop.
    let mut parts = std::hint::black_box(parts);
    for half in [8, 4, 2, 1] {
        for k in 0..half {
            parts[k] = join(parts[k], parts[k + half]);
        }
    }
    parts[0]
}

/// Σ `term(x[i], y[i])`.
#[inline(always)]
pub fn sum(x: &[f64], y: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    fold(x, y, term, |a, b| a + b)
}

/// The larger of two numbers in one instruction; `a` if `b` is NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// The smaller of two numbers in one instruction; `a` if `b` is NaN.
#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// `x` moved towards zero by `level`, but not past it.
#[inline(always)]
pub fn soft(x: f64, level: f64) -> f64 {
    x - smaller(larger(x, -level), level)
}

/// `sum` + `a`·`x`, lane by lane.
#[inline(always)]
pub fn plus<T, const W: usize>(mut sum: [T; W], a: T, x: [T; W]) -> [T; W]
where
    T: Copy + AddAssign + Mul<Output = T>,
{
    for k in 0..W {
        sum[k] += a * x[k];
    }
    sum
}

/// xᵀy.
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    vectorised!(sum(x, y, |x, y| x * y))
}

/// ‖x‖₂.
pub fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// ‖x − y‖₂.
pub fn distance(x: &[f64], y: &[f64]) -> f64 {
    vectorised!(sum(x, y, |x, y| (x - y) * (x - y))).sqrt()
}

/// ‖x‖₁.
pub fn norm_l1(x: &[f64]) -> f64 {
    vectorised!(sum(x, x, |x, _| x.abs()))
}

/// ‖x‖∞.
pub fn norm_max(x: &[f64]) -> f64 {
    vectorised!(fold(x, x, |x, _| x.abs(), larger))
}

/// y ← y + αx.
pub fn add_scaled(y: &mut [f64], alpha: f64, x: &[f64]) {
    vectorised!(for (y, x) in y.iter_mut().zip(x) {
        *y += alpha * x;
    })
}

/// A function of one entry that borrows nothing. A borrowed number might lie among the entries that
/// a loop writes, so the compiler would read it anew for each, and not vectorise.
pub trait Formula<T>: Fn(f64) -> T + Copy + Sync + 'static {}

impl<T, F: Fn(f64) -> T + Copy + Sync + 'static> Formula<T> for F {}

/// x ← `f(x)`, entry by entry.
#[inline(always)]
pub fn map(x: &mut [f64], f: impl Formula<f64>) {
    vectorised!(x.iter_mut().for_each(move |x| *x = f(*x)))
}

/// out ← `f(x, y)`, entry by entry.
#[inline(always)]
pub fn zip_map(out: &mut [f64], x: &[f64], y: &[f64], f: impl Fn(f64, f64) -> f64) {
    vectorised!(for ((out, &x), &y) in out.iter_mut().zip(x).zip(y) {
        *out = f(x, y);
    })
}

/// Scales `x` to unit length, unless it is zero, and returns the length that it had.
pub fn normalise(x: &mut [f64]) -> f64 {
    let length = norm(x);
    if length > 0.0 {
        let factor = length.recip();
        map(x, move |x| x * factor);
    }
    length
}
