//! Several vectors side by side, as the sparse kernels read and write them.

use std::ops::{Deref, DerefMut};

/// One entry of each of `W` vectors.
pub type Lanes<const W: usize> = [f32; W];

/// A slice of lanes, none of which straddles two cache lines, with padding after it.
pub struct Aligned<const W: usize> {
    storage: Vec<f32>,
    skipped: usize,
    length: usize,
}

impl<const W: usize> Aligned<W> {
    pub fn zeros(length: usize, padded: usize) -> Self {
        let storage = vec![0.0; (padded + 1) * W];
        let skipped = storage.as_ptr().align_offset(size_of::<Lanes<W>>()).min(W);
        Self { storage, skipped, length }
    }

    pub fn padded(&self) -> &[Lanes<W>] {
        self.storage[self.skipped..].as_chunks().0
    }

    pub fn padded_mut(&mut self) -> &mut [Lanes<W>] {
        self.storage[self.skipped..].as_chunks_mut().0
    }
}

impl<const W: usize> Deref for Aligned<W> {
    type Target = [Lanes<W>];

    fn deref(&self) -> &Self::Target {
        &self.padded()[..self.length]
    }
}

impl<const W: usize> DerefMut for Aligned<W> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        let length = self.length;
        &mut self.padded_mut()[..length]
    }
}
