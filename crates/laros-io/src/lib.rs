//! Reads the files that people have into one labelled matrix.
//!
//! [`read`] takes delimited text, GCT, workbooks, NumPy and MATLAB arrays, Matrix Market, HDF5,
//! AnnData, 10x folders and folders of images. The content decides the format. Whatever has to be
//! guessed is stated in [`Table::description`] or [`Table::notes`], and a field of [`ReadOptions`]
//! overrides it. Missing cells become NaN, sparse input stays sparse, and binary input keeps the
//! width of its numbers.
//!
//! ```no_run
//! let table = laros_io::read("golub.txt".as_ref(), &laros_io::ReadOptions::default())?;
//! eprintln!("{}", table.description);
//! # Ok::<(), laros_io::Error>(())
//! ```

mod annotation;
mod array;
mod biom;
mod budget;
mod columnar;
mod error;
mod features;
mod foreign;
mod format;
mod found;
mod frame;
mod hdf5;
mod images;
mod known;
mod labels;
mod long;
mod market;
mod matlab;
mod numpy;
mod reread;
mod sheet;
mod sift;
mod source;
mod text;
mod trio;
mod workbook;

use std::path::Path;

pub use error::Error;
pub use known::{add_column_data, add_row_sets};
#[doc(inline)]
pub use laros_result as result;
use laros_table::wording;
pub use laros_table::{
    Annotation, Axis, Decimal, ImageShape, PixelOrder, ReadOptions, Table, Values,
};
#[doc(hidden)]
pub use reread::read_like;

/// Reads the matrix in a file or folder. The path `-` stands for standard input.
///
/// A file of 64 MiB or more is mapped into memory, and the table may point into it. Such a file
/// must not change while the table is in use.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Table, Error> {
    read_keeping(path, options, source::Keep::Map)
}

/// Like [`read`], but the table owns its data, so the file may change once this has returned.
pub fn read_owned(path: &Path, options: &ReadOptions) -> Result<Table, Error> {
    read_keeping(path, options, source::Keep::Copy)
}

fn read_keeping(path: &Path, options: &ReadOptions, keep: source::Keep) -> Result<Table, Error> {
    let options = &with_lists_read(options)?;
    let name = name_of(path);
    let finish = |mut found: found::Found| {
        text::name_terms(&mut found, path);
        found.finish(name, options)
    };
    format::read(path, options, keep).and_then(finish).map_err(|fault| fault.into_error(name))
}

/// Reads a text table or a workbook as columns of text, each under its heading.
#[doc(hidden)]
pub fn read_sheet(path: &Path, options: &ReadOptions) -> Result<Vec<Annotation>, Error> {
    sheet::read(path, options).map_err(|fault| fault.into_error(name_of(path)))
}

/// The matrix of a data frame that has one entry in each row, as [`ReadOptions::long`] says.
#[doc(hidden)]
pub fn pivot(columns: &[Annotation], options: &ReadOptions) -> Result<Table, Error> {
    let name = Path::new("the frame");
    let found = frame::pivot(columns, options);
    let found = found.and_then(|found| found.ok_or_else(|| error::Fault::new("it is not long")));
    found.and_then(|found| found.finish(name, options)).map_err(|fault| fault.into_error(name))
}

fn name_of(path: &Path) -> &Path {
    if path == Path::new("-") { Path::new("standard input") } else { path }
}

/// [`ReadOptions::with_lists_read`], with this crate's error.
#[doc(hidden)]
pub fn with_lists_read(options: &ReadOptions) -> Result<ReadOptions, Error> {
    options.with_lists_read().map_err(|(path, cause)| Error::Io { path: path.into(), cause })
}
