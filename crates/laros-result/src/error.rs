//! What can go wrong with a result.

use std::io;
use std::path::{Path, PathBuf};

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
    /// The result is damaged, inconsistent or from a later laros.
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
    pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}
