//! The empty cells of a sparse matrix, once centring or the negative has made them other than zero.
//!
//! All the empty cells of a row have one *level*, but for those in a block that was set to zero.
//! So for any function f of the entries with f(0) = 0,
//!
//! ```text
//! f(A) = f(stored entries) + diag f(levels) · (L − P),
//! ```
//!
//! where L is 1 outside those blocks, and P is L on the stored cells alone. A product with L is
//! nearly free, and one with P costs as much as one with the entries.

use std::{ops::RangeInclusive, sync::Arc};

use faer::Mat;

use super::{
    Data, Edit, Entries, Histogram, Side, Summary, Support, Vector, collected, line::Line,
    live::Live, shadowed::Shadowed,
};
use crate::{error::Result, simd};

/// Levels can be squared and added up while they are in this range.
const MODERATE: RangeInclusive<f64> = 1e-100..=1e100;

#[derive(Clone)]
pub(super) struct Background<'a> {
    /// Zero for a row that has no live empty cell.
    levels: Vec<f64>,
    /// For each row, the number of those cells.
    counts: Vec<f64>,
    live: Live,
    pattern: Shadowed<'a>,
    /// The matrix before it had a background, and the edits since.
    origin: Data<'a>,
    edits: Vec<Arc<Edit>>,
}

impl<'a> Background<'a> {
    /// That of a sparse matrix whose empty cells are still zero.
    pub fn new(data: &Data<'a>) -> Result<Self> {
        let mut background = Self {
            levels: vec![0.0; data.shape.rows],
            counts: Vec::new(),
            live: Live::new(data.shape),
            pattern: Shadowed::new(data.ones()),
            origin: data.clone(),
            edits: Vec::new(),
        };
        background.count()?;
        Ok(background)
    }

    /// Applies `edit` to the background and to the `stored` entries. If the empty cells of a row
    /// would then differ, it returns the matrix filled in, which takes the place of both.
    pub fn edit(&mut self, edit: Edit, stored: &mut Shadowed<'a>) -> Result<Option<Data<'a>>> {
        let has_holes = self.edits.iter().any(|edit| matches!(**edit, Edit::Zero(_)));
        self.edits.push(Arc::new(edit.clone()));
        match &edit {
            Edit::Zero(block) => {
                self.live.cut(block)?;
                self.pattern.edit(edit.clone())?;
                self.count()?;
            }
            Edit::Subtract { factors, .. } if !has_holes => {
                let block = factors.map(|factor| factor.indices.clone());
                if self.origin.is_nearly_full(stored.data.stored() + block.map(Vec::len).cells()) {
                    return self.filled().map(Some);
                }
                let levels = &self.levels;
                *stored = Shadowed::new(stored.data.with_block(&block, |row| levels[row])?);
                self.pattern = Shadowed::new(stored.data.ones());
                self.count()?;
            }
            Edit::Reflect(_) | Edit::ShiftLines(..) if has_holes => return self.filled().map(Some),
            _ if edit.keeps_rows_level() => {
                edit.apply(
                    Side::Columns,
                    0,
                    &mut Line { positions: None, values: &mut self.levels },
                );
            }
            _ => return self.filled().map(Some),
        }
        for (level, _) in self.levels.iter_mut().zip(&self.counts).filter(|(_, n)| **n == 0.0) {
            *level = 0.0;
        }
        if self.levels.iter().any(|&level| level != 0.0 && !MODERATE.contains(&level.abs())) {
            return self.filled().map(Some);
        }
        stored.edit(edit).map(|()| None)
    }

    /// Whether the empty cells are all zero.
    pub fn is_blank(&self) -> bool {
        self.levels.iter().all(|&level| level == 0.0)
    }

    /// What the empty cells add to each product.
    pub fn products(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
    ) -> Result<Vec<Vec<f64>>> {
        let mut levels = self.levels.clone();
        entries.apply(&mut levels);
        if simd::norm_max(&levels) == 0.0 {
            return Ok(vec![Vec::new(); inputs.len()]);
        }
        if side == Side::Columns {
            let inputs: Vec<_> = inputs.iter().map(|x| x.weighted(&levels)).collect();
            return self.sums_where_empty(side, entries, &inputs.iter().collect::<Vec<_>>());
        }
        let mut sums = self.sums_where_empty(side, entries, inputs)?;
        for sums in &mut sums {
            sums.iter_mut().zip(&levels).for_each(|(sum, level)| *sum *= level);
        }
        Ok(sums)
    }

    /// Adds the empty cells to a gathered `block`.
    pub fn add_to_block(&self, block: &mut Mat<f64>, support: &Support) {
        let stored = self.pattern.gather(support);
        for (j, &column) in support.columns.iter().enumerate() {
            for (i, row) in support.rows.iter().map(|&row| row as usize).enumerate() {
                let is_empty = self.live.at(row, column as usize) - stored[(i, j)];
                block[(i, j)] += self.levels[row] * is_empty;
            }
        }
    }

    /// Adds the empty cells to `summary`. The peak of a column may come out too large.
    pub fn add_to_summary(&self, summary: &mut Summary) -> Result<()> {
        for (row, (&level, &count)) in self.levels.iter().zip(&self.counts).enumerate() {
            summary.peaks.rows[row] = summary.peaks.rows[row].max(level.abs());
            summary.energies.rows[row] += count * level * level;
            summary.sum += count * level;
            summary.floor = summary.floor.min(level);
            if count > 0.0 {
                summary.ceiling = Some(summary.ceiling.map_or(level, |most| most.max(level)));
            }
        }
        let raised = Vector::from_dense(&self.levels);
        let inputs = [&raised.map(|_| 1.0), &raised.map(|level| level * level)];
        let sums = self.sums_where_empty(Side::Columns, Entries::Values, &inputs)?;
        let peak = simd::norm_max(&self.levels);
        for column in (0..sums[0].len()).filter(|&column| sums[0][column] > 0.0) {
            summary.peaks.columns[column] = summary.peaks.columns[column].max(peak);
            summary.energies.columns[column] += sums[1][column].max(0.0);
        }
        summary.levels = self.levels.clone();
        Ok(())
    }

    pub fn add_to_histogram(&self, histogram: &mut Histogram, largest: f64) {
        histogram.count(largest, self.levels.iter().copied().zip(self.counts.iter().copied()));
    }

    /// The products with L − P, as precise as those of `entries` must be.
    fn sums_where_empty(
        &self,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
    ) -> Result<Vec<Vec<f64>>> {
        let ones = if entries == entries.exact() { Entries::Values } else { Entries::RoughValues };
        let mut sums = collected(inputs.len(), |to| self.pattern.products(side, ones, inputs, to))?;
        for (sums, x) in sums.iter_mut().zip(inputs) {
            // A bound needs the excess from above, and a difference may be rounded either way.
            let slack = match entries {
                Entries::Excess(_) | Entries::UpperExcess(_) => {
                    (2 * x.len() + 8) as f64 * f64::EPSILON
                }
                _ => 0.0,
            } * simd::norm_l1(&x.values);
            let all = self.live.times(side, x);
            sums.iter_mut().zip(all).for_each(|(sum, all)| *sum = all - *sum + slack);
        }
        Ok(sums)
    }

    fn count(&mut self) -> Result<()> {
        let ones = Vector::ones(self.origin.shape.columns);
        self.counts = self.sums_where_empty(Side::Rows, Entries::Values, &[&ones])?.remove(0);
        Ok(())
    }

    fn filled(&self) -> Result<Data<'a>> {
        let mut data = self.origin.filled(&self.edits[0])?;
        self.edits.iter().try_for_each(|edit| data.edit(Edit::clone(edit)))?;
        Ok(data)
    }
}

#[cfg(test)]
mod tests;
