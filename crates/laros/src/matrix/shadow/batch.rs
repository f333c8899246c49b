//! One sparse product with `W` vectors, shared among threads in a way that changes no sum.

use rayon::prelude::*;

use super::{
    lanes::Aligned,
    panel::{Index, Panel},
};
use crate::{
    matrix::Vector,
    simd::{plus, vectorised},
};

/// Entries to a task, about. Fewer balance the threads better, and cost more to hand out.
const TASK: usize = 1 << 16;
/// The most partial sums of the lines. Each must be cleared and added.
const MOST_PARTS: usize = 4;

pub struct Batch<const W: usize> {
    /// An entry of each vector for each line, padded for the panels that read them.
    weights: Aligned<W>,
    /// The lines that any vector uses.
    lines: Vec<u32>,
    /// The number of entries that these hold, up to and including each.
    reached: Vec<usize>,
    squares: bool,
}

impl<const W: usize> Batch<W> {
    /// `inputs` have an entry for each of the lines `across`.
    pub fn new(inputs: &[&Vector], across: &[Panel<impl Index>], squares: bool) -> Self {
        let count = across[0].offsets.len() - 1;
        let mut weights = Aligned::zeros(count, count.next_power_of_two());
        for (lane, input) in inputs.iter().enumerate() {
            let weights = &mut weights[..];
            input.iter().for_each(|(line, x)| weights[line][lane] = x as f32);
        }
        let is_used =
            |&line: &u32| weights[line as usize].iter().fold(0, |or, x| or | x.to_bits()) != 0;
        let lines = match inputs {
            [input] => input.indices.clone(),
            _ => (0..count as u32).filter(is_used).collect(),
        };
        let running_total = |total: &mut usize, &line: &u32| {
            *total += across.iter().map(|panel| panel.span(line as usize).len()).sum::<usize>();
            Some(*total)
        };
        Self { reached: lines.iter().scan(0, running_total).collect(), weights, lines, squares }
    }

    /// An entry for each of the lines `along`, by whichever kernel is cheaper.
    pub fn product(&self, along: &[Panel<impl Index>], across: &[Panel<impl Index>]) -> Aligned<W> {
        let stored: usize = along.iter().map(|panel| panel.values.len()).sum();
        let count = along[0].offsets.len() - 1;
        // A store makes an entry half as dear again, and the end of a line costs about ten.
        let used = self.reached.last().copied().unwrap_or(0);
        match 3 * used / 2 + 10 * self.lines.len() < stored + 10 * count {
            true => self.sum_of_lines(across, used),
            false => self.inner_products(along, stored),
        }
    }

    fn inner_products(&self, along: &[Panel<impl Index>], stored: usize) -> Aligned<W> {
        let count = along[0].offsets.len() - 1;
        let mut out = Aligned::zeros(count, count);
        let lines_per_task = (TASK * out.len() * along.len()).div_ceil(stored.max(1));
        for panel in along {
            let x = &self.weights.padded()[panel.positions.start..];
            out.par_chunks_mut(lines_per_task).enumerate().for_each(|(task, out)| {
                let first = task * lines_per_task;
                match self.squares {
                    true => vectorised!(panel.gather(|a| a * a, x, first, out)),
                    false => vectorised!(panel.gather(|a| a, x, first, out)),
                }
            });
        }
        out
    }

    fn sum_of_lines(&self, across: &[Panel<impl Index>], used: usize) -> Aligned<W> {
        let length = across.last().expect("there is a panel").positions.end;
        let affordable = used / TASK.max(W * length) / across.len();
        let parts = 1 << affordable.clamp(1, MOST_PARTS).ilog2();
        let boundary = |part: usize| match part {
            0 => 0,
            _ => self.reached.partition_point(|&reached| reached <= used * part / parts),
        };
        let of_panel = |panel: &Panel<_>| {
            let of_part = |part: usize| {
                let lines = &self.lines[boundary(part)..boundary(part + 1)];
                let mut sum = Aligned::zeros(panel.positions.len(), panel.padded());
                let (weights, out) = (&self.weights[..], sum.padded_mut());
                match self.squares {
                    true => vectorised!(panel.scatter(|a| a * a, lines, weights, out)),
                    false => vectorised!(panel.scatter(|a| a, lines, weights, out)),
                }
                sum
            };
            let sums: Vec<_> = (0..parts).into_par_iter().map(of_part).collect();
            let add = |mut total: Aligned<W>, part: Aligned<W>| {
                total.iter_mut().zip(&*part).for_each(|(total, &x)| *total = plus(*total, 1.0, x));
                total
            };
            sums.into_iter().reduce(add).expect("there is a part")
        };
        if let [panel] = across {
            return of_panel(panel);
        }
        let mut out = Aligned::zeros(length, length);
        let shares = out.par_chunks_mut(across[0].positions.len()).zip(across);
        shares.for_each(|(out, panel)| out.copy_from_slice(&of_panel(panel)));
        out
    }
}
