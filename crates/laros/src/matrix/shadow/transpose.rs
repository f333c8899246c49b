//! The lines across those that a sparse matrix stores, in panels whose indices are small.

use std::ops::Range;

use rayon::prelude::*;

use super::panel::{Index, Panel};
use crate::matrix::pattern::{Pattern, offsets_of};

/// Entries that a task of the transposition writes, about, so that they stay in the cache.
const TASK: usize = 1 << 17;

pub struct Transpose<I>(Vec<Strip<I>>);

/// The transpose of a run of stored lines.
struct Strip<I> {
    lines: Range<usize>,
    offsets: Vec<usize>,
    indices: Vec<I>,
    values: Vec<f32>,
}

impl<I: Index> Transpose<I> {
    /// The transpose of lines of the given `length`.
    pub fn of(pattern: &Pattern, values: &[f32], length: usize) -> Self {
        let count = pattern.offsets.len() - 1;
        let firsts: Vec<_> = (0..count).step_by(I::WIDEST).collect();
        let strip = |first: usize| {
            Strip::of(pattern, values, first..count.min(first.saturating_add(I::WIDEST)), length)
        };
        Self(firsts.into_par_iter().map(strip).collect())
    }

    pub fn panels(&self) -> Vec<Panel<'_, I>> {
        let panels = self.0.iter().map(|Strip { lines, offsets, indices, values }| Panel {
            positions: lines.clone(),
            offsets,
            indices,
            values,
        });
        panels.collect()
    }

    /// Copies the `values` of the stored `lines` at the given `positions`. Both are sorted.
    pub fn update(&mut self, pattern: &Pattern, values: &[f32], lines: &[u32], positions: &[u32]) {
        const UNWANTED: usize = usize::MAX;
        for strip in &mut self.0 {
            // For each position, the first of its entries that is not known to lie before this line.
            let mut next = vec![UNWANTED; strip.offsets.len()];
            positions.iter().for_each(|&at| next[at as usize] = strip.offsets[at as usize]);
            for line in lines.iter().map(|&line| line as usize).filter(|k| strip.lines.contains(k))
            {
                let span = pattern.span(line);
                for (&at, &value) in pattern.indices()[span.clone()].iter().zip(&values[span]) {
                    let next = &mut next[at as usize];
                    if *next != UNWANTED {
                        while strip.indices[*next].get() + strip.lines.start < line {
                            *next += 1;
                        }
                        strip.values[*next] = value;
                    }
                }
            }
        }
    }
}

impl<I: Index> Strip<I> {
    fn of(pattern: &Pattern, stored: &[f32], lines: Range<usize>, length: usize) -> Self {
        let positions = pattern.indices();
        let span = pattern.offsets[lines.start]..pattern.offsets[lines.end];
        let size = span.len();
        let offsets = offsets_of(length, &positions[span]);
        let mut indices = vec![I::default(); size];
        let mut values = vec![0.0; size];
        // Each task fills a range of the new lines, so that it writes to fewer places at once. It
        // has to find that range in every old line, which only long lines repay.
        let parts = (size / TASK).min(size / lines.len() / 32).clamp(2, 32);
        let mut tasks = Vec::new();
        let mut first = 0;
        let (mut later_indices, mut later_values) = (&mut indices[..], &mut values[..]);
        for part in 1..=parts {
            let end = offsets.partition_point(|&offset| offset < size * part / parts);
            let taken = ..offsets[end] - offsets[first];
            let room = later_indices.split_off_mut(taken).zip(later_values.split_off_mut(taken));
            tasks.push((first..end, room.expect("the parts cover the entries")));
            first = end;
        }
        tasks.into_par_iter().for_each(|(range, (indices, values))| {
            let mut next: Vec<_> =
                offsets[range.clone()].iter().map(|at| at - offsets[range.start]).collect();
            for line in lines.clone() {
                let span = pattern.span(line);
                let skipped =
                    positions[span.clone()].partition_point(|&at| (at as usize) < range.start);
                for entry in span.start + skipped..span.end {
                    let Some(at) = next.get_mut(positions[entry] as usize - range.start) else {
                        break;
                    };
                    indices[*at] = I::new(line - lines.start);
                    values[*at] = stored[entry];
                    *at += 1;
                }
            }
        });
        Self { lines, offsets, indices, values }
    }
}
