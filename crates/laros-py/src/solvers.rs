//! The two jobs: extracting features, and solving the convex problem.

use laros::{Certificate, Extract, Solve};
use laros_io::result;
use numpy::{PyArray1, PyArray2, ndarray::Array2, prelude::*};
use pyo3::prelude::*;

use crate::{
    caller,
    errors::{Raise, keywords},
    matrix::Matrix,
    record::{About, Record},
};

#[pyfunction]
pub fn extract(
    py: Python,
    matrix: Py<Matrix>,
    settings: &Bound<PyAny>,
    about: &Bound<PyAny>,
    watcher: Option<Py<PyAny>>,
) -> PyResult<Record> {
    let (mut settings, about): (Extract, About) = (keywords(settings)?, keywords(about)?);
    settings.validate().or_raise()?;
    let extraction = caller::run(py, settings.threads.take(), watcher, move |caller| {
        settings.run_on(&*matrix.get().backend(caller), caller)
    })?;
    let mut record = result::Record::new(extraction.or_raise()?);
    (record.row_labels, record.column_labels) = (about.row_labels, about.column_labels);
    (record.image, record.input) = (about.image, about.input);
    Ok(Record(record))
}

type Indices<'py> = Bound<'py, PyArray1<isize>>;
type Proof<'py> = (Indices<'py>, Indices<'py>, Bound<'py, PyArray2<f64>>);

/// Returns the solution as JSON, and its certificate.
#[pyfunction]
pub fn solve<'py>(
    py: Python<'py>,
    matrix: Py<Matrix>,
    settings: &Bound<PyAny>,
    about: &Bound<PyAny>,
    watcher: Option<Py<PyAny>>,
) -> PyResult<(String, Option<Proof<'py>>)> {
    let (mut settings, about): (Solve, About) = (keywords(settings)?, keywords(about)?);
    settings.validate().or_raise()?;
    let solution = caller::run(py, settings.threads.take(), watcher, move |caller| {
        settings.run_on(&*matrix.get().backend(caller), caller)
    })?;
    let solution = solution.or_raise()?;
    let json = result::solution_json(
        &solution,
        about.row_labels.as_deref(),
        about.column_labels.as_deref(),
    );
    Ok((json, solution.certificate.as_ref().map(|certificate| proof(py, certificate))))
}

fn proof<'py>(py: Python<'py>, Certificate { rows, columns, y, .. }: &Certificate) -> Proof<'py> {
    let indices = |lines: &[usize]| PyArray1::from_iter(py, lines.iter().map(|&at| at as isize));
    let mut by_columns = Vec::with_capacity(y.nrows() * y.ncols());
    (0..y.ncols()).for_each(|column| by_columns.extend_from_slice(y.col_as_slice(column)));
    let transpose = Array2::from_shape_vec((y.ncols(), y.nrows()), by_columns);
    let y = transpose.expect("the columns fill the matrix").reversed_axes();
    (indices(rows), indices(columns), y.into_pyarray(py))
}
