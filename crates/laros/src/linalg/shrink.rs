//! Shrinking singular values: the proximal map of the nuclear norm.
//!
//! If U holds the singular vectors of Z's short side whose values σ exceed t, the result is
//! U·diag(1 − t/σ)·UᵀZ, so only eigenpairs of the small matrix ZZᵀ are needed. From one call to
//! the next, their number and their span change little. Where they are few, they are therefore
//! refined from the last call's by subspace iteration with a Chebyshev filter.
//! Where they are many, the last call's may serve for an [`Expansion`].

use faer::{Mat, MatMut, MatRef};

use super::{Expansion, eigen, gram, lines_as_columns_mut, product::multiply, shape, wide};
use crate::matrix::Sides;

/// Vectors kept beyond the predicted rank. More converge in fewer rounds, which cost more.
const SPARE: usize = 8;
/// Rounds of filtering after which the full decomposition would have been faster.
const MOST_ROUNDS: usize = 6;

/// Below this size the full decomposition is as fast as the expansion.
const SMALLEST_EXPANDED: usize = 24;

/// Remembers the last call's singular vectors, and the factors of its result.
pub struct Shrinker {
    /// The last call's eigenpairs: all of them, or those that were refined.
    values: Vec<f64>,
    basis: Mat<f64>,
    /// The result is `factors.rows` times the transpose of `factors.columns`.
    pub factors: Sides<Mat<f64>>,
    /// The result's nuclear norm.
    pub nuclear_norm: f64,
}

/// Eigenvalues from the largest, with their vectors.
type Eigen = (Vec<f64>, Mat<f64>);

impl Shrinker {
    pub fn new(shape: Sides<usize>) -> Self {
        let factors = shape.map(|&length| Mat::zeros(length, 0));
        Self { values: Vec::new(), basis: Mat::new(), factors, nuclear_norm: 0.0 }
    }

    /// Writes `z` with its singular values lowered by `by` into `out`, to within about `accuracy`.
    pub fn shrink(&mut self, z: MatRef<f64>, by: f64, accuracy: f64, out: MatMut<f64>) {
        let (short, z) = (shape(z).shorter(), wide(z));
        let square = gram(z);
        let partial = self.refine(square.as_ref(), by * by, accuracy);
        let (values, vectors) = partial.unwrap_or_else(|| eigen(square.as_ref()));
        let rank = values.iter().take_while(|&&value| value > by * by).count();
        let is_low = 4 * (rank + SPARE) <= z.nrows();
        self.basis = vectors
            .subcols(0, if is_low { vectors.ncols().min(rank + SPARE) } else { vectors.ncols() })
            .to_owned();
        self.nuclear_norm = values[..rank].iter().map(|value| value.sqrt() - by).sum();

        let mut across = Mat::zeros(z.ncols(), rank);
        multiply(across.as_mut(), z.transpose(), vectors.subcols(0, rank));
        let kept = |i, k: usize| vectors[(i, k)] * (1.0 - by / values[k].sqrt());
        let along = Mat::from_fn(z.nrows(), rank, kept);
        multiply(lines_as_columns_mut(out, short.other()), along.as_ref(), across.transpose());
        self.factors = Sides::with(short, along, across);
        self.values = values;
    }

    /// The expansion about the last call, given its arguments and `result`, if one would pay.
    pub fn expansion(&self, z: MatRef<f64>, by: f64, result: MatRef<f64>) -> Option<Expansion> {
        let is_full = self.basis.ncols() >= self.basis.nrows().max(SMALLEST_EXPANDED);
        is_full.then(|| Expansion::new(z, by, result, &self.values, self.basis.as_ref()))
    }

    /// The eigenpairs above `level` and a few more, if they can be had from the last call's.
    fn refine(&self, square: MatRef<f64>, level: f64, accuracy: f64) -> Option<Eigen> {
        let count = self.basis.ncols();
        if count < SPARE || 4 * count > square.nrows() {
            return None;
        }
        let mut basis = self.basis.clone();
        for round in 0..=MOST_ROUNDS {
            let image = square * &basis;
            let (values, rotation) = eigen((basis.transpose() * &image).as_ref());
            let (vectors, image) = (&basis * &rotation, image * &rotation);
            if values[count - 2] > level {
                return None;
            }
            // A vector's error is about its residual over its distance from the unwanted values,
            // and it enters the result with the weight σ − t.
            let floor = values[count - 1].max(1e-3 * level);
            let converged = |k: usize| {
                let residual = (image.col(k) - vectors.col(k) * values[k]).norm_l2();
                let weight = (values[k] + residual).sqrt() - level.sqrt();
                residual * weight <= accuracy * (values[k] - floor).max(0.0)
                    || residual <= 1e-14 * values[0]
            };
            if round > 0 && (0..count - 1).all(converged) {
                return Some((values, vectors));
            }
            basis = filter(square, vectors, floor, values[0]).qr().compute_thin_Q();
        }
        None
    }
}

/// Applies the Chebyshev polynomial that is small on [0, `floor`], of the highest degree at which
/// the eigenvalue `top` does not drown the others in rounding.
fn filter(square: MatRef<f64>, x: Mat<f64>, floor: f64, top: f64) -> Mat<f64> {
    let growth = (4.0 * top / floor).max(4.0).log10();
    let degree = ((13.0 / growth) as usize).clamp(1, 10);
    let mapped = |x: &Mat<f64>| square * x * (2.0 / floor) - x;
    let (mut current, mut last) = (mapped(&x), x);
    for _ in 1..degree {
        (current, last) = (mapped(&current) * 2.0 - last, current);
    }
    current
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scattered;

    #[test]
    fn warm_calls_agree_with_the_full_decomposition() {
        for (rows, columns) in [(1, 5), (90, 70), (64, 130)] {
            let mut shrinker = Shrinker::new(Sides { rows, columns });
            for call in 0..6 {
                let signal =
                    |i, j| (0..3).map(|k| scattered(i, k) * scattered(j, k + 7)).sum::<f64>();
                let drift = |i, j| 0.3 * scattered(i + 99, j) + 0.01 * scattered(i + call, j + 50);
                let z = Mat::from_fn(rows, columns, |i, j| signal(i, j) + drift(i, j));
                let (svd, by) = (z.thin_svd().unwrap(), if rows == 1 { 0.1 } else { 4.0 });
                let mut left = svd.U().to_owned();
                for k in 0..left.ncols() {
                    left.col_mut(k).iter_mut().for_each(|x| *x *= (svd.S()[k] - by).max(0.0));
                }
                let mut out = Mat::zeros(rows, columns);
                shrinker.shrink(z.as_ref(), by, 1e-10, out.as_mut());
                assert!((out - left * svd.V().transpose()).norm_l2() < 1e-8);
            }
        }
    }
}
