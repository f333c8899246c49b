//! Cholesky's factorisation, split among threads in a way that depends on the size alone.
//!
//! The split only reorders the terms of each sum, so the usual bound on rounding holds.

use faer::{
    Accum, MatMut, MatRef, Par,
    dyn_stack::{MemBuffer, MemStack},
    linalg::{
        cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch},
        triangular_solve::solve_lower_triangular_in_place,
    },
    reborrow::{Reborrow, ReborrowMut},
};

use super::product::{half, lower_gram};

/// A matrix up to this size is factorised on one thread.
const SMALL: usize = 320;

/// Overwrites the lower triangle of `a` with its factor, and returns whether there is one.
pub fn factorise(a: MatMut<f64>) -> bool {
    let size = a.nrows();
    if size <= SMALL {
        let scratch = cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut scratch);
        return cholesky_in_place(a, Default::default(), Par::Seq, stack, Default::default())
            .is_ok();
    }
    let (mut upper, _, mut square, mut lower) = a.split_at_mut(half(size), half(size));
    if !factorise(upper.rb_mut()) {
        return false;
    }
    divide(square.rb_mut(), upper.rb());
    lower_gram(lower.rb_mut(), Accum::Add, square.rb(), -1.0);
    factorise(lower)
}

/// `a` ← `a·factor⁻ᵀ`, in which each row stands alone.
fn divide(a: MatMut<f64>, factor: MatRef<f64>) {
    let rows = a.nrows();
    if 2 * rows <= SMALL {
        solve_lower_triangular_in_place(factor, a.transpose_mut(), Par::Seq);
    } else {
        let (top, bottom) = a.split_at_row_mut(half(rows));
        rayon::join(|| divide(top, factor), || divide(bottom, factor));
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;
    use crate::linalg::{gram, scattered};

    const SIZE: usize = 2 * SMALL + 37;

    fn definite() -> Mat<f64> {
        gram(Mat::from_fn(SIZE, 50, scattered).as_ref()) + Mat::<f64>::identity(SIZE, SIZE)
    }

    #[test]
    fn split_factor_gives_back_the_matrix() {
        let (matrix, mut factor) = (definite(), definite());
        assert!(factorise(factor.as_mut()));
        let factor = Mat::from_fn(SIZE, SIZE, |i, j| if i < j { 0.0 } else { factor[(i, j)] });
        let allowed = SIZE as f64 * f64::EPSILON * matrix.norm_max();
        assert!((&factor * factor.transpose() - &matrix).norm_max() <= allowed);
    }

    #[test]
    fn a_negative_direction_is_found_in_every_part() {
        for (i, j) in [(1, 0), (SMALL, 3), (SIZE - 1, 0), (SIZE - 1, SIZE - 2)] {
            let mut matrix = definite();
            matrix[(i, j)] = matrix[(i, i)] + matrix[(j, j)];
            assert!(!factorise(matrix.as_mut()), "at ({i}, {j})");
        }
    }
}
