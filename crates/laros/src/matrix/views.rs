//! Views of a dense matrix.

use faer::{MatMut, MatRef};

use super::side::{Side, Sides};
use crate::simd::vectorised;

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

/// `to` ← `factor`·`from`. Where one is stored by rows and the other by columns, it goes in square
/// blocks, so that both are read and written in whole cache lines.
pub fn copy_scaled(to: MatMut<f64>, from: MatRef<f64>, factor: f64) {
    const SIDE: usize = 8;
    let (mut to, from) = match to.row_stride() {
        1 => (to, from),
        _ => (to.transpose_mut(), from.transpose()),
    };
    let (mut rows, mut columns) = (0, 0);
    if let (Some(by_rows), Some(mut by_columns)) =
        (from.transpose().try_as_col_major(), to.as_mut().try_as_col_major_mut())
    {
        (rows, columns) = (from.nrows() / SIDE * SIDE, from.ncols() / SIDE * SIDE);
        vectorised!(for i in (0..rows).step_by(SIDE) {
            for j in (0..columns).step_by(SIDE) {
                let mut block = [[0.0; SIDE]; SIDE];
                for (k, row) in block.iter_mut().enumerate() {
                    row.copy_from_slice(&by_rows.col(i + k).as_slice()[j..j + SIDE]);
                }
                for k in 0..SIDE {
                    let out = &mut by_columns.as_mut().col_mut(j + k).as_slice_mut()[i..i + SIDE];
                    out.iter_mut().zip(&block).for_each(|(out, row)| *out = factor * row[k]);
                }
            }
        });
    }
    let (to, from) = (to.split_at_mut(rows, columns), from.split_at(rows, columns));
    for (to, from) in [(to.1, from.1), (to.2, from.2), (to.3, from.3)] {
        faer::zip!(to, from).for_each(|faer::unzip!(to, from)| *to = factor * *from);
    }
}
