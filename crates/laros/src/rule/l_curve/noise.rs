//! What chance alone would find in a matrix.
//!
//! In noise of variance s², the best of K blocks explains at most about 2s²·ln K, where K counts
//! the ways to choose rows, columns and signs. That, and a charge for uneven weights, is a block's
//! *cost*. Its *gain* is what it explains beyond a constant background.
//!
//! Real noise also has lines of unequal variance, and heavy tails. So there are three tests:
//!
//! 1. The gain clears a hurdle that follows from the cost. A block that fails this is noise.
//! 2. It does so at the variance of the block's own lines too, and no one line carries it.
//! 3. The block's sum would be a surprise among cells drawn from the matrix's own entries.
//!
//! One that fails the second or third may be noise, and is judged by what follows it.

use super::{block::Block, tuning::*};
use crate::{
    error::Result,
    matrix::{Entries, Matrix, Side, Sides, Summary, Working},
    rule::counting::ln_binomial,
    simd::add_scaled,
};

/// The entries of a matrix, taken as noise.
pub struct Noise<'a> {
    summary: &'a Summary,
    /// The lines that hold anything. Empty ones would dilute the noise, and make it look like signal.
    shape: Sides<usize>,
    /// The number of their cells that are neither zeroed nor missing.
    live: f64,
    /// ‖A‖_F².
    pub energy: f64,
    is_untouched: bool,
    /// s².
    pub variance: f64,
}

/// The number of rows and of columns that are not all zero.
pub fn occupied(working: &Working) -> Result<Sides<usize>> {
    let mut counts = Sides::default();
    for side in Side::BOTH {
        let mut held = working.summary.peaks[side].clone();
        if working.summary.missing > 0 {
            add_scaled(&mut held, 1.0, &working.matrix.sums(side, Entries::Missing)?);
        }
        counts[side] = held.iter().filter(|&&held| held > 0.0).count();
    }
    Ok(counts)
}

impl<'a> Noise<'a> {
    /// `shape` counts the [`occupied`] lines of the original matrix, `top` is the largest singular
    /// value, and `holes` is the number of cells set to zero.
    pub fn new(
        summary: &'a Summary,
        shape: Sides<usize>,
        top: f64,
        holes: f64,
        is_untouched: bool,
    ) -> Self {
        let cells = shape.rows as f64 * shape.columns as f64;
        let energy = summary.energy();
        let sum = summary.sum;
        // Holes are counted only roughly, but the entries that are left need this many cells.
        let fewest = (sum * sum / energy).max(energy / summary.peak().powi(2));
        let live = (cells - holes - summary.missing as f64).max(fewest);

        // Holes look like signal to the top singular pair, and row effects do to a constant.
        let freedom = ((shape.rows - 1) as f64 * (shape.columns - 1) as f64).max(1.0);
        let beside_top = (energy - top * top) / freedom * cells / live;
        let beside_mean = (energy - sum * sum / live) / (live - 1.0).max(1.0);
        Self {
            summary,
            shape,
            live,
            energy,
            is_untouched,
            variance: beside_top.min(beside_mean).max(0.0),
        }
    }

    /// The fall in squared error from one constant level to the block's fit and a level around it.
    pub fn gain(&self, block: &Block) -> f64 {
        let (level, outside) = self.background(block);
        // The first factor allows for the rounding error of single precision.
        (1.0 - 1e-5) * block.largeness.powi(2) + level * level * outside
            - self.summary.sum.powi(2) / self.live
    }

    /// What it costs to describe the block in noise of the given `variance`.
    ///
    /// Its weights are taken to scatter about one level, by as much as suits them best. So a uniform
    /// block pays nothing for them, and gains nothing from fitting them to the noise.
    pub fn cost(&self, block: &Block, variance: f64) -> f64 {
        let by_weights = block.largeness.powi(2) - block.signed_sum.powi(2) / block.cells;
        let by_chance =
            (block.shape().rows + block.shape().columns) as f64 * variance + f64::MIN_POSITIVE;
        let weights = match by_weights > by_chance {
            true => by_chance * (1.0 + by_weights.ln() - by_chance.ln()),
            false => by_weights.max(0.0),
        };
        weights + 2.0 * variance * self.choices(block)
    }

    /// The variance of the noise in a block that is rank one plus noise.
    pub fn variance_in(&self, block: &Block) -> f64 {
        let own = block.misfit();
        if self.variance < UNDERSTATED * own { own.max(self.variance) } else { own }
    }

    /// The same, with an allowance for error in the background around it.
    pub fn variance_near(&self, block: &Block) -> f64 {
        // Other blocks raise the mean, and an empty line would gain by lying below it.
        let inside = self.variance_in(block);
        inside + self.background(block).0.powi(2).min(self.variance - inside).max(0.0)
    }

    /// The gain that chance is very unlikely to reach.
    pub fn hurdle(&self, block: &Block, variance: f64) -> f64 {
        self.cost(block, variance)
            + 2.0 * variance * (SAFETY - (1.0 - REACHED) * self.choices(block))
    }

    /// ln K, where the choice of a shape counts too.
    pub fn choices(&self, block: &Block) -> f64 {
        let shape = self.shape;
        let size = block.shape();
        let along = |side: Side| {
            let signs = ln_binomial(size[side], block.positive(side));
            (shape[side] as f64).ln() + ln_binomial(shape[side], size[side]) + signs
        };
        along(Side::Rows) + along(Side::Columns)
    }

    /// The first test.
    pub fn is_above(&self, block: &Block) -> bool {
        // What covers most of the matrix and explains little of it is a trend, not a block.
        let sprawls = 2.0 * block.cells > self.live && block.averaging > block.largeness;
        !sprawls && self.gain(block) > self.hurdle(block, self.variance)
            || self.is_clear_of_the_rest(block)
    }

    /// The first and second tests.
    pub fn is_locally_above(&self, block: &Block) -> bool {
        let variance = self.local_variance(block, self.background(block).0).max(self.variance);
        let clears = !block.point.is_thin() && self.gain(block) > self.hurdle(block, variance);
        clears && self.is_above(block) || self.is_clear_of_the_rest(block)
    }

    /// Whether any of the `blocks` passes the third test.
    ///
    /// Chernoff's bound on the chance that cells add up to as much as a block's needs their
    /// cumulant function. Bennett's bound on that, from the variance and the largest entry, is
    /// enough for a strong block. Otherwise it is taken from a histogram, which costs a pass.
    pub fn any_is_surprising(&self, blocks: &[&Block], matrix: &dyn Matrix) -> Result<bool> {
        let peak = self.summary.peak();
        let mean = self.summary.sum / self.live;
        let reach = peak + mean.abs();
        let variance = self.energy / self.live - mean * mean;
        let bennett = |t: f64| {
            t * mean + variance * ((t.abs() * reach).exp_m1() - t.abs() * reach) / (reach * reach)
        };
        if blocks.is_empty()
            || self.surprises(blocks, bennett)
            || blocks.iter().any(|block| self.is_clear_of_the_rest(block))
        {
            return Ok(!blocks.is_empty());
        }
        let mut levels: Vec<_> = matrix.histogram(peak)?.levels().collect();
        let nonzero: f64 = levels.iter().map(|(_, count)| count).sum();
        levels.push((0.0, (self.live - nonzero).max(0.0)));
        let moment =
            |t: f64| levels.iter().map(|(level, count)| count * (t * level).exp()).sum::<f64>();
        Ok(self.surprises(blocks, |t| (moment(t) / self.live.max(nonzero)).ln()))
    }

    /// `cumulant(t)` is ln E exp(ta), or more, for a live cell a.
    fn surprises(&self, blocks: &[&Block], cumulant: impl Fn(f64) -> f64) -> bool {
        // Every t gives a true bound, so a coarse range is safe.
        let trials = (0..28).map(|k| 100.0 * 0.75f64.powi(k) / self.summary.peak());
        let table: Vec<_> = trials.map(|t| [t, cumulant(t), cumulant(-t)]).collect();
        blocks.iter().any(|block| {
            let share =
                Sides::from_fn(|side| block.positive(side) as f64 / block.shape()[side] as f64);
            let plus = share.rows * share.columns + (1.0 - share.rows) * (1.0 - share.columns);
            let exponent = |&[t, up, down]: &[f64; 3]| {
                t * block.signed_sum - self.live_cells(block) * (plus * up + (1.0 - plus) * down)
            };
            table.iter().map(exponent).fold(0.0, f64::max)
                > REACHED_BY_SUMS * self.choices(block) + SAFETY
        })
    }

    /// Whether the block is rank one, and all that its rows and columns hold.
    pub fn fills_its_lines(&self, block: &Block) -> bool {
        // A first block is a feature even if it is no more than a constant plus a little noise,
        // and more so among zeros.
        let leeway =
            match (self.is_untouched, 2 * block.shape().cells() <= self.summary.shape().cells()) {
                (false, _) => LEEWAY_LATER,
                (true, false) => LEEWAY_FIRST,
                (true, true) => LEEWAY_FIRST_SMALL,
            };
        let most = block.largeness.powi(2) * (1.0 + leeway);
        Side::BOTH.iter().all(|&side| self.energy_along(block, side) <= most)
    }

    /// Whether the block is clean, and either exact and a good part of the matrix, or on lines far
    /// quieter than the rest. In a small matrix that is crowded with blocks, this is what tells each
    /// from the "noise" of the others.
    fn is_clear_of_the_rest(&self, block: &Block) -> bool {
        let shape = self.summary.shape();
        let size = block.shape();
        let is_exact = block.averaging == 0.0 && block.largeness.powi(2) > QUIET * self.energy;
        let is_quiet = block.averaging < CLEAN * block.largeness
            && Side::BOTH.iter().all(|&side| 2 * size[side] <= shape[side])
            && self.local_variance(block, 0.0) < QUIET * self.variance
            && self.gain(block) > self.hurdle(block, QUIET * self.variance);
        block.freedom() >= LEAST_FREEDOM && (is_exact || is_quiet)
    }

    /// Whether the block's lines are empty outside it, however noisy it is inside. Its entries would
    /// hardly all have fallen there by chance.
    pub fn is_island(&self, block: &Block) -> bool {
        let size = block.shape();
        let inside = block.largeness.powi(2) + block.averaging.powi(2);
        let is_enclosed = |&side: &Side| {
            size[side] as f64 <= ISLAND_EXTENT * self.shape[side] as f64
                && self.energy_along(block, side) <= (1.0 + ISLAND_LEEWAY) * inside
        };
        let entries = block.signed_sum.powi(2) / inside;
        let surprise = entries * (self.shape.cells() as f64 / size.cells() as f64).ln();
        Side::BOTH.iter().all(is_enclosed)
            && block.freedom() >= LEAST_FREEDOM
            && block.averaging < block.largeness
            && inside > ISLAND_SHARE * self.energy
            && surprise > self.choices(block) + ISLAND_SAFETY
    }

    fn energy_along(&self, block: &Block, side: Side) -> f64 {
        let energies = &self.summary.energies[side];
        block.point.factors[side].iter().map(|(line, _)| energies[line]).sum()
    }

    /// The variance about the fit and a `level` around it, in the block's rows or else its columns.
    fn local_variance(&self, block: &Block, level: f64) -> f64 {
        let shape = self.shape;
        let size = block.shape();
        let along = |side: Side| {
            let cells = size[side] as f64 * shape[side.other()] as f64;
            let explained = block.largeness.powi(2) + level * level * (cells - size.cells() as f64);
            (self.energy_along(block, side) - explained)
                / (cells - (size.rows + size.columns - 1) as f64).max(1.0)
        };
        along(Side::Rows).max(along(Side::Columns))
    }

    /// The mean of the live cells outside the block, and their number.
    fn background(&self, block: &Block) -> (f64, f64) {
        let outside = self.live - self.live_cells(block);
        if outside < 1.0 { (0.0, 0.0) } else { ((self.summary.sum - block.sum) / outside, outside) }
    }

    fn live_cells(&self, block: &Block) -> f64 {
        (block.cells * block.intact).clamp(1.0, self.live.max(1.0))
    }
}
