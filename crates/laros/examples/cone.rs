//! Solves a general problem whose map is a dense matrix, from JSON on standard input.
//!
//! The keys are `shape`, `map` (rows of 𝒜, over X₁ and then X₂, each column by column), `b`,
//! `cones` (pairs of a name and a dimension) and `settings`. The tests compare this with cvxpy.

use laros::{
    Solve,
    faer::{MatMut, MatRef},
    general::{Cone, Constraint, LinearMap},
};

#[derive(serde::Deserialize)]
struct Problem {
    shape: (usize, usize),
    map: Vec<Vec<f64>>,
    b: Vec<f64>,
    cones: Vec<(String, usize)>,
    settings: Solve,
}

impl LinearMap for Problem {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, x1: MatRef<f64>, x2: MatRef<f64>, out: &mut [f64]) {
        for (out, row) in out.iter_mut().zip(&self.map) {
            let entries = x1.col_iter().chain(x2.col_iter()).flat_map(|column| column.iter());
            *out = entries.zip(row).map(|(x, weight)| x * weight).sum();
        }
    }

    fn adjoint(&self, z: &[f64], x1: MatMut<f64>, x2: MatMut<f64>) {
        let columns = x1.col_iter_mut().chain(x2.col_iter_mut());
        for (k, x) in columns.flat_map(|column| column.iter_mut()).enumerate() {
            *x = self.map.iter().zip(z).map(|(row, z)| row[k] * z).sum();
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem: Problem = serde_json::from_reader(std::io::stdin().lock())?;
    let cone = |(name, size): &(String, usize)| match name.as_str() {
        "zero" => Ok(Cone::Zero(*size)),
        "nonnegative" => Ok(Cone::Nonnegative(*size)),
        "second-order" => Ok(Cone::SecondOrder(*size)),
        _ => Err(format!("{name:?} is not a cone")),
    };
    let cones = problem.cones.iter().map(cone).collect::<Result<Vec<_>, _>>()?;
    let solution =
        problem.settings.run_general(Constraint::new(&problem, &problem.b, &cones)?, &())?;
    let report = serde_json::json!({
        "status": solution.status,
        "objective": solution.objective,
        "primal_residual": solution.primal_residual,
        "dual_residual": solution.dual_residual,
    });
    println!("{report}");
    Ok(())
}
