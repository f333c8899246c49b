//! The readers, atomic writing, and the command.

use std::{ffi::OsString, path::PathBuf};

use laros_io::{ReadOptions, result::OutputFile};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    arrays::Held,
    caller,
    errors::{Raise, keywords},
    matrix::Matrix,
};

/// Returns the matrix, and the other fields of its table by name.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    path: PathBuf,
    options: &Bound<PyAny>,
) -> PyResult<(Matrix, Bound<'py, PyDict>)> {
    let options: ReadOptions = keywords(options)?;
    let table =
        caller::run(py, None, None, move |_| laros_io::read_owned(&path, &options))?.or_raise()?;
    let fields = PyDict::new(py);
    fields.set_item("row_labels", table.row_labels)?;
    fields.set_item("column_labels", table.column_labels)?;
    fields.set_item("image", pythonize::pythonize(py, &table.image)?)?;
    fields.set_item("description", table.description)?;
    fields.set_item("notes", table.notes)?;
    Ok((Held::owned(table.data).into(), fields))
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
