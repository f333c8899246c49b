//! What an extraction returns.

use serde::{Deserialize, Serialize};

use crate::{Extract, Feature, Fitted, Stop};

/// The features of a matrix, with all that is needed to look for them in new columns.
///
/// Below, A is the matrix after `preparation` and `negative`, with missing cells left out.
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
    /// Whether A has no negative entry, so that subtracting a feature clips at zero.
    pub nonnegative: bool,
    /// The number of missing cells.
    pub missing: usize,
    /// ‖A‖_F.
    pub norm: f64,
    /// ‖A − Σuvᵀ‖_F.
    pub residual_norm: f64,
}
