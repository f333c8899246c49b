//! What an extraction returns.

use serde::{Deserialize, Serialize};

use super::Extract;
use crate::{Fitted, Status, names::named};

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

/// A block that is nearly rank one: `A[rows[i], columns[j]] ≈ u[i] × v[j]`.
///
/// The fit, `objective` and `lower_bound` belong to the matrix that earlier features left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Feature {
    /// The θ at which it was found.
    pub theta: f64,
    /// Its rows, sorted and counted from 0.
    pub rows: Vec<usize>,
    /// Its columns, sorted and counted from 0.
    pub columns: Vec<usize>,
    /// Its value in each of `rows`, in the units of the matrix.
    pub u: Vec<f64>,
    /// Its significance in each of `columns`. The entry of largest magnitude is 1.
    pub v: Vec<f64>,
    /// ‖X‖_* + θ‖X‖₁ for the best rank-one X found with ⟨A, X⟩ = 1.
    pub objective: f64,
    /// A proven lower bound on that objective, over X of any rank.
    pub lower_bound: f64,
    /// 1 − `lower_bound`/`objective`.
    pub gap: f64,
    /// [`Status::Certified`] or [`Status::Bounded`].
    pub status: Status,
    /// The drop in ‖A − Σuvᵀ‖_F² when it is added, as a share of ‖A‖_F². It can be
    /// negative where the feature overlaps earlier ones.
    pub explained: f64,
    /// X's unit left factor û, on `rows`. A column `a` holds the feature if
    /// `objective × |ûᵀa| > theta × ‖û‖₁`.
    pub direction: Vec<f64>,
    /// The L-curve, by rising θ. It has one point if θ was given.
    pub curve: Vec<CurvePoint>,
}

impl Feature {
    /// The smallest magnitude in `v`.
    pub fn least_significance(&self) -> f64 {
        self.v.iter().map(|v| v.abs()).fold(1.0, f64::min)
    }
}

/// The best block found at one θ. Points other than the chosen one are approximate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// θ.
    pub theta: f64,
    /// The block's number of rows.
    pub n_rows: usize,
    /// The block's number of columns.
    pub n_columns: usize,
    /// Its largest singular value.
    pub largeness: f64,
    /// The Frobenius norm of what its best rank-one fit leaves.
    pub averaging: f64,
}

/// Why an extraction ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// It found as many features as were asked for.
    Count,
    /// No block in what is left stands out from noise.
    Noise,
    /// What is left is all zero.
    NothingLeft,
    /// The observer cancelled it.
    Interrupted,
}

named!(Stop {
    Count = "count",
    Noise = "noise",
    NothingLeft = "nothing_left",
    Interrupted = "interrupted",
});

/// Where one feature occurs among the columns of a matrix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Occurrence {
    /// The columns that hold it, sorted and counted from 0.
    pub columns: Vec<usize>,
    /// Its significance in each of them.
    pub v: Vec<f64>,
}
