//! Sparse matrices from their stored arrays, at no more than twice the memory of the result.
//!
//! [`Data`] would tidy any arrays itself, but in a copy with `f64` values. These arrays are ours to
//! change, so they are sorted here, in place and in their own width. It still adds up duplicates.

use laros::{Data, Order};
use rayon::prelude::*;

use super::Values;
use crate::budget;
use crate::error::{Result, refuse};
use crate::found::Found;

/// Refuses a sparse matrix whose shape alone is too much, however few its entries.
pub fn check_shape([rows, columns]: [usize; 2]) -> Result<()> {
    /// An offset and the vectors of work for each row and each column.
    const BYTES_PER_LINE: u128 = 256;
    let what = format!("a sparse matrix of {rows} × {columns}");
    Ok(laros::check_memory(&what, (rows as u128 + columns as u128) * BYTES_PER_LINE)?)
}

/// Where the entries of a matrix in compressed rows (`Order::RowMajor`) or columns are.
pub struct Pattern {
    pub shape: [usize; 2],
    pub order: Order,
    pub offsets: Vec<usize>,
    pub indices: Vec<u32>,
}

impl Pattern {
    /// The matrix with these values.
    pub fn fill(mut self, values: Values) -> Result<Found> {
        check_shape(self.shape)?;
        // MATLAB and SciPy may both store spare room after the last entry.
        let entries = self.offsets.last().copied().unwrap_or(0);
        let stored = self.indices.len().min(values.len());
        if entries > stored {
            refuse!("the sparse matrix claims {entries} entries, but {stored} are stored");
        }
        if self.offsets.first() != Some(&0) || !self.offsets.is_sorted() {
            refuse!("the offsets of the sparse matrix do not rise from 0");
        }
        self.indices.truncate(entries);
        let values = values.part(0, entries);
        Ok(values.rounded().noted(values.into_sparse(self)?))
    }

    pub(super) fn is_sorted(&self) -> bool {
        self.offsets.par_windows(2).all(|line| self.indices[line[0]..line[1]].is_sorted())
    }

    /// Sorts each line, and `values` with it. Cell Ranger, for one, writes them in falling order.
    pub(super) fn sort<T: Copy + Send>(&mut self, mut values: &mut [T]) -> Result<()> {
        let longest = self.offsets.windows(2).map(|line| line[1] - line[0]).max().unwrap_or(0);
        let at_once = longest.saturating_mul(rayon::current_num_threads()).min(values.len());
        budget::ask("sorting the matrix", at_once, size_of::<(u32, usize, T)>())?;
        let mut indices = &mut self.indices[..];
        let lines = self.offsets.windows(2).filter_map(|line| {
            let span = ..line[1] - line[0];
            indices.split_off_mut(span).zip(values.split_off_mut(span))
        });
        let lines: Vec<_> = lines.filter(|(indices, _)| !indices.is_sorted()).collect();
        let scratch = || (Vec::new(), Vec::new());
        lines.into_par_iter().for_each_init(scratch, |(order, unsorted), (indices, values)| {
            order.clear();
            order.extend(indices.iter().copied().zip(0usize..));
            order.sort_unstable();
            unsorted.clear();
            unsorted.extend_from_slice(values);
            for (to, &(index, from)) in order.iter().enumerate() {
                (indices[to], values[to]) = (index, unsorted[from]);
            }
        });
        Ok(())
    }

    /// The matrix with these values, which are in order.
    pub fn with<T: laros::Element>(
        self,
        values: impl AsRef<[T]> + Send + Sync + 'static,
    ) -> Result<Data<'static>> {
        let Self { shape: [rows, columns], order, offsets, indices } = self;
        Ok(Data::sparse(rows, columns, order, offsets, indices, values)?)
    }
}

/// The row and the column of each entry, in any order.
#[derive(Default)]
pub struct Coordinates {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
}

impl Coordinates {
    /// The matrix with these values, compressed by rows if they are in order and else by columns.
    pub fn fill<T: laros::Element>(
        self,
        shape: [usize; 2],
        mut values: Vec<T>,
    ) -> Result<Data<'static>> {
        check_shape(shape)?;
        let Self { rows, columns } = self;
        if rows.len() != values.len() || columns.len() != values.len() {
            let (rows, columns, values) = (rows.len(), columns.len(), values.len());
            refuse!("the sparse matrix has {values} values for {rows} rows and {columns} columns");
        }
        let (order, count, lines, mut indices) = if rows.is_sorted() && !columns.is_sorted() {
            (Order::RowMajor, shape[0], rows, columns)
        } else {
            (Order::ColumnMajor, shape[1], columns, rows)
        };
        let mut offsets = vec![0; count + 1];
        for &line in &lines {
            let Some(length) = offsets.get_mut(line as usize + 1) else {
                refuse!("the index {line} lies outside the matrix of {} × {}", shape[0], shape[1]);
            };
            *length += 1;
        }
        for line in 0..count {
            offsets[line + 1] += offsets[line];
        }
        if !lines.is_sorted() {
            // One array at a time, so that only one is ever held twice.
            indices = grouped(indices, &lines, &offsets)?;
            values = grouped(values, &lines, &offsets)?;
        }
        drop(lines);
        let mut pattern = Pattern { shape, order, offsets, indices };
        pattern.sort(&mut values)?;
        pattern.with(values)
    }
}

/// Values in `f32` for as long as that holds them exactly, as it does counts.
pub enum Entries {
    Narrow(Vec<f32>),
    Wide(Vec<f64>),
}

impl Entries {
    /// Makes room for `more` values.
    pub fn grow(&mut self, more: usize) -> Result<()> {
        match self {
            Self::Narrow(values) => budget::grow("the matrix", values, more),
            Self::Wide(values) => budget::grow("the matrix", values, more),
        }
    }

    #[inline]
    pub fn push(&mut self, value: f64) -> Result<()> {
        match self {
            Self::Narrow(values) if f64::from(value as f32) == value => values.push(value as f32),
            Self::Narrow(values) => {
                let mut wide = budget::room_for("the matrix", values.capacity())?;
                wide.extend(values.iter().copied().map(f64::from).chain([value]));
                *self = Self::Wide(wide);
            }
            Self::Wide(values) => values.push(value),
        }
        Ok(())
    }
}

/// Moves each item into the span that `offsets` gives its line.
fn grouped<T: Copy>(items: Vec<T>, lines: &[u32], offsets: &[usize]) -> Result<Vec<T>> {
    let mut grouped = budget::copy("sorting the matrix", &items)?;
    let mut next = offsets.to_vec();
    for (item, &line) in items.into_iter().zip(lines) {
        grouped[next[line as usize]] = item;
        next[line as usize] += 1;
    }
    Ok(grouped)
}
