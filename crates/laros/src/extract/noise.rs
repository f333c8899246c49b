//! What chance alone would find in a matrix.
//!
//! In noise of variance s², the best of K blocks explains about 2s²·ln K. So that is the *cost* of
//! a block, where K counts the ways to choose its rows, its columns and their signs; uneven weights
//! cost more. Its *evidence* is what it explains beyond a constant background, less its cost.
//!
//! Real noise also has lines of unequal variance, and heavy tails. So there are three tests:
//!
//! 1. The evidence is positive. A block that fails this is noise.
//! 2. It stays positive at the variance of the block's own lines, and no one line carries it.
//! 3. The block's mean would be a surprise among cells drawn from the matrix's own entries.
//!
//! One that fails the second or third is doubtful, and is judged by what follows it.

use super::block::Block;
use crate::{
    error::Result,
    matrix::{Side, Sides, Working},
};

/// The cost of a choice, over the 2s² of theory. It allows for error in s².
const MARGIN: f64 = 0.7;

/// The entries of a matrix, taken as noise.
pub struct Noise<'a> {
    working: &'a Working<'a>,
    /// The number of cells that are neither zeroed nor missing, and their sum.
    live: f64,
    sum: f64,
    /// s².
    pub variance: f64,
    /// Values of t, each with ln E exp(ta) and ln E exp(−ta) for the live cells a.
    cumulants: Vec<[f64; 3]>,
}

impl<'a> Noise<'a> {
    /// `top` is the largest singular value, and `holes` the number of cells set to zero.
    pub fn new(working: &'a Working, top: f64, holes: f64) -> Result<Self> {
        let (shape, summary) = (working.matrix.shape(), &working.summary);
        let mut levels: Vec<_> = working.matrix.histogram(summary.peak())?.levels().collect();
        let nonzero: f64 = levels.iter().map(|(_, count)| count).sum();
        let sum: f64 = levels.iter().map(|(level, count)| level * count).sum();
        let cells = shape.rows as f64 * shape.columns as f64;
        let live = (cells - holes - summary.missing as f64).max(nonzero);
        levels.push((0.0, live - nonzero));

        // Holes look like signal to the top singular pair, and row effects do to a constant.
        let freedom = ((shape.rows - 1) as f64 * (shape.columns - 1) as f64).max(1.0);
        let beside_top = (summary.energy() - top * top) / freedom * cells / live;
        let beside_mean = (summary.energy() - sum * sum / live) / (live - 1.0).max(1.0);
        let variance = beside_top.min(beside_mean).max(0.0);

        // Every t gives a true bound, so a coarse range is safe. The bins blur the largest entries,
        // which sets its upper end.
        let cumulant = |t: f64| {
            (levels.iter().map(|(level, count)| count * (t * level).exp()).sum::<f64>() / live).ln()
        };
        let trials = (0..28).map(|k| 100.0 * 0.75f64.powi(k) / summary.peak());
        let cumulants = trials.map(|t| [t, cumulant(t), cumulant(-t)]).collect();
        Ok(Self { working, live, sum, variance, cumulants })
    }

    /// The fall in squared error from one constant level to the block's fit and a level around it.
    pub fn gain(&self, block: &Block) -> f64 {
        let outside = self.live - self.live_cells(block);
        let around = if outside >= 1.0 { (self.sum - block.sum).powi(2) / outside } else { 0.0 };
        // The last term is the rounding error of single precision.
        block.largeness.powi(2) * (1.0 - 1e-5) + around - self.sum * self.sum / self.live
    }

    /// What it costs to describe the block in noise of the given `variance`.
    ///
    /// Its weights are taken to scatter about one level, by as much as suits them best. So a uniform
    /// block pays nothing for them, and gains nothing from fitting them to the noise.
    pub fn cost(&self, block: &Block, variance: f64) -> f64 {
        let size = block.shape();
        let by_weights = block.largeness.powi(2) - block.signed_sum.powi(2) / block.cells;
        let by_chance = (size.rows + size.columns) as f64 * variance + f64::MIN_POSITIVE;
        let weights = match by_weights > by_chance {
            true => by_chance * (1.0 + by_weights.ln() - by_chance.ln()),
            false => by_weights.max(0.0),
        };
        weights + 2.0 * variance * self.choices(block)
    }

    /// The gain that chance is very unlikely to reach.
    pub fn hurdle(&self, block: &Block, variance: f64) -> f64 {
        self.cost(block, variance) + 2.0 * variance * ((MARGIN - 1.0) * self.choices(block) + 20.0)
    }

    /// ln K, where the choice of a shape counts too.
    pub fn choices(&self, block: &Block) -> f64 {
        let (shape, size) = (self.working.matrix.shape(), block.shape());
        let along = |side: Side| {
            let signs = ln_binomial(size[side], block.positive(side));
            (shape[side] as f64).ln() + ln_binomial(shape[side], size[side]) + signs
        };
        along(Side::Rows) + along(Side::Columns)
    }

    /// The first test.
    pub fn is_above(&self, block: &Block) -> bool {
        self.gain(block) > self.hurdle(block, self.variance)
    }

    /// The first and second tests.
    pub fn is_locally_above(&self, block: &Block) -> bool {
        let local = Side::BOTH.map(|side| self.variance_along(block, side));
        let variance = local[0].max(local[1]).max(self.variance);
        !block.point.is_thin() && self.gain(block) > self.hurdle(block, variance)
    }

    /// The third test, by Chernoff's bound on the chance that cells add up to as much.
    pub fn is_surprising(&self, block: &Block) -> bool {
        let cells = self.live_cells(block);
        let mean = block.signed_sum / cells;
        let positive =
            Sides::from_fn(|side| block.positive(side) as f64 / block.shape()[side] as f64);
        let plus =
            positive.rows * positive.columns + (1.0 - positive.rows) * (1.0 - positive.columns);
        let exponent = |&[t, up, down]: &[f64; 3]| t * mean - plus * up - (1.0 - plus) * down;
        cells * self.cumulants.iter().map(exponent).fold(0.0, f64::max)
            > 0.65 * self.choices(block) + 20.0
    }

    /// Whether the block is exactly rank one, and all that its rows and columns hold.
    pub fn is_isolated(&self, block: &Block) -> bool {
        let fit = block.largeness.powi(2);
        Side::BOTH.iter().all(|&side| self.energy_along(block, side) <= fit * (1.0 + 2e-5))
    }

    fn energy_along(&self, block: &Block, side: Side) -> f64 {
        let energies = &self.working.summary.energies[side];
        block.point.factors[side].iter().map(|(line, _)| energies[line]).sum()
    }

    /// The variance that the fit leaves in the block's lines of `side`, about the background.
    fn variance_along(&self, block: &Block, side: Side) -> f64 {
        let (shape, size) = (self.working.matrix.shape(), block.shape());
        let cells = size[side] as f64 * shape[side.other()] as f64;
        let outside = (self.live - self.live_cells(block)).max(1.0);
        let background = ((self.sum - block.sum) / outside).powi(2) * (cells - size.cells() as f64);
        let left = self.energy_along(block, side) - block.largeness.powi(2) - background;
        left / (cells - (size.rows + size.columns - 1) as f64).max(1.0)
    }

    /// The number of the block's cells that are neither zeroed nor missing, about.
    fn live_cells(&self, block: &Block) -> f64 {
        (block.cells * block.intact).clamp(1.0, self.live.max(1.0))
    }
}

/// ln C(n, k).
fn ln_binomial(n: usize, k: usize) -> f64 {
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}
