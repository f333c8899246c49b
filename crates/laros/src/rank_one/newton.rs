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
    linalg::{gram, shape, wide},
    matrix::{Side, Sides},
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

    /// Takes one step and returns its length, which is not finite if the Jacobian was singular.
    pub fn step(&mut self) -> f64 {
        let (short, a, b) = self.oriented();
        let (u, v, size) = (&self.factors[short], &self.factors[short.other()], a.nrows());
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
        let dv = image + b.transpose() * du + pull * dlambda - v;
        self.factors[short] += du;
        self.factors[short.other()] += &dv;
        self.lambda += dlambda;
        step.norm_l2().hypot(dv.norm_l2())
    }

    /// ‖J⁻¹‖₂·K, where K = √2‖A‖₂ + 2 is a Lipschitz constant of the Jacobian J. By Kantorovich's
    /// theorem the method converges if this times the length of the next step is at most ½.
    pub fn kantorovich_factor(&self) -> Option<f64> {
        let (short, a, b) = self.oriented();
        let (u, v, size) = (&self.factors[short], &self.factors[short.other()], a.nrows());
        // J is −I on the part of the long side that is orthogonal to Bᵀ and Aᵀu. The rest is small.
        let (pull, slope) = (a.transpose() * u, a * v);
        let reached =
            Mat::from_fn(a.ncols(), size + 1, |j, i| if i < size { b[(i, j)] } else { pull[j] });
        let qr = reached.qr();
        let (r, long) = (qr.thin_R(), qr.thin_R().nrows());
        let last = size + long;
        let jacobian = Mat::from_fn(last + 1, last + 1, |i, j| match (i, j) {
            _ if i == last => {
                if j < size {
                    2.0 * u[j]
                } else {
                    0.0
                }
            }
            _ if j == last => {
                if i < size {
                    slope[i]
                } else {
                    r[(i - size, size)]
                }
            }
            _ if (i < size) == (j < size) => -f64::from(i == j),
            _ => r[(i.max(j) - size, i.min(j))],
        });
        let least = jacobian.singular_values().ok()?.last()?.min(1.0);
        Some((std::f64::consts::SQRT_2 * a.singular_values().ok()?[0] + 2.0) / least)
    }

    /// The shorter side, and A and B with that side as their rows.
    fn oriented(&self) -> (Side, MatRef<'a, f64>, Mat<f64>) {
        let (short, a) = (shape(self.a).shorter(), wide(self.a));
        let (s, t) = (&self.signs[short], &self.signs[short.other()]);
        let entry = |i, j| self.lambda * a[(i, j)] - self.theta * s[i] * t[j];
        (short, a, Mat::from_fn(a.nrows(), a.ncols(), entry))
    }
}
