//! Transformations that a caller can ask for before the search, and their fitted values.

use serde::{Deserialize, Serialize};

use crate::{
    error::{Result, require},
    names::named,
};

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
    /// What rounding took from each mean, where rows vary so little that it matters. Else empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remainders: Vec<f64>,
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
