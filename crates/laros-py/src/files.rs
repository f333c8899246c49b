//! The readers, atomic writing, and the command.

use std::{ffi::OsString, path::PathBuf};

use laros_io::{ReadOptions, result::OutputFile};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    caller,
    errors::{Raise, keywords},
    matrix::Matrix,
    record::Record,
    tables,
};

/// Returns the matrix, and the other fields of its table by name. With a record to read it `like`,
/// the reading is the one that suits that.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    path: PathBuf,
    options: &Bound<PyAny>,
    like: Option<Py<Record>>,
) -> PyResult<(Matrix, Bound<'py, PyDict>)> {
    let options: ReadOptions = laros_io::with_lists_read(&keywords(options)?).or_raise()?;
    let read = move |_: &_| match like {
        Some(record) => laros_io::read_like(&record.get().0, &path, &options, laros_io::read_owned),
        None => laros_io::read_owned(&path, &options).map(|table| (table, options)),
    };
    let (table, options) = caller::run(py, None, None, read)?.or_raise()?;
    let (matrix, fields) = tables::owned(py, table)?;
    fields.set_item("options", pythonize::pythonize(py, &options)?)?;
    Ok((matrix, fields))
}

#[pyfunction]
pub fn write(py: Python, path: PathBuf, content: &[u8], force: bool) -> PyResult<()> {
    py.detach(|| OutputFile::claim(&path, force)?.write(content)).or_raise()
}

/// Runs the `laros` command and returns its exit code.
#[pyfunction]
pub fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| laros_cli::run(arguments))
}
