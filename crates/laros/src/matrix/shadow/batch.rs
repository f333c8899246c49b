//! One sparse product with `W` vectors, shared among threads in a way that changes no sum.

use rayon::prelude::*;

use super::panel::{Index, Lanes, Panel, plus};
use crate::{matrix::Vector, simd::vectorised};

/// Entries to a task, about. Fewer balance the threads better, and cost more to hand out.
const TASK: usize = 1 << 16;
/// The most partial sums of the lines. Each must be cleared and added.
const MOST_PARTS: usize = 4;

pub struct Batch<const W: usize> {
    /// The lines that any vector uses, with their weights.
    lines: Vec<(u32, Lanes<W>)>,
    /// The number of entries that these hold, up to and including each.
    reached: Vec<usize>,
    squares: bool,
}

impl<const W: usize> Batch<W> {
    /// `inputs` have an entry for each of the lines `across`.
    pub fn new(inputs: &[&Vector], across: &[Panel<impl Index>], squares: bool) -> Self {
        let lines: Vec<_> = match inputs {
            [input] => input.iter().map(|(line, x)| (line as u32, [x as f32; W])).collect(),
            _ => {
                let mut weights = vec![[0.0; W]; across[0].offsets.len() - 1];
                for (lane, input) in inputs.iter().enumerate() {
                    input.iter().for_each(|(line, x)| weights[line][lane] = x as f32);
                }
                let is_used =
                    |lanes: &Lanes<W>| lanes.iter().fold(0, |or, x| or | x.to_bits()) != 0;
                (0..).zip(weights).filter(|(_, lanes)| is_used(lanes)).collect()
            }
        };
        let running_total = |total: &mut usize, &(line, _): &(u32, _)| {
            *total += across.iter().map(|panel| panel.span(line as usize).len()).sum::<usize>();
            Some(*total)
        };
        Self { reached: lines.iter().scan(0, running_total).collect(), lines, squares }
    }

    /// An entry for each of the lines `along`, by whichever kernel is cheaper.
    pub fn product(
        &self,
        along: &[Panel<impl Index>],
        across: &[Panel<impl Index>],
    ) -> Vec<Lanes<W>> {
        let stored: usize = along.iter().map(|panel| panel.values.len()).sum();
        let count = along[0].offsets.len() - 1;
        // A store makes an entry half as dear again, and the end of a line costs about ten.
        let used = self.reached.last().copied().unwrap_or(0);
        match 3 * used / 2 + 10 * self.lines.len() < stored + 10 * count {
            true => self.sum_of_lines(across, used),
            false => self.inner_products(along, stored),
        }
    }

    fn inner_products(&self, along: &[Panel<impl Index>], stored: usize) -> Vec<Lanes<W>> {
        let mut out = vec![[0.0; W]; along[0].offsets.len() - 1];
        let last = along.last().expect("there is a panel");
        let mut storage = Vec::new();
        let x = aligned(&mut storage, last.positions.start + last.padded());
        self.lines.iter().for_each(|&(line, weights)| x[line as usize] = weights);
        let lines_per_task = (TASK * out.len() * along.len()).div_ceil(stored.max(1));
        for panel in along {
            let x = &x[panel.positions.start..];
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

    fn sum_of_lines(&self, across: &[Panel<impl Index>], used: usize) -> Vec<Lanes<W>> {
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
                let mut storage = Vec::new();
                let sum = aligned(&mut storage, panel.padded());
                match self.squares {
                    true => vectorised!(panel.scatter(|a| a * a, lines, sum)),
                    false => vectorised!(panel.scatter(|a| a, lines, sum)),
                }
                sum[..panel.positions.len()].to_vec()
            };
            let sums: Vec<_> = (0..parts).into_par_iter().map(of_part).collect();
            let add = |mut total: Vec<Lanes<W>>, part: Vec<Lanes<W>>| {
                total.iter_mut().zip(part).for_each(|(total, x)| *total = plus(*total, 1.0, x));
                total
            };
            sums.into_iter().reduce(add).expect("there is a part")
        };
        match across {
            [panel] => of_panel(panel),
            _ => across.par_iter().map(of_panel).collect::<Vec<_>>().concat(),
        }
    }
}

/// `count` lanes of zeros in `storage`, none of which straddles two cache lines.
fn aligned<const W: usize>(storage: &mut Vec<f32>, count: usize) -> &mut [Lanes<W>] {
    *storage = vec![0.0; (count + 1) * W];
    let skipped = storage.as_ptr().align_offset(size_of::<Lanes<W>>()).min(W);
    &mut storage[skipped..].as_chunks_mut().0[..count]
}
