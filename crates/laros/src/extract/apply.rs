//! Looking for known features in new columns.
//!
//! New columns go through what the original ones did: the fitted preparation, the negative, and
//! the removal of each feature in turn.

use super::Extraction;
use crate::{
    Data, Feature, Fitted, Occurrence, Step,
    error::{Error, Result},
    matrix::{Edit, Matrix, Resident, Sides, Vector, Working},
    rule::locate,
};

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
        let places = self.places(matrix.shape().rows, rows)?;
        let mut working = Working::new(matrix.fork())?;
        if rows.is_some() {
            // An ignored row must neither fail a logarithm nor add to the length of a column.
            let keep = Fitted { step: Step::ScaleRows, values: vec![1.0; self.shape.0] };
            keep.moved(&places, matrix.shape().rows).apply(&mut working)?;
        }
        for step in &self.preparation {
            step.moved(&places, matrix.shape().rows).apply(&mut working)?;
        }
        if let Some(maximum) = self.negative {
            working.edit_unscaled(Edit::Reflect(maximum))?;
        }
        let mut occurrences = Vec::new();
        for feature in &self.features {
            let present = |values: &[f64]| -> Vector {
                let entries = feature.rows.iter().zip(values);
                let (at, values): (Vec<_>, _) =
                    entries.filter_map(|(&row, &x)| Some((places[row]?, x))).unzip();
                Vector { indices: (0..at.len() as u32).collect(), values }.placed(&at)
            };
            let u = present(&feature.u);
            // The search charged for missing cells. If it met any, so must we, to agree with it.
            let occurrence =
                locate(&working, feature, &present(&feature.direction), &u, self.missing == 0)?;
            let factors = Sides {
                rows: u.map(|u| u * working.scale),
                columns: Vector::on(&occurrence.columns, &occurrence.v),
            };
            working.edit(self.settings.remove.edit(factors, self.nonnegative))?;
            occurrences.push(occurrence);
        }
        Ok(occurrences)
    }

    /// `data` after this extraction's `preparation`, but not its `negative`.
    pub fn prepared<'a>(&self, data: impl Into<Data<'a>>) -> Result<Data<'a>> {
        let mut data = data.into();
        self.places(data.shape().0, None)?;
        for step in &self.preparation {
            data.edit(step.edit())?;
            if step.step == Step::Tfidf {
                let edit =
                    Fitted::unit_columns(&Working::new(Box::new(Resident::new(data.clone())))?);
                data.edit(edit)?;
            }
        }
        Ok(data)
    }

    /// Where each original row is in a matrix of `count` rows.
    fn places(&self, count: usize, rows: Option<&[Option<usize>]>) -> Result<Vec<Option<u32>>> {
        self.validate()?;
        let expected = self.shape.0;
        let Some(rows) = rows else {
            return match count == expected {
                true => Ok((0..count as u32).map(Some).collect()),
                false => Err(Error::Matrix(format!(
                    "the features were found in {expected} rows, but this matrix has {count}"
                ))),
            };
        };
        let mut taken = vec![false; count];
        let free = |&row: &usize| taken.get_mut(row).is_some_and(|t| !std::mem::replace(t, true));
        if rows.len() != expected || !rows.iter().flatten().all(free) {
            return Err(Error::Matrix(format!(
                "each of the {expected} original rows must be absent, or matched to a different \
                 one of the {count} new rows"
            )));
        }
        Ok(rows.iter().map(|row| row.map(|row| row as u32)).collect())
    }

    /// Fails if the parts of this result do not fit together, as in a file that was edited.
    pub fn validate(&self) -> Result<()> {
        let fail =
            |problem: String| Err(Error::Matrix(format!("the result is damaged: {problem}")));
        for step in &self.preparation {
            if step.values.len() != if step.has_values() { self.shape.0 } else { 0 } {
                return fail(format!("{} has {} values", step.step, step.values.len()));
            }
        }
        for (number, feature) in (1..).zip(&self.features) {
            let Feature { rows, columns, u, v, direction, .. } = feature;
            let fits = |lines: &[usize], count: usize| {
                lines.is_sorted_by(|a, b| a < b) && lines.last().is_some_and(|&last| last < count)
            };
            if !fits(rows, self.shape.0) || !fits(columns, self.shape.1) {
                return fail(format!("the lines of feature {number} are unsorted or out of range"));
            }
            if u.len() != rows.len() || direction.len() != rows.len() || v.len() != columns.len() {
                return fail(format!("feature {number} has not one weight for each of its lines"));
            }
        }
        Ok(())
    }
}
