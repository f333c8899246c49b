//! Dense linear algebra on top of faer, with results that do not depend on the number of threads.

mod cholesky;
mod eigen;
mod expansion;
mod lanczos;
mod norm;
mod product;
mod scattered;
mod shrink;
mod subspace;

pub use self::{
    eigen::eigen,
    expansion::Expansion,
    lanczos::{Triple, leading_triple, top_eigenpair, top_triple},
    norm::norm_bound,
    product::{gram, multiply_vector},
    scattered::scattered,
    shrink::Shrinker,
    subspace::{Subspace, orthonormal},
};
pub use crate::matrix::views::{
    copy_scaled, flattened, lines_as_columns, lines_as_columns_mut, shape, wide,
};
