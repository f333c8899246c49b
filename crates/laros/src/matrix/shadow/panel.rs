//! The two kernels of the sparse product, on the entries that lie in a range of positions.
//!
//! One takes the inner product of each line with the vectors. The other adds up the lines that the
//! vectors use, and reads no other. Either does one load and one multiplication for all lanes, at a
//! place that the index gives. The lanes of a range fill a power of two, so a mask on the index
//! stands in for a bounds check.

use std::ops::Range;

use super::lanes::Lanes;
use crate::simd::plus;

/// The type of a position within a panel.
pub trait Index: Copy + Default + Ord + Send + Sync + 'static {
    /// Panels are at most this wide.
    const WIDEST: usize;

    fn new(position: usize) -> Self;
    fn get(self) -> usize;
}

impl Index for u16 {
    /// Eight lanes of this many positions take half of a small second-level cache.
    const WIDEST: usize = 1 << 13;

    fn new(position: usize) -> Self {
        position as Self
    }

    #[inline(always)]
    fn get(self) -> usize {
        self.into()
    }
}

impl Index for u32 {
    const WIDEST: usize = usize::MAX;

    fn new(position: usize) -> Self {
        position as Self
    }

    #[inline(always)]
    fn get(self) -> usize {
        self as usize
    }
}

/// What every line has at some `positions`. Indices count from the first of those.
pub struct Panel<'a, I> {
    pub positions: Range<usize>,
    pub offsets: &'a [usize],
    pub indices: &'a [I],
    pub values: &'a [f32],
}

impl<I: Index> Panel<'_, I> {
    /// The length that the kernels need of their lanes.
    pub fn padded(&self) -> usize {
        self.positions.len().next_power_of_two()
    }

    #[inline(always)]
    pub fn span(&self, line: usize) -> Range<usize> {
        self.offsets[line]..self.offsets[line + 1]
    }

    /// Adds to `out` the inner products with `x` of as many lines, from the `first` on.
    #[inline(always)]
    pub fn gather<const W: usize>(
        &self,
        entry: impl Fn(f32) -> f32,
        x: &[Lanes<W>],
        first: usize,
        out: &mut [Lanes<W>],
    ) {
        /// Sums that take turns, so that none waits for its last addition.
        const TURNS: usize = 4;
        let mask = self.padded() - 1;
        let x = &x[..=mask];
        for (line, out) in (first..).zip(out) {
            let span = self.span(line);
            let (indices, last_indices) = self.indices[span.clone()].as_chunks::<TURNS>();
            let (values, last_values) = self.values[span].as_chunks::<TURNS>();
            let [mut a, mut b, mut c, mut d] = [*out, [0.0; W], [0.0; W], [0.0; W]];
            for (at, values) in indices.iter().zip(values) {
                a = plus(a, entry(values[0]), x[at[0].get() & mask]);
                b = plus(b, entry(values[1]), x[at[1].get() & mask]);
                c = plus(c, entry(values[2]), x[at[2].get() & mask]);
                d = plus(d, entry(values[3]), x[at[3].get() & mask]);
            }
            for (at, &value) in last_indices.iter().zip(last_values) {
                a = plus(a, entry(value), x[at.get() & mask]);
            }
            *out = plus(plus(a, 1.0, b), 1.0, plus(c, 1.0, d));
        }
    }

    /// Adds to `out` each of the `lines`, times its `weights`.
    #[inline(always)]
    pub fn scatter<const W: usize>(
        &self,
        entry: impl Fn(f32) -> f32,
        lines: &[u32],
        weights: &[Lanes<W>],
        out: &mut [Lanes<W>],
    ) {
        let mask = self.padded() - 1;
        let out = &mut out[..=mask];
        for &line in lines {
            let (span, weights) = (self.span(line as usize), weights[line as usize]);
            for (at, &value) in self.indices[span.clone()].iter().zip(&self.values[span]) {
                let sum = &mut out[at.get() & mask];
                *sum = plus(*sum, entry(value), weights);
            }
        }
    }
}
