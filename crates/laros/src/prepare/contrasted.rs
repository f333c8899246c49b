//! From a matrix to its residual.

use std::collections::BTreeMap;

use super::baseline::{Baseline, Batch, median_total, root_of_shares, root_totals};
use crate::{
    error::{Error, Result},
    matrix::{Edit, Entries, Groups, Residual, Rounding, Side, Sides, Vector, Working},
    memory::check_memory,
    simd,
};

/// Rows are damped from this share of the variance-weighted mean variance on. Less lets rare rows
/// count for more, and their noise too.
const QUIET: f64 = 0.03;
/// A variance below this share of its row's mean square is rounding error.
const CANCELLED: f64 = 1e-10;
/// What a batch takes for each row and for each column, in all the copies of its means and members.
const BATCH_BYTES: Sides<u128> = Sides { rows: 160, columns: 48 };

/// A residual, and how it was made.
pub struct Contrasted<'a> {
    pub residual: Residual<'a>,
    /// Its `batches` are the residual's groups.
    pub baseline: Baseline,
    /// The sum of squares of each row of the residual, in its own units.
    pub energies: Vec<f64>,
    /// The totals of the columns, if they were scaled.
    pub totals: Option<Vec<f64>>,
}

impl<'a> Contrasted<'a> {
    /// The residual of `working`, which is in the caller's units, or its negative if `lowered`.
    ///
    /// `labels` name each column's batch. What `known` has is used in place of the matrix's own.
    pub fn new(
        mut working: Working<'a>,
        labels: Option<&[String]>,
        lowered: bool,
        known: Option<&Baseline>,
    ) -> Result<Self> {
        let shape = working.matrix.shape();
        let is_scaled = known.map_or(working.summary.floor >= 0.0, |known| known.total.is_some());
        let roots = is_scaled.then(|| root_totals(&working)).transpose()?;
        let total = match known {
            Some(known) => known.total,
            None => roots.as_deref().map(median_total).transpose()?,
        };
        let mut peak = working.summary.peak();
        if let Some((roots, total)) = roots.as_ref().zip(total) {
            root_of_shares(roots, total).into_iter().try_for_each(|e| working.matrix.edit(e))?;
            let share = |(peak, root): (&f64, &f64)| peak.sqrt() / root;
            let shares = working.summary.peaks.columns.iter().zip(roots).map(share);
            peak = shares.fold(0.0, f64::max) * total.sqrt();
            // These are the counts from here on.
            working.rounding = Rounding::default();
        }

        let is_live = |column: usize| roots.as_ref().is_none_or(|roots| roots[column] > 0.0);
        let (names, batch_of) = batches(labels, shape.columns)?;
        let each = Side::BOTH.map(|side| BATCH_BYTES[side] * shape[side] as u128);
        let what = format!("the means of {} rows in {} batches", shape.rows, names.len());
        check_memory(&what, names.len() as u128 * each.iter().sum::<u128>())?;
        let mut groups = vec![Vector::default(); names.len()];
        for column in (0..shape.columns).filter(|&column| is_live(column)) {
            let batch = batch_of.get(column).map_or(0, |&batch| batch as usize);
            groups[batch].push(column as u32, 1.0);
        }
        let counts = observed_counts(&working, &groups)?;
        let mut own_means = means(&working, &groups, &counts)?;
        let scales = match known {
            Some(known) => known.scales.clone(),
            None if is_scaled => damping(&working, &own_means, &counts)?,
            None => Vec::new(),
        };
        if is_scaled {
            working.matrix.edit(Edit::ScaleLines(Side::Rows, scales.clone()))?;
            own_means.iter_mut().for_each(|m| m.iter_mut().zip(&scales).for_each(|(m, s)| *m *= s));
        }
        let mut batches = Vec::new();
        for ((name, means), group) in names.into_iter().zip(own_means).zip(&groups) {
            let seen = known.and_then(|known| known.batch(&name, labels.is_some()));
            let needs_others = seen.is_none() && (labels.is_some() || known.is_some());
            if needs_others && group.len() == 1 {
                return Err(lone_column(&name));
            }
            batches.push(seen.cloned().unwrap_or(Batch { name, means, levels: Vec::new() }));
        }

        // A row with no zero may lie far from zero, so it is centred before anything is rounded.
        // One whose empty cells are not zero is shifted until they are. Neither changes R.
        let levels = if is_scaled { Vec::new() } else { working.summary.levels.clone() };
        let mut shifts = shifts_of_full_rows(&working, &counts, &batches, &levels)?;
        let shift = shifts.iter().any(|&shift| shift != 0.0).then(|| shifts.clone());
        simd::add_scaled(&mut shifts, 1.0, &levels);
        let to_zero = (!levels.is_empty()).then_some(Edit::ShiftLines(Side::Rows, levels));
        let edits = to_zero.into_iter().chain(shift.map(Edit::ShiftNonzero));
        working.edit_unscaled(
            edits
                .chain(lowered.then_some(Edit::Scale(-1.0)))
                .chain(is_scaled.then_some(Edit::Settle)),
        )?;
        let working = working.scaled()?;
        let unit = if lowered { -working.scale } else { working.scale };
        let offsets = |batch: &Batch| -> Vec<f64> {
            batch.means.iter().zip(&shifts).map(|(mean, shift)| (mean - shift) * unit).collect()
        };
        let offsets: Vec<_> = batches.iter().map(offsets).collect();
        let mut energies = working.summary.energies.rows.clone();
        for (offsets, counts) in offsets.iter().zip(&counts) {
            for (row, energy) in energies.iter_mut().enumerate() {
                *energy = (*energy - counts[row] * offsets[row].powi(2)).max(0.0);
            }
        }
        let magnitude = peak * working.scale;
        Ok(Self {
            residual: Residual::new(working, groups, offsets, magnitude)?,
            baseline: Baseline { total, scales, batches, batch_of },
            energies,
            totals: roots.map(|roots| roots.iter().map(|root| root * root).collect()),
        })
    }

    /// ‖R‖_F², in the residual's own units.
    pub fn energy(&self) -> f64 {
        simd::norm_l1(&self.energies)
    }

    /// ‖R‖_F, in the caller's units.
    pub fn norm(&self) -> f64 {
        self.energy().sqrt() / self.residual.base.scale
    }

    /// The mean of each row of S over all batches.
    pub fn overall_means(&self) -> Vec<f64> {
        let shape = self.residual.base.matrix.shape();
        let mut means = vec![0.0; shape.rows];
        for (batch, group) in self.baseline.batches.iter().zip(self.residual.groups()) {
            simd::add_scaled(&mut means, group.len() as f64 / shape.columns as f64, &batch.means);
        }
        means
    }
}

/// The names of the batches in order, and each column's place among them.
fn batches(labels: Option<&[String]>, columns: usize) -> Result<(Vec<String>, Vec<u32>)> {
    let Some(labels) = labels else { return Ok((vec![String::new()], Vec::new())) };
    if labels.len() != columns {
        let cause = format!("there are {} batch labels for {columns} columns", labels.len());
        return Err(Error::Matrix(cause));
    }
    if let Some(column) = labels.iter().position(String::is_empty) {
        return Err(Error::Matrix(format!(
            "column {column} (counted from 0) has no batch; give it one, or leave it out"
        )));
    }
    let mut places: BTreeMap<_, _> = labels.iter().map(|label| (label, 0)).collect();
    places.values_mut().zip(0..).for_each(|(place, number)| *place = number);
    let batch_of = labels.iter().map(|label| places[label]).collect();
    Ok((places.into_keys().cloned().collect(), batch_of))
}

fn lone_column(batch: &str) -> Error {
    Error::Matrix(match batch {
        "" => "the features were found within batches, so a single column needs its batch".into(),
        _ => format!(
            "the batch {batch:?} has a single column, which has nothing to be compared with; \
             join it to another batch, or leave it out"
        ),
    })
}

/// For each group and row, the number of cells that are not missing.
fn observed_counts(working: &Working, groups: &Groups) -> Result<Vec<Vec<f64>>> {
    let inputs: Vec<_> = groups.iter().collect();
    let mut counts = match working.summary.missing {
        0 => vec![vec![0.0; working.matrix.shape().rows]; groups.len()],
        _ => working.matrix.product_with_each(Side::Rows, Entries::Missing, &inputs)?,
    };
    for (counts, group) in counts.iter_mut().zip(groups) {
        let size = group.len() as f64;
        simd::map(counts, move |missing| size - missing);
    }
    Ok(counts)
}

fn means(working: &Working, groups: &Groups, counts: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
    let inputs: Vec<_> = groups.iter().collect();
    let mut sums = working.matrix.product_with_each(Side::Rows, Entries::Values, &inputs)?;
    for (sums, counts) in sums.iter_mut().zip(counts) {
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum /= count.max(1.0));
    }
    match sums.iter().flatten().all(|mean| mean.is_finite()) {
        true => Ok(sums),
        false => Err(Error::Matrix("the rows' sums overflow; scale the matrix toward 1".into())),
    }
}

/// For each row the factor (1 + its variance / a quiet one)^(−1/4), which leaves a quiet row as it is
/// and takes a loud one halfway, in logarithms, to the others.
fn damping(working: &Working, means: &[Vec<f64>], counts: &[Vec<f64>]) -> Result<Vec<f64>> {
    // Divided by the number of columns, the squares add up to no more than the total.
    let columns = working.matrix.shape().columns;
    let share = (columns as f64).recip();
    let mut variances = working.matrix.product(
        Side::Rows,
        Entries::Squares,
        &Vector::ones(columns).map(|_| share),
    )?;
    for (row, variance) in variances.iter_mut().enumerate() {
        let of_means = means.iter().zip(counts).map(|(m, n)| n[row] * share * m[row] * m[row]);
        let observed: f64 = counts.iter().map(|counts| counts[row]).sum();
        let left = *variance - of_means.sum::<f64>();
        *variance = if left > CANCELLED * *variance { left / (observed * share) } else { 0.0 };
    }
    let largest = simd::norm_max(&variances);
    if largest == 0.0 {
        return Ok(vec![1.0; variances.len()]);
    }
    simd::map(&mut variances, move |variance| variance / largest);
    let typical = simd::dot(&variances, &variances) / simd::norm_l1(&variances);
    let factor = |variance: &f64| (1.0 + variance / (QUIET * typical)).sqrt().sqrt().recip();
    Ok(variances.iter().map(factor).collect())
}

/// The overall mean of each row that has no zero and no empty cell, and zero for the others.
fn shifts_of_full_rows(
    working: &Working,
    counts: &[Vec<f64>],
    batches: &[Batch],
    levels: &[f64],
) -> Result<Vec<f64>> {
    let nonzero = working.matrix.sums(Side::Rows, Entries::Nonzero)?;
    let shift = |(row, &nonzero): (usize, &f64)| {
        let observed: f64 = counts.iter().map(|counts| counts[row]).sum();
        let has_level = levels.get(row).is_some_and(|&level| level != 0.0);
        if nonzero < observed || observed == 0.0 || has_level {
            return 0.0;
        }
        let shares = counts.iter().map(|counts| counts[row] / observed);
        batches.iter().zip(shares).map(|(batch, share)| share * batch.means[row]).sum()
    };
    Ok(nonzero.iter().enumerate().map(shift).collect())
}
