//! A matrix that has been checked, summarised and brought to a safe scale.

use std::ops::RangeInclusive;

use super::{Edit, Matrix, Rounding, Sides, Summary};
use crate::error::{Error, Result};

/// While the largest entry is in this range, sums of squares are safe even in single precision.
const SAFE: RangeInclusive<f64> = 1e-6..=1e6;
/// Beyond this range an objective, about the reciprocal of the entries, may not be representable.
const SUPPORTED: RangeInclusive<f64> = 1e-290..=1e290;

/// The caller's matrix times a power of two, which is exact, with its current summary.
pub struct Working<'a> {
    pub matrix: Box<dyn Matrix + 'a>,
    pub summary: Summary,
    /// What the entries were multiplied by. An objective in the caller's units is this times ours.
    pub scale: f64,
    /// What the preparation has left.
    pub rounding: Rounding,
}

impl<'a> Working<'a> {
    /// The matrix in the caller's own units, in which its energies may have overflowed. It fails
    /// if `matrix` is empty or has an infinite entry.
    ///
    /// Scaling would lose the smallest entries, which a preparation may yet make large.
    pub fn unscaled(matrix: Box<dyn Matrix + 'a>) -> Result<Self> {
        let Sides { rows, columns } = matrix.shape();
        if rows == 0 || columns == 0 {
            return Err(Error::Empty { rows, columns });
        }
        let (summary, rounding) = Default::default();
        let mut working = Self { matrix, summary, scale: 1.0, rounding };
        working.summarise()?;
        Ok(working)
    }

    /// Brings an [`unscaled`](Self::unscaled) matrix to a safe scale.
    pub fn scaled(mut self) -> Result<Self> {
        self.check_range()?;
        self.rescale()?;
        Ok(self)
    }

    /// A second handle, to be edited on its own.
    pub fn fork(&self) -> Self {
        let (summary, rounding) = (self.summary.clone(), self.rounding.clone());
        Self { matrix: self.matrix.fork(), summary, scale: self.scale, rounding }
    }

    /// Applies `edit`, which is in the current units. The scale may change afterwards.
    pub fn edit(&mut self, edit: Edit) -> Result<()> {
        self.edit_all([edit])
    }

    /// [`edit`](Self::edit) for several, with one pass over the matrix for all.
    pub fn edit_all(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        edits.into_iter().try_for_each(|edit| self.matrix.edit(edit))?;
        self.summarise()?;
        self.rescale()
    }

    /// Applies `edits` to an [`unscaled`](Self::unscaled) matrix, which stays so.
    pub fn edit_unscaled(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        edits.into_iter().try_for_each(|edit| self.matrix.edit(edit))?;
        self.summarise()
    }

    /// The largest entry that is not missing.
    pub fn largest(&self) -> f64 {
        let has_unstored_zeros = self.summary.stored < self.matrix.shape().cells();
        let stored = self.summary.ceiling.unwrap_or(0.0);
        if has_unstored_zeros { stored.max(0.0) } else { stored }
    }

    fn summarise(&mut self) -> Result<()> {
        self.summary = self.matrix.summary()?;
        if self.summary.peak().is_infinite() { Err(self.first_infinity()?) } else { Ok(()) }
    }

    fn rescale(&mut self) -> Result<()> {
        let peak = self.summary.peak();
        if SAFE.contains(&peak) || !SUPPORTED.contains(&(peak / self.scale)) {
            return Ok(());
        }
        let factor = 2f64.powi(-peak.log2().round() as i32);
        self.scale *= factor;
        self.edit(Edit::Scale(factor))
    }

    /// Whether every entry is zero, or too small to work with.
    pub fn is_negligible(&self) -> bool {
        self.summary.peak() / self.scale < *SUPPORTED.start()
    }

    fn check_range(&self) -> Result<()> {
        let peak = self.summary.peak() / self.scale;
        if peak == 0.0 || SUPPORTED.contains(&peak) {
            return Ok(());
        }
        Err(Error::Matrix(format!(
            "the largest entry is {peak:e} in size; scale the matrix into {:e} to {:e}",
            SUPPORTED.start(),
            SUPPORTED.end()
        )))
    }

    fn first_infinity(&self) -> Result<Error> {
        let infinite = |peaks: &[f64]| peaks.iter().position(|a| a.is_infinite()).unwrap_or(0);
        let row = infinite(&self.summary.peaks.rows);
        let columns = (0..self.matrix.shape().columns as u32).collect();
        let entries = self.matrix.gather(&Sides { rows: vec![row as u32], columns })?;
        let column = infinite(&entries.row(0).iter().copied().collect::<Vec<_>>());
        Ok(Error::Infinite { row, column })
    }
}
