//! Features, one after another.
//!
//! [`run`] prepares the matrix and picks a rule. [`sequence`] is the loop around that rule and the
//! proofs, and [`apply`] looks for its features in new columns.

mod apply;
mod explained;
mod result;
mod run;
mod sequence;

pub use self::result::Extraction;
