//! The statistical part: which θ, which block, and when to stop. Nothing here proves anything.
//!
//! A [`Rule`] proposes features one after another. [`LCurve`] finds what is large, and
//! [`Contrast`] what differs between columns.

mod contrast;
mod counting;
mod fit;
mod interface;
mod l_curve;
mod removals;

pub use self::{
    contrast::{Contrast, levels, locate_in_residual},
    fit::locate,
    interface::{Candidate, Finding, Rivals, Rule},
    l_curve::LCurve,
    removals::Removals,
};
