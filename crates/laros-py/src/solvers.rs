//! The two jobs: extracting features, and solving the convex problem.

use laros::{Certificate, Extract, Solve};
use laros_io::result;
use numpy::{
    PyArray1, PyArray2,
    ndarray::{Array2, ShapeBuilder},
    prelude::*,
};
use pyo3::prelude::*;

use crate::{
    caller,
    errors::{Raise, keywords},
    known::Known,
    matrix::Matrix,
    record::{About, Record},
};

#[pyfunction]
pub fn extract(
    py: Python,
    matrix: Py<Matrix>,
    settings: &Bound<PyAny>,
    about: &Bound<PyAny>,
    known: &Known,
    watcher: Option<Py<PyAny>>,
) -> PyResult<Record> {
    let (mut settings, about): (Extract, About) = (keywords(settings)?, keywords(about)?);
    settings.validate().or_raise()?;
    known.check(Some(matrix.get()))?;
    let known = known.clone();
    let record = caller::run(py, settings.threads.take(), watcher, move |caller| {
        let batches = known.batches.as_deref();
        let extraction =
            settings.run_in_batches(&*matrix.get().backend(caller), batches, caller)?;
        let mut record = result::Record::new(extraction);
        known.explain(&mut record, Some(matrix.get()), caller).map(|()| record)
    })?;
    let mut record = record.or_raise()?;
    (record.row_labels, record.column_labels) = (about.row_labels, about.column_labels);
    (record.image, record.input) = (about.image, about.input);
    Ok(Record(record))
}

/// Returns the solution as JSON, and its certificate.
#[pyfunction]
pub fn solve(
    py: Python,
    matrix: Py<Matrix>,
    settings: &Bound<PyAny>,
    about: &Bound<PyAny>,
    watcher: Option<Py<PyAny>>,
) -> PyResult<(String, Option<Proof>)> {
    let (mut settings, about): (Solve, About) = (keywords(settings)?, keywords(about)?);
    settings.validate().or_raise()?;
    let solution = caller::run(py, settings.threads.take(), watcher, move |caller| {
        settings.run_on(&*matrix.get().backend(caller), caller)
    })?;
    let (solution, About { row_labels, column_labels, .. }) = (solution.or_raise()?, about);
    let json = result::solution_json(&solution, row_labels.as_deref(), column_labels.as_deref());
    Ok((json, solution.certificate.map(Proof)))
}

#[pyfunction]
pub fn check_solution(text: &str) -> PyResult<()> {
    result::check_solution(text).or_raise()
}

/// The names of the settings of `extract`, and of `solve`.
#[pyfunction]
pub fn setting_names() -> (Vec<&'static str>, Vec<&'static str>) {
    (Extract::KEYS.to_vec(), Solve::KEYS.to_vec())
}

/// A certificate, which is as large as the core and so is copied only for those who look at it.
#[pyclass(frozen, module = "laros._core")]
pub struct Proof(Certificate);

type Indices<'py> = Bound<'py, PyArray1<isize>>;

#[pymethods]
impl Proof {
    fn arrays<'py>(
        &self,
        py: Python<'py>,
    ) -> (Indices<'py>, Indices<'py>, Bound<'py, PyArray2<f64>>) {
        let Certificate { rows, columns, y, .. } = &self.0;
        let indices = |lines: &[usize]| PyArray1::from_iter(py, lines.iter().map(|&k| k as isize));
        let y = Array2::from_shape_fn(y.shape().f(), |at| y[at]);
        (indices(rows), indices(columns), y.into_pyarray(py))
    }
}
