//! Changes to a matrix that can be applied to one line at a time, as it is read.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Side, Sides, Support, Vector, line::Line, mask::Mask, subtraction::Subtraction};
use crate::simd;

/// A change to each entry `a`. Missing cells stay missing, unless they are imputed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Edit {
    /// `a × factor`.
    Scale(f64),
    /// `maximum − a`.
    Reflect(f64),
    /// `log₂(1 + a)`.
    Log,
    /// `√a`.
    Sqrt,
    /// `max(a, 0)`.
    Positive,
    /// 1 where `a > 0`, and 0 elsewhere.
    Binary,
    /// Subtracts a number from each line of a side.
    ShiftLines(Side, Vec<f64>),
    /// Subtracts a number from each row's entries that are not zero.
    ShiftNonzero(Vec<f64>),
    /// Multiplies each line of a side by a number.
    ScaleLines(Side, Vec<f64>),
    /// Sets each row's entries to zero where they are no larger in size than a number.
    Flush(Vec<f64>),
    /// Sets a block to zero. Its rows and columns are sorted.
    Zero(Support),
    /// Subtracts the product of two vectors.
    Subtract {
        /// The two vectors.
        factors: Sides<Vector>,
        /// Whether what would be negative becomes zero.
        clip: bool,
        /// What is left of an entry is rounding error up to this size, and becomes zero.
        floor: f64,
    },
    /// Subtracts a sum of products of dense vectors from the stored entries, and fills no other.
    SubtractStored(Vec<Sides<Vec<f64>>>),
    /// No change, but a hint that the edits so far are worth storing.
    Settle,
    /// Gives each missing cell its value in a sum of products of dense vectors.
    Impute(Vec<Sides<Vec<f64>>>),
}

/// Edits in the form in which they are applied.
#[derive(Clone)]
pub(super) enum Recorded {
    One(Arc<Edit>),
    Zeros(Arc<Mask>),
    Subtraction(Arc<Subtraction>),
}

impl Recorded {
    /// Edits `line`, which is number `index` of `side`.
    pub fn apply(&self, side: Side, index: usize, line: &mut Line) {
        match self {
            Self::One(edit) => edit.apply(side, index, line),
            Self::Subtraction(subtraction) => subtraction.apply(side, index, line),
            Self::Zeros(mask) => mask.apply(side, index, line),
        }
    }
}

impl Edit {
    /// Whether it would change every empty cell of a sparse matrix.
    pub(super) fn changes_zeros(&self) -> bool {
        matches!(self, Self::Reflect(_) | Self::ShiftLines(..))
    }

    /// Whether equal entries of a row stay equal.
    pub(super) fn keeps_rows_level(&self) -> bool {
        match self {
            Self::ShiftLines(side, _) | Self::ScaleLines(side, _) => *side == Side::Rows,
            Self::Zero(_) | Self::Subtract { .. } | Self::SubtractStored(_) => false,
            _ => true,
        }
    }

    pub(super) fn apply(&self, side: Side, index: usize, line: &mut Line) {
        match self {
            &Self::Scale(factor) => simd::map(line.values, move |a| a * factor),
            &Self::Reflect(maximum) => simd::map(line.values, move |a| maximum - a),
            Self::Log => simd::map(line.values, |a| a.ln_1p() * std::f64::consts::LOG2_E),
            Self::Settle => {}
            Self::Sqrt => simd::map(line.values, f64::sqrt),
            Self::Positive => simd::map(line.values, |a| if a < 0.0 { 0.0 } else { a }),
            Self::Binary => {
                simd::map(line.values, |a| if a.is_nan() { a } else { f64::from(a > 0.0) });
            }
            Self::ShiftLines(of, shifts) => combine(line, *of == side, index, shifts, |a, b| a - b),
            Self::ShiftNonzero(shifts) => {
                let shifted = |a: f64, shift: f64| if a == 0.0 { a } else { a - shift };
                combine(line, side == Side::Rows, index, shifts, shifted);
            }
            Self::ScaleLines(of, scales) => combine(line, *of == side, index, scales, |a, b| a * b),
            Self::Flush(floors) => {
                let flushed = |a: f64, floor: f64| if a.abs() <= floor { 0.0 } else { a };
                combine(line, side == Side::Rows, index, floors, flushed);
            }
            Self::Zero(_) | Self::Subtract { .. } => unreachable!("it is recorded in another form"),
            Self::SubtractStored(terms) => {
                for term in terms.iter().filter(|term| term[side][index] != 0.0) {
                    let weight = term[side][index];
                    combine(line, false, index, &term[side.other()], move |a, b| a - weight * b);
                }
            }
            Self::Impute(terms) => {
                for (k, a) in line.values.iter_mut().enumerate().filter(|(_, a)| a.is_nan()) {
                    let at = line.positions.map_or(k, |positions| positions[k] as usize);
                    *a = terms.iter().map(|term| term[side][index] * term[side.other()][at]).sum();
                }
            }
        }
    }
}

/// Combines each entry of `line` with the number of the line itself (`own`) or of its position.
#[inline(always)]
fn combine(
    line: &mut Line,
    own: bool,
    index: usize,
    numbers: &[f64],
    f: impl Fn(f64, f64) -> f64 + Copy + Sync + 'static,
) {
    if own {
        let number = numbers[index];
        return simd::map(line.values, move |a| f(a, number));
    }
    let values = line.values.iter_mut();
    match line.positions {
        None => simd::vectorised!(for (a, &number) in values.zip(numbers) {
            *a = f(*a, number);
        }),
        Some(at) => values.zip(at).for_each(|(a, &at)| *a = f(*a, numbers[at as usize])),
    }
}
