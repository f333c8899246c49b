//! The optimum of the convex problem, whatever its rank.

mod settings;
mod solution;

pub(crate) use self::settings::{check_theta, check_tol};
pub use self::{
    settings::{Solve, Solver},
    solution::{Certificate, Solution},
};

pub(crate) fn ppa_point(
    _: &crate::matrix::Working,
    _: f64,
    _: &crate::Extract,
    _: &dyn crate::Observer,
) -> crate::error::Result<crate::rank_one::Point> {
    Err(crate::Error::Setting { name: "solver", problem: "must be auto".into() })
}
