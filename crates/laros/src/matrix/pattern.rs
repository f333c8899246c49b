//! Where a sparse matrix has entries.

use std::ops::Range;

use rayon::prelude::*;

/// Where each line of a sparse matrix has entries: sorted, and none twice.
pub(super) struct Pattern<'a> {
    pub offsets: Vec<usize>,
    indices: Box<dyn AsRef<[u32]> + Send + Sync + 'a>,
}

impl<'a> Pattern<'a> {
    pub fn new(offsets: Vec<usize>, indices: impl AsRef<[u32]> + Send + Sync + 'a) -> Self {
        Self { offsets, indices: Box::new(indices) }
    }

    pub fn indices(&self) -> &[u32] {
        (*self.indices).as_ref()
    }

    pub fn span(&self, line: usize) -> Range<usize> {
        self.offsets[line]..self.offsets[line + 1]
    }

    /// The pattern of the transpose, which has `count` lines, and `values` in its order.
    pub fn transposed(&self, count: usize, values: &[f32]) -> (Pattern<'static>, Vec<f32>) {
        let (positions, lines) = (self.indices(), self.offsets.len() - 1);
        let offsets = offsets_of(count, positions);
        let (mut indices, mut sorted) = (vec![0; values.len()], vec![0.0; values.len()]);
        // Each task fills a range of the new lines, so that it writes to fewer places at once. It
        // has to find that range in every old line, which only long lines repay.
        let parts = (values.len() / lines / 32).clamp(2, 16);
        let (mut tasks, mut first, mut rest) = (Vec::new(), 0, (&mut indices[..], &mut sorted[..]));
        for part in 1..=parts {
            let end = offsets.partition_point(|&offset| offset < values.len() * part / parts);
            let size = offsets[end] - offsets[first];
            let (indices, sorted) = (rest.0.split_at_mut(size), rest.1.split_at_mut(size));
            tasks.push((first..end, indices.0, sorted.0));
            (first, rest) = (end, (indices.1, sorted.1));
        }
        tasks.into_par_iter().for_each(|(range, indices, sorted)| {
            let mut next: Vec<_> =
                offsets[range.clone()].iter().map(|at| at - offsets[range.start]).collect();
            for line in 0..lines {
                let span = self.span(line);
                let skipped =
                    positions[span.clone()].partition_point(|&at| (at as usize) < range.start);
                for entry in span.start + skipped..span.end {
                    let Some(at) = next.get_mut(positions[entry] as usize - range.start) else {
                        break;
                    };
                    (indices[*at], sorted[*at]) = (line as u32, values[entry]);
                    *at += 1;
                }
            }
        });
        (Pattern::new(offsets, indices), sorted)
    }
}

/// Where each of `count` lines begins, and the last ends, once entries are sorted by their `lines`.
pub(super) fn offsets_of(count: usize, lines: &[u32]) -> Vec<usize> {
    let mut offsets = vec![0; count + 1];
    lines.iter().for_each(|&line| offsets[line as usize + 1] += 1);
    (0..count).for_each(|line| offsets[line + 1] += offsets[line]);
    offsets
}
