//! All that the solvers are told about a problem, but for its θ.

use super::{Operator, Sides, Working};
use crate::simd::{larger, soft};

/// The signs that the entries of X may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signs {
    /// Any: the problem (P).
    Either,
    /// X ≥ 0: the problem (P+).
    Nonnegative,
}

impl Signs {
    /// What a unit of X can gain from `a`, with the best sign that it may take: |a|, or a₊.
    #[inline(always)]
    pub fn reach(self, a: f64) -> f64 {
        match self {
            Self::Either => a.abs(),
            Self::Nonnegative => larger(0.0, a),
        }
    }

    /// The proximal map of `level`·|x|, over the signs that are allowed.
    #[inline(always)]
    pub fn shrink(self, x: f64, level: f64) -> f64 {
        match self {
            Self::Either => soft(x, level),
            Self::Nonnegative => larger(0.0, x - level),
        }
    }

    /// How far above λA the dual matrix may lie. It may lie `theta` below in either case.
    pub fn headroom(self, theta: f64) -> f64 {
        match self {
            Self::Either => theta,
            Self::Nonnegative => f64::INFINITY,
        }
    }
}

/// The matrix A of a problem, and its sign constraint.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub matrix: &'a dyn Operator,
    pub signs: Signs,
    /// The number of entries that a product reads.
    pub stored: usize,
}

impl Problem<'_> {
    /// Whether a dense block of this `size` may be gathered, and beats passes over the matrix.
    pub fn is_worth_gathering(&self, size: Sides<usize>) -> bool {
        size.cells() <= self.matrix.gather_limit().min(4 * self.stored + (1 << 16))
    }
}

impl<'a> From<&'a Working<'_>> for Problem<'a> {
    fn from(working: &'a Working) -> Self {
        Self { matrix: &*working.matrix, signs: Signs::Either, stored: working.summary.stored }
    }
}
