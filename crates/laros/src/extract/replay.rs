//! Another matrix, taken through what the original one went through: the fitted preparation, the
//! negative or the baseline, and the removal of each feature in turn.

use super::{Extraction, projection::project};
use crate::{
    Negative, Occurrence,
    error::{Error, Result},
    matrix::{Edit, Matrix, Residual, Side, Sides, Subject, Vector, Working},
    prepare::{Batch, Contrasted, reflect},
    rule::{Removals, levels, locate, locate_in_residual},
};

pub struct Replay<'a> {
    extraction: &'a Extraction,
    /// Where each original row is.
    places: Vec<Option<u32>>,
    left: Left<'a>,
    /// ‖A‖_F before any removal. With contrast it is right for the original matrix alone.
    pub norm: f64,
}

/// What the features so far have left.
enum Left<'a> {
    Plain(Working<'a>, Removals),
    /// With the batch of each of its groups. One that is new has no levels.
    Contrast(Residual<'a>, Vec<Batch>),
}

impl<'a> Replay<'a> {
    /// The original row `i` is row `rows[i]` of `matrix`, whose columns are in the given `batches`.
    pub fn new(
        extraction: &'a Extraction,
        matrix: &'a dyn Matrix,
        rows: Option<&[Option<usize>]>,
        batches: Option<&[String]>,
    ) -> Result<Self> {
        let count = matrix.shape().rows;
        let places = places(extraction, count, rows)?;
        let mut working = Working::unscaled(matrix.fork())?;
        if places.iter().flatten().count() < count {
            // An ignored row must neither fail a logarithm nor add to the length of a column.
            let mut kept = vec![0.0; count];
            places.iter().flatten().for_each(|&place| kept[place as usize] = 1.0);
            working.edit_unscaled([Edit::ScaleLines(Side::Rows, kept)])?;
        }
        for step in &extraction.preparation {
            step.moved(&places, count).apply(&mut working)?;
        }
        if let Some(maximum) = extraction.negative {
            reflect(&mut working, maximum)?;
        }
        let (left, norm) = match &extraction.baseline {
            None => {
                let removals = Removals::new(extraction.settings.remove, extraction.nonnegative);
                let working = working.scaled()?;
                let norm = working.summary.energy().sqrt() / working.scale;
                (Left::Plain(working, removals), norm)
            }
            Some(baseline) => {
                let known = baseline.moved(&places, count);
                let batches = batches.filter(|_| !known.batch_of.is_empty());
                let lowered = extraction.settings.negative != Negative::No;
                let made = Contrasted::new(working, batches, lowered, Some(&known))?;
                let norm = made.norm();
                (Left::Contrast(made.residual, made.baseline.batches), norm)
            }
        };
        Ok(Self { extraction, places, left, norm })
    }

    pub fn subject(&self) -> &dyn Subject {
        match &self.left {
            Left::Plain(working, _) => working,
            Left::Contrast(residual, _) => residual,
        }
    }

    /// Each column's coefficients on all the features, in what is left.
    pub fn project(&self) -> Result<Vec<Vec<f64>>> {
        let u: Vec<_> = (0..self.extraction.features.len()).map(|k| self.scaled_u(k)).collect();
        let gaps = match &self.left {
            Left::Plain(working, _) => Some(working),
            Left::Contrast(..) => None,
        };
        project(self.subject().problem().matrix, gaps, &u.iter().collect::<Vec<_>>())
    }

    /// The columns that hold the feature of this `number`, which must be the next.
    pub fn locate(&self, number: usize) -> Result<Occurrence> {
        let feature = &self.extraction.features[number];
        let direction = self.present(number, &feature.direction);
        let u = self.present(number, &feature.u);
        // The search charged for missing cells. If it met any, so must we, to agree with it.
        let excused = self.extraction.missing == 0;
        match &self.left {
            Left::Plain(working, _) => locate(working, feature, &direction, &u, excused),
            Left::Contrast(residual, batches) => {
                let known: Vec<_> = batches.iter().map(|b| b.levels.get(number).copied()).collect();
                locate_in_residual(residual, feature, [&direction, &u], &known, excused)
            }
        }
    }

    /// Takes out the feature of this `number`, whose significance in these columns is `v`.
    pub fn remove(&mut self, number: usize, v: &Vector) -> Result<()> {
        let factors = Sides { rows: self.scaled_u(number), columns: v.clone() };
        match &mut self.left {
            Left::Plain(working, removals) => working.edit(removals.edit(factors, working.scale)),
            Left::Contrast(residual, batches) => {
                let mut levels = levels(residual, v);
                for (level, batch) in levels.iter_mut().zip(batches) {
                    *level = batch.levels.get(number).copied().unwrap_or(*level);
                }
                residual.remove(factors, &levels)
            }
        }
    }

    fn scaled_u(&self, number: usize) -> Vector {
        let scale = self.subject().scale();
        self.present(number, &self.extraction.features[number].u).map(|u| u * scale)
    }

    /// The `values` on a feature's rows, at the places of those that are present.
    fn present(&self, number: usize, values: &[f64]) -> Vector {
        let entries = self.extraction.features[number].rows.iter().zip(values);
        let (at, values): (Vec<_>, _) =
            entries.filter_map(|(&row, &x)| Some((self.places[row]?, x))).unzip();
        Vector { indices: (0..at.len() as u32).collect(), values }.placed(&at)
    }
}

/// Where each row of `extraction` is in a matrix of `count` rows.
pub fn places(
    extraction: &Extraction,
    count: usize,
    rows: Option<&[Option<usize>]>,
) -> Result<Vec<Option<u32>>> {
    extraction.validate()?;
    let expected = extraction.shape.0;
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
