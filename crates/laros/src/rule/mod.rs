//! The statistical part: which θ, which block, and when to stop. Nothing here proves anything.
//!
//! A [`Rule`] proposes features one after another. [`LCurve`] finds what is large.

mod fit;
mod interface;
mod l_curve;

pub use self::{
    fit::locate,
    interface::{Candidate, Finding, Rivals, Rule},
    l_curve::LCurve,
};
