//! The best rank-one X for the problem: minimise ‖X‖_* + θ‖X‖₁ subject to ⟨A, X⟩ = 1.
//!
//! For unit u and v, the feasible multiple of uvᵀ has the objective
//!
//! ```text
//! λ = (1 + θ‖u‖₁‖v‖₁) / uᵀAv.
//! ```
//!
//! Either vector can be optimised exactly for the other ([`response`]), and alternating is a
//! [`descent`]. It has local minima, so many descents [`race`] in single precision from a range
//! of [`starts`]. The winner gets a [`polish`] in double precision, with [`newton`] steps.

mod descent;
mod newton;
mod point;
mod polish;
mod race;
mod response;
mod search;
mod starts;

pub use self::{
    descent::{Descent, advance},
    newton::Newton,
    point::Point,
    polish::polish,
    race::{Effort, race},
    response::{LEAST_WEIGHT, respond, respond_at_slope},
    search::search,
    starts::{Starts, largest},
};
