//! The top few right singular vectors of an operator, roughly, by subspace iteration.

use faer::Mat;

use super::{eigen, scattered};
use crate::{
    error::Result,
    matrix::{Side, Vector},
    simd::{add_scaled, dot, larger},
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
        let step = |side: Side, x: Vec<Vec<f64>>| {
            let inputs: Vec<_> = x.into_iter().map(Vector::full).collect();
            times(side, &inputs.iter().collect::<Vec<_>>()).map(orthonormalised)
        };
        let start = (0..self.vectors.ncols()).map(|k| self.vectors.col_as_slice(k).to_vec());
        let right = step(Side::Columns, step(Side::Rows, start.collect())?)?;
        self.rank = right.len();
        // The others are left as they were, so that the next operator finds a full set.
        for (k, vector) in right.iter().enumerate() {
            self.vectors.col_as_slice_mut(k).copy_from_slice(vector);
        }
        Ok(())
    }

    /// The positive and the negative part of each of the first `count` vectors.
    pub fn parts(&self, count: usize) -> Vec<Vector> {
        let part = |k: usize, sign: f64| {
            let x = self.vectors.col_as_slice(k).iter();
            Vector::from_dense(&x.map(|x| larger(0.0, sign * x)).collect::<Vec<_>>())
        };
        let parts = (0..count.min(self.rank)).flat_map(|k| [part(k, 1.0), part(k, -1.0)]);
        parts.filter(|part| !part.is_empty()).collect()
    }
}

/// The left singular vectors of the matrix with these `columns`, but for the negligible ones.
pub fn orthonormal(columns: &[Vec<f64>]) -> Mat<f64> {
    let basis = orthonormalised(columns.to_vec());
    Mat::from_fn(columns.first().map_or(0, Vec::len), basis.len(), |i, k| basis[k][i])
}

/// [`orthonormal`], in the same memory.
fn orthonormalised(mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    /// Rows that are worked on together, in the first-level cache.
    const ROWS: usize = 256;
    let (count, length) = (columns.len(), columns.first().map_or(0, Vec::len));
    if count == 0 {
        return columns;
    }
    let spans = || (0..length).step_by(ROWS).map(|first| first..length.min(first + ROWS));
    let mut gram = Mat::<f64>::zeros(count, count);
    for span in spans() {
        for (j, x) in columns.iter().enumerate() {
            for (i, y) in columns.iter().enumerate().skip(j) {
                gram[(i, j)] += dot(&x[span.clone()], &y[span.clone()]);
                gram[(j, i)] = gram[(i, j)];
            }
        }
    }
    let (squares, rotation) = eigen(gram.as_ref());
    let rank = squares.iter().take_while(|&&square| square > NEGLIGIBLE * squares[0]).count();
    let to_unit = Mat::from_fn(count, rank, |i, k| rotation[(i, k)] / squares[k].sqrt());
    let mut sums = vec![[0.0; ROWS]; rank];
    for span in spans() {
        for (k, sum) in sums.iter_mut().enumerate() {
            sum.fill(0.0);
            for (i, x) in columns.iter().enumerate() {
                add_scaled(sum, to_unit[(i, k)], &x[span.clone()]);
            }
        }
        for (x, sum) in columns.iter_mut().zip(&sums) {
            x[span.clone()].copy_from_slice(&sum[..span.len()]);
        }
    }
    columns.truncate(rank);
    columns
}
