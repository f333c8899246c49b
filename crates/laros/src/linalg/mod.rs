//! Dense linear algebra on top of faer, with results that do not depend on the number of threads.

mod cholesky;
mod eigen;
mod expansion;
mod lanczos;
mod norm;
mod product;
mod shrink;
mod views;

pub use self::{
    eigen::eigen,
    expansion::Expansion,
    lanczos::{Triple, leading_triple, top_eigenpair, top_triple},
    norm::norm_bound,
    product::{gram, multiply_vector},
    shrink::Shrinker,
    views::{
        column_chunks_mut, copy_scaled, flattened, lines_as_columns, lines_as_columns_mut, shape,
        wide,
    },
};

/// A fixed number in (−1, 1) that looks random, for starts that must miss no direction.
pub fn scattered(i: usize, j: usize) -> f64 {
    let mut bits = (i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ ((j as u64) << 32);
    for _ in 0..2 {
        bits = (bits ^ (bits >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    }
    (bits as i64 | 1) as f64 / 2f64.powi(63)
}
