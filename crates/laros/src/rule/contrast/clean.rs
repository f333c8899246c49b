//! A block that is evident by itself, in a table too small to spare half of its rows.
//!
//! In Gaussian noise, r rows of n cells lie as close to one line as these do with a chance of about
//! (1 − R²)^((n − 2)(r − 1)/2). That is weighed against the ways to choose the block.

use super::{held_out::weighted_squares, tuning::*};
use crate::{
    error::Result,
    matrix::{Operator, Precision, Residual, Side, Vector},
    rank_one::Point,
    rule::counting::ln_binomial,
    simd::normalise,
};

/// Whether the block of `point` is a good part of the `energy` of `residual`, and its rows hold
/// little else.
pub fn is_clean(residual: &Residual, point: &Point, energy: f64) -> Result<bool> {
    let shape = residual.shape();
    let size = point.shape();
    if point.value.powi(2) < CLEAN_SHARE * energy || size.rows < 3 || size.columns < 2 {
        return Ok(false);
    }
    let matrix: &dyn Operator = residual;
    let mut x = matrix.times(Side::Columns, Precision::Rough, &point.factors.rows)?;
    normalise(&mut x);
    let pulls = matrix.times(Side::Rows, Precision::Rough, &Vector::from_dense(&x))?;
    let energies = weighted_squares(residual, &[vec![1.0; shape.columns]])?.remove(0);
    let rows = point.factors.rows.iter().map(|(row, _)| row);
    let misfit = |row: usize| (1.0 - pulls[row].powi(2) / energies[row]).clamp(LEAST_MISFIT, 1.0);
    let typical = rows.map(misfit).sum::<f64>() / size.rows as f64;

    let freedom = shape.columns.saturating_sub(residual.terms().count() + 1) * (size.rows - 1);
    let choices: f64 = Side::BOTH.iter().map(|&side| ln_binomial(shape[side], size[side])).sum();
    Ok(typical < MOST_MISFIT && -typical.ln() * freedom as f64 / 2.0 > choices + CLEAN_SAFETY)
}
