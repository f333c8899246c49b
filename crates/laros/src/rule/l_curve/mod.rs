//! The rule that finds what is large.
//!
//! For each feature, the [`curve`] of best blocks over θ is traced in the [`remainder`] of the
//! matrix, and a [`choice`] is made among those that stand above the [`noise`]. Every number that
//! was fitted to data is in [`tuning`].

mod block;
mod choice;
mod curve;
mod holes;
mod noise;
mod remainder;
#[cfg(test)]
mod tests;
mod tuning;

pub use self::remainder::LCurve;
