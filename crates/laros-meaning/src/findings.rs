//! What was found out about one feature.

use serde::{Deserialize, Serialize};

use crate::Evidence;

/// The name of the annotation that every matrix has: the sum of each column as it was read.
pub const COLUMN_TOTAL: &str = "column total";

/// The keys that a feature gains in a result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Findings {
    /// Its tests against what is known of the columns, by rising p.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub associations: Vec<Association>,
    /// Its tests against sets of rows, by rising p.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enrichment: Vec<Enrichment>,
    /// The mean cosine between its partners in two halves of the columns, from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stability: Option<f64>,
    /// For each of its rows, the share of halves whose partner holds that row.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub row_stability: Vec<f64>,
}

/// A test of a feature against a number, or against one value of a category.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Association {
    /// The name of the annotation.
    pub annotation: String,
    /// How closely the two go together.
    #[serde(flatten)]
    pub link: Link,
    /// Hypergeometric for a category, and two-sided by Student's t for a number.
    #[serde(flatten)]
    pub evidence: Evidence,
}

/// How closely a feature goes with an annotation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "an association must have a \"value\" or a \"rho\"")]
#[non_exhaustive]
pub enum Link {
    /// Its columns against those that have one value.
    Category(Share),
    /// Its scores against a number.
    #[non_exhaustive]
    Number {
        /// Spearman's ρ.
        rho: f64,
    },
}

/// What a feature's columns share with those of one value. Columns without a value are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Share {
    /// The value, such as a cell type.
    pub value: String,
    /// The number of columns that have both.
    pub overlap: usize,
    /// That, as a share of the feature's columns.
    pub precision: f64,
    /// That, as a share of the value's columns.
    pub recall: f64,
}

/// A test of a feature's rows against a set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enrichment {
    /// The name of the set.
    pub set: String,
    /// The number of rows in both.
    pub overlap: usize,
    /// The number of the matrix's rows that are in the set.
    pub size: usize,
    /// Hypergeometric, against all the rows of the matrix.
    #[serde(flatten)]
    pub evidence: Evidence,
}

impl Association {
    /// What is shared, if the annotation is a category.
    pub fn share(&self) -> Option<&Share> {
        if let Link::Category(share) = &self.link { Some(share) } else { None }
    }

    /// ρ, if the annotation is a number.
    pub fn rho(&self) -> Option<f64> {
        if let Link::Number { rho } = self.link { Some(rho) } else { None }
    }
}

impl Findings {
    /// The associations with categories that pass, best first.
    pub fn categories(&self) -> impl Iterator<Item = (&Association, &Share)> {
        self.passing().filter_map(|found| Some((found, found.share()?)))
    }

    /// The associations that pass, best first.
    pub fn passing(&self) -> impl Iterator<Item = &Association> {
        self.associations.iter().filter(|found| found.evidence.passes())
    }

    /// The sets that pass, best first.
    pub fn sets(&self) -> impl Iterator<Item = &Enrichment> {
        self.enrichment.iter().filter(|found| found.evidence.passes())
    }
}
