//! The stop: columns are picked on half of the rows, and must agree on the other half.
//!
//! For a unit x over the columns and a held-out row r, (rᵀx)² − Σ r²x² is the sum of the products of
//! different cells. Whatever the noise, that has mean zero if the columns are independent, and a
//! variance of at most 2(Σ r²x²)². So its sum over the rows gives a z-score.
//!
//! Several directions x are tested at once, and a feature takes at most one of them away. So each
//! that passes pays for a feature before the next test.

use std::sync::OnceLock;

use faer::MatRef;

use super::{
    choice::Search,
    half::{Half, share_of_trends},
    tuning::*,
};
use crate::{
    error::Result,
    linalg::Subspace,
    matrix::{Entries, Operator, Receiver, Residual, Side, Vector, collected},
    observer::Observer,
    simd::{self, dot, normalise},
};

pub struct HeldOut {
    halves: [Half; 2],
    /// The top directions of each half, once it has been used for picking.
    subspaces: [Option<Subspace>; 2],
}

impl HeldOut {
    pub fn new(halves: [Half; 2]) -> Self {
        Self { halves, subspaces: [None, None] }
    }

    /// The trends in the columns' totals, as orthonormal columns.
    pub fn depth(&self) -> MatRef<'_, f64> {
        self.halves[0].trends.columns.as_ref()
    }

    /// How many more features `residual`, of the given `energy`, surely has room for.
    pub fn credit(
        &mut self,
        residual: &Residual,
        energy: f64,
        observer: &dyn Observer,
    ) -> Result<usize> {
        let mut halves = self.halves.clone();
        if share_of_trends(residual, &halves, energy)? > MOST_FROM_SCALING {
            halves = halves.each_ref().map(Half::plain);
        }
        for (k, subspace) in self.subspaces.iter_mut().enumerate() {
            let (picking, held) = (&halves[k], &halves[1 - k]);
            let multiply = |side: Side, inputs: &[&Vector], receive: &Receiver| {
                picking.multiply(residual, side, inputs, receive)
            };
            let subspace =
                subspace.get_or_insert_with(|| Subspace::new(residual.shape().columns, VECTORS));
            for _ in 0..TEST_STEPS {
                observer.check()?;
                subspace.refine(|side, x| collected(x.len(), |to| multiply(side, x, to)))?;
            }
            let tops = (0..subspace.rank).map(|k| subspace.vectors.col_as_slice(k).to_vec());
            let passed = passing(residual, held, tops.collect())?;
            if passed > 0 {
                return Ok(passed);
            }
            // A small block can hide below the singular values of noise.
            let depth = picking.trends.columns.as_ref();
            let search = Search { multiply: &multiply, shape: residual.shape(), depth, observer };
            let Some(block) = search.race(subspace, SLOPE)? else { continue };
            let v = block.factors.columns.to_dense(residual.shape().columns);
            if passing(residual, held, vec![v])? > 0 {
                return Ok(1);
            }
        }
        Ok(0)
    }
}

/// How many of the `directions` the `held` rows agree with.
fn passing(residual: &Residual, held: &Half, mut directions: Vec<Vec<f64>>) -> Result<usize> {
    if directions.is_empty() {
        return Ok(0);
    }
    for x in &mut directions {
        residual.centre(x);
        held.confine(Side::Columns, x);
        normalise(x);
    }
    let inputs: Vec<_> = directions.iter().map(|x| Vector::from_dense(x)).collect();
    let inputs: Vec<_> = inputs.iter().collect();
    let images = collected(inputs.len(), |to| held.multiply(residual, Side::Rows, &inputs, to))?;
    let weights: Vec<_> = directions.iter().map(|x| variance_weights(residual, x)).collect();
    let variances = weighted_squares(residual, &weights)?;

    let trends = held.trends.rows.as_ref();
    let leverage =
        |row: usize| if trends.ncols() > 0 { trends.row(row).squared_norm_l2() } else { 0.0 };
    let shares: Vec<_> = (held.rows.iter().enumerate()).map(|(i, r)| r - leverage(i)).collect();
    let agrees = |&k: &usize| {
        let mut removed = vec![0.0; held.rows.len()];
        for part in residual.parts() {
            part.rows.add_to(&mut removed, part.columns.dot_dense(&directions[k]));
        }
        held.confine(Side::Rows, &mut removed);
        let expected = dot(&variances[k], &shares) + LEFTOVER * dot(&removed, &removed);
        let spread = simd::sum(&variances[k], &held.rows, |v, row| 2.0 * v * v * row).sqrt();
        dot(&images[k], &images[k]) - expected > AGREEMENT * spread
    };
    Ok((0..directions.len()).filter(agrees).count())
}

/// The w for which Σ w r² estimates the variance of rᵀx without bias. It is x², but for the
/// variance that centring a row moves from each of its n cells to the others.
fn variance_weights(residual: &Residual, x: &[f64]) -> Vec<f64> {
    let mut weights = vec![0.0; x.len()];
    for group in residual.groups() {
        let n = group.len() as f64;
        let total: f64 = group.iter().map(|(column, _)| x[column].powi(2)).sum();
        for (column, _) in group.iter() {
            weights[column] = match group.len() {
                0..3 => total,
                _ => (x[column].powi(2) - total / (n * (n - 1.0))) * n / (n - 2.0),
            };
        }
    }
    weights
}

/// For each w and each row, Σ w r², from r² = s² − 2s·pᵀq + (pᵀq)².
pub fn weighted_squares(residual: &Residual, weights: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
    let shape = residual.shape();
    let stored = residual.stored();
    let inputs: Vec<_> = weights.iter().map(|w| Vector::from_dense(w)).collect();
    let inputs: Vec<_> = inputs.iter().collect();
    let mut sums = stored.product_with_each(Side::Rows, Entries::RoughSquares, &inputs)?;

    // Term by term, so that the products of a batch read the same few columns.
    let terms: Vec<_> = residual.terms().collect();
    let weighted = |term: usize| weights.iter().map(move |w| (term, w));
    let pairs = (0..terms.len()).flat_map(weighted);
    let inputs: Vec<_> = pairs.map(|(term, w)| terms[term].columns.weighted(w)).collect();
    let crossed = vec![OnceLock::new(); inputs.len()];
    let multiplied = &inputs.iter().collect::<Vec<_>>();
    stored.products(Side::Rows, Entries::RoughValues, multiplied, &|k, product| {
        let input = inputs[k].as_dense(shape.columns);
        simd::map(product, |x| -2.0 * x);
        terms.iter().for_each(|term| term.rows.add_to(product, term.columns.dot_dense(&input)));
        crossed[k].get_or_init(|| terms[k / weights.len()].rows.weighted(product));
    })?;
    for (k, crossed) in crossed.iter().filter_map(OnceLock::get).enumerate() {
        crossed.add_to(&mut sums[k % weights.len()], 1.0);
    }
    Ok(sums)
}
