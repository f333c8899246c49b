//! The optimum of the convex problem, whatever its rank.
//!
//! [`auto`] proves a rank-one guess, and falls back on [`splitting`]. [`plain`] runs the paper's
//! own methods, which are in [`ppa`] and also solve its [`general`] problem. All of them keep their
//! best feasible point and proven bound in an [`answer::Record`].

mod anderson;
mod answer;
mod auto;
mod cone;
pub mod general;
mod limits;
mod outcome;
mod plain;
mod ppa;
mod settings;
mod solution;
mod splitting;

pub(crate) use self::settings::{check_theta, check_tol};
use self::{limits::Limits, outcome::Outcome};
pub use self::{
    settings::{Solve, Solver},
    solution::{Certificate, Solution},
};
use crate::{
    Data, Extract, Observer,
    error::{Error, Result},
    machine::with_threads,
    matrix::{Matrix, Resident, Working},
    prepare::{Prepared, prepare},
    rank_one::{Point, polish},
};

impl Solve {
    /// Solves the problem for `data`: a faer matrix, or any [`Data`].
    pub fn run<'a>(&self, data: impl Into<Data<'a>>) -> Result<Solution> {
        self.run_observed(data, &())
    }

    /// [`run`](Self::run), watched by `observer`. Cancelling gives [`Error::Interrupted`].
    pub fn run_observed<'a>(
        &self,
        data: impl Into<Data<'a>>,
        observer: &dyn Observer,
    ) -> Result<Solution> {
        self.run_on(&Resident::new(data.into()), observer)
    }

    #[doc(hidden)]
    pub fn run_on(&self, matrix: &dyn Matrix, observer: &dyn Observer) -> Result<Solution> {
        self.validate()?;
        let limits = Limits::new(self.most_iterations(self.solver), self.max_time, observer);
        with_threads(self.threads, || {
            let Prepared { working, maximum, .. } = prepare(matrix, &self.prepare, self.negative)?;
            if working.summary.peak() == 0.0 {
                return Err(Error::Matrix("the matrix is all zero, so no X has ⟨A, X⟩ = 1".into()));
            }
            let outcome = match self.solver {
                Solver::Auto => auto::solve(&working, self, &limits)?,
                _ => plain::solve(&working, self, &limits)?.0,
            };
            Ok(outcome.into_solution(&working, self, maximum, limits.elapsed()))
        })
    }

    fn most_iterations(&self, solver: Solver) -> usize {
        self.max_iterations.unwrap_or(if solver == Solver::Auto { 10_000 } else { 1_000 })
    }
}

/// The rank-one approximation of a PPA's X₂, polished: how the paper finds a feature's support.
pub(crate) fn ppa_point(
    working: &Working,
    theta: f64,
    extract: &Extract,
    observer: &dyn Observer,
) -> Result<Point> {
    let settings = Solve::new(theta).solver(extract.solver).tol(extract.tol);
    let limits = Limits::new(settings.most_iterations(extract.solver), None, observer);
    polish(working, theta, &plain::solve(working, &settings, &limits)?.1, observer)
}
