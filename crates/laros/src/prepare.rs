//! Transformations that a caller can ask for before the search, and their fitted values.

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result, require},
    matrix::{Edit, Entries, Matrix, Side, Working},
    names::named,
};

/// A row whose spread is below this share of its size is constant, but for rounding.
const CONSTANT: f64 = 1e-12;

/// A transformation of the matrix. Missing cells stay missing and take no part in a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Step {
    /// log₂(1 + x).
    Log,
    /// Subtracts each row's mean.
    CenterRows,
    /// Divides each row by its standard deviation. A constant row is left as it is.
    ScaleRows,
    /// Sets negative entries to zero.
    Positive,
    /// 1 for positive entries and 0 for the others.
    Binary,
    /// Multiplies each row by 1 + ln((1 + n)/(1 + df)), where df of its n entries are not zero,
    /// and then scales each column to unit length.
    Tfidf,
}

named!(Step {
    Log = "log",
    CenterRows = "center-rows",
    ScaleRows = "scale-rows",
    Positive = "positive",
    Binary = "binary",
    Tfidf = "tfidf",
});

/// A step, with what it learned from the matrix, so that new columns can be treated alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The step.
    pub step: Step,
    /// For each row its mean, divisor or inverse document frequency. Empty for other steps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<f64>,
}

/// Whether to work on MAX − A, whose bright features are the dark ones of A.
///
/// In JSON it is `false`, `true` or the number MAX.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "FlagOrNumber", into = "FlagOrNumber")]
pub enum Negative {
    /// Work on A.
    No,
    /// MAX is the largest entry.
    FromLargest,
    /// MAX is as given.
    From(f64),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "negative must be true, false or a number")]
enum FlagOrNumber {
    Flag(bool),
    Number(f64),
}

impl From<FlagOrNumber> for Negative {
    fn from(value: FlagOrNumber) -> Self {
        match value {
            FlagOrNumber::Flag(false) => Self::No,
            FlagOrNumber::Flag(true) => Self::FromLargest,
            FlagOrNumber::Number(maximum) => Self::From(maximum),
        }
    }
}

impl From<Negative> for FlagOrNumber {
    fn from(negative: Negative) -> Self {
        match negative {
            Negative::From(maximum) => Self::Number(maximum),
            flag => Self::Flag(flag == Negative::FromLargest),
        }
    }
}

impl Negative {
    pub(crate) fn validate(self) -> Result<()> {
        let Self::From(maximum) = self else { return Ok(()) };
        require(maximum.is_finite(), "negative", || format!("must be finite, not {maximum}"))
    }
}

/// A matrix that is ready for the solvers, and how it was made so.
pub(crate) struct Prepared<'a> {
    pub working: Working<'a>,
    pub fitted: Vec<Fitted>,
    pub maximum: Option<f64>,
}

/// Fits and applies each step in turn, then takes the negative.
pub(crate) fn prepare<'a>(
    matrix: &'a dyn Matrix,
    steps: &[Step],
    negative: Negative,
) -> Result<Prepared<'a>> {
    let mut working = Working::new(matrix.fork())?;
    let mut fitted = Vec::new();
    for &step in steps {
        let step = Fitted::fit(step, &working)?;
        step.apply(&mut working)?;
        fitted.push(step);
    }
    let maximum = match negative {
        Negative::No => None,
        Negative::FromLargest => Some(working.largest() / working.scale),
        Negative::From(maximum) => Some(maximum),
    };
    if let Some(maximum) = maximum {
        working.edit_unscaled(Edit::Reflect(maximum))?;
    }
    Ok(Prepared { working, fitted, maximum })
}

impl Fitted {
    fn fit(step: Step, working: &Working) -> Result<Self> {
        let mut values = Vec::new();
        match step {
            Step::Log | Step::Positive | Step::Binary => {}
            Step::CenterRows | Step::ScaleRows => {
                let peaks = &working.summary.peaks.rows;
                for ((mean, deviation), peak) in row_moments(working)?.into_iter().zip(peaks) {
                    let is_constant = deviation <= CONSTANT * mean.abs();
                    values.push(match (step, is_constant) {
                        // A rounded mean would leave a trace, which could pass for a feature.
                        (Step::CenterRows, true) => peak.copysign(mean) / working.scale,
                        (Step::CenterRows, false) => mean / working.scale,
                        (_, true) => 1.0,
                        (_, false) => deviation / working.scale,
                    });
                }
            }
            Step::Tfidf => {
                let documents = working.matrix.shape().columns as f64;
                values = working.matrix.sums(Side::Rows, Entries::Nonzero)?;
                values.iter_mut().for_each(|df| *df = 1.0 + ((1.0 + documents) / (1.0 + *df)).ln());
            }
        }
        Ok(Self { step, values })
    }

    /// Whether the step keeps a value for each row.
    pub(crate) fn has_values(&self) -> bool {
        matches!(self.step, Step::CenterRows | Step::ScaleRows | Step::Tfidf)
    }

    /// The same step for `count` other rows, given the `places` of its own among them.
    pub(crate) fn moved(&self, places: &[Option<u32>], count: usize) -> Self {
        let mut values = vec![0.0; if self.has_values() { count } else { 0 }];
        for (place, &value) in places.iter().zip(&self.values) {
            place.iter().for_each(|&place| values[place as usize] = value);
        }
        Self { step: self.step, values }
    }

    pub(crate) fn apply(&self, working: &mut Working) -> Result<()> {
        if self.step == Step::Log && working.summary.floor <= -working.scale {
            return Err(Error::Matrix(format!(
                "the step log needs entries above -1, but the smallest is {:?}; \
                 the data may be logarithms already",
                working.summary.floor / working.scale
            )));
        }
        working.edit_unscaled(self.edit())?;
        if self.step == Step::Tfidf {
            working.edit_unscaled(Self::unit_columns(working))?;
        }
        Ok(())
    }

    /// The step, but for the scaling of columns that ends [`Step::Tfidf`].
    pub(crate) fn edit(&self) -> Edit {
        match self.step {
            Step::Log => Edit::Log,
            Step::Positive => Edit::Positive,
            Step::Binary => Edit::Binary,
            Step::CenterRows => Edit::ShiftLines(Side::Rows, self.values.clone()),
            Step::ScaleRows => Edit::ScaleLines(Side::Rows, reciprocals(&self.values)),
            Step::Tfidf => Edit::ScaleLines(Side::Rows, self.values.clone()),
        }
    }

    pub(crate) fn unit_columns(working: &Working) -> Edit {
        let energies = working.summary.energies.columns.iter();
        let lengths: Vec<_> = energies.map(|energy| energy.sqrt() / working.scale).collect();
        Edit::ScaleLines(Side::Columns, reciprocals(&lengths))
    }
}

fn reciprocals(values: &[f64]) -> Vec<f64> {
    values.iter().map(|&value| if value > 0.0 { value.recip() } else { 0.0 }).collect()
}

/// The mean and standard deviation of the observed cells of each row.
fn row_moments(working: &Working) -> Result<Vec<(f64, f64)>> {
    let matrix = &*working.matrix;
    let observed: Vec<_> = (matrix.sums(Side::Rows, Entries::Missing)?.iter())
        .map(|missing| (matrix.shape().columns as f64 - missing).max(1.0))
        .collect();
    let mut means = matrix.sums(Side::Rows, Entries::Values)?;
    means.iter_mut().zip(&observed).for_each(|(sum, count)| *sum /= count);
    let spreads: Vec<_> = if working.summary.stored < matrix.shape().cells() {
        // Centring would fill the matrix. The difference below cancels only in a row without zeros.
        let spread = |((&energy, mean), count): ((&f64, &f64), &f64)| {
            Some(energy - count * mean * mean).filter(|&left| left > 1e-12 * energy).unwrap_or(0.0)
        };
        working.summary.energies.rows.iter().zip(&means).zip(&observed).map(spread).collect()
    } else {
        let mut centred = matrix.fork();
        centred.edit(Edit::ShiftLines(Side::Rows, means.clone()))?;
        centred.summary()?.energies.rows
    };
    let deviations = spreads.iter().zip(&observed).map(|(spread, count)| (spread / count).sqrt());
    Ok(means.into_iter().zip(deviations).collect())
}
