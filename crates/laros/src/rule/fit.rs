//! From a support to a feature's u and v, and from u to the significance in any column.
//!
//! uvᵀ is the best rank-one fit to the block's observed cells. Without missing cells that is its
//! top singular pair. With them, u and v are refined by alternating least squares.

use crate::{
    Feature, Occurrence,
    error::Result,
    linalg::{multiply_vector, top_triple},
    matrix::{Entries, Problem, Side, Sides, Signs, Vector, Working},
    observer::Observer,
    rank_one::{LEAST_WEIGHT, Point},
    simd::{self, norm_l1},
};

/// Rounds of alternating least squares, which converges slowly if most cells are missing.
const MOST_ROUNDS: usize = 200;
/// A column pays for at least this share of a feature, so that a few cells cannot stand for it all.
const LEAST_SEEN: f64 = 0.5;

/// u and v on the support of `point`, in the units of `working`. v's largest magnitude is +1.
pub fn fit(working: &Working, point: &Point, observer: &dyn Observer) -> Result<Sides<Vec<f64>>> {
    let matrix = &*working.matrix;
    let support = point.support();
    let size = support.map(Vec::len);
    let block = Problem::from(working)
        .is_worth_gathering(size)
        .then(|| matrix.gather(&support))
        .transpose()?;
    let on_side =
        |side: Side, x: &[f64]| Vector { indices: support[side].clone(), values: x.to_vec() };
    let product = |side: Side, x: &[f64]| {
        observer.check()?;
        let Some(block) = &block else {
            let whole = matrix.product(side, Entries::Values, &on_side(side.other(), x))?;
            return Ok(Vector::picked(&whole, &support[side]).values);
        };
        let mut out = vec![0.0; size[side]];
        multiply_vector(&mut out, block.as_ref(), side, x);
        Ok(out)
    };
    let short = size.shorter();
    let top = top_triple(short, point.factors[short].values.clone(), 100, 1e-13, product)?;

    let mut u = top.vectors.rows;
    let refit = |side: Side, x: &[f64]| -> Result<Vec<f64>> {
        let weights = observed_energy(working, side, &on_side(side.other(), x), &support[side])?;
        Ok(product(side, x)?
            .iter()
            .zip(weights)
            .map(|(sum, weight)| quotient(*sum, weight))
            .collect())
    };
    let mut v = refit(Side::Columns, &u)?;
    for _ in 0..if working.summary.missing > 0 { MOST_ROUNDS } else { 0 } {
        let next = refit(Side::Rows, &v)?;
        let change = next.iter().zip(&u).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        (v, u) = (refit(Side::Columns, &next)?, next);
        if change <= 1e-12 * simd::norm_max(&u) {
            break;
        }
    }

    // The first of several equal magnitudes sets the sign, whatever rounding did to them.
    let peak = simd::norm_max(&v);
    let lead = v.iter().copied().find(|v| v.abs() >= peak * (1.0 - 1e-12)).unwrap_or(1.0);
    u.iter_mut().for_each(|u| *u *= lead);
    v.iter_mut().for_each(|v| *v = (*v / lead).clamp(-1.0, 1.0));
    Ok(Sides { rows: u, columns: v })
}

/// The columns of `working` that hold `feature`, and its significance in them. `direction` and `u`
/// are the feature's, on the rows of `working`.
pub fn locate(
    working: &Working,
    feature: &Feature,
    direction: &Vector,
    u: &Vector,
    excused: bool,
) -> Result<Occurrence> {
    let u = u.map(|u| u * working.scale);
    let pulls = working.matrix.product(Side::Columns, Entries::Values, direction)?;
    let columns = holders(working, Signs::Either, feature, direction, &pulls, excused)?;
    let sums = working.matrix.product(Side::Columns, Entries::Values, &u)?;
    let weights = observed_energy(working, Side::Columns, &u, &columns)?;
    let v = columns
        .iter()
        .zip(weights)
        .map(|(&column, weight)| quotient(sums[column as usize], weight));
    Ok(Occurrence {
        v: v.collect(),
        columns: columns.iter().map(|&column| column as usize).collect(),
    })
}

/// The columns that hold `feature`, given their `pulls` on its `direction`.
///
/// The test is the search's own half-step, so it gives back the feature's own columns. Its price is
/// waived for absent rows, and for missing cells if they are `excused`.
pub fn holders(
    working: &Working,
    signs: Signs,
    feature: &Feature,
    direction: &Vector,
    pulls: &[f64],
    excused: bool,
) -> Result<Vec<u32>> {
    let mut seen = vec![norm_l1(&direction.values); pulls.len()];
    if excused && working.summary.missing > 0 {
        let unseen =
            working.matrix.product(Side::Columns, Entries::Missing, &direction.map(f64::abs))?;
        simd::add_scaled(&mut seen, -1.0, &unseen);
    }
    let lambda = feature.objective / working.scale;
    let least = LEAST_SEEN * norm_l1(&feature.direction);
    let holds = |j: usize| {
        lambda * signs.reach(pulls[j]) - feature.theta * seen[j].max(least) > LEAST_WEIGHT
    };
    Ok((0..pulls.len() as u32).filter(|&j| holds(j as usize)).collect())
}

/// For each of the `lines` of `side`, Σ x² over its observed cells.
pub fn observed_energy(
    working: &Working,
    side: Side,
    x: &Vector,
    lines: &[u32],
) -> Result<Vec<f64>> {
    let energy = simd::dot(&x.values, &x.values);
    if working.summary.missing == 0 {
        return Ok(vec![energy; lines.len()]);
    }
    let unseen = working.matrix.product(side, Entries::Missing, &x.map(|x| x * x))?;
    let seen =
        |&line: &u32| Some(energy - unseen[line as usize]).filter(|&seen| seen > 1e-14 * energy);
    Ok(lines.iter().map(|line| seen(line).unwrap_or(0.0)).collect())
}

pub fn quotient(sum: f64, weight: f64) -> f64 {
    if weight > 0.0 { sum / weight } else { 0.0 }
}
