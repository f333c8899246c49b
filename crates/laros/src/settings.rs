//! What a caller can ask of an extraction.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{
    Negative, Proof, Solver, Step,
    convex::{check_contrast, check_theta, check_tol},
    error::{Error, Result, require},
    names::{is_default, named, settings},
};

settings! {
    /// Finds features one after another. The defaults need no tuning.
    ///
    /// ```
    /// use laros::{Extract, faer::Mat};
    ///
    /// let matrix = Mat::from_fn(40, 30, |i, j| if i < 8 && j < 5 { 2.0 } else { 0.0 });
    /// let found = Extract::new().n_features(3).run(&matrix)?;
    /// assert_eq!(found.features[0].columns, [0, 1, 2, 3, 4]);
    /// # Ok::<(), laros::Error>(())
    /// ```
    pub struct Extract {
        /// The most features to find; 10 by default.
        n_features: usize = 10,
        /// Whether to find rows that are raised in some columns against the others, in place of
        /// blocks that are large. It takes counts or intensities as they are: see [`Baseline`].
        ///
        /// [`Baseline`]: crate::Baseline
        #[serde(skip_serializing_if = "is_default")]
        contrast: bool = false,
        /// One θ for each feature, the last repeating, as in `.theta([0.2])`; automatic by default.
        theta: Vec<Theta> = vec![Theta::Auto] => list(impl Into<Theta>),
        /// The values among which an automatic θ is chosen.
        theta_grid: ThetaGrid = ThetaGrid::Auto,
        /// Steps applied to the matrix first, in order; none by default.
        prepare: Vec<Step> = Vec::new() => list(Step),
        /// Whether to look for dark features instead of bright ones; with contrast, for lowered rows.
        negative: Negative = Negative::No,
        /// How a feature is taken out of the matrix before the next is sought.
        remove: Removal = Removal::Zero,
        /// What finds each feature's support at its θ.
        solver: Solver = Solver::Auto,
        /// How much is spent on each feature's lower bound.
        #[serde(skip_serializing_if = "is_default")]
        proof: Proof = Proof::Auto,
        /// The largest gap that counts as certified; 10⁻⁶ by default.
        tol: f64 = 1e-6,
        /// The number of threads; by default, those of the current rayon pool. It changes no result.
        #[serde(skip_serializing)]
        threads: Option<usize> = None => into,
    }
}

impl Extract {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fails if a setting is out of range. Running checks this too.
    pub fn validate(&self) -> Result<()> {
        require(self.n_features > 0, "n_features", || "must be at least 1".into())?;
        require(!self.theta.is_empty(), "theta", || "needs at least one value".into())?;
        for theta in &self.theta {
            if let Theta::Fixed(theta) = *theta {
                check_theta(theta)?;
            }
        }
        self.negative.validate()?;
        if self.contrast {
            check_contrast(self.solver, self.negative)?;
            require(self.theta_grid == ThetaGrid::Auto, "theta_grid", || {
                "cannot be used with contrast, which finds θ without a grid".into()
            })?;
            require(self.remove == Removal::Zero, "remove", || {
                "cannot be used with contrast, which always subtracts a feature and keeps the \
                 rows centred"
                    .into()
            })?;
        }
        crate::machine::check_threads(self.threads)?;
        check_tol(self.tol)
    }

    pub(crate) fn theta_for(&self, feature: usize) -> Theta {
        self.theta[feature.min(self.theta.len() - 1)]
    }
}

/// The weight of sparsity. A larger θ gives a smaller and more uniform block.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", expecting = "theta must be \"auto\" or a number")]
pub enum Theta {
    /// Chosen from the L-curve. The extraction ends when only noise is left.
    Auto,
    /// As given, whether or not the feature stands out from noise.
    #[serde(untagged)]
    Fixed(f64),
}

impl From<f64> for Theta {
    fn from(theta: f64) -> Self {
        Self::Fixed(theta)
    }
}

impl fmt::Display for Theta {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => formatter.pad("auto"),
            Self::Fixed(theta) => theta.fmt(formatter),
        }
    }
}

impl FromStr for Theta {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim() == "auto" {
            return Ok(Self::Auto);
        }
        let theta = text.trim().parse().map_err(|_| Error::Setting {
            name: "theta",
            problem: format!("must be \"auto\" or a number, not {text:?}"),
        })?;
        check_theta(theta).map(|()| Self::Fixed(theta))
    }
}

/// The values among which an automatic θ is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ThetaGrid {
    /// A geometric grid fitted to the matrix, and refined near the best value.
    Auto,
    /// The paper's: ten evenly spaced values in each of 0.01–0.1, 0.1–1 and 1–10.
    Paper,
}

named!(ThetaGrid { Auto = "auto", Paper = "paper" });

/// How a feature is taken out of the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Removal {
    /// Its block is set to zero.
    Zero,
    /// uvᵀ is subtracted, so later features may overlap it. A nonnegative matrix stays so.
    Subtract,
}

named!(Removal { Zero = "zero", Subtract = "subtract" });
