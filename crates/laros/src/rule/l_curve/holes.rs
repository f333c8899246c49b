//! The cells that earlier features set to zero. They are no evidence of anything.

use crate::{
    matrix::{Side, Sides},
    rank_one::Point,
};

/// A union of blocks.
#[derive(Default)]
pub struct Holes {
    /// For each block, whether it has each line.
    blocks: Vec<Sides<Vec<bool>>>,
    /// The number of cells, about.
    pub cells: f64,
}

impl Holes {
    /// Adds the support of `point`, in a matrix of the given `shape`.
    pub fn add(&mut self, point: &Point, shape: Sides<usize>) {
        self.cells += point.shape().cells() as f64 * self.share_outside(point);
        self.blocks.push(Sides::from_fn(|side| {
            let mut has = vec![false; shape[side]];
            point.factors[side].iter().for_each(|(line, _)| has[line] = true);
            has
        }));
    }

    /// The share of the support of `point` that lies in no hole. Holes are taken not to overlap.
    pub fn share_outside(&self, point: &Point) -> f64 {
        let short = point.shape().shorter();
        let shared = |block: &Sides<Vec<bool>>, side: Side| {
            let lines = &point.factors[side].indices;
            lines.iter().filter(|&&line| block[side][line as usize]).count() as f64
                / lines.len() as f64
        };
        let overlap = |block| match shared(block, short) {
            0.0 => 0.0,
            share => share * shared(block, short.other()),
        };
        (1.0 - self.blocks.iter().map(overlap).sum::<f64>()).max(0.0)
    }
}
