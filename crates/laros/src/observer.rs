//! Progress reports and cancellation.

use crate::error::{Error, Result};

/// Watches a computation, and may cancel it. `()` is the observer that does neither.
///
/// Both methods are called often and from any thread, so they should return at once.
pub trait Observer: Sync {
    /// Tells what the solver is about to do, or has just done.
    fn progress(&self, _progress: Progress) {}

    /// Returning `true` ends the work. An extraction keeps the features found so far.
    fn cancelled(&self) -> bool {
        false
    }
}

impl Observer for () {}

impl dyn Observer + '_ {
    /// Fails with [`Error::Interrupted`] once the observer has cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled() { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// A step of a computation. Features are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// The search for a feature has begun.
    #[non_exhaustive]
    Searching {
        /// Its number.
        feature: usize,
    },
    /// A feature has been found and bounded.
    #[non_exhaustive]
    Found {
        /// Its number.
        feature: usize,
        /// How many rows it has.
        rows: usize,
        /// How many columns it has.
        columns: usize,
    },
    /// A proof that may take long has begun.
    #[non_exhaustive]
    Proving {
        /// The number of its feature.
        feature: usize,
    },
    /// A convex solver has finished an iteration.
    #[non_exhaustive]
    Iteration {
        /// How many it has made.
        iteration: usize,
        /// The smallest gap proved so far.
        gap: f64,
    },
}
