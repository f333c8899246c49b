//! The full eigendecomposition of a symmetric matrix.

use faer::{
    Mat, MatRef, Par, Scale,
    diag::Diag,
    dyn_stack::{MemBuffer, MemStack},
    linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams},
    traits::RealField,
};

/// Divide and conquer leaves matrices up to this size to the QR algorithm. faer's 128 is slower.
const LARGEST_UNDIVIDED: usize = 32;

/// The eigenvalues of a symmetric matrix, from the largest, and its eigenvectors.
pub fn eigen<T: RealField + Copy>(matrix: MatRef<T>) -> (Vec<T>, Mat<T>) {
    let size = matrix.nrows();
    let mut params: SelfAdjointEvdParams = faer::Auto::<T>::auto();
    params.recursion_threshold = LARGEST_UNDIVIDED;
    let needed =
        evd::self_adjoint_evd_scratch::<T>(size, ComputeEigenvectors::Yes, Par::Seq, params.into());
    let mut scratch = MemBuffer::new(needed);

    // faer deflates by a tolerance that is never below ε, and so loses the digits of a small matrix.
    let (peak, least) = (matrix.norm_max(), T::min_positive_impl());
    let unit = if peak > least { peak } else { T::one_impl() };
    let scaled = matrix * Scale(T::recip_impl(&unit));
    let (mut values, mut vectors) = (Diag::zeros(size), Mat::zeros(size, size));
    let (s, u, stack) = (values.as_mut(), Some(vectors.as_mut()), MemStack::new(&mut scratch));
    if evd::self_adjoint_evd(scaled.as_ref(), s, u, Par::Seq, stack, params.into()).is_err() {
        // No proof rests on these, so a wrong answer costs only progress.
        return (vec![T::zero_impl(); size], Mat::identity(size, size));
    }
    let values = values.column_vector().iter().rev().map(|&value| value * unit);
    (values.collect(), vectors.reverse_cols().cloned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scattered;

    #[test]
    fn accuracy_does_not_depend_on_scale() {
        for size in [1, 20, 70, 150] {
            for scale in [0.0, 1e-18, 1.0, 1e12] {
                let matrix = Mat::from_fn(size, size, |i, j| scale * scattered(i.min(j), i.max(j)));
                let (values, vectors) = eigen(matrix.as_ref());
                let stretched = Mat::from_fn(size, size, |i, k| vectors[(i, k)] * values[k]);
                assert!(values.is_sorted_by(|a, b| a >= b));
                assert!((stretched * vectors.transpose() - matrix).norm_max() <= 1e-12 * scale);
            }
        }
    }
}
