//! The caller's matrix, read one line at a time.

use std::{fmt, ops::Range, sync::Arc};

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::{
    Element, Side, Sides,
    edit::Recorded,
    element::{Flat, Store},
    line::Line,
    pattern::Pattern,
    views,
};
use crate::{
    error::{Error, Result},
    memory::check_memory,
    simd::{Formula, vectorised},
};

/// Whether the entries of a row or those of a column lie side by side in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Row after row, as in C and NumPy.
    RowMajor,
    /// Column after column, as in Fortran, MATLAB, R and faer.
    ColumnMajor,
}

impl Order {
    pub(super) fn major(self) -> Side {
        match self {
            Self::RowMajor => Side::Rows,
            Self::ColumnMajor => Side::Columns,
        }
    }
}

/// A dense or sparse matrix, owned or borrowed, in the number type that it came in.
///
/// Rows are pixels, genes or terms; columns are images, samples or documents. NaN marks a missing
/// cell. The entries are never changed, and a clone shares them.
#[derive(Clone)]
pub struct Data<'a> {
    pub(super) shape: Sides<usize>,
    /// The side whose lines are stored one after another.
    pub(super) major: Side,
    pub(super) pattern: Option<Arc<Pattern<'a>>>,
    store: Arc<dyn Store + 'a>,
    /// Applied in order to each line that is read, with the side that the line is to the edit.
    pub(super) edits: Vec<(Recorded, Side)>,
}

impl<'a> Data<'a> {
    /// A dense matrix over `values`: a slice, a `Vec`, a memory map or the like.
    pub fn dense<T: Element>(
        rows: usize,
        columns: usize,
        order: Order,
        values: impl AsRef<[T]> + Send + Sync + 'a,
    ) -> Result<Self> {
        let count = values.as_ref().len();
        if rows.checked_mul(columns) != Some(count) {
            return Err(Error::Matrix(format!(
                "{count} values do not fill a matrix of {rows} rows × {columns} columns"
            )));
        }
        let shape = checked_shape(rows, columns)?;
        Ok(Self::assemble(shape, order.major(), None, Arc::new(Flat::new(values))))
    }

    pub(super) fn assemble(
        shape: Sides<usize>,
        major: Side,
        pattern: Option<Pattern<'a>>,
        store: Arc<dyn Store + 'a>,
    ) -> Self {
        Self { shape, major, pattern: pattern.map(Arc::new), store, edits: Vec::new() }
    }

    /// The same pattern with other entries, and no edits.
    pub(super) fn with_store(&self, store: impl Store + 'a) -> Self {
        Self { store: Arc::new(store), edits: Vec::new(), pattern: self.pattern.clone(), ..*self }
    }

    /// The number of rows and the number of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.shape.rows, self.shape.columns)
    }

    /// Whether cells that are zero can be left out of storage.
    pub fn is_sparse(&self) -> bool {
        self.pattern.is_some()
    }

    /// The transpose, which shares the entries.
    pub fn transposed(&self) -> Self {
        Self { shape: self.shape.transposed(), major: self.major.other(), ..self.clone() }
    }

    /// Calls `visit(row, column, value)` for each stored entry, in the order of storage.
    pub fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let mut buffer = Vec::new();
        for line in 0..self.shape[self.major] {
            for (position, value) in self.line(line, &mut buffer).iter() {
                let at = Sides::with(self.major, line, position);
                visit(at.rows, at.columns, value);
            }
        }
    }

    /// Copies out the given rows and columns, in the given order.
    ///
    /// # Panics
    ///
    /// If an index is outside the matrix.
    pub fn block(&self, rows: &[usize], columns: &[usize]) -> Mat<f64> {
        self.block_with(Sides { rows, columns }, |value| value)
    }

    /// [`block`](Self::block), with `clean` applied to each stored entry.
    pub(super) fn block_with(
        &self,
        wanted: Sides<&[usize]>,
        clean: impl Fn(f64) -> f64 + Sync,
    ) -> Mat<f64> {
        /// Lines to a task: whole cache lines even where they are the rows of the block.
        const LINES: usize = 64;
        let (lines, positions) = (wanted[self.major], wanted[self.major.other()]);
        let length = self.shape[self.major.other()];
        assert!(lines.iter().all(|&line| line < self.shape[self.major]), "index out of range");
        assert!(positions.iter().all(|&position| position < length), "index out of range");
        let mut block = Mat::zeros(wanted.rows.len(), wanted.columns.len());
        let by_line = views::lines_as_columns_mut(block.as_mut(), self.major);
        let tasks = views::column_chunks_mut(by_line, LINES);
        let scratch = || (Vec::new(), vec![0.0; if self.is_sparse() { length } else { 0 }]);
        tasks.into_par_iter().zip(lines.par_chunks(LINES)).for_each_init(
            scratch,
            |(buffer, spread), (mut out, lines)| {
                for (k, &line) in lines.iter().enumerate() {
                    let line = self.line(line, buffer);
                    if self.is_sparse() {
                        line.iter().for_each(|(position, value)| spread[position] = value);
                    }
                    let dense = if self.is_sparse() { &spread[..] } else { &line.values[..] };
                    for (out, &at) in out.as_mut().col_mut(k).iter_mut().zip(positions) {
                        *out = clean(dense[at]);
                    }
                    line.positions.into_iter().flatten().for_each(|&at| spread[at as usize] = 0.0);
                }
            },
        );
        block
    }

    /// The number of stored entries.
    pub(super) fn stored(&self) -> usize {
        self.start(self.shape[self.major])
    }

    /// The number of entries stored before `line`.
    pub(super) fn start(&self, line: usize) -> usize {
        match &self.pattern {
            Some(pattern) => pattern.offsets[line],
            None => line * self.shape[self.major.other()],
        }
    }

    /// Reads a line of the major side into `buffer`, with all edits applied.
    pub(super) fn line<'b>(&'b self, line: usize, buffer: &'b mut Vec<f64>) -> Line<'b> {
        let length = self.start(line + 1) - self.start(line);
        if buffer.len() < length {
            buffer.resize(length, 0.0);
        }
        self.read_into(line, &mut buffer[..length])
    }

    /// [`line`](Self::line), into a slice of the right length.
    pub(super) fn read_into<'b>(&'b self, line: usize, values: &'b mut [f64]) -> Line<'b> {
        let span = self.start(line)..self.start(line + 1);
        let positions = self.pattern.as_ref().map(|pattern| &pattern.indices()[span.clone()]);
        self.store.read(line, span, values);
        let mut read = Line { positions, values };
        for (edit, side) in &self.edits {
            edit.apply(*side, line, &mut read);
        }
        read
    }

    /// A function of each stored entry, in the order of storage.
    pub(super) fn mapped<T: Copy + Default + Send>(&self, f: impl Formula<T>) -> Vec<T> {
        let mut all = vec![T::default(); self.stored()];
        let mut rest = &mut all[..];
        let mut tasks = Vec::new();
        for lines in self.pieces() {
            let size = self.start(lines.end) - self.start(lines.start);
            tasks.push((lines, rest.split_off_mut(..size).expect("the pieces cover the entries")));
        }
        tasks.into_par_iter().for_each(|(lines, out)| {
            let start = self.start(lines.start);
            let mut buffer = Vec::new();
            for line in lines {
                let values = &*self.line(line, &mut buffer).values;
                let cells = out[self.start(line) - start..].iter_mut().zip(values);
                vectorised!(cells.for_each(move |(out, &a)| *out = f(a)));
            }
        });
        all
    }

    /// Splits the major lines into ranges of about equal work.
    ///
    /// The split depends on the matrix alone, so that partial sums are added in the same order at
    /// any number of threads. Each range has enough work to pay for a partial sum of its own.
    pub(super) fn pieces(&self) -> Vec<Range<usize>> {
        const MOST: usize = 16;
        const LEAST_ENTRIES: usize = 1 << 15;
        let (lines, stored) = (self.shape[self.major], self.stored());
        let affordable = stored / LEAST_ENTRIES.max(4 * self.shape[self.major.other()]);
        let count = 1 << affordable.clamp(1, MOST).ilog2();
        let boundary = |piece: usize| match &self.pattern {
            Some(pattern) if piece < count => {
                pattern.offsets.partition_point(|&offset| offset < stored / count * piece)
            }
            _ => lines * piece / count,
        };
        (0..count).map(|piece| boundary(piece)..boundary(piece + 1)).collect()
    }
}

/// Rejects shapes whose lines could not be numbered in 32 bits, or described in memory.
pub(super) fn checked_shape(rows: usize, columns: usize) -> Result<Sides<usize>> {
    /// Summaries, offsets and the dense products of a batch of searches, for one line.
    const BYTES_PER_LINE: u128 = 256;
    let what = format!("a matrix of {rows} rows × {columns} columns");
    if rows.max(columns) >= u32::MAX as usize {
        return Err(Error::Matrix(format!("{what} is too large: the limit is 2³² − 2 of each")));
    }
    check_memory(&what, (rows + columns) as u128 * BYTES_PER_LINE)?;
    Ok(Sides { rows, columns })
}

impl<'a, T: Element> From<MatRef<'a, T>> for Data<'a> {
    fn from(matrix: MatRef<'a, T>) -> Self {
        let shape = Sides { rows: matrix.nrows(), columns: matrix.ncols() };
        let by_rows = matrix.col_stride().abs() < matrix.row_stride().abs();
        match by_rows {
            true => Self::assemble(shape, Side::Rows, None, Arc::new(matrix.transpose())),
            false => Self::assemble(shape, Side::Columns, None, Arc::new(matrix)),
        }
    }
}

impl<'a, T: Element> From<&'a Mat<T>> for Data<'a> {
    fn from(matrix: &'a Mat<T>) -> Self {
        matrix.as_ref().into()
    }
}

impl<'a> From<&Data<'a>> for Data<'a> {
    fn from(data: &Data<'a>) -> Self {
        data.clone()
    }
}

impl fmt::Debug for Data<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let storage = if self.is_sparse() { "sparse" } else { "dense" };
        write!(formatter, "Data({} × {}, {storage})", self.shape.rows, self.shape.columns)
    }
}
