//! Looking for known features in new columns.

use serde::{Deserialize, Serialize};

use super::{
    Extraction,
    replay::{Replay, places},
};
use crate::{
    Data, Occurrence,
    error::Result,
    matrix::{Matrix, Resident, Vector, Working},
    memory::check_memory,
    names::named,
};

/// What a column's score for a feature is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scores {
    /// Projection with contrast, and significance without.
    #[default]
    Auto,
    /// Its entry of v, and exactly zero if it lacks the feature.
    Significance,
    /// Its least-squares coefficient on the u of all features together, member or not.
    Projection,
}

named!(Scores { Auto = "auto", Significance = "significance", Projection = "projection" });

/// The features of an extraction in the columns of a matrix.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scored {
    /// For each feature, the columns that hold it.
    pub occurrences: Vec<Occurrence>,
    /// For each feature, the score of every column.
    pub scores: Vec<Vec<f64>>,
}

impl Extraction {
    /// Tells where each feature occurs among the columns of `data`, which has the same rows.
    ///
    /// On the original matrix this gives back each feature's `columns` and `v`.
    pub fn apply<'a>(&self, data: impl Into<Data<'a>>) -> Result<Vec<Occurrence>> {
        self.apply_on(&Resident::new(data.into()), None)
    }

    /// [`apply`](Self::apply) for other rows: the original row `i` is row `rows[i]` of `data`.
    ///
    /// A column is judged by the rows that are present. Rows of `data` that are not named are ignored.
    pub fn apply_matched<'a>(
        &self,
        data: impl Into<Data<'a>>,
        rows: &[Option<usize>],
    ) -> Result<Vec<Occurrence>> {
        self.apply_on(&Resident::new(data.into()), Some(rows))
    }

    #[doc(hidden)]
    pub fn apply_on(
        &self,
        matrix: &dyn Matrix,
        rows: Option<&[Option<usize>]>,
    ) -> Result<Vec<Occurrence>> {
        Ok(self.score_on(matrix, rows, None, Scores::Significance)?.occurrences)
    }

    /// [`apply`](Self::apply), with a score for each feature in every column.
    pub fn score<'a>(&self, data: impl Into<Data<'a>>, scores: Scores) -> Result<Scored> {
        self.score_on(&Resident::new(data.into()), None, None, scores)
    }

    /// `batches` label the columns, if the features were found within batches. Without them, the
    /// columns are taken for one new batch.
    #[doc(hidden)]
    pub fn score_on(
        &self,
        matrix: &dyn Matrix,
        rows: Option<&[Option<usize>]>,
        batches: Option<&[String]>,
        scores: Scores,
    ) -> Result<Scored> {
        let mut replay = Replay::new(self, matrix, rows, batches)?;
        let columns = matrix.shape().columns;
        let bytes = 24 * columns as u128 * self.features.len() as u128;
        check_memory("the scores of every column", bytes)?;
        let is_projected = match scores {
            Scores::Auto => self.baseline.is_some(),
            _ => scores == Scores::Projection,
        };
        let projected = is_projected.then(|| replay.project()).transpose()?;
        let mut occurrences = Vec::new();
        for number in 0..self.features.len() {
            let occurrence = replay.locate(number)?;
            replay.remove(number, &Vector::on(&occurrence.columns, &occurrence.v))?;
            occurrences.push(occurrence);
        }
        let significance =
            |found: &Occurrence| Vector::on(&found.columns, &found.v).to_dense(columns);
        let scores = projected.unwrap_or_else(|| occurrences.iter().map(significance).collect());
        Ok(Scored { occurrences, scores })
    }

    /// `data` after this extraction's `preparation`, but not its `negative`.
    ///
    /// With contrast it is S, from which the `baseline`'s means have yet to be taken.
    pub fn prepared<'a>(&self, data: impl Into<Data<'a>>) -> Result<Data<'a>> {
        let mut data = data.into();
        places(self, data.shape().0, None)?;
        if self.preparation.is_empty() && self.baseline.is_none() {
            return Ok(data);
        }
        let mut working = Working::unscaled(Box::new(Resident::new(data.clone())))?;
        let mut edits = Vec::new();
        for step in &self.preparation {
            edits.extend(step.apply(&mut working)?);
        }
        if let Some(baseline) = &self.baseline {
            edits.extend(baseline.edits(&working)?);
        }
        drop(working);
        edits.into_iter().try_for_each(|edit| data.edit(edit))?;
        Ok(data)
    }
}
