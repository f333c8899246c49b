//! The input and the flags that say how to read it, shared by every command that takes a matrix.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use laros_io::{ReadOptions, Table};

/// Where the matrix is, and whatever about it should not be guessed.
#[derive(Clone, Debug, clap::Args)]
pub struct InputArgs {
    /// A table, workbook, .npy, .npz, .mat, .mtx or .h5ad file, a folder of images or from 10x,
    /// or - for standard input
    #[arg(value_name = "INPUT")]
    input: PathBuf,
    #[command(flatten)]
    given: ReadOptions,
    /// An `@FILE` may be a pipe, so it is read only once.
    #[arg(skip)]
    with_lists: OnceLock<ReadOptions>,
}

impl InputArgs {
    /// Reads the input.
    pub fn read(&self) -> Result<Table, laros_io::Error> {
        laros_io::read(self.path(), &self.options())
    }

    /// The file or folder, or `-`.
    pub fn path(&self) -> &Path {
        &self.input
    }

    /// The flags as the library takes them. Reading reports a list that could not be read here.
    pub fn options(&self) -> ReadOptions {
        let read = || self.given.with_lists_read().unwrap_or_else(|_| self.given.clone());
        self.with_lists.get_or_init(read).clone()
    }
}
