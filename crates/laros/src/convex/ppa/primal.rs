//! An outer step of the primal PPA: sections 2 and 4.1 of the paper.
//!
//! The proximal point of X is p(X + λ𝒜*z), where p shrinks both matrices and z maximises a concave
//! function Θ over the dual cone. ∇Θ(z) = b − 𝒜p(X + λ𝒜*z), so z is found by a projected gradient
//! method with the step 1/L, here with Nesterov's momentum.

use std::mem::swap;

use super::{Momentum, Ppa, turned};
use crate::{
    convex::limits::Limits,
    error::Result,
    simd::{distance, zip_map},
};

impl Ppa<'_> {
    /// Returns whether the inner problem was solved as accurately as it should be.
    pub(super) fn primal_step(&mut self, limits: &Limits) -> Result<bool> {
        let step = 1.0 / (self.lambda * self.gain);
        let (mut point, mut x) = (self.x.clone(), self.x.clone());
        let (mut lead, mut gradient, mut next) = (self.z.clone(), self.z.clone(), self.z.clone());
        let (mut momentum, mut solved) = (Momentum(1.0), false);
        for _ in 0..self.settings.max_inner_iterations {
            self.inner_steps += 1;
            self.pushed(&self.x, self.lambda, &lead, &mut point);
            self.proximal(&point, self.lambda, &mut x);
            self.shortfall(&x, &mut gradient);
            self.ascend(&lead, step, &gradient, &mut next);

            self.primal_residual = distance(&next, &lead) / step;
            self.dual_residual = distance(&x, &self.x) / self.lambda;
            let weight = momentum.next(turned(&self.z, &lead, &next));
            zip_map(&mut lead, &next, &self.z, |next, last| next + weight * (next - last));
            swap(&mut self.z, &mut next);
            solved = self.is_accurate(self.primal_residual, self.dual_residual);
            if solved || limits.is_late()? {
                break;
            }
        }
        self.x = x;
        Ok(solved)
    }
}
