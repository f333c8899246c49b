//! Means, deviations and lengths of lines, accurate over the whole range of doubles.

use std::ops::RangeInclusive;

use crate::{
    error::Result,
    matrix::{Edit, Entries, Side, Working},
};

/// A line whose largest entry is in this range can be squared as it is, and so can its spread.
const SQUARABLE: RangeInclusive<f64> = 1e-120..=1e120;

/// For each line of `side`, a power of two that brings it into range. `None` if none needs one.
pub fn levellers(working: &Working, side: Side) -> Option<Vec<f64>> {
    let leveller = |&peak: &f64| match peak == 0.0 || SQUARABLE.contains(&peak) {
        true => 1.0,
        false => 2f64.powi(-peak.log2().round().clamp(-1000.0, 1000.0) as i32),
    };
    let factors: Vec<_> = working.summary.peaks[side].iter().map(leveller).collect();
    factors.iter().any(|&factor| factor != 1.0).then_some(factors)
}

/// Of the observed cells of one row.
pub struct Moments {
    /// The mean is the sum of these two. It is exact for a constant row.
    pub mean: f64,
    pub remainder: f64,
    /// It is zero only for a constant row.
    pub deviation: f64,
}

/// The corrected two-pass algorithm. Zeros that are not stored are accounted for, not filled in.
pub fn of_rows(working: &Working) -> Result<Vec<Moments>> {
    let shape = working.matrix.shape();
    let mut matrix = working.matrix.fork();
    let levellers = levellers(working, Side::Rows);
    if let Some(factors) = &levellers {
        matrix.edit(Edit::ScaleLines(Side::Rows, factors.clone()))?;
    }
    let mut counts = matrix.sums(Side::Rows, Entries::Missing)?;
    counts.iter_mut().for_each(|count| *count = shape.columns as f64 - *count);
    let mut means = matrix.sums(Side::Rows, Entries::Values)?;
    means.iter_mut().zip(&counts).for_each(|(sum, count)| *sum /= count.max(1.0));

    // For each row, how many cells are left unshifted.
    let mut zeros = vec![0.0; shape.rows];
    if working.summary.stored < shape.cells() {
        let nonzero = matrix.sums(Side::Rows, Entries::Nonzero)?;
        zeros = counts.iter().zip(nonzero).map(|(count, nonzero)| count - nonzero).collect();
        matrix.edit(Edit::ShiftNonzero(means.clone()))?;
    } else {
        matrix.edit(Edit::ShiftLines(Side::Rows, means.clone()))?;
    }
    let sums = matrix.sums(Side::Rows, Entries::Values)?;
    let centred = matrix.summary()?;
    let moments = |row: usize| {
        let count = counts[row].max(1.0);
        let mean = means[row];
        let remainder = (sums[row] - zeros[row] * mean) / count;
        let square = (centred.energies.rows[row] + zeros[row] * mean * mean) / count;
        let unit = levellers.as_ref().map_or(1.0, |factors| factors[row]);
        // A constant row is left with one small multiple of an ulp, whose sums are exact.
        if zeros[row] == 0.0 && remainder.abs() == centred.peaks.rows[row] {
            return Moments { mean: (mean + remainder) / unit, remainder: 0.0, deviation: 0.0 };
        }
        let deviation = (square - remainder * remainder).max(0.0).sqrt();
        let deviation = if deviation > 0.0 { (deviation / unit).max(0f64.next_up()) } else { 0.0 };
        Moments { mean: mean / unit, remainder: remainder / unit, deviation }
    };
    Ok((0..shape.rows).map(moments).collect())
}
