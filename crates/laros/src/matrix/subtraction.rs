//! A feature that is subtracted from each line as it is read.

use super::{Side, Sides, Vector, line::Line};
use crate::simd::{larger, vectorised};

/// What is left of an entry after a subtraction is rounding error below this share of it.
const CANCELLATION: f64 = 1e-10;

pub(super) struct Subtraction {
    /// u and v, with NaN on the lines outside the block.
    weights: Sides<Vec<f64>>,
    /// What is left becomes zero if it is below `least`, or within `floor` of zero.
    least: f64,
    floor: f64,
}

impl Subtraction {
    pub fn new(shape: Sides<usize>, factors: &Sides<Vector>, clip: bool, floor: f64) -> Self {
        let weights = Sides::from_fn(|side| {
            let mut weights = vec![f64::NAN; shape[side]];
            factors[side].iter().for_each(|(line, weight)| weights[line] = weight);
            weights
        });
        Self { weights, least: if clip { 0.0 } else { f64::NEG_INFINITY }, floor }
    }

    /// Edits `line`, which is number `index` of `side`.
    pub fn apply(&self, side: Side, index: usize, line: &mut Line) {
        let own = self.weights[side][index];
        let across = &self.weights[side.other()][..];
        let Self { least, floor, .. } = *self;
        // With no branch, so that the loop is vectorised. Outside the block, `left` is NaN.
        let subtracted = move |a: f64, theirs: f64| {
            let left = a - own * theirs;
            let is_gone = (left.abs() <= larger(CANCELLATION * a.abs(), floor)) | (left < least);
            let mask = |is_set: bool| u64::from(is_set).wrapping_neg();
            let inside = left.to_bits() & mask(!is_gone & !left.is_nan());
            f64::from_bits(inside | a.to_bits() & mask(left.is_nan()))
        };
        let values = line.values.iter_mut();
        match line.positions {
            _ if own.is_nan() => {}
            None => vectorised!(for (a, &theirs) in values.zip(across) {
                *a = subtracted(*a, theirs);
            }),
            Some(at) => vectorised!(for (a, &at) in values.zip(at) {
                *a = subtracted(*a, across[at as usize]);
            }),
        }
    }
}
