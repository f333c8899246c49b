//! The paper's proximal point algorithms, over its general problem and from zero.
//!
//! An outer step of the [`primal`] method moves X to its proximal point, and one of the [`dual`]
//! method does so for the multipliers z. Either way it solves an inner problem, inexactly.
//! Rockafellar's two criteria for that become checkable as
//!
//! ```text
//! inner residual ≤ min(εₖ, δₖ·‖outer step‖/λ),
//! ```
//!
//! with summable εₖ for convergence and δₖ → 0 for its linear rate. A larger λ takes longer outer
//! steps and makes the inner problem harder, so λ follows the number of inner steps that it costs.

mod dual;
mod primal;

use faer::{MatMut, MatRef};

use super::{Solve, Solver, constraint::Constraint, limits::Limits};
use crate::{
    error::{Result, require},
    linalg::{Shrinker, scattered, top_eigenpair},
    matrix::Sides,
    memory::check_memory,
    simd::{self, dot, soft},
};

/// The factor by which λ adapts in one outer step.
const ADAPT: f64 = 1.5;

pub struct Ppa<'a> {
    constraint: Constraint<'a>,
    settings: Solve,
    shape: Sides<usize>,
    /// ‖𝒜‖². The inner problem's gradient has the Lipschitz constant L = λ‖𝒜‖².
    gain: f64,
    lambda: f64,
    /// The share of L that the line search last accepted.
    curvature: f64,
    /// X₁ and then X₂, each column by column.
    x: Vec<f64>,
    pub z: Vec<f64>,
    /// It holds the factors of X₁.
    pub shrinker: Shrinker,
    /// A subgradient of the nuclear norm at X₁, column by column.
    pub subgradient: Vec<f64>,
    pub primal_residual: f64,
    pub dual_residual: f64,
    pub steps: usize,
    pub inner_steps: usize,
}

impl<'a> Ppa<'a> {
    /// `gain` is ‖𝒜‖², if that is known.
    pub fn new(constraint: Constraint<'a>, settings: &Solve, gain: Option<f64>) -> Result<Self> {
        let (rows, columns) = constraint.map.shape();
        check_room(Sides { rows, columns }, constraint.b.len())?;
        let shape = Sides { rows, columns };
        let mut ppa = Self {
            constraint,
            settings: settings.clone(),
            shape,
            gain: 1.0,
            lambda: settings.lambda.unwrap_or(match settings.solver {
                Solver::PrimalPpa => 1.0,
                _ => 10.0,
            }),
            curvature: 1.0,
            x: vec![0.0; 2 * shape.cells()],
            z: vec![0.0; constraint.b.len()],
            shrinker: Shrinker::new(shape),
            subgradient: vec![0.0; shape.cells()],
            primal_residual: 1.0,
            dual_residual: 1.0,
            steps: 0,
            inner_steps: 0,
        };
        ppa.gain = gain.map_or_else(|| ppa.measure_gain(), Ok)?;
        Ok(ppa)
    }

    /// Takes one outer step, or as much of it as there is time for.
    pub fn step(&mut self, limits: &Limits) -> Result<()> {
        self.steps += 1;
        let before = self.inner_steps;
        let solved = match self.settings.solver {
            Solver::PrimalPpa => self.primal_step(limits)?,
            _ => self.dual_step(limits)?,
        };
        if self.settings.lambda.is_none() {
            let easy = 3 * (self.inner_steps - before) <= self.settings.max_inner_iterations;
            let factor = if !solved {
                1.0 / ADAPT
            } else if easy {
                ADAPT
            } else {
                1.0
            };
            self.lambda = (self.lambda * factor).clamp(1e-6, 1e8);
        }
        Ok(())
    }

    /// The length of the last outer step, divided by λ: what the paper stops on.
    pub fn outer_residual(&self) -> f64 {
        if self.settings.solver == Solver::PrimalPpa {
            self.dual_residual
        } else {
            self.primal_residual
        }
    }

    pub fn matrices(&self) -> [MatRef<'_, f64>; 2] {
        self.views(&self.x)
    }

    /// Whether an `inner` residual is small enough beside the `outer` one.
    fn is_accurate(&self, inner: f64, outer: f64) -> bool {
        let k = self.steps as f64;
        let (epsilon, delta) = (10.0 / k.powf(1.5), 0.5 / (1.0 + k / 200.0));
        inner <= epsilon.min(delta * outer)
    }

    /// The proximal map of `step` times the objective, from `point` into `out`.
    fn proximal(&mut self, point: &[f64], step: f64, out: &mut [f64]) {
        let (first, second) = point.split_at(self.shape.cells());
        let [x1, _] = self.views_mut(out);
        let accuracy = 1e-2 * self.primal_residual.min(step * self.dual_residual);
        self.shrinker.shrink(self.views(point)[0], step, accuracy, x1);
        let (x1, x2) = out.split_at_mut(first.len());
        simd::zip_map(&mut self.subgradient, first, x1, |point, x| (point - x) / step);
        let level = step * self.settings.theta;
        simd::zip_map(x2, second, second, |point, _| soft(point, level));
    }

    /// `out` ← b − 𝒜x.
    fn shortfall(&self, x: &[f64], out: &mut [f64]) {
        let [x1, x2] = self.views(x);
        self.constraint.map.apply(x1, x2, out);
        out.iter_mut().zip(self.constraint.b).for_each(|(out, b)| *out = b - *out);
    }

    /// `out` ← x + `step`·𝒜*z.
    fn pushed(&self, x: &[f64], step: f64, z: &[f64], out: &mut [f64]) {
        let [x1, x2] = self.views_mut(out);
        self.constraint.map.adjoint(z, x1, x2);
        out.iter_mut().zip(x).for_each(|(out, x)| *out = x + step * *out);
    }

    /// `out` ← the projection of z + `step`·`direction` on the dual cone.
    fn ascend(&self, z: &[f64], step: f64, direction: &[f64], out: &mut [f64]) {
        simd::zip_map(out, z, direction, |z, direction| z + step * direction);
        super::cone::project_on_dual(self.constraint.cones, out);
    }

    /// Estimates ‖𝒜‖² from above, and checks on the way that the adjoint is one.
    fn measure_gain(&self) -> Result<f64> {
        let x: Vec<_> = (0..self.x.len()).map(|k| scattered(k, 1)).collect();
        let z: Vec<_> = (0..self.z.len()).map(|k| scattered(k, 2)).collect();
        let forward = |x: &[f64]| {
            let (mut out, [x1, x2]) = (vec![0.0; z.len()], self.views(x));
            self.constraint.map.apply(x1, x2, &mut out);
            out
        };
        let back = |z: &[f64]| {
            let mut out = vec![0.0; x.len()];
            self.pushed(&self.x, 1.0, z, &mut out);
            out
        };
        let (image, preimage) = (forward(&x), back(&z));
        let (there, here) = (dot(&image, &z), dot(&x, &preimage));
        require((there - here).abs() <= 1e-9 * simd::norm(&image) * simd::norm(&z), "map", || {
            format!("and its adjoint disagree: ⟨z, 𝒜X⟩ is {there} where ⟨𝒜*z, X⟩ is {here}")
        })?;
        let top = top_eigenpair(x.clone(), 30, |value| 1e-3 * value, |x| Ok(back(&forward(x))))?;
        require(top.value > 0.0, "map", || "must not be zero".into())?;
        Ok(1.01 * (top.value + top.residual))
    }

    fn views<'b>(&self, x: &'b [f64]) -> [MatRef<'b, f64>; 2] {
        let (first, second) = x.split_at(self.shape.cells());
        [first, second]
            .map(|x| MatRef::from_column_major_slice(x, self.shape.rows, self.shape.columns))
    }

    fn views_mut<'b>(&self, x: &'b mut [f64]) -> [MatMut<'b, f64>; 2] {
        let (first, second) = x.split_at_mut(self.shape.cells());
        [first, second]
            .map(|x| MatMut::from_column_major_slice_mut(x, self.shape.rows, self.shape.columns))
    }
}

/// Fails unless the iterates fit in memory, for matrices of `shape` and so many `constraints`.
pub fn check_room(shape: Sides<usize>, constraints: usize) -> Result<()> {
    let what =
        format!("a PPA works on dense matrices, and at {} × {} it", shape.rows, shape.columns);
    check_memory(&what, 8 * (16 * shape.cells() as u128 + 8 * constraints as u128))
}

/// The weights of Nesterov's extrapolation.
struct Momentum(f64);

impl Momentum {
    /// The next weight. It starts again from 0 if the last step `turned` against the one before.
    fn next(&mut self, turned: bool) -> f64 {
        let tau = if turned { 1.0 } else { self.0 };
        self.0 = (1.0 + (1.0 + 4.0 * tau * tau).sqrt()) / 2.0;
        (tau - 1.0) / self.0
    }
}

/// Whether the step from `lead` to `next` points against that from `last` to `next`.
fn turned(last: &[f64], lead: &[f64], next: &[f64]) -> bool {
    let terms =
        last.iter().zip(lead).zip(next).map(|((last, lead), next)| (next - lead) * (next - last));
    terms.sum::<f64>() < 0.0
}
