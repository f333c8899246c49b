//! Where a sparse matrix has entries.

use std::ops::Range;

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
}

/// Where each of `count` lines begins, and the last ends, once entries are sorted by their `lines`.
pub(super) fn offsets_of(count: usize, lines: &[u32]) -> Vec<usize> {
    let mut offsets = vec![0; count + 1];
    lines.iter().for_each(|&line| offsets[line as usize + 1] += 1);
    (0..count).for_each(|line| offsets[line + 1] += offsets[line]);
    offsets
}
