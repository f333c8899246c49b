//! The top few right singular vectors of an operator, roughly, by subspace iteration.

use faer::{Mat, MatRef};

use super::{eigen, product::multiply, scattered};
use crate::{
    error::Result,
    matrix::{Side, Vector},
};

/// Directions with less than this share of the top one's σ² are rounding error.
const NEGLIGIBLE: f64 = 1e-11;

/// Orthonormal columns, from the one of largest singular value. It is kept from one operator to the
/// next, where they differ little.
pub struct Subspace {
    pub vectors: Mat<f64>,
    /// How many of them the operator does not take to zero.
    pub rank: usize,
}

impl Subspace {
    /// Up to `count` vectors of the given `length`, in no particular direction.
    pub fn new(length: usize, count: usize) -> Self {
        Self { vectors: Mat::from_fn(length, count.min(length), scattered), rank: 0 }
    }

    /// One step. `times(side, x)` gives `Ax` for rows and `Aᵀx` for columns.
    pub fn refine(
        &mut self,
        times: impl Fn(Side, &[&Vector]) -> Result<Vec<Vec<f64>>>,
    ) -> Result<()> {
        let step = |side: Side, x: MatRef<f64>| {
            let inputs: Vec<_> =
                x.col_iter().map(|x| (0..).zip(x.iter().copied()).collect()).collect();
            Result::Ok(orthonormal(&times(side, &inputs.iter().collect::<Vec<_>>())?))
        };
        let left = step(Side::Rows, self.vectors.as_ref())?;
        let right = step(Side::Columns, left.as_ref())?;
        self.rank = right.ncols();
        // The others are left as they were, so that the next operator finds a full set.
        if self.rank > 0 {
            self.vectors.subcols_mut(0, self.rank).copy_from(right);
        }
        Ok(())
    }

    /// The positive and the negative part of each of the first `count` vectors.
    pub fn parts(&self, count: usize) -> Vec<Vector> {
        let part = |k: usize, sign: f64| {
            let entries = (0..).zip(self.vectors.col_as_slice(k).iter().map(|x| sign * x));
            entries.filter(|&(_, x)| x > 0.0).collect::<Vector>()
        };
        let parts = (0..count.min(self.rank)).flat_map(|k| [part(k, 1.0), part(k, -1.0)]);
        parts.filter(|part| !part.is_empty()).collect()
    }
}

/// The left singular vectors of the matrix with these `columns`, but for the negligible ones.
pub fn orthonormal(columns: &[Vec<f64>]) -> Mat<f64> {
    let Some(first) = columns.first() else { return Mat::new() };
    let mut x = Mat::zeros(first.len(), columns.len());
    columns
        .iter()
        .enumerate()
        .for_each(|(k, column)| x.col_as_slice_mut(k).copy_from_slice(column));
    let (squares, rotation) = eigen((x.transpose() * &x).as_ref());
    let rank = squares.iter().take_while(|&&square| square > NEGLIGIBLE * squares[0]).count();
    let to_unit = Mat::from_fn(columns.len(), rank, |i, k| rotation[(i, k)] / squares[k].sqrt());
    let mut basis = Mat::zeros(first.len(), rank);
    multiply(basis.as_mut(), x.as_ref(), to_unit.as_ref());
    basis
}
