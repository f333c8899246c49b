//! The rule that finds rows that are raised in some columns, against the other columns.
//!
//! θ needs no grid here. A [`climb`] raises uᵀRv / (‖u‖₁‖v‖₁)^α over unit u, v ≥ 0, and where it
//! ends is stationary for (P+) at θ = α / ((1 − α)‖u‖₁‖v‖₁). The [`choice`] is of a start and of
//! the *slope* α. [`membership`] turns the block into a feature, [`held_out`] rows tell when only
//! noise is left, unless a block is [`clean`], and
//! [`remainder`] puts these together. The fitted numbers are in [`tuning`].

mod choice;
mod clean;
mod climb;
mod edge;
mod half;
mod held_out;
mod membership;
mod remainder;
mod tuning;

pub use self::{
    membership::{levels, locate_in_residual},
    remainder::Contrast,
};
