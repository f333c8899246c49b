//! What chance alone would find in a matrix.
//!
//! There are C(m, |M|)·C(n, |N|) blocks of a given shape, and each has |M| + |N| weights to fit.
//! In Gaussian noise of variance s², the best of them has an L² of about s² times its
//! *complexity*, 2 ln C(m, |M|) + 2 ln C(n, |N|) + |M| + |N|. Real noise has a background level,
//! lines of unequal variance and heavy tails, so a block meets three tests:
//!
//! 1. It explains more than a constant background would, by more than chance.
//! 2. That still holds for the variance of its own lines, and without its strongest line.
//! 3. Its mean would be a surprise among cells drawn from the matrix's own entries.
//!
//! A block that fails the first is noise. One that fails another is doubtful: see the parent.

use super::block::Block;
use crate::{
    error::Result,
    matrix::{Side, Sides, Support, Working},
};

/// The margin over chance. Less finds fainter blocks, and more of them in pure noise.
pub const MARGIN: f64 = 1.5;

/// The entries of a matrix, taken as noise.
pub struct Noise<'a> {
    working: &'a Working<'a>,
    /// The blocks that earlier features set to zero.
    zeroed: &'a [Support],
    /// The number of cells that are neither zeroed nor missing.
    live: f64,
    sum: f64,
    /// s².
    pub variance: f64,
    /// Typical values of the live cells, and the share of cells that each stands for.
    levels: Vec<(f64, f64)>,
}

impl<'a> Noise<'a> {
    /// `top` is the largest singular value, and `holes` the number of cells in `zeroed`.
    pub fn new(working: &'a Working, top: f64, zeroed: &'a [Support], holes: f64) -> Result<Self> {
        let (shape, summary) = (working.matrix.shape(), &working.summary);
        let mut levels: Vec<_> = working.matrix.histogram(summary.peak())?.levels().collect();
        let nonzero: f64 = levels.iter().map(|(_, count)| count).sum();
        let sum: f64 = levels.iter().map(|(level, count)| level * count).sum();
        let cells = shape.rows as f64 * shape.columns as f64;
        let live = (cells - holes - summary.missing as f64).max(nonzero);
        levels.push((0.0, live - nonzero));
        levels.retain(|&(_, count)| count > 0.0);
        levels.iter_mut().for_each(|(_, count)| *count /= live);

        // Holes look like signal to the top singular pair, and row effects do to a constant.
        let freedom = ((shape.rows - 1) as f64 * (shape.columns - 1) as f64).max(1.0);
        let beside_top = (summary.energy() - top * top) / freedom * cells / live;
        let beside_mean = (summary.energy() - sum * sum / live) / (live - 1.0).max(1.0);
        let variance = beside_top.min(beside_mean).max(0.0);
        Ok(Self { working, zeroed, live, sum, variance, levels })
    }

    /// Twice the logarithm of the number of blocks of this shape, plus the weights in their fit.
    pub fn complexity(&self, block: &Block) -> f64 {
        let size = block.shape();
        2.0 * self.choices(block) + (size.rows + size.columns) as f64
    }

    /// The logarithm of the number of blocks of this shape.
    pub fn choices(&self, block: &Block) -> f64 {
        let (shape, size) = (self.working.matrix.shape(), block.shape());
        ln_binomial(shape.rows, size.rows) + ln_binomial(shape.columns, size.columns)
    }

    /// The fall in squared error from one constant level to the block's fit and a level around it.
    pub fn gain(&self, block: &Block) -> f64 {
        let outside = self.live - self.live_cells(block);
        let around = if outside >= 1.0 { (self.sum - block.sum).powi(2) / outside } else { 0.0 };
        block.largeness.powi(2) + around - self.sum * self.sum / self.live
    }

    /// The first test.
    pub fn is_above(&self, block: &Block) -> bool {
        let rounding = 1e-5 * block.largeness.powi(2);
        self.gain(block) - rounding > MARGIN * self.variance * self.complexity(block)
    }

    /// The second and third tests.
    pub fn is_surely_above(&self, block: &Block) -> bool {
        let spread = 1.0 - block.dominance.rows.max(block.dominance.columns);
        let local = Side::BOTH.map(|side| self.variance_along(block, side));
        let variance = local[0].max(local[1]).max(self.variance);
        self.gain(block) * spread > variance * self.complexity(block)
            && 2.0 * self.surprise(block) > self.complexity(block)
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

    /// Chernoff's bound on −ln P(independent cells add up to as much as the block's do).
    fn surprise(&self, block: &Block) -> f64 {
        let (cells, peak) = (self.live_cells(block), self.working.summary.peak());
        let mean = block.signed_sum / cells / peak;
        let positive = Sides::from_fn(|side| {
            let factor = &block.point.factors[side].values;
            factor.iter().filter(|&&x| x > 0.0).count() as f64 / factor.len() as f64
        });
        let plus =
            positive.rows * positive.columns + (1.0 - positive.rows) * (1.0 - positive.columns);
        let cumulant = |t: f64| {
            let top =
                self.levels.iter().map(|(level, _)| t * level / peak).fold(f64::MIN, f64::max);
            let terms =
                self.levels.iter().map(|(level, share)| share * (t * level / peak - top).exp());
            top + terms.sum::<f64>().ln()
        };
        // Every t gives a true bound, so a coarse search for the best is safe. The bins blur the
        // largest entries, which limits t.
        let exponent = |t: f64| t * mean - plus * cumulant(t) - (1.0 - plus) * cumulant(-t);
        let trials = (0..32).map(|k| exponent(40.0 * 0.8f64.powi(k)));
        cells * trials.fold(0.0, f64::max)
    }

    /// The number of the block's cells that are not zeroed, about.
    pub fn live_cells(&self, block: &Block) -> f64 {
        let cells = block.shape().cells() as f64;
        let whole = self.working.matrix.shape().cells() as f64;
        let observed = 1.0 - self.working.summary.missing as f64 / whole;
        (cells * share_outside(&block.point.support(), self.zeroed) * observed)
            .clamp(1.0, self.live.max(1.0))
    }
}

/// The share of `block` that lies in none of the `others`, as if they overlapped at random.
pub fn share_outside(block: &Support, others: &[Support]) -> f64 {
    let shared = |other: &Support, side: Side| {
        let (mine, theirs) = (&block[side], &other[side]);
        let (few, many) = if mine.len() <= theirs.len() { (mine, theirs) } else { (theirs, mine) };
        few.iter().filter(|line| many.binary_search(line).is_ok()).count() as f64
            / mine.len() as f64
    };
    let overlap = |other: &Support| match shared(other, Side::Rows) {
        0.0 => 0.0,
        rows => rows * shared(other, Side::Columns),
    };
    (1.0 - others.iter().map(overlap).sum::<f64>()).max(0.0)
}

/// ln C(n, k).
fn ln_binomial(n: usize, k: usize) -> f64 {
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}
