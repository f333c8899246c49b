//! Fitting each step to a matrix, and applying it.

use super::{
    Fitted, Negative, Step,
    moments::{self, Moments, levellers},
};
use crate::{
    error::{Error, Result},
    matrix::{Edit, Entries, Matrix, Rounding, Side, Working},
};

/// The rounding of a mean is kept once it exceeds this share of its row's deviation.
const NOTICEABLE: f64 = 1e-13;
/// A smaller divisor would have fewer than twelve digits.
const LEAST_DIVISOR: f64 = 1e-311;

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
        reflect(&mut working, maximum)?;
    }
    Ok(Prepared { working: working.scaled()?, fitted, maximum })
}

/// Takes each entry of a matrix in the caller's units from `maximum`.
pub fn reflect(working: &mut Working, maximum: f64) -> Result<()> {
    let flush = working.rounding.cancel(std::iter::repeat_n(maximum, working.matrix.shape().rows));
    working.edit_unscaled([Edit::Reflect(maximum)].into_iter().chain(flush))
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
            Step::ScaleRows => fitted.values = divisors(working)?,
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
        let before = working.summary.peaks.rows.clone();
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
                let shifts = shifts.map(|shifts| Edit::ShiftLines(Side::Rows, shifts.clone()));
                shifts.chain(working.rounding.cancel(self.values.iter().copied())).collect()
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
        self.add_rounding(working, &before, floor);
        edits.iter().for_each(|edit| working.rounding.follow(edit));
        Ok(edits)
    }

    /// Accounts for the step, given each row's peak and the smallest entry before it. Any scaling is
    /// yet to be followed.
    fn add_rounding(&self, working: &mut Working, peaks: &[f64], floor: f64) {
        let Working { rounding, summary, .. } = working;
        let of_sum = |side: Side| (summary.shape()[side] + 8) as f64 * f64::EPSILON;
        match self.step {
            Step::Positive => {}
            Step::Binary => *rounding = Rounding::default(),
            Step::Log => {
                rounding.stretch(std::f64::consts::LOG2_E / (1.0 + floor));
                rounding.relative = rounding.relative / (1.0 + floor) + 4.0 * f64::EPSILON;
            }
            Step::CenterRows => {
                let inherited = std::mem::take(&mut rounding.relative);
                let of_mean = |(before, after)| 2.0 * inherited * before + NOTICEABLE * after;
                rounding.add(peaks.iter().zip(&summary.peaks.rows).map(of_mean));
            }
            Step::ScaleRows => {
                // A deviation is as inexact as the entries, however much smaller it is.
                let of_divisor = |(row, (&peak, &divisor)): (usize, (&f64, &f64))| match divisor {
                    1.0 => 0.0,
                    _ => rounding.of_entry(row, peak) * (peak / divisor),
                };
                let errors: Vec<_> =
                    peaks.iter().zip(&self.values).enumerate().map(of_divisor).collect();
                rounding.add(errors.into_iter());
                rounding.relative += of_sum(Side::Columns);
            }
            Step::Tfidf => rounding.relative = 2.0 * rounding.relative + of_sum(Side::Rows),
        }
    }
}

/// Each row's deviation, or 1 if it is constant but for the rounding of earlier steps.
fn divisors(working: &Working) -> Result<Vec<f64>> {
    let divisor = |(row, Moments { deviation, .. })| {
        if deviation <= working.rounding.of_entry(row, working.summary.peaks.rows[row]) {
            return Ok(1.0);
        }
        if deviation < LEAST_DIVISOR {
            return Err(Error::Matrix(format!(
                "row {row} (counted from 0) varies by less than {LEAST_DIVISOR:e}, which is too \
                 little for scale-rows to divide by; scale the matrix toward 1"
            )));
        }
        Ok(deviation)
    };
    moments::of_rows(working)?.into_iter().enumerate().map(divisor).collect()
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
