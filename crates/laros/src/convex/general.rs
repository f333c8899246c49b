//! The paper's general problem (8), for constraints that the plain problem cannot express:
//!
//! ```text
//! minimise ‖X₁‖_* + θ‖X₂‖₁ subject to 𝒜(X₁, X₂) − b ∈ Q,
//! ```
//!
//! where 𝒜 is a [`LinearMap`] and Q a product of [`Cone`]s. The plain problem is the case
//! ⟨A, X₁⟩ = 1 and X₁ = X₂. `examples/nonnegative.rs` adds X ≥ 0 to that.

use faer::Mat;

use super::{Solve, Solver, limits::Limits, ppa::Ppa};
pub use super::{
    cone::Cone,
    constraint::{Constraint, LinearMap},
};
use crate::{
    Negative, Observer, Status,
    error::{Result, require},
    machine::with_threads,
    simd,
};

/// The last iterate of a general problem. Its residuals are measured, but nothing is proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GeneralSolution {
    /// [`Status::Converged`], or the limit that was reached.
    pub status: Status,
    /// X₁, which is of low rank.
    pub x1: Mat<f64>,
    /// X₂, which is sparse.
    pub x2: Mat<f64>,
    /// The multipliers z, in the dual cone.
    pub multipliers: Vec<f64>,
    /// ‖X₁‖_* + θ‖X₂‖₁.
    pub objective: f64,
    /// How far 𝒜X − b is from the points of Q that are complementary to z, over 1 + ‖b‖.
    pub primal_residual: f64,
    /// How far 𝒜*z is from a subgradient of the objective at X.
    pub dual_residual: f64,
    /// Outer steps.
    pub iterations: usize,
    /// Inner steps, in all.
    pub inner_iterations: usize,
}

impl Solve {
    /// Solves the [general problem](crate::general) until both residuals are within `tol`.
    ///
    /// [`Solver::Auto`] takes the dual PPA. The data should be scaled so that 𝒜 and b are of size
    /// about 1. The early stop and `step_tol` play no part.
    pub fn run_general(
        &self,
        constraint: Constraint,
        observer: &dyn Observer,
    ) -> Result<GeneralSolution> {
        self.validate()?;
        require(self.prepare.is_empty() && self.negative == Negative::No, "prepare", || {
            "and negative do not apply to a general problem".into()
        })?;
        require(!self.contrast, "contrast", || "does not apply to a general problem".into())?;
        let solver = if self.solver == Solver::Auto { Solver::DualPpa } else { self.solver };
        let limits = Limits::new(self.most_iterations(solver), self.max_time, observer);
        with_threads(self.threads, || {
            let mut ppa = Ppa::new(constraint, &self.clone().solver(solver), None)?;
            let size = 1.0 + simd::norm(constraint.b);
            let status = loop {
                ppa.step(&limits)?;
                let residual = (ppa.primal_residual / size).max(ppa.dual_residual);
                limits.report(ppa.steps, residual);
                let converged = (residual <= self.tol).then_some(Status::Converged);
                if let Some(status) = converged.or(limits.reached(ppa.steps)?) {
                    break status;
                }
            };
            let [x1, x2] = ppa.matrices().map(|x| x.to_owned());
            Ok(GeneralSolution {
                status,
                objective: ppa.shrinker.nuclear_norm + self.theta * x2.norm_l1(),
                x1,
                x2,
                primal_residual: ppa.primal_residual / size,
                dual_residual: ppa.dual_residual,
                iterations: ppa.steps,
                inner_iterations: ppa.inner_steps,
                multipliers: ppa.z,
            })
        })
    }
}
