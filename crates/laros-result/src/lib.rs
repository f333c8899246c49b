//! Results on disk: `result.json`, the tables beside it, and certificates.
//!
//! A [`Record`] is an extraction with its labels. It is saved and loaded without loss, and looks
//! for its features in new data. [`OutputFolder`] and [`OutputFile`] write so that a failure
//! leaves an earlier result whole.
//!
//! ```
//! use laros::{Extract, faer::Mat};
//! use laros_result::Record;
//!
//! let matrix = Mat::from_fn(40, 30, |i, j| if i < 8 && j < 5 { 2.0 } else { 0.0 });
//! let record = Record::new(Extract::new().run(&matrix)?);
//! assert_eq!(Record::from_json(&record.to_json())?, record);
//! # Ok::<(), laros_result::Error>(())
//! ```

mod apply;
mod error;
mod file;
mod input;
mod json;
mod output;
mod printable;
mod record;
mod solution;
mod stored;
mod tables;
mod version;

pub use apply::{Applied, RowMatch};
pub use error::Error;
pub use file::File;
pub use input::Input;
#[doc(inline)]
pub use laros_meaning as meaning;
pub use output::{OutputFile, OutputFolder};
pub use printable::printable;
pub use record::Record;
#[doc(hidden)]
pub use solution::check_solution;
pub use solution::{save_certificate, solution_json};
pub use version::{CONTRAST_FORMAT, FORMAT, GENERATOR};
