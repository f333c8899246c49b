//! Views of a dense matrix.

use faer::{MatMut, MatRef};

use crate::matrix::Side;

/// `matrix` or its transpose, whichever has the lines of `side` as columns.
pub fn lines_as_columns(matrix: MatRef<f64>, side: Side) -> MatRef<f64> {
    if side == Side::Columns { matrix } else { matrix.transpose() }
}

/// [`lines_as_columns`], for writing.
pub fn lines_as_columns_mut(matrix: MatMut<f64>, side: Side) -> MatMut<f64> {
    if side == Side::Columns { matrix } else { matrix.transpose_mut() }
}

/// Splits `matrix` into blocks of `width` columns, and a narrower one for the rest.
pub fn column_chunks_mut<T>(mut matrix: MatMut<T>, width: usize) -> Vec<MatMut<T>> {
    let mut chunks = Vec::with_capacity(matrix.ncols().div_ceil(width));
    while matrix.ncols() > 0 {
        let taken = width.min(matrix.ncols());
        let (chunk, rest) = matrix.split_at_col_mut(taken);
        chunks.push(chunk);
        matrix = rest;
    }
    chunks
}
