//! The matrix trait over a grid of chunks that stay on Dask's workers.
//!
//! A call of the trait is one round trip, unless the lines that it reads have been [`fetched`].
//! The client cuts what the call needs into a
//! [`Strip`](message::Strip) for each row and each column of the grid. A worker puts two strips
//! together, wraps its chunk in the same `Resident` that serves a matrix in memory, and answers.
//! Answers are joined on the workers, in an order that the grid alone fixes.
//!
//! Workers keep no state: every strip carries all the edits so far. So Dask may move, spill or
//! recompute a chunk at any time, and losing a worker changes no result.

mod client;
mod fetched;
mod message;
mod worker;

pub use self::{
    client::Grid,
    worker::{answer, join},
};
