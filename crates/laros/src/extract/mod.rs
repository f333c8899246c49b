//! Features, one after another.
//!
//! [`run`] prepares the matrix and picks a rule, and [`sequence`] is the loop around that rule and
//! the proofs. Afterwards a [`replay`] lets [`apply`] look for the features in new columns, and
//! [`tighten`] prove more about them.

mod apply;
mod explained;
mod projection;
mod replay;
mod result;
mod run;
mod sequence;
mod tighten;

pub use self::{
    apply::{Scored, Scores},
    result::Extraction,
};
