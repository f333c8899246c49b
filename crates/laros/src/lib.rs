//! Finds the large, nearly rank-one blocks of a matrix, with a proof of how good they are.
//!
//! Rows are pixels, genes or terms; columns are images, samples or documents. A block is the
//! support of the X that solves
//!
//! ```text
//! minimise ‖X‖_* + θ‖X‖₁ subject to ⟨A, X⟩ = 1,
//! ```
//!
//! the problem of Doan, Toh and Vavasis (arXiv:1108.0986). The nuclear norm favours rank one, and
//! the entrywise 1-norm few rows and columns.
//!
//! - [`Extract`] finds features one after another. Each is the best rank-one X found, with a proven
//!   lower bound on the optimum. It chooses θ, and stops when only noise is left. With
//!   [`contrast`](Extract::contrast) it finds rows that are raised in some columns against the
//!   others, which is the question to ask of expression data and word counts.
//! - [`Solve`] finds the optimum at one θ, whatever its rank, with a [`Certificate`]. It also
//!   takes the paper's [`general`] problem, with a linear map and a cone.
//!
//! Both take a faer matrix, or [`Data`]: dense or sparse, of any real type, borrowed or owned.
//! Results are the same from run to run, and at any number of threads.
//!
//! ```
//! use laros::{Data, Extract, Order, Status};
//!
//! let values = [4, 4, 0, 0, 5, 5, 0, 0, 0, 0, 1, 1];
//! let found = Extract::new().run(Data::dense(3, 4, Order::RowMajor, &values)?)?;
//! let first = &found.features[0];
//! assert_eq!((&first.rows[..], &first.columns[..]), (&[0, 1][..], &[0, 1][..]));
//! assert_eq!(first.status, Status::Certified);
//! # Ok::<(), laros::Error>(())
//! ```

mod certificate;
mod convex;
mod error;
mod extract;
mod feature;
mod linalg;
mod machine;
mod matrix;
mod memory;
mod names;
mod observer;
mod prepare;
mod proof;
mod rank_one;
mod rule;
mod settings;
mod simd;
mod status;

pub use faer;

pub use crate::{
    convex::{Certificate, Solution, Solve, Solver, general},
    error::Error,
    extract::{Extraction, Scored, Scores},
    feature::{CurvePoint, Feature, Occurrence, Stop},
    matrix::{Data, Element, Order},
    memory::check_memory,
    observer::{Observer, Progress},
    prepare::{Baseline, Batch, Fitted, Negative, Step},
    proof::{Obstacle, Proof},
    settings::{Extract, Removal, Theta, ThetaGrid},
    status::Status,
};

/// What the Python package needs to run the solvers on a Dask array. It may change in any release.
#[doc(hidden)]
pub mod backend {
    pub use crate::matrix::{
        Edit, Entries, Histogram, Matrix, Operator, Precision, Receiver, Resident, Side, Sides,
        Summary, Support, Vector,
    };
}
