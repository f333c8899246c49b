//! What contrast measures each cell against.
//!
//! Data with no negative entry is taken for counts or intensities. Its columns are scaled to one
//! total, and square roots even out the noise. Rows that still vary far more than others are
//! damped, lest a few abundant ones decide everything. That, or signed data as it is, is S. The residual R
//! is S less each row's mean in each batch.

use serde::{Deserialize, Serialize};

use super::moments::levellers;
use crate::{
    error::{Error, Result},
    matrix::{Edit, Entries, Side, Working},
    simd,
};

/// What contrast took from the matrix, so that new columns can be treated alike.
///
/// S is the row's scale × √(A × `total` / the column's total), or A itself if there is no `total`.
/// R is S less the [`mean`](Self::mean). It is zero in a missing cell, and in a column whose total is zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Baseline {
    /// The median of the columns' totals that are not zero, unless A has a negative entry.
    pub total: Option<f64>,
    /// For each row a factor of at most 1, which is smaller the more the row varies. Empty if there
    /// is no `total`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scales: Vec<f64>,
    /// The batches. If none were given there is one, with an empty name.
    pub batches: Vec<Batch>,
    /// For each column, its place among `batches`. Empty if none were given.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub batch_of: Vec<u32>,
}

/// Columns that are measured against each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Batch {
    /// Its label.
    pub name: String,
    /// The mean of each row of S in it.
    pub means: Vec<f64>,
    /// For each feature, the mean of v in it. A feature is removed as u(v − level)ᵀ.
    pub levels: Vec<f64>,
}

impl Baseline {
    /// What is subtracted from S in the given row and column of the original matrix.
    ///
    /// # Panics
    ///
    /// If the row is outside the matrix.
    pub fn mean(&self, row: usize, column: usize) -> f64 {
        self.batches[self.batch_of.get(column).map_or(0, |&batch| batch as usize)].means[row]
    }

    /// The name of each original column's batch, if batches were given.
    pub fn labels(&self) -> Option<Vec<String>> {
        let name = |&batch: &u32| Some(self.batches.get(batch as usize)?.name.clone());
        self.batch_of.iter().map(name).collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())
    }

    /// Whether it has all that a matrix of `shape` with so many `features` needs.
    pub(crate) fn fits(&self, (rows, columns): (usize, usize), features: usize) -> bool {
        let is_whole = |batch: &Batch| batch.means.len() == rows && batch.levels.len() == features;
        !self.batches.is_empty()
            && self.batches.iter().all(is_whole)
            && [0, columns].contains(&self.batch_of.len())
            && self.batch_of.iter().all(|&batch| (batch as usize) < self.batches.len())
            && self.total.is_none_or(|total| total > 0.0)
            && self.scales.len() == if self.total.is_some() { rows } else { 0 }
    }

    /// The same for `count` other rows, given the `places` of its own among them.
    pub(crate) fn moved(&self, places: &[Option<u32>], count: usize) -> Self {
        let mut baseline = self.clone();
        if self.total.is_some() {
            baseline.scales = moved(&self.scales, places, count);
        }
        for batch in &mut baseline.batches {
            batch.means = moved(&batch.means, places, count);
        }
        baseline
    }

    /// The edits that make S of `working`, which is in the caller's units.
    pub(crate) fn edits(&self, working: &Working) -> Result<Vec<Edit>> {
        let Some(total) = self.total else { return Ok(Vec::new()) };
        let mut edits = root_of_shares(&root_totals(working)?, total);
        edits.push(Edit::ScaleLines(Side::Rows, self.scales.clone()));
        Ok(edits)
    }

    /// The batch that columns of this label belong to, if it was seen.
    pub(super) fn batch(&self, name: &str, is_labelled: bool) -> Option<&Batch> {
        match (is_labelled, self.batch_of.is_empty()) {
            (true, _) => self.batches.iter().find(|batch| batch.name == name),
            (false, true) => self.batches.first(),
            (false, false) => None,
        }
    }
}

/// `values` at their `places` among `count`, and zero elsewhere.
pub(super) fn moved(values: &[f64], places: &[Option<u32>], count: usize) -> Vec<f64> {
    let mut moved = vec![0.0; count];
    for (place, &value) in places.iter().zip(values) {
        place.iter().for_each(|&place| moved[place as usize] = value);
    }
    moved
}

/// The square root of each column's total, which unlike the total cannot overflow.
pub(super) fn root_totals(working: &Working) -> Result<Vec<f64>> {
    if working.summary.floor < 0.0 {
        return Err(Error::Matrix(format!(
            "the features were found in data with no negative entry, but this has {:?}; \
             give it in the same units, before any logarithm or centring",
            working.summary.floor
        )));
    }
    let mut matrix = working.matrix.fork();
    let levellers = levellers(working, Side::Columns);
    if let Some(factors) = &levellers {
        matrix.edit(Edit::ScaleLines(Side::Columns, factors.clone()))?;
    }
    let mut roots = matrix.sums(Side::Columns, Entries::Values)?;
    simd::map(&mut roots, f64::sqrt);
    for (root, factor) in roots.iter_mut().zip(levellers.iter().flatten()) {
        *root /= factor.sqrt();
    }
    Ok(roots)
}

/// The median of the totals that are not zero, or 1 if all are.
pub(super) fn median_total(roots: &[f64]) -> Result<f64> {
    let mut roots: Vec<_> = roots.iter().copied().filter(|&root| root > 0.0).collect();
    roots.sort_by(f64::total_cmp);
    let Some(last) = roots.len().checked_sub(1) else { return Ok(1.0) };
    let half = |root: f64| root * root / 2.0;
    let median = half(roots[last / 2]) + half(roots[last.div_ceil(2)]);
    let cause = || format!("the columns' totals are about {median:e}; scale the matrix toward 1");
    median.is_normal().then_some(median).ok_or_else(|| Error::Matrix(cause()))
}

pub(super) fn root_of_shares(roots: &[f64], total: f64) -> Vec<Edit> {
    let reciprocals = roots.iter().map(|&root| if root > 0.0 { root.recip() } else { 0.0 });
    let factors: Vec<_> = reciprocals.clone().map(|factor| factor * total.sqrt()).collect();
    if factors.iter().all(|&factor| factor == 0.0 || factor.is_normal()) {
        return vec![Edit::Sqrt, Edit::ScaleLines(Side::Columns, factors)];
    }
    let to_shares = Edit::ScaleLines(Side::Columns, reciprocals.collect());
    vec![Edit::Sqrt, to_shares, Edit::Scale(total.sqrt())]
}
