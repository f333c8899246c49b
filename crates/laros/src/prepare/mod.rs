//! What is done to the matrix before the search.
//!
//! A caller may ask for [`steps`], which are [`fitted`] to the matrix and then applied. Contrast
//! goes on to subtract a [`baseline`]. All of it is done in the caller's own units and line by line,
//! so that no entry is lost to the size of another line's.

mod baseline;
mod contrasted;
mod fitted;
mod moments;
mod steps;

pub use self::{
    baseline::{Baseline, Batch},
    contrasted::Contrasted,
    fitted::{Prepared, prepare, prepare_steps, reflect},
    steps::{Fitted, Negative, Step},
};
