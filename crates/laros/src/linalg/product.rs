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
    split_product(out, Accum::Replace, a, b, &T::one_impl());
}

/// Writes or adds `weight·ab` to `out`.
fn split_product<T: RealField>(
    out: MatMut<T>,
    accum: Accum,
    a: MatRef<T>,
    b: MatRef<T>,
    weight: &T,
) {
    let (rows, columns) = out.shape();
    let part = |out: MatMut<T>, a: MatRef<T>, b: MatRef<T>| split_product(out, accum, a, b, weight);
    if rows * columns * a.ncols() < SMALL || rows.max(columns) < 2 * NARROW {
        matmul(out, accum, a, b, weight.clone(), Par::Seq);
    } else if rows >= columns {
        let (out, a) = (out.split_at_row_mut(half(rows)), a.split_at_row(half(rows)));
        rayon::join(|| part(out.0, a.0, b), || part(out.1, a.1, b));
    } else {
        let (out, b) = (out.split_at_col_mut(half(columns)), b.split_at_col(half(columns)));
        rayon::join(|| part(out.0, a, b.0), || part(out.1, a, b.1));
    }
}

/// `aaᵀ`.
pub fn gram(a: MatRef<f64>) -> Mat<f64> {
    let size = a.nrows();
    let mut out = Mat::zeros(size, size);
    lower_gram(out.as_mut(), Accum::Replace, a, 1.0);
    for j in 1..size {
        (0..j).for_each(|i| out[(i, j)] = out[(j, i)]);
    }
    out
}

/// Writes or adds `weight·aaᵀ` to the lower triangle of `out`.
pub(super) fn lower_gram(out: MatMut<f64>, accum: Accum, a: MatRef<f64>, weight: f64) {
    use BlockStructure::{Rectangular as Full, TriangularLower as Lower};
    let size = a.nrows();
    if size * size * a.ncols() < 2 * SMALL || size < 2 * NARROW {
        triangular::matmul(out, Lower, accum, a, Full, a.transpose(), Full, weight, Par::Seq);
        return;
    }
    // The square below the diagonal is as much work as the two triangles together.
    let half = half(size);
    let (upper, _, square, lower) = out.split_at_mut(half, half);
    let (top, bottom) = a.split_at_row(half);
    let triangle = |out, a| lower_gram(out, accum, a, weight);
    rayon::join(
        || split_product(square, accum, bottom, top.transpose(), &weight),
        || rayon::join(|| triangle(upper, top), || triangle(lower, bottom)),
    );
}

/// Where to split `length` lines, so that the first part fills whole registers.
pub(super) fn half(length: usize) -> usize {
    (length / 2).next_multiple_of(8)
}
