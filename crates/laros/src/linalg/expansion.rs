//! Shrinking the singular values of a matrix that is close to one already decomposed.
//!
//! In units of the shrinkage, the result for Z is h(ZZᵀ)·Z, where h(x) = (1 − 1/√x)₊. The
//! eigenvectors of a nearby matrix nearly diagonalise ZZᵀ, and to first order h of a nearly diagonal
//! matrix multiplies each entry by a divided difference of h (Daleckii and Krein). That takes
//! products alone. They give only the *change* in the result, so single precision is enough.

use faer::{Mat, MatMut, MatRef, unzip, zip};

use super::{lines_as_columns, lines_as_columns_mut, product::multiply, shape};
use crate::{matrix::Side, simd::vectorised};

/// The error is about ‖ΔZ‖²/t, over this.
const SECOND_ORDER: f64 = 30.0;

/// The shrinkage of matrices near Z₀. All are held with the shorter side as their rows.
pub struct Expansion {
    long: Side,
    by: f64,
    /// Z₀ and its result.
    origin: Mat<f64>,
    image: Mat<f64>,
    /// The eigenvectors U of Z₀Z₀ᵀ.
    basis: Mat<f32>,
    /// Their eigenvalues, and UᵀZ₀, in units of `by`.
    squares: Vec<f64>,
    rotated: Mat<f32>,
}

impl Expansion {
    /// About `z`, whose singular values lowered `by` give `image`. `values` and `vectors` are all
    /// the eigenpairs of its smaller Gram matrix.
    pub fn new(
        z: MatRef<f64>,
        by: f64,
        image: MatRef<f64>,
        values: &[f64],
        vectors: MatRef<f64>,
    ) -> Self {
        let long = shape(z).shorter().other();
        let [origin, image] = [z, image].map(|x| lines_as_columns(x, long).to_owned());
        let basis = zip!(vectors).map(|unzip!(x)| *x as f32);
        let scaled = zip!(&origin).map(|unzip!(x)| (x * by.recip()) as f32);
        let rotated = product(basis.transpose(), scaled.as_ref());
        let squares = values.iter().map(|value| value / (by * by)).collect();
        Self { long, by, origin, image, basis, squares, rotated }
    }

    /// Writes the result for `z` into `out`, unless it would not be within about `accuracy`.
    #[must_use]
    pub fn shrink(&self, z: MatRef<f64>, accuracy: f64, out: MatMut<f64>) -> bool {
        let (z, unit) = (lines_as_columns(z, self.long), self.by.recip());
        let step = zip!(z, &self.origin).map(|unzip!(z, origin)| ((z - origin) * unit) as f32);
        let step = product(self.basis.transpose(), step.as_ref());
        // With R = UᵀZ, the change in RRᵀ is this plus its transpose.
        let mut rotated = zip!(&self.rotated, &step).map(|unzip!(r, step)| r + 0.5 * step);
        let half = product(rotated.as_ref(), step.transpose());
        let mut change = &half + half.transpose();
        if self.through_h(&mut change) > SECOND_ORDER * accuracy * unit {
            return false;
        }

        // The change in h(RRᵀ)·R.
        zip!(&mut rotated, &step).for_each(|unzip!(r, step)| *r += 0.5 * step);
        let mut total = product(change.as_ref(), rotated.as_ref());
        let weights: Vec<_> = self.squares.iter().map(|&square| h(square) as f32).collect();
        vectorised!(for j in 0..total.ncols() {
            let terms = step.col_as_slice(j).iter().zip(&weights);
            total.col_as_slice_mut(j).iter_mut().zip(terms).for_each(|(x, (a, b))| *x += a * b);
        });
        let total = product(self.basis.as_ref(), total.as_ref());
        zip!(lines_as_columns_mut(out, self.long), &self.image, &total)
            .for_each(|unzip!(out, image, total)| *out = image + self.by * f64::from(*total));
        true
    }

    /// Turns a `change` in RRᵀ into that in h(RRᵀ), and returns about ‖ΔR‖², as far as it matters.
    fn through_h(&self, change: &mut Mat<f32>) -> f64 {
        let size = self.squares.len();
        let squares: Vec<_> =
            (0..size).map(|k| (self.squares[k] + f64::from(change[(k, k)])).max(0.0)).collect();
        let roots: Vec<_> = squares.iter().map(|square| square.sqrt() as f32).collect();
        // How far each root is above 1, without the cancellation of single precision.
        let excesses: Vec<_> = squares.iter().map(|square| (square.sqrt() - 1.0) as f32).collect();
        let mut drifts = vec![0.0; size];
        vectorised!(for j in 0..size {
            let (column, own, own_excess) = (change.col_as_slice_mut(j), roots[j], excesses[j]);
            column[j] = 0.0;
            for (((entry, drift), &root), &excess) in
                column.iter_mut().zip(&mut drifts).zip(&roots).zip(&excesses)
            {
                // The divided difference of 1 − 1/max(1, r) in r is the share of the interval that
                // lies above 1, over the product of its ends there.
                let (high, low) = (excess.max(own_excess), excess.min(own_excess));
                let above = if low > 0.0 { 1.0 } else { high.max(0.0) / (high - low + 1e-30) };
                let moved = *entry / (root + own).max(1.0);
                *entry = moved * above / (root.max(1.0) * own.max(1.0));
                *drift += moved * moved;
            }
            column[j] = (h(squares[j]) - h(self.squares[j])) as f32;
        });
        drifts.into_iter().map(f64::from).sum()
    }
}

fn h(square: f64) -> f64 {
    1.0 - square.max(1.0).sqrt().recip()
}

fn product(a: MatRef<f32>, b: MatRef<f32>) -> Mat<f32> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    multiply(out.as_mut(), a, b);
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{Shrinker, scattered};

    #[test]
    fn it_errs_to_second_order() {
        for (rows, columns, unit) in [(40, 50, 1.0), (50, 40, 1e-9)] {
            let z = Mat::from_fn(rows, columns, scattered) * unit;
            let [mut exact, mut out] = [(); 2].map(|()| Mat::zeros(rows, columns));
            let (mut shrinker, by) = (Shrinker::new(shape(z.as_ref())), 3.0 * unit);
            shrinker.shrink(z.as_ref(), by, 0.0, exact.as_mut());
            let expansion = shrinker.expansion(z.as_ref(), by, exact.as_ref()).unwrap();
            for size in [1e-3, 1e-5] {
                let step = Mat::from_fn(rows, columns, |i, j| scattered(j, i + 50));
                let moved = &z + step * (size * unit);
                shrinker.shrink(moved.as_ref(), by, 0.0, exact.as_mut());
                assert!(expansion.shrink(moved.as_ref(), unit, out.as_mut()));
                assert!((&out - &exact).norm_l2() < 100.0 * size * size * unit);
                assert!(!expansion.shrink(moved.as_ref(), 1e-14 * unit, out.as_mut()));
            }
        }
    }
}
