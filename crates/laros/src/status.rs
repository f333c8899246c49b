//! What has been proved about an answer.

use serde::{Deserialize, Serialize};

/// What has been proved about an answer, and if that is less than was asked, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The gap is within the tolerance: no feasible matrix of any rank does better.
    Certified,
    /// The bound holds but the gap is open. It says how much better any matrix could do.
    Bounded,
    /// The residuals of a general problem are within the tolerance. Nothing is proved.
    Converged,
    /// The solver ran out of iterations.
    IterationLimit,
    /// The solver ran out of time.
    TimeLimit,
}

crate::names::named!(Status {
    Certified = "certified",
    Bounded = "bounded",
    Converged = "converged",
    IterationLimit = "iteration_limit",
    TimeLimit = "time_limit",
});

/// The share of `objective` by which `lower_bound` falls short of it.
pub(crate) fn gap(objective: f64, lower_bound: f64) -> f64 {
    (1.0 - lower_bound / objective).max(0.0)
}
