//! Lower bounds on the optimum, from the dual problem
//!
//! ```text
//! maximise λ subject to ‖Y‖₂ ≤ 1 and ‖λA − Y‖∞ ≤ θ.
//! ```
//!
//! Where X may not be negative, the box is open on one side: λA − Y ≤ θ is all that is asked.
//!
//! [`screen`] finds the *core*, outside which Y may be zero. The [`dual`] search looks there for
//! a Y that matches a rank-one point, and [`bound`] turns any Y into a proven bound. A core that
//! is too large to hold gets the weaker bound of [`cheap`]. [`proposition`] is the paper's own
//! test of a support.

mod bound;
mod cheap;
mod dual;
mod knapsack;
mod layout;
mod proposition;
mod prove;
mod screen;
mod skinny;
mod tiles;

pub use self::{
    bound::proven_bound,
    cheap::{cheap_bound, quick_bound},
    dual::Patience,
    proposition::early_stop,
    prove::{MOST_RESTARTS, Verdict, prove},
    screen::{Core, allowing_for},
};
