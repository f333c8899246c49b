//! Views of a dense matrix.

use faer::{MatMut, MatRef};

use crate::matrix::{Side, Sides};

/// `matrix` or its transpose, whichever has the lines of `side` as columns.
pub fn lines_as_columns<T>(matrix: MatRef<T>, side: Side) -> MatRef<T> {
    if side == Side::Columns { matrix } else { matrix.transpose() }
}

/// [`lines_as_columns`], for writing.
pub fn lines_as_columns_mut<T>(matrix: MatMut<T>, side: Side) -> MatMut<T> {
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

/// The number of rows and of columns.
pub fn shape<T>(matrix: MatRef<T>) -> Sides<usize> {
    Sides { rows: matrix.nrows(), columns: matrix.ncols() }
}

/// `matrix` or its transpose, whichever has fewer rows.
pub fn wide<T>(matrix: MatRef<T>) -> MatRef<T> {
    lines_as_columns(matrix, shape(matrix).shorter().other())
}

/// A copy of the entries, column by column.
pub fn flattened(matrix: MatRef<f64>) -> Vec<f64> {
    matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
}
