//! The versioned result of an extraction, and what can be done with it afterwards.

use std::path::PathBuf;

use laros::Scores;
use laros_io::{
    ImageShape,
    result::{self, OutputFile, OutputFolder},
};
use laros_report::{Language, Report, advice};
use numpy::{PyArray2, ndarray::Array2, prelude::*};
use pyo3::prelude::*;
use serde::Deserialize;

use crate::{
    caller,
    errors::{Raise, keyworded, keywords},
    known::Known,
    matrix::Matrix,
};

/// What a result keeps about its input.
#[derive(Deserialize)]
pub struct About {
    pub row_labels: Option<Vec<String>>,
    pub column_labels: Option<Vec<String>>,
    pub image: Option<ImageShape>,
    pub input: Option<result::Input>,
}

#[pyclass(frozen, module = "laros._core")]
pub struct Record(pub result::Record);

#[pymethods]
impl Record {
    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        result::Record::from_json(text).map(Self).or_raise()
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        result::Record::load(&path).map(Self).or_raise()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// What `to_json` writes, without the cost of printing and parsing each number.
    fn content<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize::pythonize(py, &self.0.content())?)
    }

    fn summary_text(&self, width: usize) -> String {
        laros_report::summary_text_within(&self.0, width)
    }

    fn advice(this: Bound<Self>, matrix: Option<Py<Matrix>>) -> PyResult<Option<String>> {
        let (py, this) = (this.py(), this.unbind());
        caller::run(py, None, None, move |_| advice(&this.get().0, data(&matrix), Language::Python))
    }

    fn summary_html(&self) -> String {
        laros_report::summary_html(&self.0)
    }

    /// The score of each feature in each column, and warnings about how rows were matched.
    fn apply<'py>(
        this: Bound<'py, Self>,
        matrix: Py<Matrix>,
        about: &Bound<PyAny>,
        known: Option<&Known>,
        project: bool,
        threads: Option<usize>,
    ) -> PyResult<(Bound<'py, PyArray2<f64>>, Vec<String>)> {
        let (py, (rows, columns)) = (this.py(), matrix.get().shape());
        laros::Extract::new().threads(threads).validate().or_raise()?;
        let (record, About { row_labels, image, .. }) = (&this.get().0, keywords(about)?);
        let by_rows = || record.match_rows(rows, row_labels.as_deref());
        let matched = record.match_pixels(image).unwrap_or_else(by_rows).or_raise()?;
        let batches = known.map(|known| known.batches_for(record)).transpose()?.flatten();
        let mut notes = matched.notes;
        notes.extend(record.note_on(batches.as_deref()).map(keyworded));
        let this = this.unbind();
        let kind = if project { Scores::Projection } else { Scores::Significance };
        let scored = caller::run(py, threads, None, move |caller| {
            let matrix = matrix.get().backend(caller);
            this.get().0.extraction.score_on(
                &*matrix,
                Some(&matched.rows),
                batches.as_deref(),
                kind,
            )
        })?;
        let scores = scored.or_raise()?.scores;
        let scores = Array2::from_shape_fn((columns, scores.len()), |(j, k)| scores[k][j]);
        Ok((scores.into_pyarray(py), notes))
    }

    /// This record with the tests and the stability that `known` asks for.
    fn explain(
        &self,
        py: Python,
        matrix: Option<Py<Matrix>>,
        known: &Known,
        threads: Option<usize>,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        laros::Extract::new().threads(threads).validate().or_raise()?;
        known.check(matrix.as_ref().map(Py::get))?;
        let known = known.clone();
        let mut record = self.0.clone();
        let explain = move |caller: &caller::Caller| -> Result<_, result::Error> {
            data(&matrix).map(|data| laros_report::check_matrix(&record, data)).transpose()?;
            known.explain(&mut record, matrix.as_ref().map(Py::get), caller)?;
            Ok(Self(record))
        };
        caller::run(py, threads, watcher, explain)?.or_raise()
    }

    /// This record with tighter bounds.
    fn prove(
        &self,
        py: Python,
        matrix: Py<Matrix>,
        settings: &Bound<PyAny>,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let settings: laros::Extract = keywords(settings)?;
        settings.validate().or_raise()?;
        let mut record = self.0.clone();
        let prove = move |caller: &caller::Caller| {
            let proved =
                record.extraction.prove_on(&*matrix.get().backend(caller), settings.proof, caller);
            proved.map(|()| Self(record))
        };
        caller::run(py, settings.threads, watcher, prove)?.or_raise()
    }

    /// Writes all that the command's `--out` does, and returns any note on that.
    fn save(
        this: Bound<Self>,
        folder: PathBuf,
        matrix: Option<Py<Matrix>>,
        force: bool,
    ) -> PyResult<Option<String>> {
        let (py, this) = (this.py(), this.unbind());
        let save = move |_: &_| {
            let folder = OutputFolder::claim(&folder, force)?;
            let note = folder.note();
            laros_report::save(&this.get().0, data(&matrix), folder).map(|()| note)
        };
        caller::run(py, None, None, save)?.or_raise()
    }

    fn report(
        this: Bound<Self>,
        path: PathBuf,
        matrix: Option<Py<Matrix>>,
        force: bool,
    ) -> PyResult<()> {
        let (py, this) = (this.py(), this.unbind());
        let report = move |_: &_| {
            let file = OutputFile::claim(&path, force)?;
            file.write(Report::draw(&this.get().0, data(&matrix))?.html.as_bytes())
        };
        caller::run(py, None, None, report)?.or_raise()
    }
}

fn data(matrix: &Option<Py<Matrix>>) -> Option<&laros::Data<'_>> {
    matrix.as_ref()?.get().data()
}
