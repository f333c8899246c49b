//! Matrix products, split among threads in a way that depends on the shapes alone.

use faer::{
    Accum, ColMut, ColRef, Mat, MatMut, MatRef, Par,
    linalg::matmul::{
        matmul,
        triangular::{self, BlockStructure},
    },
    traits::RealField,
};

use super::lines_as_columns;
use crate::matrix::Side;

/// A product of fewer multiplications than this is not split.
const SMALL: usize = 1 << 21;
/// Nor is one into pieces narrower than this, which would spend their time on packing.
const NARROW: usize = 96;

/// `out` ← `Ax` for rows, and `Aᵀx` for columns.
pub fn multiply_vector(out: &mut [f64], a: MatRef<f64>, side: Side, x: &[f64]) {
    let (out, a) = (ColMut::from_slice_mut(out), lines_as_columns(a, side.other()));
    matmul(out, Accum::Replace, a, ColRef::from_slice(x), 1.0, Par::Seq);
}

/// `out` ← `ab`.
pub fn multiply<T: RealField>(out: MatMut<T>, a: MatRef<T>, b: MatRef<T>) {
    let (rows, columns) = out.shape();
    if rows * columns * a.ncols() < SMALL || rows.max(columns) < 2 * NARROW {
        matmul(out, Accum::Replace, a, b, T::one_impl(), Par::Seq);
    } else if rows >= columns {
        let half = (rows / 2).next_multiple_of(8);
        let (out, a) = (out.split_at_row_mut(half), a.split_at_row(half));
        rayon::join(|| multiply(out.0, a.0, b), || multiply(out.1, a.1, b));
    } else {
        let half = (columns / 2).next_multiple_of(8);
        let (out, b) = (out.split_at_col_mut(half), b.split_at_col(half));
        rayon::join(|| multiply(out.0, a, b.0), || multiply(out.1, a, b.1));
    }
}

/// `aaᵀ`.
pub fn gram(a: MatRef<f64>) -> Mat<f64> {
    let size = a.nrows();
    let mut out = Mat::zeros(size, size);
    lower_gram(out.as_mut(), a);
    for j in 1..size {
        (0..j).for_each(|i| out[(i, j)] = out[(j, i)]);
    }
    out
}

fn lower_gram(out: MatMut<f64>, a: MatRef<f64>) {
    use BlockStructure::{Rectangular, TriangularLower};
    let size = a.nrows();
    if size * size * a.ncols() < 2 * SMALL || size < 2 * NARROW {
        let (accum, transpose) = (Accum::Replace, a.transpose());
        let par = Par::Seq;
        triangular::matmul(
            out,
            TriangularLower,
            accum,
            a,
            Rectangular,
            transpose,
            Rectangular,
            1.0,
            par,
        );
        return;
    }
    // The square below the diagonal is as much work as the two triangles together.
    let half = (size / 2).next_multiple_of(8);
    let (upper, _, square, lower) = out.split_at_mut(half, half);
    let (top, bottom) = a.split_at_row(half);
    rayon::join(
        || multiply(square, bottom, top.transpose()),
        || rayon::join(|| lower_gram(upper, top), || lower_gram(lower, bottom)),
    );
}
