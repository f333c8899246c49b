//! A single-precision copy of a matrix, by rows and by columns, for the search.
//!
//! The search multiplies by many vectors at once, some nearly dense and some with a handful of
//! entries. A sparse vector is cheapest as a weighted sum of the few lines that it uses. Others go
//! through the matrix together, one to a SIMD lane: each entry is broadcast and meets all of them in
//! one instruction, so eight or sixteen products cost one pass.

mod batch;
mod dense;
mod lanes;
mod narrow;
mod panel;
mod sparse;
mod transpose;

use self::{dense::Dense, sparse::Sparse};
use super::{Data, Receiver, Side, Support, Vector};

pub(super) enum Shadow {
    Dense(Dense),
    Sparse(Sparse),
}

impl Shadow {
    pub fn of(data: &Data) -> Self {
        if data.is_sparse() { Self::Sparse(Sparse::of(data)) } else { Self::Dense(Dense::of(data)) }
    }

    /// The most that the shadow of `data` takes.
    pub fn bytes(data: &Data) -> u128 {
        data.stored() as u128 * if data.is_sparse() { 12 } else { 8 }
    }

    /// Follows `data`, whose entries have changed within `block`, to zero if it `is_cleared`.
    pub fn update(&mut self, data: &Data, block: &Support, is_cleared: bool) {
        match self {
            Self::Dense(dense) if is_cleared => dense.zero(block),
            Self::Dense(dense) => dense.update(data, block),
            Self::Sparse(sparse) => sparse.update(data, block),
        }
    }

    /// The products with the entries, or with their `squares`.
    pub fn products(
        &self,
        data: &Data,
        side: Side,
        squares: bool,
        inputs: &[&Vector],
        receive: &Receiver,
    ) {
        match self {
            Self::Dense(dense) => dense.products(side, squares, inputs, receive),
            Self::Sparse(sparse) => sparse.products(data, side, squares, inputs, receive),
        }
    }
}
