//! What one pass over a matrix tells about it and about each of its lines.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Data, Entries, Side, Sides, line::Line};
use crate::simd::{self, fold, larger, sum, vectorised};

/// Sizes of the entries of a matrix. Missing cells count as zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The largest magnitude in each line. Where there are `levels`, a column's may be too large.
    pub peaks: Sides<Vec<f64>>,
    /// The sum of squares of each line.
    pub energies: Sides<Vec<f64>>,
    /// The sum of the entries.
    pub sum: f64,
    /// The smallest entry, or 0 if none is negative.
    pub floor: f64,
    /// The largest stored entry, if any is not missing.
    pub ceiling: Option<f64>,
    /// The number of missing cells.
    pub missing: usize,
    /// The number of entries that a pass reads.
    pub stored: usize,
    /// What each row has in the cells that are not stored. Empty for zeros.
    pub levels: Vec<f64>,
}

impl Summary {
    /// The number of rows and of columns.
    pub fn shape(&self) -> Sides<usize> {
        self.peaks.map(Vec::len)
    }

    /// The largest magnitude in the matrix.
    pub fn peak(&self) -> f64 {
        simd::norm_max(&self.peaks.rows)
    }

    /// ‖A‖_F².
    pub fn energy(&self) -> f64 {
        simd::norm_l1(&self.energies.rows)
    }

    /// The summary of a matrix of zeros, none of them stored.
    pub fn zeros(shape: Sides<usize>) -> Self {
        let zeros = shape.map(|&length| vec![0.0; length]);
        Self { peaks: zeros.clone(), energies: zeros, ..Self::default() }
    }

    /// Takes in the summary of a part of the matrix whose first cell is at `corner`.
    pub fn absorb(&mut self, part: &Self, corner: Sides<usize>) {
        for side in Side::BOTH {
            simd::add_scaled(&mut self.energies[side][corner[side]..], 1.0, &part.energies[side]);
            for (peak, &theirs) in
                self.peaks[side][corner[side]..].iter_mut().zip(&part.peaks[side])
            {
                *peak = larger(*peak, theirs);
            }
        }
        for (row, &level) in part.levels.iter().enumerate().filter(|(_, level)| **level != 0.0) {
            self.levels.resize(self.peaks.rows.len(), 0.0);
            self.levels[corner.rows + row] = level;
        }
        self.floor = self.floor.min(part.floor);
        self.ceiling = self.ceiling.into_iter().chain(part.ceiling).reduce(larger);
        self.sum += part.sum;
        self.missing += part.missing;
        self.stored += part.stored;
    }

    pub(super) fn of(data: &Data) -> Self {
        let pieces = data.pieces();
        let parts: Vec<_> = pieces.par_iter().map(|lines| Self::of_lines(data, lines)).collect();
        let mut whole = Self::zeros(data.shape);
        for (part, lines) in parts.iter().zip(pieces) {
            whole.absorb(part, Sides::with(data.major, lines.start, 0));
        }
        whole
    }

    fn of_lines(data: &Data, lines: &Range<usize>) -> Self {
        let (major, minor) = (data.major, data.major.other());
        let mut part = Self::zeros(Sides::with(major, lines.len(), data.shape[minor]));
        let mut buffer = Vec::new();
        for (k, line) in lines.clone().enumerate() {
            let line = data.line(line, &mut buffer);
            vectorised!(part.take_line(major, k, line));
        }
        part
    }

    #[inline(always)]
    fn take_line(&mut self, side: Side, index: usize, line: Line) {
        // The fast fold starts from zero, so a line with no positive entry is read again.
        let mut top = fold(line.values, line.values, |a, _| a, larger);
        if top == 0.0 && self.ceiling.is_none_or(|ceiling| ceiling < 0.0) {
            top = line.values.iter().copied().fold(f64::NAN, f64::max);
        }
        if !top.is_nan() {
            self.ceiling = Some(self.ceiling.map_or(top, |ceiling| ceiling.max(top)));
        }
        let mut total = sum(line.values, line.values, |a, _| a);
        if total.is_nan() {
            self.missing += line.values.iter().filter(|a| a.is_nan()).count();
            Entries::Values.apply(line.values);
            total = sum(line.values, line.values, |a, _| a);
        }
        let values = &*line.values;
        let depth = fold(values, values, |a, _| -a, larger);
        self.sum += total;
        self.floor = self.floor.min(-depth);
        self.stored += values.len();
        self.energies[side][index] = sum(values, values, |a, _| a * a);
        self.peaks[side][index] = larger(depth, top);

        let (peaks, energies) = (&mut self.peaks[side.other()], &mut self.energies[side.other()]);
        let take = |peak: &mut f64, energy: &mut f64, a: f64| {
            *peak = larger(*peak, a.abs());
            *energy += a * a;
        };
        if line.positions.is_some() {
            return line.iter().for_each(|(at, a)| take(&mut peaks[at], &mut energies[at], a));
        }
        for ((peak, energy), &a) in peaks.iter_mut().zip(energies).zip(values) {
            take(peak, energy, a);
        }
    }
}
