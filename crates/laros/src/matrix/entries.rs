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
    /// The same rounded up to single precision, in which a copy takes less room.
    UpperExcess(f64),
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

/// See [`Entries::UpperExcess`].
#[inline(always)]
pub(super) fn upper_excess(a: f64, threshold: f64) -> f32 {
    const MARGIN: f64 = 1.0 + f32::EPSILON as f64;
    let excess = a.abs() - threshold;
    if excess > 0.0 { (excess * MARGIN) as f32 + f32::MIN_POSITIVE } else { 0.0 }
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
            Self::Excess(threshold) => map(values, move |a| larger(0.0, a.abs() - threshold)),
            Self::UpperExcess(threshold) => map(values, move |a| upper_excess(a, threshold).into()),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_upper_excess_is_never_below_the_excess_and_hardly_above() {
        for k in 0..4000 {
            let a = 1.0371f64.powi(k - 3600);
            let (excess, upper) = (a - a / 3.0, f64::from(upper_excess(-a, a / 3.0)));
            assert!(excess <= upper && upper <= excess * (1.0 + 3e-7) + 3e-38, "{a}");
            assert_eq!(upper_excess(a, a), 0.0);
        }
        assert_eq!(upper_excess(f64::NAN, 1.0), 0.0);
    }
}
