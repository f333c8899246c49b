//! The top eigenpair or singular triple of an operator, from products with it.
//!
//! Lanczos approaches the top value from below, so nothing here proves a bound.

use faer::{Mat, MatRef};

use super::{multiply_vector, scattered, shape};
use crate::{
    error::Result,
    matrix::{Side, Sides},
    simd::{add_scaled, dot, normalise},
};

/// An approximate eigenpair: ‖Gx − `value`·x‖ = `residual` for the unit `vector` x.
pub struct Eigenpair {
    pub value: f64,
    pub vector: Vec<f64>,
    pub residual: f64,
}

/// A singular value with its unit vectors, or zeros.
pub struct Triple {
    pub value: f64,
    pub vectors: Sides<Vec<f64>>,
}

/// Runs Lanczos on a symmetric operator until the residual is within `tolerance(value)`.
pub fn top_eigenpair(
    mut start: Vec<f64>,
    most_steps: usize,
    tolerance: impl Fn(f64) -> f64,
    mut apply: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<Eigenpair> {
    let most_steps = most_steps.min(start.len());
    normalise(&mut start);
    let mut basis = vec![start];
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    loop {
        let steps = basis.len();
        let mut next = apply(&basis[steps - 1])?;
        diagonal.push(dot(&next, &basis[steps - 1]));
        for earlier in basis.iter().rev().chain(&basis) {
            let overlap = dot(&next, earlier);
            add_scaled(&mut next, -overlap, earlier);
        }
        let length = normalise(&mut next);
        let last = steps >= most_steps || length <= 1e-15 * diagonal[0].abs();
        // The small eigenproblem is solved less often as it grows.
        if last || steps % steps.div_ceil(8) == 0 {
            let (value, weights) = top_of_tridiagonal(&diagonal, &beside);
            let residual = length * weights[steps - 1].abs();
            if last || residual <= tolerance(value) {
                let mut vector = vec![0.0; next.len()];
                basis
                    .iter()
                    .zip(weights)
                    .for_each(|(x, weight)| add_scaled(&mut vector, weight, x));
                return Ok(Eigenpair { value, vector, residual });
            }
        }
        beside.push(length);
        basis.push(next);
    }
}

fn top_of_tridiagonal(diagonal: &[f64], beside: &[f64]) -> (f64, Vec<f64>) {
    let size = diagonal.len();
    let entry = |i: usize, j: usize| match i.abs_diff(j) {
        0 => diagonal[i],
        1 => beside[i.min(j)],
        _ => 0.0,
    };
    match Mat::from_fn(size, size, entry).self_adjoint_eigen(faer::Side::Lower) {
        Ok(eigen) => (eigen.S()[size - 1], eigen.U().col(size - 1).iter().copied().collect()),
        // The start is a poor answer but a true one, as every caller allows.
        Err(_) => (diagonal[0], (0..size).map(|k| f64::from(k == 0)).collect()),
    }
}

/// The top singular triple, from a `start` on `side` and `product(side, x)`, which gives `Ax` for
/// rows and `Aᵀx` for columns. `tolerance` is the residual of AAᵀ, relative to σ².
pub fn top_triple(
    side: Side,
    start: Vec<f64>,
    most_steps: usize,
    tolerance: f64,
    mut product: impl FnMut(Side, &[f64]) -> Result<Vec<f64>>,
) -> Result<Triple> {
    let there_and_back = |x: &[f64]| product(side.other(), x).and_then(|y| product(side, &y));
    let near = top_eigenpair(start, most_steps, |value| tolerance * value, there_and_back)?.vector;
    let mut far = product(side.other(), &near)?;
    Ok(Triple { value: normalise(&mut far), vectors: Sides::with(side, near, far) })
}

/// The top singular triple of a dense matrix, to about ten digits.
pub fn leading_triple(matrix: MatRef<f64>) -> Triple {
    let (size, side) = (shape(matrix), shape(matrix).shorter());
    let start = (0..size[side]).map(|k| 1.0 + scattered(k, 0)).collect();
    let triple = top_triple(side, start, 100, 1e-10, |side, x| {
        let mut out = vec![0.0; size[side]];
        multiply_vector(&mut out, matrix, side, x);
        Ok(out)
    });
    triple.expect("these products cannot fail")
}
