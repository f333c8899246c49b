//! Each column's least-squares coefficients on all the features together.

use faer::{Mat, MatRef};

use crate::{
    error::Result,
    linalg::eigen,
    matrix::{Entries, Operator, Precision, Side, Vector, Working},
    simd,
};

/// Combinations of the unit u whose squared length is below this are taken for zero.
const DEPENDENT: f64 = 1e-12;

/// For each of `u`, its coefficient in each column of `matrix`.
///
/// Cells that are missing in `gaps` are left out of their column's fit. Otherwise they count as zero.
pub fn project(
    matrix: &dyn Operator,
    gaps: Option<&Working>,
    u: &[&Vector],
) -> Result<Vec<Vec<f64>>> {
    if u.is_empty() {
        return Ok(Vec::new());
    }
    // Features may differ in size by more than can be squared.
    let mut units: Vec<Vector> = u.iter().map(|&u| u.clone()).collect();
    let lengths: Vec<_> = units.iter_mut().map(|u| to_unit(&mut u.values)).collect();
    let sums =
        matrix.times_each(Side::Columns, Precision::Exact, &units.iter().collect::<Vec<_>>())?;
    let sums = Mat::from_fn(u.len(), matrix.shape().columns, |k, column| sums[k][column]);
    let gram = Mat::from_fn(u.len(), u.len(), |k, l| units[k].dot(&units[l]));
    let mut scores = pseudoinverse(gram.as_ref()) * &sums;

    if let Some(working) = gaps.filter(|working| working.summary.missing > 0) {
        let pairs = (0..u.len()).flat_map(|k| (0..=k).map(move |l| (k, l)));
        let pairs: Vec<_> = pairs.filter(|&(k, l)| gram[(k, l)] != 0.0).collect();
        let rows = matrix.shape().rows;
        let both = |&(k, l): &(usize, usize)| units[k].weighted(&units[l].to_dense(rows));
        let inputs: Vec<_> = pairs.iter().map(both).collect();
        let inputs: Vec<_> = inputs.iter().collect();
        let unseen = working.matrix.product_with_each(Side::Columns, Entries::Missing, &inputs)?;
        for column in (0..sums.ncols()).filter(|&j| unseen.iter().any(|x| x[j] != 0.0)) {
            let mut seen = gram.clone();
            for (&(k, l), unseen) in pairs.iter().zip(&unseen) {
                seen[(k, l)] -= unseen[column];
                seen[(l, k)] = seen[(k, l)];
            }
            scores.col_mut(column).copy_from(pseudoinverse(seen.as_ref()) * sums.col(column));
        }
    }
    let in_own_units = |(scores, length): (faer::RowRef<f64>, f64)| {
        scores.iter().map(|score| if length > 0.0 { score / length } else { 0.0 }).collect()
    };
    Ok(scores.row_iter().zip(lengths).map(in_own_units).collect())
}

/// Scales `x` to unit length, and returns the length that it had.
fn to_unit(x: &mut [f64]) -> f64 {
    let peak = simd::norm_max(x).max(f64::MIN_POSITIVE);
    simd::map(x, move |x| x / peak);
    peak * simd::normalise(x)
}

fn pseudoinverse(gram: MatRef<f64>) -> Mat<f64> {
    let (values, vectors) = eigen(gram);
    let inverse = |k: usize| if values[k] > DEPENDENT { values[k].recip() } else { 0.0 };
    Mat::from_fn(gram.nrows(), gram.ncols(), |i, k| vectors[(i, k)] * inverse(k))
        * vectors.transpose()
}
