//! The distribution of a matrix's entries, for judging what chance could make of them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Data;

/// Each doubling of magnitude is split into 2³ bins.
const MANTISSA_BITS: u32 = 3;
/// Bins for each sign: sixteen doublings below the largest entry. Smaller entries share the last.
const DEPTH: usize = 16 << MANTISSA_BITS;

/// The entries that are neither zero nor missing, in bins of geometric width.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Histogram {
    /// How many entries each bin holds, and their sum.
    bins: Vec<[f64; 2]>,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { bins: vec![[0.0; 2]; 2 * DEPTH] }
    }
}

impl Histogram {
    /// Takes in the histogram of a part of the matrix, made with the same largest entry.
    pub fn absorb(&mut self, part: &Self) {
        for (mine, theirs) in self.bins.iter_mut().zip(&part.bins) {
            *mine = [mine[0] + theirs[0], mine[1] + theirs[1]];
        }
    }

    /// The mean and the count of each bin in use.
    pub fn levels(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.bins.iter().filter(|[count, _]| *count > 0.0).map(|&[count, sum]| (sum / count, count))
    }

    /// Takes in each entry so many times, given the `largest` magnitude in the matrix.
    pub(super) fn count(&mut self, largest: f64, entries: impl Iterator<Item = (f64, f64)>) {
        // An odd factor keeps whole numbers off the edges of bins, where rounding would move them.
        let factor = 0.999_13 / largest;
        let code = |share: f64| (share.abs().to_bits() >> (52 - MANTISSA_BITS)) as usize;
        for (a, times) in entries.filter(|(a, _)| a.abs() > 0.0) {
            let depth = code(1.0).saturating_sub(code(a * factor)).min(DEPTH - 1);
            let bin = &mut self.bins[2 * depth + usize::from(a < 0.0)];
            *bin = [bin[0] + times, bin[1] + times * a];
        }
    }

    pub(super) fn of(data: &Data, largest: f64) -> Self {
        let part = |lines: std::ops::Range<usize>| {
            let (mut part, mut buffer) = (Self::default(), Vec::new());
            for line in lines {
                part.count(largest, data.line(line, &mut buffer).values.iter().map(|&a| (a, 1.0)));
            }
            part
        };
        let parts: Vec<_> = data.pieces().into_par_iter().map(part).collect();
        let mut whole = Self::default();
        parts.iter().for_each(|part| whole.absorb(part));
        whole
    }
}
