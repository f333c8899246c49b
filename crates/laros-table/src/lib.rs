//! The labelled matrix that the readers of laros produce and its results describe.
//!
//! A [`Table`] is a matrix with an [`Axis`] on each side: a label for each line, and whatever else
//! its file says about that line. [`ReadOptions`] records how it was read. The readers themselves
//! are in `laros-io`, so that results and reports can do without them.

#[doc(hidden)]
pub mod arrange;
mod axis;
#[doc(hidden)]
pub mod choice;
mod image;
#[doc(hidden)]
pub mod keywords;
mod options;
mod spelling;
mod table;
#[doc(hidden)]
pub mod wording;

pub use crate::{
    axis::{Annotation, Axis, Values},
    image::{ImageShape, PixelOrder},
    options::{Decimal, ReadOptions},
    table::Table,
};
