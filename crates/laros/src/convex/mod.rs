//! The optimum of the convex problem, whatever its rank.
//!
//! [`auto`] proves a rank-one guess, and falls back on [`splitting`]. [`plain`] runs the paper's
//! own methods, which are in [`ppa`] and also solve its [`general`] problem. All of them keep their
//! best feasible point and proven bound in an [`answer::Record`].

mod anderson;
mod answer;
mod auto;
mod beyond;
mod cone;
mod constraint;
pub mod general;
mod limits;
mod outcome;
mod plain;
mod ppa;
mod run;
mod settings;
mod solution;
mod splitting;

pub(crate) use self::settings::{check_contrast, check_theta, check_tol};
pub(crate) use self::{
    beyond::{Beyond, beyond_rank_one},
    run::ppa_point,
};
pub use self::{
    settings::{Solve, Solver},
    solution::{Certificate, Solution},
};
