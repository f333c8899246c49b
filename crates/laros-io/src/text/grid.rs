//! Parses every cell below the header, before it is known which columns hold labels.
//!
//! That is known only at the end, since a column of ids may have its first letter in its last row.
//! A cell that is no number becomes a NaN whose payload says what it is, so one buffer holds all
//! that is needed to decide, and then becomes the matrix in place.

use laros::{Data, Order};
use rayon::prelude::*;

use super::number::{INEXACT, Notation, Value, is_whole};
use super::split::{Delimiter, Row};
use crate::error::Result;

const MISSING: u64 = 0x7ff8 << 48;
const EMPTY: u64 = MISSING + 1;
const TEXT: u64 = MISSING + 2;
/// The row ended before this cell.
const ABSENT: u64 = MISSING + 3;

/// How many cells of each kind a column has.
#[derive(Clone, Copy, Default)]
pub struct Census {
    pub numbers: usize,
    /// The numbers that are not whole.
    pub fractions: usize,
    pub missing: usize,
    pub texts: usize,
    /// The cells that need a second look: absent, infinite, or perhaps rounded.
    pub extremes: usize,
}

impl Census {
    fn add(&mut self, cell: f64) {
        if cell.is_nan() {
            self.missing += usize::from(cell.to_bits() == MISSING);
            self.texts += usize::from(cell.to_bits() == TEXT);
            self.extremes += usize::from(cell.to_bits() == ABSENT);
        } else {
            self.numbers += 1;
            self.fractions += usize::from(!is_whole(cell));
            self.extremes += usize::from(cell.abs() >= INEXACT);
        }
    }
}

pub struct Grid {
    cells: Vec<f64>,
    width: usize,
    pub census: Vec<Census>,
    /// The first row that has more cells than the others, empty ones aside.
    pub first_long_row: Option<usize>,
}

/// What is wrong with a cell.
pub enum Flaw {
    Text,
    Infinite,
    Absent,
}

impl Grid {
    pub fn parse(
        rows: &[Row],
        width: usize,
        delimiter: Delimiter,
        notation: &Notation,
    ) -> Result<Self> {
        let what = format!("a table of {} rows × {width} columns", rows.len());
        laros::check_memory(&what, (rows.len() as u128 + 16) * (width as u128 + 4) * 8)?;
        let mut cells = vec![0.0; rows.len() * width];
        let parse = |(at, (out, row)): (usize, (&mut [f64], &Row))| {
            let mut cells = row.cells(delimiter);
            for out in out {
                let bare = if notation.is_plain() { cells.bare_number() } else { None };
                *out = bare.unwrap_or_else(|| {
                    match cells.next().map(|cell| notation.value(cell.text)) {
                        Some(Value::Number(number)) => number,
                        Some(Value::Missing) => f64::from_bits(MISSING),
                        Some(Value::Empty) => f64::from_bits(EMPTY),
                        Some(Value::Text) => f64::from_bits(TEXT),
                        None => f64::from_bits(ABSENT),
                    }
                });
            }
            cells.any(|cell| !cell.text.is_empty()).then_some(at)
        };
        let first_long_row =
            cells.par_chunks_mut(width).zip(rows).enumerate().filter_map(parse).min();
        let mut grid = Self { cells, width, census: Vec::new(), first_long_row };
        grid.census = grid.count();
        Ok(grid)
    }

    fn count(&self) -> Vec<Census> {
        let count = |part: &[f64]| {
            let mut columns = vec![Census::default(); self.width];
            for row in part.chunks_exact(self.width) {
                columns.iter_mut().zip(row).for_each(|(column, &cell)| column.add(cell));
            }
            columns
        };
        let merge = |mut sums: Vec<Census>, more: Vec<Census>| {
            for (sum, more) in sums.iter_mut().zip(more) {
                sum.numbers += more.numbers;
                sum.fractions += more.fractions;
                sum.missing += more.missing;
                sum.texts += more.texts;
                sum.extremes += more.extremes;
            }
            sums
        };
        let rows = (self.cells.len() / self.width).div_ceil(rayon::current_num_threads());
        self.cells.par_chunks(rows * self.width).map(count).reduce_with(merge).unwrap_or_default()
    }

    /// The cells of one column, with NaN for whatever is no number.
    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.cells.iter().copied().skip(column).step_by(self.width)
    }

    /// A cell, or NaN if it is no number.
    pub fn number(&self, row: usize, column: usize) -> f64 {
        Some(self.cells[row * self.width + column]).filter(|it| !it.is_nan()).unwrap_or(f64::NAN)
    }

    pub fn data(&self) -> Result<Data<'_>> {
        Ok(Data::dense(
            self.cells.len() / self.width,
            self.width,
            Order::RowMajor,
            &self.cells[..],
        )?)
    }

    /// The first of these cells that cannot go into a matrix.
    pub fn first_flaw(&self, rows: &[usize], columns: &[usize]) -> Option<(usize, usize, Flaw)> {
        let is_suspect =
            |&column: &usize| self.census[column].texts + self.census[column].extremes > 0;
        let columns: Vec<usize> = columns.iter().copied().filter(is_suspect).collect();
        let flaw = |cell: f64| match cell.to_bits() {
            TEXT => Some(Flaw::Text),
            ABSENT => Some(Flaw::Absent),
            _ => cell.is_infinite().then_some(Flaw::Infinite),
        };
        rows.par_iter().find_map_first(|&row| {
            let cells = &self.cells[row * self.width..];
            columns.iter().find_map(|&column| Some((row, column, flaw(cells[column])?)))
        })
    }

    /// Whether the last row holds the sums of the others, to the digits that people print.
    pub fn ends_in_sums(&self, columns: &[usize]) -> bool {
        const TOLERANCE: f64 = 1e-3;
        let (body, last) = self.cells.split_at(self.cells.len() - self.width);
        let is_sum = |&column: &usize| {
            let terms = body.iter().skip(column).step_by(self.width).filter(|it| !it.is_nan());
            let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), it| (sum + it, size + it.abs()));
            last[column].is_nan() || (last[column] - sum).abs() <= TOLERANCE * size
        };
        body.len() > self.width && columns.iter().all(is_sum)
    }

    /// The given rows and columns, which are in order, row by row.
    pub fn into_values(mut self, rows: &[usize], columns: &[usize]) -> Vec<f64> {
        let runs: Vec<&[usize]> = columns.chunk_by(|left, right| left + 1 == *right).collect();
        let mut kept = 0;
        for start in rows.iter().map(|row| row * self.width) {
            for run in &runs {
                self.cells.copy_within(start + run[0]..start + run[0] + run.len(), kept);
                kept += run.len();
            }
        }
        self.cells.truncate(kept);
        self.cells.shrink_to_fit();
        self.cells
    }
}
