//! Newton's method on the optimality conditions of a fixed support: the paper's system (38).
//!
//! With the signs s and t of u and v held fixed, and B = λA − θstᵀ on the support,
//!
//! ```text
//! Bv = u,    Bᵀu = v,    uᵀu = 1.
//! ```
//!
//! The second equation gives the step in v from the others, which leaves a system only as large
//! as the shorter side:
//!
//! ```text
//! (BBᵀ − I)δu + (Av + BAᵀu)δλ = u − BBᵀu,    uᵀδu = (1 − uᵀu)/2.
//! ```

use faer::{Col, Mat, MatRef, linalg::solvers::Solve};

use crate::{
    linalg::{gram, lines_as_columns, shape},
    matrix::Sides,
};

/// The system on one block, and the current iterate.
pub struct Newton<'a> {
    a: MatRef<'a, f64>,
    theta: f64,
    signs: Sides<Col<f64>>,
    /// u and v, with an entry for each line of the block.
    pub factors: Sides<Col<f64>>,
    pub lambda: f64,
}

impl<'a> Newton<'a> {
    /// `a` holds the support's cells and no others.
    pub fn new(a: MatRef<'a, f64>, theta: f64, factors: Sides<&[f64]>, lambda: f64) -> Self {
        let signs = factors.map(|x| Col::from_fn(x.len(), |k| x[k].signum()));
        let factors = factors.map(|x| Col::from_fn(x.len(), |k| x[k]));
        Self { a, theta, signs, factors, lambda }
    }

    /// Takes one step. The iterate is no longer finite if the Jacobian was singular.
    pub fn step(&mut self) {
        let short = shape(self.a).shorter();
        let (a, long) = (lines_as_columns(self.a, short.other()), short.other());
        let (s, t) = (&self.signs[short], &self.signs[long]);
        let (u, v) = (&self.factors[short], &self.factors[long]);
        let size = a.nrows();
        let b = Mat::from_fn(size, a.ncols(), |i, j| {
            self.lambda * a[(i, j)] - self.theta * s[i] * t[j]
        });

        let (pull, image) = (a.transpose() * u, b.transpose() * u);
        let (square, slope, residual) = (gram(b.as_ref()), a * v + &b * &pull, u - &b * &image);
        let jacobian = Mat::from_fn(size + 1, size + 1, |i, j| match (i < size, j < size) {
            (true, true) => square[(i, j)] - f64::from(i == j),
            (true, false) => slope[i],
            (false, true) => u[j],
            (false, false) => 0.0,
        });
        let last = (1.0 - u.squared_norm_l2()) / 2.0;
        let right = Col::from_fn(size + 1, |i| if i < size { residual[i] } else { last });
        let step = jacobian.partial_piv_lu().solve(right);

        let (du, dlambda) = (step.subrows(0, size), step[size]);
        self.factors[long] = image + b.transpose() * du + pull * dlambda;
        self.factors[short] += du;
        self.lambda += dlambda;
    }
}
