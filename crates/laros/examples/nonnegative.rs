//! The general problem, for a constraint that the plain one cannot express: X ≥ 0.
//!
//! The strongest block of this matrix is negative, and the plain problem takes it with X < 0.
//! Held to X ≥ 0, the solver finds the weaker, positive block instead.
//! Run it with `cargo run --release -p laros --example nonnegative`.

use laros::{
    Solve,
    faer::{Mat, MatMut, MatRef},
    general::{Cone, Constraint, LinearMap},
};

/// 𝒜(X₁, X₂) = (⟨A, X₁⟩, X₁ − X₂, X₂), each matrix written column by column.
struct Nonnegative(Mat<f64>);

impl Nonnegative {
    fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        let (rows, columns) = self.0.shape();
        (0..columns).flat_map(move |j| (0..rows).map(move |i| (i, j)))
    }
}

impl LinearMap for Nonnegative {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn apply(&self, x1: MatRef<f64>, x2: MatRef<f64>, out: &mut [f64]) {
        let count = out.len() / 2;
        out[0] = self.cells().map(|at| self.0[at] * x1[at]).sum();
        for (k, at) in (1..).zip(self.cells()) {
            (out[k], out[count + k]) = (x1[at] - x2[at], x2[at]);
        }
    }

    fn adjoint(&self, z: &[f64], mut x1: MatMut<f64>, mut x2: MatMut<f64>) {
        let count = z.len() / 2;
        for (k, at) in (1..).zip(self.cells()) {
            (x1[at], x2[at]) = (z[0] * self.0[at] + z[k], z[count + k] - z[k]);
        }
    }
}

fn main() -> Result<(), laros::Error> {
    let a = Mat::from_fn(8, 6, |i, j| match (i, j) {
        (0..=3, 0..=2) => -0.3,
        (5..=7, 3..=5) => 0.2,
        _ => 0.01 * ((i + 2 * j) % 3) as f64,
    });
    let solve = Solve::new(0.2);
    println!("plain: rows {:?}", solve.run(&a)?.rows);

    // 𝒜X − b lies in {0} × {0} × the nonnegative orthant.
    let cones = [Cone::Zero(1 + 48), Cone::Nonnegative(48)];
    let mut b = vec![0.0; 1 + 2 * 48];
    b[0] = 1.0;
    let solution = solve.run_general(Constraint::new(&Nonnegative(a), &b, &cones)?, &())?;
    let rows: Vec<_> = (0..8).filter(|&i| solution.x2.row(i).norm_max() > 1e-4).collect();
    println!("X ≥ 0: rows {rows:?}, {}, objective {:.5}", solution.status, solution.objective);
    Ok(())
}
