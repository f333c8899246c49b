//! Projection on a box cut by a hyperplane: a quadratic knapsack problem.
//!
//! The point nearest to z with |w − c| ≤ θ and nᵀw = 0 is w(μ) = clip(z − μn), at the root of
//! h(μ) = nᵀw(μ). h is piecewise linear and decreasing, so Newton's method ends as soon as it
//! reaches the right piece. A bracket keeps it from cycling. All this holds too for a box that is
//! open above.

use std::ops::{Add, Mul, Sub};

use crate::{matrix::Signs, simd::WIDTH};

/// `f32` for the search, and `f64` for the matrix that is proved.
pub trait Real:
    Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Into<f64>
{
    /// How small h must be, relative to its terms, for the next Newton step to be the last.
    const TOLERANCE: f64;

    fn narrow(value: f64) -> Self;
}

impl Real for f32 {
    const TOLERANCE: f64 = 2e-3;

    fn narrow(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    const TOLERANCE: f64 = 1e-11;

    fn narrow(value: f64) -> Self {
        value
    }
}

/// The constraints that lines of one kind share. `normal` covers their first entries.
pub struct Knapsack<T> {
    /// Padded with zeros to whole registers.
    normal: Vec<T>,
    /// How far the box reaches from its centre.
    below: T,
    above: T,
    tolerance: f64,
}

impl<T: Real> Knapsack<T> {
    pub fn new(normal: &[f64], radius: f64, signs: Signs) -> Self {
        let padded = normal.iter().copied().chain(std::iter::repeat(0.0));
        Self {
            normal: padded.take(normal.len().next_multiple_of(WIDTH)).map(T::narrow).collect(),
            below: T::narrow(radius),
            above: T::narrow(signs.headroom(radius)),
            tolerance: T::TOLERANCE * radius * crate::simd::norm_l1(normal),
        }
    }

    /// Projects `line` on the box around `centre`, cut by the hyperplane. Inlined for SIMD.
    #[inline(always)]
    pub fn project(&self, line: &mut [T], centre: &[T]) {
        let mu = self.multiplier(line, centre);
        let (cut, free) = line.split_at_mut(self.normal.len().min(line.len()));
        for (z, &c) in free.iter_mut().zip(&centre[cut.len()..]) {
            *z = self.clip(*z, c);
        }
        for ((z, &c), &n) in cut.iter_mut().zip(centre).zip(&self.normal) {
            *z = self.clip(*z - mu * n, c);
        }
    }

    #[inline(always)]
    fn clip(&self, z: T, centre: T) -> T {
        let (low, high) = (centre - self.below, centre + self.above);
        let z = if z < low { low } else { z };
        if z > high { high } else { z }
    }

    #[inline(always)]
    fn multiplier(&self, line: &[T], centre: &[T]) -> T {
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut mu, mut stride) = (0.0, 0.0f64);
        // If rounding leaves no root, this ends in the nearest corner of the box.
        for _ in 0..60 {
            let (height, slope) = self.evaluate(line, centre, T::narrow(mu));
            if height.abs() <= self.tolerance {
                mu += height / slope.max(0.1);
                break;
            }
            *(if height > 0.0 { &mut low } else { &mut high }) = mu;
            // On a flat piece, or nearly so, the stride grows until it leaves the piece.
            stride = (height.abs() / slope).min(16.0 * stride.max(height.abs()));
            mu += stride.copysign(height);
            if mu <= low || mu >= high {
                mu = (low + high) / 2.0;
            }
        }
        T::narrow(if mu.is_finite() { mu } else { low.max(-high.abs()) })
    }

    /// h(μ) and −h′(μ).
    #[inline(always)]
    fn evaluate(&self, line: &[T], centre: &[T], mu: T) -> (f64, f64) {
        let term = |z: T, c: T, n: T| {
            let moved = z - mu * n;
            let w = self.clip(moved, c);
            (n * w, if w == moved { n * n } else { T::default() })
        };
        let length = self.normal.len().min(line.len());
        let (line, centre) =
            (line[..length].as_chunks::<WIDTH>(), centre[..length].as_chunks::<WIDTH>());
        let normal = self.normal[..length].as_chunks::<WIDTH>();
        let (mut heights, mut slopes) = ([T::default(); WIDTH], [T::default(); WIDTH]);
        for ((z, c), n) in line.0.iter().zip(centre.0).zip(normal.0) {
            for k in 0..WIDTH {
                let (height, slope) = term(z[k], c[k], n[k]);
                (heights[k], slopes[k]) = (heights[k] + height, slopes[k] + slope);
            }
        }
        let (mut height, mut slope) = (total(heights), total(slopes));
        for ((&z, &c), &n) in line.1.iter().zip(centre.1).zip(normal.1) {
            let (more_height, more_slope) = term(z, c, n);
            (height, slope) = (height + more_height, slope + more_slope);
        }
        (height.into(), slope.into())
    }
}

#[inline(always)]
fn total<T: Real>(parts: [T; WIDTH]) -> T {
    // Hidden from the compiler for the reason given in `simd::collapse`.
    let mut parts = std::hint::black_box(parts);
    for half in [8, 4, 2, 1] {
        for k in 0..half {
            parts[k] = parts[k] + parts[k + half];
        }
    }
    parts[0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{linalg::scattered, simd::dot};

    #[test]
    fn projection_is_feasible_and_nearer_than_any_other() {
        let vector =
            |seed, scale: f64| (0..50).map(|k| scale * scattered(k, seed)).collect::<Vec<_>>();
        let (normal, centre) = (&vector(0, 0.3)[..37], vector(1, 1.5));
        let knapsack = Knapsack::<f64>::new(normal, 0.5, Signs::Either);
        let projected = |mut z: Vec<f64>| {
            knapsack.project(&mut z, &centre);
            z
        };
        for seed in 2..40 {
            let z = vector(seed, seed as f64 / 4.0);
            let (w, other) = (projected(z.clone()), projected(vector(seed + 99, 1.0)));
            assert!(dot(&w[..37], normal).abs() < 1e-12);
            assert!(w.iter().zip(&centre).all(|(w, c)| (w - c).abs() <= 0.5 + 1e-15));
            let angle: f64 = (0..50).map(|k| (z[k] - w[k]) * (other[k] - w[k])).sum();
            assert!(angle <= 1e-11);
        }
    }
}
