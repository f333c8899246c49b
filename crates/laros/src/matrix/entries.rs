//! The functions of its entries that a matrix can be multiplied as.

use super::Precision;

/// The function of each entry `a` that a product multiplies by. It is zero where `a` is zero.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Entries {
    /// `a`.
    Values,
    /// `a`, where single precision will do.
    RoughValues,
    /// `a²`.
    Squares,
    /// `a²`, where single precision will do.
    RoughSquares,
    /// `max(|a| − threshold, 0)`.
    Excess(f64),
    /// 1 where `a` is not zero.
    Nonzero,
    /// 1 where `a` is missing. All the others count a missing cell as zero.
    Missing,
}

/// An entry, or zero if it is missing.
#[inline(always)]
pub(super) fn observed(a: f64) -> f64 {
    if a.is_nan() { 0.0 } else { a }
}

impl Entries {
    /// The same function in double precision, which needs no copy of the matrix.
    pub fn exact(self) -> Self {
        match self {
            Self::RoughValues => Self::Values,
            Self::RoughSquares => Self::Squares,
            other => other,
        }
    }

    pub(super) fn apply(self, values: &mut [f64]) {
        use crate::simd::{larger, map};
        match self {
            Self::Values | Self::RoughValues => map(values, observed),
            Self::Squares | Self::RoughSquares => map(values, |a| larger(0.0, a * a)),
            Self::Excess(threshold) => map(values, |a| larger(0.0, a.abs() - threshold)),
            Self::Nonzero => map(values, |a| f64::from(a.abs() > 0.0)),
            Self::Missing => map(values, |a| f64::from(a.is_nan())),
        }
    }
}

impl From<Precision> for Entries {
    fn from(precision: Precision) -> Self {
        match precision {
            Precision::Rough => Self::RoughValues,
            Precision::Exact => Self::Values,
        }
    }
}
