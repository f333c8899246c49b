//! A copy of a function of the entries, without its zeros if those are many, for later passes.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use rayon::prelude::*;

use super::{Data, Entries, element::Flat, entries::upper_excess, pattern::Pattern};
use crate::memory::check_memory;

/// Beyond so many entries, a copy may hold only an eighth of those that are stored.
const SMALL: usize = 1 << 23;
/// One line in so many is counted first, so that a matrix with few zeros is not copied in vain.
const SAMPLED: usize = 32;

/// The entries of some lines.
#[derive(Default)]
struct Piece {
    lengths: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl<'a> Data<'a> {
    /// With [`Entries::Values`], missing cells stay missing.
    pub(super) fn compacted(&self, entries: Entries) -> Option<Self> {
        if self.is_sparse() && entries == Entries::Values {
            return None;
        }
        // A function of the entries is worth keeping even if it has few zeros.
        let share = if entries == Entries::Values || !self.is_sparse() { 2 } else { 1 };
        let room = (self.stored() / share).min(SMALL).max(self.stored() / 8);
        let lines = self.shape[self.major];
        let sample = self.piece((0..lines).step_by(SAMPLED), entries, 0);
        let expected = sample.values.len() * lines / sample.lengths.len().max(1);
        // Where much is left, picking it out would cost more than it saves.
        if let Entries::UpperExcess(threshold) = entries
            && 6 * expected > self.stored()
            && self.stored() <= 2 * SMALL
        {
            check_memory("a copy", 4 * self.stored() as u128).ok()?;
            let values = self.mapped(move |a| upper_excess(a, threshold));
            return Some(self.with_store(Flat::new(values)));
        }
        if expected > room || check_memory("a sparse copy", 24 * expected as u128).is_err() {
            return None;
        }
        let taken = AtomicUsize::new(0);
        let pieces = self.pieces();
        let copy = |lines: &Range<usize>| {
            let piece = self.piece(lines.clone(), entries, expected / pieces.len() * 5 / 4);
            (taken.fetch_add(piece.values.len(), Relaxed) + piece.values.len() <= 2 * room)
                .then_some(piece)
        };
        let pieces: Vec<_> = pieces.par_iter().map(copy).collect::<Option<_>>()?;

        let mut offsets = vec![0];
        for length in pieces.iter().flat_map(|piece| &piece.lengths) {
            offsets.push(offsets[offsets.len() - 1] + length);
        }
        let (indices, values): (Vec<_>, Vec<_>) =
            pieces.into_iter().map(|piece| (piece.indices, piece.values)).unzip();
        let (indices, values) = (joined(indices), joined(values));
        let pattern = Some(Pattern::new(offsets, indices));
        Some(Data::assemble(self.shape, self.major, pattern, Arc::new(Flat::new(values))))
    }

    fn piece(&self, lines: impl Iterator<Item = usize>, entries: Entries, room: usize) -> Piece {
        let mut piece = Piece::default();
        piece.indices.reserve(room);
        piece.values.reserve(room);
        let mut buffer = Vec::new();
        let all: Vec<u32> = (0..self.shape[self.major.other()] as u32).collect();
        let mut places = all.clone();
        for line in lines {
            let line = self.line(line, &mut buffer);
            if entries != Entries::Values {
                entries.apply(line.values);
            }
            // Every entry is written, and kept by moving on, which needs no branch.
            let mut kept = 0;
            for (k, &position) in line.positions.unwrap_or(&all).iter().enumerate() {
                let value = line.values[k];
                line.values[kept] = value;
                places[kept] = position;
                kept += usize::from(value != 0.0);
            }
            piece.lengths.push(kept);
            piece.indices.extend(&places[..kept]);
            piece.values.extend(&line.values[..kept]);
        }
        piece
    }
}

/// `parts` end to end. Touching fresh memory is most of the work, so the threads share it.
fn joined<T: Copy + Default + Send>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut all = vec![T::default(); parts.iter().map(Vec::len).sum()];
    let mut rest = &mut all[..];
    let place = |part: Vec<T>| (rest.split_off_mut(..part.len()).expect("there is room"), part);
    let tasks: Vec<_> = parts.into_iter().map(place).collect();
    tasks.into_par_iter().for_each(|(place, part)| place.copy_from_slice(&part));
    all
}
