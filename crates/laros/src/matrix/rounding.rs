//! How far prepared entries may be from what exact arithmetic would have made of them.
//!
//! Most steps leave an error of a few ulps, which harms nothing. But a later subtraction can cancel
//! all of an entry except that error, and a division can then make it large.

use super::{Edit, Side};
use crate::simd::norm_max;

/// An entry `a` of row i is off by at most `relative`·|a| + `absolute[i]`, in the caller's units.
#[derive(Clone, Default)]
pub struct Rounding {
    pub relative: f64,
    /// Empty for zeros.
    absolute: Vec<f64>,
}

impl Rounding {
    /// The error of an entry of this `size`.
    pub fn of_entry(&self, row: usize, size: f64) -> f64 {
        self.relative * size + self.absolute.get(row).unwrap_or(&0.0)
    }

    /// The largest absolute error among the rows that are not all zero, given their `peaks`.
    pub fn most(&self, peaks: &[f64]) -> f64 {
        let live = self.absolute.iter().zip(peaks).filter(|(_, peak)| **peak > 0.0);
        live.map(|(error, _)| *error).fold(0.0, f64::max)
    }

    /// Adds one of the `errors` to each row.
    pub fn add(&mut self, errors: impl ExactSizeIterator<Item = f64>) {
        self.absolute.resize(errors.len(), 0.0);
        self.absolute.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error);
    }

    /// Multiplies the absolute errors by `factor`.
    pub fn stretch(&mut self, factor: f64) {
        self.absolute.iter_mut().for_each(|error| *error *= factor);
    }

    /// Keeps up with an `edit` that scales lines.
    pub fn follow(&mut self, edit: &Edit) {
        match edit {
            Edit::ScaleLines(Side::Columns, factors) => self.stretch(norm_max(factors)),
            Edit::ScaleLines(Side::Rows, factors) => {
                self.absolute.iter_mut().zip(factors).for_each(|(error, factor)| *error *= factor);
            }
            _ => {}
        }
    }

    /// Each row is about to lose one of the `shifts`, which are as inexact as its entries. Returns the
    /// edit that then clears the entries of which nothing else is left, unless all were exact.
    pub fn cancel(&mut self, shifts: impl Iterator<Item = f64>) -> Option<Edit> {
        if self.relative == 0.0 && self.absolute.is_empty() {
            return None;
        }
        let error = |(row, shift): (usize, f64)| 2.0 * self.of_entry(row, shift.abs());
        self.absolute = shifts.enumerate().map(error).collect();
        Some(Edit::Flush(self.absolute.clone()))
    }
}
