//! A matrix as its proof sees it.

use super::{Matrix, Problem, Summary, Working};
use crate::error::Result;

/// The matrix A of a problem, with what screening and the cheap bound ask about its entries.
///
/// They need only an *envelope*: a matrix whose magnitudes are at least the reach of A's entries.
/// That can be sparse where A is not.
pub trait Subject: Send + Sync {
    fn problem(&self) -> Problem<'_>;

    /// The envelope's stored entries.
    fn envelope(&self) -> &dyn Matrix;

    /// For each row, what the envelope has in the cells that are not stored. Empty for zeros.
    fn unstored(&self) -> &[f64] {
        &[]
    }

    /// The summary of the envelope. Its peaks and energies allow for the cells that are not stored.
    fn summary(&self) -> Result<&Summary>;

    /// Whether that summary would take a pass over the matrix.
    fn is_summarised(&self) -> bool {
        true
    }

    /// The most cells of a core that is proved unasked.
    fn core_limit(&self) -> usize {
        self.envelope().gather_limit()
    }

    /// The most by which an entry, as it is computed, may fall short of its definition.
    fn error(&self) -> f64;

    /// What the caller's entries were multiplied by.
    fn scale(&self) -> f64;
}

impl Subject for Working<'_> {
    fn problem(&self) -> Problem<'_> {
        self.into()
    }

    fn envelope(&self) -> &dyn Matrix {
        &*self.matrix
    }

    fn summary(&self) -> Result<&Summary> {
        Ok(&self.summary)
    }

    fn error(&self) -> f64 {
        self.rounding.most(&self.summary.peaks.rows) * self.scale
    }

    fn scale(&self) -> f64 {
        self.scale
    }
}
