//! An outer step of the dual PPA: sections 3 and 4.2 of the paper.
//!
//! With w(X) the projection of z + λ(b − 𝒜X) on the dual cone, X minimises the objective plus
//! Ψ(X) = ‖w(X)‖²/2λ, and then z ← w(X). ∇Ψ = −𝒜*w, so X is found by the accelerated proximal
//! gradient method. A line search tries curvatures below L.

use std::mem::swap;

use super::{Momentum, Ppa, turned};
use crate::{
    convex::limits::Limits,
    error::Result,
    simd::{distance, zip_map},
};

/// The line search lowers the curvature by this factor after each step, and doubles it on failure.
const BOLDER: f64 = 0.95;

impl Ppa<'_> {
    /// Returns whether the inner problem was solved as accurately as it should be.
    pub(super) fn dual_step(&mut self, limits: &Limits) -> Result<bool> {
        let (mut lead, mut point, mut next) = (self.x.clone(), self.x.clone(), self.x.clone());
        let (mut shortfall, mut w, mut next_w) = (self.z.clone(), self.z.clone(), self.z.clone());
        let (mut next_shortfall, mut expected) = (self.z.clone(), self.x.clone());
        let (mut momentum, mut solved) = (Momentum(1.0), false);
        for _ in 0..self.settings.max_inner_iterations {
            self.inner_steps += 1;
            self.shortfall(&lead, &mut shortfall);
            self.ascend(&self.z, self.lambda, &shortfall, &mut w);
            self.curvature *= BOLDER;
            let step = loop {
                let step = 1.0 / (self.curvature * self.lambda * self.gain);
                self.pushed(&lead, step, &w, &mut point);
                self.proximal(&point, step, &mut next);
                self.shortfall(&next, &mut next_shortfall);
                // Ψ exceeds its tangent by at most λ‖𝒜ΔX‖²/2, and this form cannot cancel.
                let (moved, stretched) =
                    (distance(&next, &lead), distance(&next_shortfall, &shortfall));
                if self.curvature >= 1.0
                    || stretched.powi(2) <= self.curvature * self.gain * moved.powi(2)
                {
                    break step;
                }
                self.curvature = (2.0 * self.curvature).min(1.0);
            };
            self.curvature = self.curvature.max(1e-3);
            self.ascend(&self.z, self.lambda, &next_shortfall, &mut next_w);

            self.primal_residual = distance(&next_w, &self.z) / self.lambda;
            // (point − next)/step is a subgradient at the new X.
            self.pushed(&next, step, &next_w, &mut expected);
            self.dual_residual = distance(&expected, &point) / step;
            let weight = momentum.next(turned(&self.x, &lead, &next));
            zip_map(&mut lead, &next, &self.x, |next, last| next + weight * (next - last));
            swap(&mut self.x, &mut next);
            solved = self.is_accurate(self.dual_residual, self.primal_residual);
            if solved || limits.is_late()? {
                break;
            }
        }
        self.z = next_w;
        Ok(solved)
    }
}
