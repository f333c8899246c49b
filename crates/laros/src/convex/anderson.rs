//! Anderson acceleration of a fixed-point iteration z ← z + r(z).
//!
//! The next iterate is the mix of the last few plain steps whose residuals come nearest to
//! cancelling. A mix that turns out to have a larger residual is abandoned for the plain step, so
//! the iteration keeps its own convergence.

use std::collections::VecDeque;

use faer::{Col, Mat, linalg::solvers::Solve};

use crate::simd::{add_scaled, dot};

/// Keeps the least-squares problem solvable when the residuals become parallel.
const RIDGE: f64 = 1e-10;

/// The changes from one step to the next.
struct Difference {
    /// In z + r.
    image: Vec<f64>,
    residual: Vec<f64>,
    /// The inner products of `residual` with itself and with those of the older differences.
    products: Vec<f64>,
    /// Its inner product with the last step's residual.
    pull: f64,
}

pub struct Anderson {
    depth: usize,
    /// From the newest.
    history: VecDeque<Difference>,
    /// The last step's z + r and r, and ‖r‖².
    image: Vec<f64>,
    residual: Vec<f64>,
    energy: f64,
}

impl Anderson {
    /// Remembers `depth` steps, at two vectors each.
    pub fn new(depth: usize) -> Self {
        Self {
            depth,
            history: VecDeque::new(),
            image: Vec::new(),
            residual: Vec::new(),
            energy: 0.0,
        }
    }

    /// Forgets the past, as it must when the iteration changes.
    pub fn reset(&mut self) {
        self.history.clear();
        self.image.clear();
    }

    /// Moves `z` on, given its `residual`.
    pub fn advance(&mut self, z: &mut [f64], residual: &[f64]) {
        let energy = dot(residual, residual);
        if !self.history.is_empty() && (energy > self.energy || energy.is_nan()) {
            z.copy_from_slice(&self.image);
            return self.reset();
        }
        add_scaled(z, 1.0, residual);
        if !self.image.is_empty() {
            self.remember(z, residual);
        }
        z.clone_into(&mut self.image);
        residual.clone_into(&mut self.residual);
        self.energy = energy;

        let size = self.history.len();
        let product = |i: usize, j: usize| self.history[i.min(j)].products[i.abs_diff(j)];
        let normal =
            Mat::from_fn(size, size, |i, j| product(i, j) * if i == j { 1.0 + RIDGE } else { 1.0 });
        let right = Col::from_fn(size, |k| self.history[k].pull);
        let Ok(factor) = normal.llt(faer::Side::Lower) else { return self.history.clear() };
        for (difference, weight) in self.history.iter().zip(factor.solve(right).iter()) {
            add_scaled(z, -weight, &difference.image);
        }
    }

    fn remember(&mut self, image: &[f64], residual: &[f64]) {
        let oldest = if self.history.len() >= self.depth { self.history.pop_back() } else { None };
        let (mut images, mut residuals) =
            oldest.map(|old| (old.image, old.residual)).unwrap_or_default();
        for (out, now, before) in
            [(&mut images, image, &self.image), (&mut residuals, residual, &self.residual)]
        {
            out.clear();
            out.extend(now.iter().zip(before).map(|(now, before)| now - before));
        }
        let others = self.history.iter().map(|older| dot(&older.residual, &residuals));
        let products: Vec<_> = std::iter::once(dot(&residuals, &residuals)).chain(others).collect();
        // The residual moved by the new difference, so the older ones need not be read again.
        self.history.iter_mut().zip(&products[1..]).for_each(|(older, by)| older.pull += by);
        let pull = dot(&residuals, residual);
        self.history.push_front(Difference { image: images, residual: residuals, products, pull });
    }
}
