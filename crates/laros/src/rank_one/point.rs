//! A rank-one X, as two unit vectors.

use crate::{
    matrix::{Side, Sides, Support, Vector},
    simd::{norm_l1, norm_max, sum, vectorised},
};

/// A point is thin if one line has this share of the squares of its weights.
const THIN: f64 = 0.85;
/// A single line is exactly rank one, whatever its signs, so a line of signed noise often has a
/// lower objective than a real but faint block. On the L-curve it must win by this factor.
const HANDICAP: f64 = 1.4;

/// A pair of unit vectors. Its objective is a straight line in θ.
#[derive(Clone, Debug, Default)]
pub struct Point {
    /// u and v.
    pub factors: Sides<Vector>,
    /// uᵀAv.
    pub value: f64,
    /// ‖u‖₁‖v‖₁, which for a uniform block is the square root of its area.
    pub size: f64,
    /// The largest magnitude in u or v.
    pub peak: f64,
    /// Whether uvᵀ has entries of both signs.
    pub is_signed: bool,
}

impl Point {
    pub fn new(factors: Sides<Vector>, value: f64) -> Self {
        let size = norm_l1(&factors.rows.values) * norm_l1(&factors.columns.values);
        let total = |x: &[f64]| vectorised!(sum(x, x, |x, _| x)).abs();
        let is_signed =
            total(&factors.rows.values) * total(&factors.columns.values) < size * (1.0 - 1e-9);
        let peak = norm_max(&factors.rows.values).max(norm_max(&factors.columns.values));
        Self { factors, value, size, peak, is_signed }
    }

    /// λ, or infinity if no multiple of uvᵀ is feasible.
    pub fn objective(&self, theta: f64) -> f64 {
        if self.value > 0.0 { (1.0 + theta * self.size) / self.value } else { f64::INFINITY }
    }

    /// Whether one row or one column is all of uvᵀ, or nearly all.
    pub fn is_thin(&self) -> bool {
        self.peak * self.peak > THIN
    }

    /// The objective by which points compete for a place on the L-curve.
    pub fn handicapped(&self, theta: f64) -> f64 {
        self.objective(theta) * if self.is_thin() && self.is_signed { HANDICAP } else { 1.0 }
    }

    /// The number of rows and of columns in the support.
    pub fn shape(&self) -> Sides<usize> {
        self.factors.map(Vector::len)
    }

    pub fn support(&self) -> Support {
        self.factors.map(|factor| factor.indices.clone())
    }

    pub fn has_support_of(&self, other: &Self) -> bool {
        Side::BOTH.iter().all(|&side| self.factors[side].indices == other.factors[side].indices)
    }

    /// The magnitude of the cosine between the two matrices uvᵀ.
    pub fn cosine(&self, other: &Self) -> f64 {
        let short = self.shape().shorter();
        let along = |side: Side| self.factors[side].dot(&other.factors[side]).abs();
        match along(short) {
            0.0 => 0.0,
            cosine => cosine * along(short.other()),
        }
    }

    /// The same point in a larger matrix, given the `lines` of it that this one's matrix holds.
    pub fn placed(&self, lines: &Support) -> Self {
        Self { factors: Sides::from_fn(|side| self.factors[side].placed(&lines[side])), ..*self }
    }
}
