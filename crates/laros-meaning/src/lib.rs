//! What each feature of an extraction means, and how far to trust it.
//!
//! [`Known`] gathers what is known of a matrix's columns and rows. A [`Meaning`] holds the tests of
//! each feature against that, and how well each comes back from halves of the columns.
//!
//! ```
//! use laros::{Extract, faer::Mat};
//! use laros_meaning::{Known, Meaning};
//! use laros_table::Axis;
//!
//! let matrix = Mat::from_fn(40, 30, |i, j| if i < 8 && j < 5 { 2.0 } else { 0.0 });
//! let found = Extract::new().run(&matrix)?;
//! let labels = (0..30).map(|j| if j < 5 { "ill" } else { "well" }.to_owned()).collect();
//! let known = Known::new(found.shape, Axis::default(), Axis::new(Some(labels)));
//! let mut meaning = Meaning::default();
//! meaning.test(&found, &known, &matrix)?;
//! let (best, share) = meaning.features[0].categories().next().unwrap();
//! assert_eq!((share.value.as_str(), share.overlap), ("ill", 5));
//! assert!(best.evidence.passes());
//! # Ok::<(), laros::Error>(())
//! ```

mod associate;
mod cells;
mod evidence;
mod findings;
mod known;
mod meaning;
mod mismatch;
mod profile;
mod ranks;
mod sets;
mod sheet;
mod stability;
mod tails;
mod variable;

pub use crate::{
    evidence::{Evidence, LEVEL},
    findings::{Association, COLUMN_TOTAL, Enrichment, Findings, Link, Share},
    known::Known,
    meaning::{Meaning, Tests},
    mismatch::Note,
    profile::{Cell, Profile},
    stability::Halving,
};
