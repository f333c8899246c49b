//! Sparse vectors.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::simd;

/// A sparse vector.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vector {
    /// Where it has entries, in increasing order.
    pub indices: Vec<u32>,
    /// The entries at those places.
    pub values: Vec<f64>,
}

impl Vector {
    /// Ones at `indices`.
    pub fn indicator(indices: Vec<u32>) -> Self {
        Self { values: vec![1.0; indices.len()], indices }
    }

    /// A one at each of `length` places.
    pub fn ones(length: usize) -> Self {
        Self::full(vec![1.0; length])
    }

    /// `values` at the sorted `indices`.
    pub fn on(indices: &[usize], values: &[f64]) -> Self {
        indices.iter().map(|&index| index as u32).zip(values.iter().copied()).collect()
    }

    /// The entries of `dense` that are not zero.
    pub fn from_dense(dense: &[f64]) -> Self {
        // Every entry is written, and kept by moving on, which needs no branch.
        let mut vector = Self { indices: vec![0; dense.len()], values: vec![0.0; dense.len()] };
        let mut kept = 0;
        for (index, &value) in (0..).zip(dense) {
            (vector.indices[kept], vector.values[kept]) = (index, value);
            kept += usize::from(value != 0.0);
        }
        vector.indices.truncate(kept);
        vector.values.truncate(kept);
        vector
    }

    /// All of `values`, zeros too.
    pub fn full(values: Vec<f64>) -> Self {
        Self { indices: (0..values.len() as u32).collect(), values }
    }

    /// The entries of `dense` at `indices`.
    pub fn picked(dense: &[f64], indices: &[u32]) -> Self {
        indices.iter().map(|&index| (index, dense[index as usize])).collect()
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.indices.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// Each entry with its index.
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.indices.iter().zip(&self.values).map(|(&index, &value)| (index as usize, value))
    }

    /// The entry at `index`, if there is one.
    pub fn get(&self, index: usize) -> Option<f64> {
        self.indices.binary_search(&(index as u32)).ok().map(|at| self.values[at])
    }

    /// Calls `visit` with each of this vector's entries and the entry of `other` at its index.
    pub fn beside(&self, other: &Self, mut visit: impl FnMut(u32, f64, f64)) {
        let mut at = 0;
        for (&index, &value) in self.indices.iter().zip(&self.values) {
            while other.indices.get(at).is_some_and(|&theirs| theirs < index) {
                at += 1;
            }
            let shared = other.indices.get(at) == Some(&index);
            visit(index, value, if shared { other.values[at] } else { 0.0 });
        }
    }

    /// The inner product with `other`.
    pub fn dot(&self, other: &Self) -> f64 {
        let mut total = 0.0;
        self.beside(other, |_, mine, theirs| total += mine * theirs);
        total
    }

    /// ‖self − other‖₂.
    pub fn distance(&self, other: &Self) -> f64 {
        if self.indices == other.indices {
            return simd::distance(&self.values, &other.values);
        }
        // A merge with no branch, since which vector comes next cannot be predicted.
        let (mut mine, mut theirs, mut total) = (0, 0, 0.0);
        while mine < self.len() && theirs < other.len() {
            let (i, j) = (self.indices[mine], other.indices[theirs]);
            let step =
                self.values[mine] * f64::from(i <= j) - other.values[theirs] * f64::from(j <= i);
            total += step * step;
            mine += usize::from(i <= j);
            theirs += usize::from(j <= i);
        }
        let rest = self.values[mine..].iter().chain(&other.values[theirs..]);
        rest.fold(total, |total, x| total + x * x).sqrt()
    }

    /// The inner product with a dense vector.
    pub fn dot_dense(&self, dense: &[f64]) -> f64 {
        if self.len() == dense.len() {
            return simd::dot(&self.values, dense);
        }
        let (indices, last_indices) = self.indices.as_chunks::<4>();
        let (values, last_values) = self.values.as_chunks::<4>();
        let mut sums = [0.0; 4];
        for (indices, values) in indices.iter().zip(values) {
            (0..4).for_each(|k| sums[k] += values[k] * dense[indices[k] as usize]);
        }
        let rest = last_indices.iter().zip(last_values).map(|(&at, x)| x * dense[at as usize]);
        sums.into_iter().chain(rest).sum()
    }

    /// Overwrites `dense` with this vector.
    pub fn spread(&self, dense: &mut [f64]) {
        dense.fill(0.0);
        for (index, value) in self.iter() {
            dense[index] = value;
        }
    }

    /// This vector with its zeros, at the given `length`.
    pub fn to_dense(&self, length: usize) -> Vec<f64> {
        let mut dense = vec![0.0; length];
        self.add_to(&mut dense, 1.0);
        dense
    }

    /// The same, without a copy if it has every entry.
    pub fn as_dense(&self, length: usize) -> Cow<'_, [f64]> {
        if self.len() == length { self.values[..].into() } else { self.to_dense(length).into() }
    }

    /// Adds `weight` times this vector to `dense`.
    pub fn add_to(&self, dense: &mut [f64], weight: f64) {
        if self.len() == dense.len() {
            return simd::add_scaled(dense, weight, &self.values);
        }
        self.iter().for_each(|(index, value)| dense[index] += weight * value);
    }

    /// Each entry times the entry of `dense` at its index.
    pub fn weighted(&self, dense: &[f64]) -> Self {
        let values = self.iter().map(|(index, value)| value * dense[index]).collect();
        Self { indices: self.indices.clone(), values }
    }

    /// Applies `f` to each entry.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        Self { indices: self.indices.clone(), values: self.values.iter().map(|&x| f(x)).collect() }
    }

    /// Moves each entry from index `k` to `places[k]`.
    pub fn placed(&self, places: &[u32]) -> Self {
        let mut entries: Vec<_> = self.iter().map(|(k, value)| (places[k], value)).collect();
        entries.sort_unstable_by_key(|&(index, _)| index);
        entries.into_iter().collect()
    }

    /// Removes all entries and keeps the allocation.
    pub fn clear(&mut self) {
        self.indices.clear();
        self.values.clear();
    }

    /// Appends an entry, beyond all the others.
    pub fn push(&mut self, index: u32, value: f64) {
        self.indices.push(index);
        self.values.push(value);
    }
}

impl FromIterator<(u32, f64)> for Vector {
    fn from_iter<I: IntoIterator<Item = (u32, f64)>>(entries: I) -> Self {
        let (indices, values) = entries.into_iter().unzip();
        Self { indices, values }
    }
}
