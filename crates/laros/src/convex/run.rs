//! From the settings to a solver, and from its outcome to a solution.

use super::{Solution, Solve, Solver, auto, limits::Limits, plain};
use crate::{
    Data, Negative, Observer,
    error::{Error, Result},
    machine::with_threads,
    matrix::{Matrix, Resident, Working},
    prepare::{Contrasted, Prepared, prepare, prepare_steps},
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
            if self.contrast {
                return self.run_contrast(matrix, &limits);
            }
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

    fn run_contrast(&self, matrix: &dyn Matrix, limits: &Limits) -> Result<Solution> {
        let (working, _) = prepare_steps(matrix.fork(), &self.prepare)?;
        let contrasted = Contrasted::new(working, None, self.negative != Negative::No, None)?;
        let residual = &contrasted.residual;
        if residual.is_rounding(contrasted.energy()) {
            let cause = "no row differs between the columns, so no X has ⟨R, X⟩ = 1";
            return Err(Error::Matrix(cause.into()));
        }
        let outcome = auto::solve(residual, self, limits)?;
        let solution = outcome.into_solution(residual, self, None, limits.elapsed());
        Ok(Solution { baseline: Some(contrasted.baseline), ..solution })
    }
}

/// The rank-one approximation of a PPA's X₂, polished: how the paper finds a feature's support.
pub(crate) fn ppa_point(
    working: &Working,
    theta: f64,
    solver: Solver,
    tol: f64,
    observer: &dyn Observer,
) -> Result<Point> {
    let settings = Solve::new(theta).solver(solver).tol(tol);
    let limits = Limits::new(settings.most_iterations(solver), None, observer);
    polish(working.into(), theta, &plain::solve(working, &settings, &limits)?.1, observer)
}
