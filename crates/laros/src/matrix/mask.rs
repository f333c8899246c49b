//! Many blocks set to zero, at the price of one.
//!
//! Each line has a bit for each block that it crosses. A cell is zero where the bits of its row and
//! of its column meet.

use super::{Side, Sides, Support, line::Line};
use crate::simd::vectorised;

/// Up to 64 blocks.
#[derive(Clone)]
pub(super) struct Mask {
    bits: Sides<Vec<u64>>,
    blocks: u32,
}

impl Mask {
    pub fn new(shape: Sides<usize>) -> Self {
        Self { bits: shape.map(|&count| vec![0; count]), blocks: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.blocks == u64::BITS
    }

    pub fn add(&mut self, block: &Support) {
        for side in Side::BOTH {
            block[side].iter().for_each(|&line| self.bits[side][line as usize] |= 1 << self.blocks);
        }
        self.blocks += 1;
    }

    /// Edits `line`, which is number `index` of `side`. Missing cells stay missing.
    pub fn apply(&self, side: Side, index: usize, line: &mut Line) {
        let (own, across) = (self.bits[side][index], &self.bits[side.other()]);
        // With no branch, so that the loop is vectorised.
        let masked = move |a: f64, theirs: u64| {
            f64::from_bits(a.to_bits() & u64::from((own & theirs == 0) | a.is_nan()).wrapping_neg())
        };
        let values = line.values.iter_mut();
        match line.positions {
            _ if own == 0 => {}
            None => vectorised!(for (a, &theirs) in values.zip(&across[..]) {
                *a = masked(*a, theirs);
            }),
            Some(at) => values.zip(at).for_each(|(a, &at)| *a = masked(*a, across[at as usize])),
        }
    }
}
