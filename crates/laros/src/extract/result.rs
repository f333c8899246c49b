//! What an extraction returns.

use serde::{Deserialize, Serialize};

use crate::{
    Baseline, CurvePoint, Extract, Feature, Fitted, Stop,
    error::{Error, Result},
};

/// The features of a matrix, with all that is needed to look for them in new columns.
///
/// Below, A is the matrix after `preparation` and `negative`, with missing cells left out.
/// With contrast it is the residual, and each feature stands for u(v − v̄)ᵀ in the sums.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extraction {
    /// The number of rows and the number of columns.
    pub shape: (usize, usize),
    /// The features, in the order in which they were found.
    pub features: Vec<Feature>,
    /// Why there are no more.
    pub stop: Stop,
    /// What was asked for.
    pub settings: Extract,
    /// The steps of `settings.prepare`, with the values fitted to this matrix.
    pub preparation: Vec<Fitted>,
    /// MAX, if the features are those of MAX minus the prepared matrix.
    pub negative: Option<f64>,
    /// What was taken from the prepared matrix to make A, with contrast.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Baseline>,
    /// Whether A has no negative entry, so that subtracting a feature clips at zero.
    pub nonnegative: bool,
    /// The number of missing cells.
    pub missing: usize,
    /// ‖A‖_F.
    pub norm: f64,
    /// ‖A − Σuvᵀ‖_F.
    pub residual_norm: f64,
}

impl Extraction {
    /// Fails if the parts of this result do not fit together, as in a file that was edited.
    pub fn validate(&self) -> Result<()> {
        let fail =
            |problem: String| Err(Error::Matrix(format!("the result is damaged: {problem}")));
        for step in &self.preparation {
            if !step.fits(self.shape.0) {
                return fail(format!("{} has {} values", step.step, step.values.len()));
            }
        }
        let scored = if self.settings.contrast { self.shape.1 } else { 0 };
        let fits = |baseline: &Baseline| baseline.fits(self.shape, self.features.len());
        if !self
            .baseline
            .as_ref()
            .map_or(!self.settings.contrast, |b| self.settings.contrast && fits(b))
        {
            return fail("its baseline does not fit its settings, shape or features".into());
        }
        for (number, feature) in (1..).zip(&self.features) {
            let Feature { rows, columns, u, v, direction, .. } = feature;
            let fits = |lines: &[usize], count: usize| {
                lines.is_sorted_by(|a, b| a < b) && lines.last().is_some_and(|&last| last < count)
            };
            if !fits(rows, self.shape.0) || !fits(columns, self.shape.1) {
                return fail(format!("the lines of feature {number} are unsorted or out of range"));
            }
            let size = |point: &CurvePoint| point.n_rows.max(point.n_columns);
            if feature.curve.iter().any(|point| size(point) > u32::MAX as usize) {
                return fail(format!("the curve of feature {number} has too large a block"));
            }
            if u.len() != rows.len()
                || direction.len() != rows.len()
                || v.len() != columns.len()
                || feature.scores.len() != scored
            {
                return fail(format!("feature {number} has not one weight for each of its lines"));
            }
        }
        Ok(())
    }
}
