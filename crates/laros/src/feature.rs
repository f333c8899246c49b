//! One feature, where it occurs, and why there are no more.

use serde::{Deserialize, Serialize};

use crate::{
    Obstacle, Status,
    matrix::{Sides, Vector},
    names::named,
    rank_one::Point,
    status::gap,
};

/// A block that is nearly rank one: `A[rows[i], columns[j]] ≈ u[i] × v[j]`.
///
/// The fit, `objective` and `lower_bound` belong to the matrix that earlier features left.
/// With contrast, uvᵀ is how far the block lies above the same rows in the other columns.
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
    /// What keeps it from being certified, if it is bounded and that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub why_bounded: Option<Obstacle>,
    /// The drop in ‖A − Σuvᵀ‖_F² when it is added, as a share of ‖A‖_F². It can be
    /// negative where the feature overlaps earlier ones.
    pub explained: f64,
    /// X's unit left factor û, on `rows`. A column `a` holds the feature if
    /// `objective × |ûᵀa| > theta × ‖û‖₁`. With contrast, `a` is its residual and ûᵀa is signed.
    pub direction: Vec<f64>,
    /// The L-curve, by rising θ. It has one point if θ was given, and none with contrast.
    pub curve: Vec<CurvePoint>,
    /// With contrast, the [projection](crate::Scores::Projection) score of every column. Else empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scores: Vec<f64>,
}

impl Feature {
    /// The feature with the weights `fit` on the support of `point`, in a matrix whose entries were
    /// multiplied by `scale`.
    pub(crate) fn unproved(theta: f64, point: &Point, fit: Sides<Vec<f64>>, scale: f64) -> Self {
        let lines = point.factors.map(|factor| factor.iter().map(|(line, _)| line).collect());
        Self {
            theta,
            rows: lines.rows,
            columns: lines.columns,
            u: fit.rows.iter().map(|u| u / scale).collect(),
            v: fit.columns,
            objective: point.objective(theta) * scale,
            lower_bound: 0.0,
            gap: 1.0,
            status: Status::Bounded,
            why_bounded: None,
            explained: 0.0,
            direction: point.factors.rows.values.clone(),
            curve: Vec::new(),
            scores: Vec::new(),
        }
    }

    /// Takes a new bound, where that is better than the one that it has.
    pub(crate) fn tighten(&mut self, lower_bound: f64, obstacle: Obstacle, tol: f64) {
        self.lower_bound = self.lower_bound.max(lower_bound).min(self.objective);
        self.gap = gap(self.objective, self.lower_bound);
        // That a better X exists stays true, however little a later proof finds out.
        let is_final =
            matches!(self.why_bounded, Some(Obstacle::HigherRank | Obstacle::BetterBlock));
        if self.gap <= tol {
            self.status = Status::Certified;
            self.why_bounded = None;
        } else if !is_final {
            self.why_bounded = Some(obstacle);
        }
    }

    /// The smallest magnitude in `v`.
    pub fn least_significance(&self) -> f64 {
        self.v.iter().map(|v| v.abs()).fold(1.0, f64::min)
    }

    /// u and v, for a matrix whose entries were multiplied by `scale`.
    pub(crate) fn factors(&self, scale: f64) -> Sides<Vector> {
        Sides {
            rows: Vector::on(&self.rows, &self.u).map(|u| u * scale),
            columns: Vector::on(&self.columns, &self.v),
        }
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
