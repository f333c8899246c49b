//! Fitting each step to a matrix, and applying it.

use super::{
    Fitted, Negative, Step,
    moments::{self, levellers},
};
use crate::{
    error::{Error, Result},
    matrix::{Edit, Entries, Matrix, Side, Working},
};

/// The rounding of a mean is kept once it exceeds this share of its row's deviation.
const NOTICEABLE: f64 = 1e-13;

/// A matrix that is ready for the solvers, and how it was made so.
pub struct Prepared<'a> {
    pub working: Working<'a>,
    pub fitted: Vec<Fitted>,
    pub maximum: Option<f64>,
}

/// Fits and applies each step in turn, then takes the negative.
pub fn prepare<'a>(
    matrix: &'a dyn Matrix,
    steps: &[Step],
    negative: Negative,
) -> Result<Prepared<'a>> {
    let (mut working, fitted) = prepare_steps(matrix.fork(), steps)?;
    let maximum = match negative {
        Negative::No => None,
        Negative::FromLargest => Some(working.largest()),
        Negative::From(maximum) => Some(maximum),
    };
    if let Some(maximum) = maximum {
        working.edit_unscaled([Edit::Reflect(maximum)])?;
    }
    Ok(Prepared { working: working.scaled()?, fitted, maximum })
}

/// Fits and applies each step in turn. The matrix is left in the caller's units.
pub fn prepare_steps<'a>(
    matrix: Box<dyn Matrix + 'a>,
    steps: &[Step],
) -> Result<(Working<'a>, Vec<Fitted>)> {
    let mut working = Working::unscaled(matrix)?;
    let mut fitted = Vec::new();
    for &step in steps {
        let step = Fitted::fit(step, &working)?;
        step.apply(&mut working)?;
        fitted.push(step);
    }
    Ok((working, fitted))
}

impl Fitted {
    fn fit(step: Step, working: &Working) -> Result<Self> {
        let mut fitted = Self { step, values: Vec::new(), remainders: Vec::new() };
        match step {
            Step::Log | Step::Positive | Step::Binary => {}
            Step::CenterRows => {
                let rows = moments::of_rows(working)?;
                fitted.values = rows.iter().map(|row| row.mean).collect();
                if rows.iter().any(|row| row.remainder.abs() > NOTICEABLE * row.deviation) {
                    fitted.remainders = rows.iter().map(|row| row.remainder).collect();
                }
            }
            Step::ScaleRows => {
                let divisor = |deviation| if deviation > 0.0 { deviation } else { 1.0 };
                let rows = moments::of_rows(working)?;
                fitted.values = rows.iter().map(|row| divisor(row.deviation)).collect();
            }
            Step::Tfidf => {
                let documents = working.matrix.shape().columns as f64;
                let weight = |df: &f64| 1.0 + ((1.0 + documents) / (1.0 + df)).ln();
                let counts = working.matrix.sums(Side::Rows, Entries::Nonzero)?;
                fitted.values = counts.iter().map(weight).collect();
            }
        }
        Ok(fitted)
    }

    /// Whether it has all that its step keeps for a matrix of so many `rows`.
    pub(crate) fn fits(&self, rows: usize) -> bool {
        let has_values = matches!(self.step, Step::CenterRows | Step::ScaleRows | Step::Tfidf);
        self.values.len() == if has_values { rows } else { 0 }
            && [0, self.values.len()].contains(&self.remainders.len())
    }

    /// The same step for `count` other rows, given the `places` of its own among them.
    pub(crate) fn moved(&self, places: &[Option<u32>], count: usize) -> Self {
        let moved = |values: &[f64]| match values {
            [] => Vec::new(),
            _ => super::baseline::moved(values, places, count),
        };
        Self { step: self.step, values: moved(&self.values), remainders: moved(&self.remainders) }
    }

    /// Applies the step to a matrix in the caller's units, and returns the edits that did it.
    pub(crate) fn apply(&self, working: &mut Working) -> Result<Vec<Edit>> {
        let floor = working.summary.floor;
        let mut edits = match self.step {
            Step::Log if floor <= -1.0 => {
                return Err(Error::Matrix(format!(
                    "the step log needs entries above -1, but the smallest is {floor:?}; \
                     the data may be logarithms already"
                )));
            }
            Step::Log => vec![Edit::Log],
            Step::Positive => vec![Edit::Positive],
            Step::Binary => vec![Edit::Binary],
            Step::CenterRows => {
                let shifts = [&self.values, &self.remainders].into_iter().filter(|x| !x.is_empty());
                shifts.map(|shifts| Edit::ShiftLines(Side::Rows, shifts.clone())).collect()
            }
            Step::ScaleRows => division(Side::Rows, &self.values),
            Step::Tfidf => {
                let levellers = levellers(working, Side::Columns);
                let level = levellers.map(|factors| Edit::ScaleLines(Side::Columns, factors));
                level
                    .into_iter()
                    .chain([Edit::ScaleLines(Side::Rows, self.values.clone())])
                    .collect()
            }
        };
        working.edit_unscaled(edits.clone())?;
        if self.step == Step::Tfidf {
            let energies = working.summary.energies.columns.iter();
            let lengths: Vec<_> = energies.map(|energy| energy.sqrt()).collect();
            let to_unit_length = division(Side::Columns, &lengths);
            working.edit_unscaled(to_unit_length.clone())?;
            edits.extend(to_unit_length);
        }
        Ok(edits)
    }
}

/// Divides each line by its divisor, or sets it to zero if that is zero.
fn division(side: Side, divisors: &[f64]) -> Vec<Edit> {
    let by = |root: fn(f64) -> f64| {
        let factor = |&divisor: &f64| if divisor > 0.0 { root(divisor).recip() } else { 0.0 };
        Edit::ScaleLines(side, divisors.iter().map(factor).collect())
    };
    // The reciprocal of a very large or very small number is not a full-precision double.
    match divisors.iter().all(|&divisor| divisor == 0.0 || divisor.recip().is_normal()) {
        true => vec![by(|divisor| divisor)],
        false => vec![by(f64::sqrt), by(f64::sqrt)],
    }
}
