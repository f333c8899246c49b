//! Rows and columns that cannot take part in an optimum.
//!
//! Where every entry of a line satisfies |a| ≤ θ/λ̄ for some feasible objective λ̄, the dual
//! matrix may be zero on that line, so dropping it leaves the optimum unchanged. Where X may
//! not be negative, a ≤ θ/λ̄ is enough.

use faer::{Mat, perm::swap_cols_idx};

use crate::{
    error::Result,
    linalg::lines_as_columns_mut,
    matrix::{Problem, Side, Sides, Signs, Subject, Support, Vector},
    rank_one::Point,
};

/// The lines that survive screening, with their entries. Those of the point's support come first.
pub struct Core {
    pub theta: f64,
    pub signs: Signs,
    /// Where the core's lines are in the whole matrix.
    pub lines: Support,
    pub a: Mat<f64>,
    /// The feasible point that it was screened by, as a point of the core.
    pub point: Point,
}

impl Core {
    /// The lines that survive, given the furthest that each reaches and any feasible `point`.
    pub fn screen(peaks: &Sides<Vec<f64>>, theta: f64, point: &Point) -> Support {
        let harmless = theta / point.objective(theta) * (1.0 - 4.0 * f64::EPSILON);
        Sides::from_fn(|side| {
            let support = &point.factors[side].indices;
            let strong = (0..).zip(&peaks[side]).filter(|&(_, &peak)| peak > harmless);
            let others =
                strong.map(|(line, _)| line).filter(|line| support.binary_search(line).is_err());
            support.iter().copied().chain(others).collect()
        })
    }

    /// Gathers the `lines` that [`screen`](Self::screen) returned for `point`.
    pub fn gather(problem: Problem, lines: Support, theta: f64, point: &Point) -> Result<Self> {
        let point = in_front(point);
        Ok(Self { theta, signs: problem.signs, a: problem.matrix.gather(&lines)?, lines, point })
    }

    /// The same lines in another order, with the support of another of its points first.
    ///
    /// That point's objective must be no higher, or lines that were screened out could matter.
    pub fn around(mut self, point: &Point) -> Self {
        for side in Side::BOTH {
            // The support is sorted, so no swap disturbs one that is yet to move.
            for (place, (line, _)) in point.factors[side].iter().enumerate() {
                self.lines[side].swap(place, line);
                if place != line {
                    swap_cols_idx(lines_as_columns_mut(self.a.as_mut(), side), place, line);
                }
            }
        }
        Self { point: in_front(point), ..self }
    }

    pub fn objective(&self) -> f64 {
        self.point.objective(self.theta)
    }
}

/// `point` with its support moved to the first lines.
fn in_front(point: &Point) -> Point {
    let moved = |factor: &Vector| (0..).zip(factor.values.iter().copied()).collect();
    Point { factors: point.factors.map(moved), ..*point }
}

/// The share of a `bound` that still holds if the entries of `subject` are off by their error E.
///
/// Either λA − Y exceeds θ by λ‖E‖∞, or Y takes that up and its norm exceeds 1 by λ‖E‖_F. So λ and
/// Y are both scaled down.
pub fn allowing_for(subject: &dyn Subject, theta: f64, bound: f64) -> f64 {
    let cells = subject.envelope().shape().cells() as f64;
    (1.0 + (bound * subject.error() * theta.recip().min(cells.sqrt())).max(0.0)).recip()
}
