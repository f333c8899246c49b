//! The share of ‖A‖_F² that each feature explains, without forming any residual.
//!
//! Adding Fₖ = uvᵀ lowers ‖A − ΣF‖_F² by 2⟨A − F₁ − … − Fₖ₋₁, Fₖ⟩ − ‖Fₖ‖_F², and each of these
//! inner products is a product with vectors. Missing cells are left out of all of them.

use crate::{
    Feature,
    error::Result,
    matrix::{Entries, Side, Sides, Vector, Working},
};

/// A residual below this share of ‖A‖_F² is the rounding error of the sums above.
const ROUNDING: f64 = 1e-13;

/// Fills in `explained`, and returns ‖A − ΣF‖_F² as a share of ‖A‖_F².
pub fn explain(original: &Working, features: &mut [Feature]) -> Result<f64> {
    let fits: Vec<_> = features.iter().map(|feature| feature.factors(original.scale)).collect();
    let bilinear = |entries: Entries, pairs: &[Sides<Vector>]| {
        let values: Vec<_> = pairs.iter().map(|_| std::sync::OnceLock::new()).collect();
        let inputs: Vec<_> = pairs.iter().map(|pair| &pair.columns).collect();
        original.matrix.products(Side::Rows, entries, &inputs, &|k, product| {
            values[k].get_or_init(|| pairs[k].rows.dot_dense(product));
        })?;
        Result::Ok(values.into_iter().filter_map(|value| value.into_inner()).collect::<Vec<f64>>())
    };
    let with_matrix: Vec<f64> = bilinear(Entries::Values, &fits)?;
    let mut left = 1.0;
    for (k, feature) in features.iter_mut().enumerate() {
        let overlap =
            |other: &Sides<Vector>| Sides::from_fn(|side| entrywise(&fits[k][side], &other[side]));
        let mut overlaps: Vec<_> = fits[..=k].iter().map(overlap).collect();
        overlaps[k].rows = overlaps[k].rows.map(|x| x / 2.0);
        overlaps.retain(|pair| !pair.rows.is_empty() && !pair.columns.is_empty());
        let total = |x: &Vector| x.values.iter().sum::<f64>();
        let mut shared: f64 =
            overlaps.iter().map(|pair| total(&pair.rows) * total(&pair.columns)).sum();
        if original.summary.missing > 0 {
            shared -= bilinear(Entries::Missing, &overlaps)?.iter().sum::<f64>();
        }
        feature.explained = (2.0 * (with_matrix[k] - shared) / original.summary.energy()).min(1.0);
        left -= feature.explained;
    }
    Ok(beyond_rounding(left))
}

/// The `share` of ‖A‖_F² that features leave, or zero if that is only rounding.
pub fn beyond_rounding(share: f64) -> f64 {
    if share < ROUNDING { 0.0 } else { share }
}

fn entrywise(a: &Vector, b: &Vector) -> Vector {
    let mut product = Vector::default();
    a.beside(b, |index, a, b| {
        if a * b != 0.0 {
            product.push(index, a * b);
        }
    });
    product
}
