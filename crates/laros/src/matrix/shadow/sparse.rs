//! The shadow of a sparse matrix.
//!
//! The stored lines keep the caller's own pattern. Those across them are a [`Transpose`].

use rayon::prelude::*;

use super::{
    batch::Batch,
    narrow::narrowed,
    panel::{Index, Panel},
    transpose::Transpose,
};
use crate::matrix::{Data, Receiver, Side, Support, Vector, pattern::Pattern};

/// Vectors that share a pass: one AVX register.
const LANES: usize = 8;

pub struct Sparse {
    /// In the order of the data.
    values: Vec<f32>,
    across: Across,
}

enum Across {
    Narrow(Transpose<u16>),
    /// For a matrix so sparse that the offsets of narrow panels would outweigh its entries.
    Wide(Transpose<u32>),
}

impl Sparse {
    pub fn of(data: &Data) -> Self {
        let values = data.mapped(narrowed);
        let length = data.shape[data.major.other()];
        let more_panels = data.shape[data.major].div_ceil(u16::WIDEST) - 1;
        let across = match 8 * more_panels * length <= values.len() {
            true => Across::Narrow(Transpose::of(pattern(data), &values, length)),
            false => Across::Wide(Transpose::of(pattern(data), &values, length)),
        };
        Self { values, across }
    }

    /// Reads `block` again from `data`.
    pub fn update(&mut self, data: &Data, block: &Support) {
        let mut buffer = Vec::new();
        for line in block[data.major].iter().map(|&line| line as usize) {
            let read = data.line(line, &mut buffer).values;
            let values = self.values[data.start(line)..].iter_mut();
            values.zip(read).for_each(|(value, a)| *value = narrowed(*a));
        }
        let (lines, positions) = (&block[data.major], &block[data.major.other()]);
        match &mut self.across {
            Across::Narrow(across) => across.update(pattern(data), &self.values, lines, positions),
            Across::Wide(across) => across.update(pattern(data), &self.values, lines, positions),
        }
    }

    pub fn products(
        &self,
        data: &Data,
        side: Side,
        squares: bool,
        inputs: &[&Vector],
        receive: &Receiver,
    ) {
        let pattern = pattern(data);
        let stored = [Panel {
            positions: 0..data.shape[data.major.other()],
            offsets: &pattern.offsets,
            indices: pattern.indices(),
            values: &self.values,
        }];
        match (&self.across, side == data.major) {
            (Across::Narrow(t), true) => products(&stored, &t.panels(), squares, inputs, receive),
            (Across::Narrow(t), false) => products(&t.panels(), &stored, squares, inputs, receive),
            (Across::Wide(t), true) => products(&stored, &t.panels(), squares, inputs, receive),
            (Across::Wide(t), false) => products(&t.panels(), &stored, squares, inputs, receive),
        }
    }
}

fn pattern<'a>(data: &'a Data) -> &'a Pattern<'a> {
    data.pattern.as_deref().expect("the data is sparse")
}

/// The products have an entry for each of the lines `along`, and the inputs for each one `across`.
fn products(
    along: &[Panel<impl Index>],
    across: &[Panel<impl Index>],
    squares: bool,
    inputs: &[&Vector],
    receive: &Receiver,
) {
    let length = along[0].offsets.len() - 1;
    let stored: usize = along.iter().map(|panel| panel.values.len()).sum();
    let size =
        |line: u32| across.iter().map(|panel| panel.span(line as usize).len()).sum::<usize>();
    let cost = |input: &&Vector| match input.len() + 1 == across[0].offsets.len() {
        true => stored,
        false => input.indices.iter().map(|&line| size(line)).sum(),
    };
    let mut queue: Vec<(usize, usize)> = inputs.iter().map(cost).zip(0..).collect();
    queue.sort_unstable_by(|a, b| b.cmp(a));

    // Vectors that read few entries are cheaper alone than spread over lanes that are mostly zero.
    let pays = |batch: &&[(usize, usize)]| {
        let apart: usize = batch.iter().map(|(cost, _)| cost).sum();
        2 * apart > 3 * batch[0].0 + 2 * LANES * length
    };
    let batched = queue.chunks(LANES).take_while(pays).map(<[_]>::len).sum();
    let (batched, single) = queue.split_at(batched);
    let run_batches = || {
        for batch in batched.chunks(LANES) {
            let vectors: Vec<_> = batch.iter().map(|&(_, k)| inputs[k]).collect();
            let out = Batch::<LANES>::new(&vectors, across, squares).product(along, across);
            batch.par_iter().enumerate().for_each(|(lane, &(_, k))| {
                receive(k, &mut out.iter().map(|lanes| lanes[lane].into()).collect::<Vec<_>>());
            });
        }
    };
    let run_single = |&(_, k): &(usize, usize)| {
        let out = Batch::<1>::new(&[inputs[k]], across, squares).product(along, across);
        receive(k, &mut out.iter().map(|&[x]| x.into()).collect::<Vec<_>>());
    };
    rayon::join(run_batches, || single.par_iter().for_each(run_single));
}
