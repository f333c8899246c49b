//! What a caller can ask of the convex solvers.

use serde::{Deserialize, Serialize};

use crate::{
    Negative, Step,
    error::{Result, require},
    names::{is_default, named, settings},
};

settings! {
    /// Minimises ‖X‖_* + θ‖X‖₁ subject to ⟨A, X⟩ = 1, over X of any rank.
    ///
    /// ```
    /// use laros::{Solve, Status, faer::mat};
    ///
    /// let matrix = mat![[5.0, 4.0, 0.0], [4.0, 5.0, 1.0], [0.0, 1.0, 1.0]];
    /// let solution = Solve::new(0.3).run(&matrix)?;
    /// assert_eq!((solution.status, solution.rows), (Status::Certified, vec![0, 1]));
    /// # Ok::<(), laros::Error>(())
    /// ```
    pub struct Solve {
        /// The weight of sparsity; 0.1 by default.
        theta: f64 = 0.1 => none,
        /// Whether A is the residual of [contrast](crate::Extract::contrast), and X may not be negative.
        #[serde(skip_serializing_if = "is_default")]
        contrast: bool = false,
        /// The method.
        solver: Solver = Solver::Auto,
        /// Steps applied to the matrix first, in order; none by default.
        prepare: Vec<Step> = Vec::new() => list(Step),
        /// Whether A is MAX minus the prepared matrix.
        negative: Negative = Negative::No,
        /// The largest gap that counts as certified; 10⁻⁶ by default.
        tol: f64 = 1e-6,
        /// The most iterations; by default 10,000 of Douglas–Rachford or 1,000 outer steps of a PPA.
        max_iterations: Option<usize> = None => into,
        /// The most seconds; unlimited by default. Bounding the last answer may take a little longer.
        max_time: Option<f64> = None => into,
        /// Whether a PPA tries the paper's early stop every ten outer steps, as it does by default.
        early_stop: bool = true,
        /// A PPA's parameter λ, for A scaled to ‖A‖₂ = 1. By default it adapts between outer steps.
        lambda: Option<f64> = None => into,
        /// The most inner steps in an outer step of a PPA; 30 by default.
        max_inner_iterations: usize = 30,
        /// The residual at which the early stop's Newton method ends; 10⁻¹⁰ by default.
        newton_tol: f64 = 1e-10,
        /// Ends a PPA once an outer step, divided by λ, is shorter than this. Off by default.
        step_tol: Option<f64> = None => into,
        /// The number of threads; by default, those of the current rayon pool. It changes no result.
        #[serde(skip_serializing)]
        threads: Option<usize> = None => into,
    }
}

impl Solve {
    /// The default settings at `theta`.
    pub fn new(theta: f64) -> Self {
        Self { theta, ..Self::default() }
    }

    /// Fails if a setting is out of range. Running checks this too.
    pub fn validate(&self) -> Result<()> {
        check_theta(self.theta)?;
        check_tol(self.tol)?;
        self.negative.validate()?;
        if self.contrast {
            check_contrast(self.solver, self.negative)?;
        }
        crate::machine::check_threads(self.threads)?;
        let counts = [
            ("max_iterations", self.max_iterations.unwrap_or(1)),
            ("max_inner_iterations", self.max_inner_iterations),
        ];
        for (name, count) in counts {
            require(count > 0, name, || "must be at least 1".into())?;
        }
        let amounts = [
            ("max_time", self.max_time),
            ("lambda", self.lambda),
            ("newton_tol", Some(self.newton_tol)),
            ("step_tol", self.step_tol),
        ];
        for (name, amount) in amounts {
            let amount = amount.unwrap_or(1.0);
            require(amount > 0.0 && amount.is_finite(), name, || {
                format!("must be a positive number, not {amount:?}")
            })?;
        }
        Ok(())
    }

    pub(super) fn most_iterations(&self, solver: Solver) -> usize {
        self.max_iterations.unwrap_or(if solver == Solver::Auto { 10_000 } else { 1_000 })
    }
}

/// A method for the convex problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solver {
    /// A rank-one search and its proof. In a solve, Douglas–Rachford follows if the gap is open.
    Auto,
    /// The paper's dual proximal point algorithm, from zero.
    DualPpa,
    /// The paper's primal proximal point algorithm, from zero.
    PrimalPpa,
}

named!(Solver { Auto = "auto", DualPpa = "dual-ppa", PrimalPpa = "primal-ppa" });

pub(crate) fn check_theta(theta: f64) -> Result<()> {
    // The upper limit keeps a support's weights clear of the rounding error in its threshold.
    require(theta > 0.0 && theta <= 1e6, "theta", || {
        format!("must be greater than 0 and at most 1e6, not {theta:?}")
    })
}

/// Refuses what has no meaning with contrast, among the settings that every job has.
pub(crate) fn check_contrast(solver: Solver, negative: Negative) -> Result<()> {
    require(solver == Solver::Auto, "solver", || {
        format!("{solver} cannot be used with contrast: the paper's methods let X be negative")
    })?;
    require(!matches!(negative, Negative::From(_)), "negative", || {
        "takes no value with contrast, where it finds the rows that lie below their own mean".into()
    })
}

pub(crate) fn check_tol(tol: f64) -> Result<()> {
    require(tol > 0.0 && tol < 1.0, "tol", || format!("must be between 0 and 1, not {tol:?}"))
}
