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
mod json;
mod output;
mod record;
mod solution;
mod tables;

use std::io;
use std::path::{Path, PathBuf};

pub use apply::{Applied, RowMatch};
pub use output::{File, OutputFile, OutputFolder};
pub use record::{Input, Record};
pub use solution::{save_certificate, solution_json};

/// The version of the JSON that this crate writes, and the latest that it reads.
///
/// It rises when a key changes its meaning or goes away. Readers ignore keys that they do not know.
pub const FORMAT: u64 = 1;

/// Stands near the start of the JSON, the page and the pictures, and so marks them as ours.
pub const GENERATOR: &str = concat!("laros ", env!("CARGO_PKG_VERSION"));

/// Why a result could not be loaded, applied or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// Writing would replace an earlier result.
    #[error("{} already exists; use --force to replace it, or write elsewhere", path.display())]
    Exists {
        /// The file.
        path: PathBuf,
    },
    /// Writing would replace something that is not a result.
    #[error("{} is in the way and laros did not write it; move it, or write elsewhere", path.display())]
    Foreign {
        /// The file.
        path: PathBuf,
    },
    /// The result is damaged, inconsistent or of a later format.
    #[error("{0}")]
    Invalid(String),
    /// The data does not fit the result.
    #[error("{0}")]
    Mismatch(String),
    /// The computation failed.
    #[error(transparent)]
    Core(#[from] laros::Error),
}

impl Error {
    fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

/// Spells out, as `\u{1b}`, whatever in `text` a terminal would obey instead of showing.
///
/// Tabs and line feeds stay.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_command(character) {
            true => shown.extend(character.escape_unicode()),
            false => shown.push(character),
        }
    }
    shown
}

/// Control characters, and those that reverse the direction of the text after them.
fn is_command(character: char) -> bool {
    let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    reorders || (character.is_control() && !matches!(character, '\t' | '\n'))
}
