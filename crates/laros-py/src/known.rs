//! What is known of a matrix's rows and columns, from Python's arrays and from files.

use std::path::PathBuf;

use laros::backend::Matrix as Backend;
use laros_io::{Axis, Values, result::Record};
use laros_meaning::{Halving, Note};
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::{
    caller::{self, Caller},
    errors::{Raise, keyworded},
    matrix::Matrix,
    tables::{Column, annotations_of},
};

/// A side of a matrix: its labels and its annotations.
type Side<'py> = (Option<Vec<String>>, Vec<(String, Column<'py>)>);

/// Python's side of [`laros_meaning::Known`], with all else that is asked of a record's meaning.
#[pyclass(module = "laros._core")]
#[derive(Clone)]
pub struct Known {
    known: laros_meaning::Known,
    /// Each note, and whether it is a warning.
    #[pyo3(get)]
    notes: Vec<(String, bool)>,
    column_data: Option<String>,
    row_sets: Option<String>,
    batch: Option<String>,
    pub batches: Option<Vec<String>>,
    splits: usize,
}

#[derive(FromPyObject)]
enum Given<T> {
    File(PathBuf),
    Content(T),
}

#[pymethods]
impl Known {
    #[new]
    fn new(shape: (usize, usize), rows: Side, columns: Side, splits: usize) -> PyResult<Self> {
        Halving::new(splits).check(shape.1).or_raise()?;
        let [rows, columns] = [rows, columns].map(|(labels, annotations)| {
            let mut axis = Axis::new(labels);
            axis.annotations = annotations_of(annotations);
            axis
        });
        Ok(Self {
            known: laros_meaning::Known::new(shape, rows, columns),
            notes: Vec::new(),
            column_data: None,
            row_sets: None,
            batch: None,
            batches: None,
            splits,
        })
    }

    fn add_column_data(&mut self, py: Python, given: Given<Vec<(String, Column)>>) -> PyResult<()> {
        let note = match given {
            Given::File(path) => {
                self.column_data = Some(path.display().to_string());
                self.read(py, path, laros_io::add_column_data)?
            }
            Given::Content(sheet) => {
                let sheet = annotations_of(sheet);
                let pool = caller::pool(None)?;
                py.detach(|| pool.install(|| self.known.add_sheet(sheet)))
                    .map_err(about("column_data"))?
            }
        };
        self.note("column_data", &note);
        Ok(())
    }

    fn add_row_sets(
        &mut self,
        py: Python,
        given: Given<Vec<(String, Vec<String>)>>,
    ) -> PyResult<()> {
        let note = match given {
            Given::File(path) => {
                self.row_sets = Some(path.display().to_string());
                self.read(py, path, laros_io::add_row_sets)?
            }
            Given::Content(sets) => self.known.add_sets(&sets).map_err(about("row_sets"))?,
        };
        self.note("row_sets", &note);
        Ok(())
    }

    fn take_batches_from(&mut self, name: String) -> PyResult<()> {
        self.batches = Some(self.known.batches(&name).or_raise()?);
        self.batch = Some(name);
        Ok(())
    }

    fn take_batches(&mut self, values: Column) -> PyResult<()> {
        self.batches = Some(self.known.batches_of(&Values::from(values)).or_raise()?);
        Ok(())
    }
}

fn about(keyword: &str) -> impl Fn(laros::Error) -> PyErr {
    move |error| PyValueError::new_err(format!("{keyword}: {}", keyworded(&error.to_string())))
}

type Reader = fn(&mut laros_meaning::Known, &std::path::Path) -> Result<Note, laros_io::Error>;

impl Known {
    fn read(&mut self, py: Python, path: PathBuf, add: Reader) -> PyResult<Note> {
        let mut known = self.known.clone();
        let read = move |_: &_| add(&mut known, &path).map(|note| (known, note));
        let (known, note) = caller::run(py, None, None, read)?.or_raise()?;
        self.known = known;
        Ok(note)
    }

    fn note(&mut self, keyword: &str, note: &Note) {
        self.notes.push((format!("{keyword}: {}", keyworded(&note.text)), note.is_warning));
    }

    /// The batches of these columns, for scoring by `record`.
    pub fn batches_for(&self, record: &Record) -> PyResult<Option<Vec<String>>> {
        match &self.batches {
            Some(batches) if record.has_batches() => Ok(Some(batches.clone())),
            given => record.batches_in(&self.known, given.as_ref().map(|_| "batch")).or_raise(),
        }
    }

    /// Fails if the stability is asked of a matrix that cannot be halved.
    pub fn check(&self, matrix: Option<&Matrix>) -> PyResult<()> {
        match self.splits > 0 && matrix.and_then(Matrix::data).is_none() {
            true => Err(PyValueError::new_err(
                "stability needs the matrix in this process: pass it as data, and compute a large \
                 Dask array first",
            )),
            false => Ok(()),
        }
    }

    /// Adds the tests and the stability to `record`.
    pub fn explain(
        self,
        record: &mut Record,
        matrix: Option<&Matrix>,
        caller: &Caller,
    ) -> Result<(), laros::Error> {
        let Record { extraction, meaning, .. } = record;
        meaning.column_data = self.column_data.or(meaning.column_data.take());
        meaning.row_sets = self.row_sets.or(meaning.row_sets.take());
        meaning.batch = self.batch.or(meaning.batch.take());
        let backend = matrix.map(|matrix| matrix.backend(caller));
        meaning.test_on(
            extraction,
            &self.known,
            backend.as_deref().map(|it| it as &dyn Backend),
        )?;
        let Some(data) = matrix.and_then(Matrix::data) else { return Ok(()) };
        let progress = |done| caller.halved(done, self.splits.saturating_mul(2));
        let halving = Halving::new(self.splits).watched(caller, &progress);
        meaning.measure_stability(extraction, data, &halving)
    }
}
