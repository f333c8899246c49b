//! What a solve returns.

use faer::Mat;
use serde::{Deserialize, Serialize};

use super::Solve;
use crate::{Baseline, Status};

/// A feasible X = Σₖ `sigma[k]` · `u[k]` `v[k]`ᵀ on `rows` × `columns`, and how good it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The number of rows and the number of columns of the matrix.
    pub shape: (usize, usize),
    /// θ.
    pub theta: f64,
    /// [`Status::Certified`], or the limit that was reached. [`Status::Bounded`] means that the
    /// core was too large for a proof, or that `step_tol` ended the run with the gap open.
    pub status: Status,
    /// ‖X‖_* + θ‖X‖₁.
    pub objective: f64,
    /// A proven lower bound on the optimum, however the solver stopped.
    pub lower_bound: f64,
    /// 1 − `lower_bound`/`objective`.
    pub gap: f64,
    /// The rank of X.
    pub rank: usize,
    /// The rows in which X is not zero, sorted and counted from 0.
    pub rows: Vec<usize>,
    /// The columns in which X is not zero, sorted and counted from 0.
    pub columns: Vec<usize>,
    /// The singular values of X, from the largest.
    pub sigma: Vec<f64>,
    /// Its left singular vectors, each on `rows`.
    pub u: Vec<Vec<f64>>,
    /// Its right singular vectors, each on `columns`.
    pub v: Vec<Vec<f64>>,
    /// Iterations of Douglas–Rachford, or outer steps of a PPA.
    pub iterations: usize,
    /// Inner steps of a PPA, in all.
    pub inner_iterations: usize,
    /// Whether the paper's early stop ended the run.
    pub stopped_early: bool,
    /// Seconds in all.
    pub time: f64,
    /// Seconds in the early stop's test.
    pub test_time: f64,
    /// What was asked for.
    pub settings: Solve,
    /// MAX, if A is MAX minus the prepared matrix.
    pub negative: Option<f64>,
    /// What was taken from the prepared matrix to make A, with contrast.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Baseline>,
    /// The proof of `lower_bound`, unless the core was too large to hold. It is not serialised.
    #[serde(skip)]
    pub certificate: Option<Certificate>,
}

/// A matrix Y with ‖Y‖₂ ≤ 1 and ‖`lower_bound`·A − Y‖∞ ≤ θ, which proves the bound.
///
/// Y is `y` on `rows` × `columns`, and zero elsewhere. Missing cells of A count as zero.
/// With contrast, X may not be negative, and `lower_bound`·A − Y ≤ θ is all that is needed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// Sorted and counted from 0.
    pub rows: Vec<usize>,
    /// Sorted and counted from 0.
    pub columns: Vec<usize>,
    /// The entries.
    pub y: Mat<f64>,
}
