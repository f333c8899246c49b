//! The edits that take features out of a matrix.
//!
//! Subtracting a feature leaves rounding error of its own size all over its block, also in cells
//! that were small. That error outlasts later subtractions there, and must not pass for a feature.

use crate::{
    Removal,
    matrix::{Edit, Side, Sides, Vector},
    simd::norm_max,
};

/// The error of a fit, as a share of its largest value.
const FIT_ERROR: f64 = 1e-12;

/// The features that have been taken out so far.
pub struct Removals {
    how: Removal,
    /// Whether the matrix has no negative entry, and is to stay so.
    clip: bool,
    /// The lines of each subtracted block, and the error that it left in the caller's units.
    earlier: Vec<(Sides<Vector>, f64)>,
}

impl Removals {
    pub fn new(how: Removal, clip: bool) -> Self {
        Self { how, clip, earlier: Vec::new() }
    }

    /// The edit that removes `factors` from a matrix whose entries were multiplied by `scale`.
    pub fn edit(&mut self, factors: Sides<Vector>, scale: f64) -> Edit {
        let lines = factors.map(|factor| Vector::indicator(factor.indices.clone()));
        if self.how == Removal::Zero {
            return Edit::Zero(lines.map(|lines| lines.indices.clone()));
        }
        let overlaps =
            |other: &Sides<Vector>| Side::BOTH.iter().all(|&s| other[s].dot(&lines[s]) > 0.0);
        let own = FIT_ERROR * norm_max(&factors.rows.values) / scale;
        let beneath = self.earlier.iter().filter(|(other, _)| overlaps(other));
        let error = beneath.map(|(_, error)| *error).fold(own, f64::max);
        self.earlier.push((lines, own));
        Edit::Subtract { factors, clip: self.clip, floor: error * scale }
    }
}
