//! Large, nearly rank-one blocks of a matrix.

mod error;
mod linalg;
mod machine;
mod matrix;
mod observer;
mod simd;

pub use faer;

pub use crate::{
    error::Error,
    machine::check_memory,
    matrix::{Data, Element, Order},
    observer::{Observer, Progress},
};
