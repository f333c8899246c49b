//! Half of the rows of a residual, less what scaling the columns leaves in it.
//!
//! Counts of unequal depth keep a trace of each column's total through the scaling and the square
//! root, and scaling ties every row to the others. The first effect is a smooth function of the
//! total, and both are smooth functions of the row's mean. So a few such *trends* are projected out
//! on either side.

use faer::Mat;
use rayon::prelude::*;

use super::tuning::*;
use crate::{
    error::Result,
    linalg::orthonormal,
    matrix::{Operator, Precision, Receiver, Residual, Side, Sides, Vector},
    rank_one::largest,
    simd::{self, add_scaled, dot},
};

/// One half of the rows, and the trends on each side as orthonormal columns.
#[derive(Clone)]
pub struct Half {
    /// 1 for each row in it, and 0 for the others.
    pub rows: Vec<f64>,
    pub trends: Sides<Mat<f64>>,
}

impl Half {
    /// Two halves of about equal energy. Their trends follow the rows' `means` and the columns'
    /// `totals`, if the columns were scaled.
    pub fn both(
        residual: &Residual,
        energies: &[f64],
        means: &[f64],
        totals: Option<&[f64]>,
    ) -> [Self; 2] {
        let by_depth = totals.map_or(Mat::new(), |totals| depth_trends(residual, totals));
        let ranked = largest(energies, energies.len());
        [true, false].map(|is_first| {
            // Dealt out as A, B, B, A, so that neither half always has the stronger of a pair.
            let mut rows = vec![0.0; energies.len()];
            for (rank, &row) in ranked.iter().enumerate() {
                rows[row as usize] = f64::from(matches!(rank % 4, 0 | 3) == is_first);
            }
            let by_mean = totals.map_or(Mat::new(), |_| mean_trends(&rows, means));
            Self { rows, trends: Sides { rows: by_mean, columns: by_depth.clone() } }
        })
    }

    /// The same rows, with no trend taken out.
    pub fn plain(&self) -> Self {
        Self { rows: self.rows.clone(), trends: Sides::from_fn(|_| Mat::new()) }
    }

    /// Confines `x`, which has an entry for each line of `side`, to this half and off the trends.
    pub fn confine(&self, side: Side, x: &mut [f64]) {
        if side == Side::Rows {
            x.iter_mut().zip(&self.rows).for_each(|(x, kept)| *x *= kept);
        }
        for k in 0..self.trends[side].ncols() {
            let trend = self.trends[side].col_as_slice(k);
            add_scaled(x, -dot(x, trend), trend);
        }
    }

    /// The products of this half of `residual`, roughly.
    pub fn multiply(
        &self,
        residual: &Residual,
        side: Side,
        inputs: &[&Vector],
        receive: &Receiver,
    ) -> Result<()> {
        let confined = |input: &&Vector| {
            let mut input = input.to_dense(residual.shape()[side.other()]);
            self.confine(side.other(), &mut input);
            Vector::from_dense(&input)
        };
        let inputs: Vec<_> = inputs.par_iter().map(confined).collect();
        let inputs: Vec<_> = inputs.iter().collect();
        residual.multiply(side, Precision::Rough, &inputs, &|k, product| {
            self.confine(side, product);
            receive(k, product);
        })
    }
}

/// The share of the `energy` of `residual` that lies along the trends, beyond what chance puts there.
pub fn share_of_trends(residual: &Residual, halves: &[Half; 2], energy: f64) -> Result<f64> {
    let matrix: &dyn Operator = residual;
    let along = |side: Side, trends: &[&Mat<f64>]| {
        let columns = trends.iter().flat_map(|t| (0..t.ncols()).map(|k| t.col_as_slice(k)));
        let inputs: Vec<_> = columns.map(Vector::from_dense).collect();
        if inputs.is_empty() {
            return Ok(0.0);
        }
        let inputs: Vec<_> = inputs.iter().collect();
        let products = matrix.times_each(side.other(), Precision::Rough, &inputs)?;
        let lines = match side {
            Side::Rows => halves.iter().map(|half| simd::norm_l1(&half.rows)).sum(),
            Side::Columns => matrix.shape().columns as f64,
        };
        let share = products.iter().map(|product| dot(product, product)).sum::<f64>() / energy;
        Result::Ok(share - inputs.len() as f64 / lines)
    };
    let by_mean = along(Side::Rows, &halves.each_ref().map(|half| &half.trends.rows))?;
    Ok(by_mean.max(along(Side::Columns, &[&halves[0].trends.columns])?))
}

/// The logarithm of each column's total, and its square.
fn depth_trends(residual: &Residual, totals: &[f64]) -> Mat<f64> {
    let mut logarithms: Vec<_> = totals.iter().map(|t| t.clamp(1e-300, 1e300).ln()).collect();
    residual.centre(&mut logarithms);
    // Totals that are equal but for rounding have no trend.
    let count = match simd::norm_max(&logarithms) > 1e-6 {
        true => (totals.len() / LINES_PER_TREND).min(2),
        false => 0,
    };
    let power = |exponent: usize| {
        let mut trend: Vec<_> = logarithms.iter().map(|x| x.powi(exponent as i32)).collect();
        residual.centre(&mut trend);
        trend
    };
    orthonormal(&(1..=count).map(power).collect::<Vec<_>>())
}

/// Each row's mean, its root and a constant, on the given `rows`.
fn mean_trends(rows: &[f64], means: &[f64]) -> Mat<f64> {
    let count = (simd::norm_l1(rows) as usize / LINES_PER_TREND).max(1);
    let unit = simd::norm_max(means).max(f64::MIN_POSITIVE);
    let functions: [fn(f64) -> f64; 3] = [|mean| mean, f64::sqrt, |_| 1.0];
    let trend = |f: &fn(f64) -> f64| rows.iter().zip(means).map(|(r, m)| r * f(m / unit)).collect();
    orthonormal(&functions.iter().take(count).map(trend).collect::<Vec<_>>())
}
