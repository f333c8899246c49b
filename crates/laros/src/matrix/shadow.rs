//! A single-precision copy of a matrix, by rows and by columns, for the search.
//!
//! The search multiplies by many vectors at once, some nearly dense and some with a handful of
//! entries. A sparse vector is cheapest as a weighted sum of the few lines that it uses. Dense
//! ones go through the whole matrix [`LANES`] at a time, one to a SIMD lane: each entry is
//! broadcast and meets all of them in one instruction, so sixteen products cost one pass.

use pulp::{Simd, WithSimd, bytemuck};
use rayon::prelude::*;

use super::{Data, Entries, Receiver, Side, Support, Vector, edit::visit, pattern::Pattern};
use crate::simd::vectorised;

/// Vectors in a batch: one AVX-512 register.
const LANES: usize = 16;
/// Registers that hold sums for dense lines, to keep that many multiplications in flight.
const HELD: usize = 8;
/// Lines to a task.
const TASK: usize = 8 * HELD;

/// One entry of each vector of a batch, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

pub(super) struct Shadow {
    /// In the order and pattern of the data.
    major: Vec<f32>,
    minor: Vec<f32>,
    minor_pattern: Option<Pattern<'static>>,
}

/// The lines of one side.
#[derive(Clone, Copy)]
struct Lines<'a> {
    count: usize,
    length: usize,
    /// Offsets and indices, if the lines are sparse.
    pattern: Option<(&'a [usize], &'a [u32])>,
    values: &'a [f32],
}

impl<'a> Lines<'a> {
    #[inline(always)]
    fn span(&self, line: usize) -> std::ops::Range<usize> {
        match self.pattern {
            Some((offsets, _)) => offsets[line]..offsets[line + 1],
            None => line * self.length..(line + 1) * self.length,
        }
    }
}

impl Shadow {
    pub fn of(data: &Data) -> Self {
        let (count, length) = (data.shape[data.major], data.shape[data.major.other()]);
        let mut major = vec![0.0; data.stored()];
        let mut rest = &mut major[..];
        let mut tasks = Vec::new();
        for lines in data.pieces() {
            let size = data.start(lines.end) - data.start(lines.start);
            tasks.push((lines, rest.split_off_mut(..size).expect("the pieces cover the entries")));
        }
        tasks.into_par_iter().for_each(|(lines, out)| {
            let (first, mut buffer) = (data.start(lines.start), Vec::new());
            for line in lines {
                let values = &*data.line(line, &mut buffer).values;
                vectorised!(
                    for (out, &a) in out[data.start(line) - first..].iter_mut().zip(values) {
                        // Dropping negligible entries with the missing ones avoids slow subnormals.
                        *out = if a.abs() > 1e-18 { a as f32 } else { 0.0 };
                    }
                );
            }
        });
        let Some(pattern) = &data.pattern else {
            return Self { minor: transposed(&major, count, length), major, minor_pattern: None };
        };
        let (minor_pattern, minor) = pattern.transposed(length, &major);
        Self { major, minor, minor_pattern: Some(minor_pattern) }
    }

    /// Sets `block` to zero.
    pub fn zero(&mut self, data: &Data, block: &Support) {
        let clear = |side: Side, pattern: Option<&Pattern>, values: &mut [f32]| {
            let length = data.shape[side.other()];
            for line in block[side].iter().map(|&line| line as usize) {
                let span = pattern.map_or(line * length..(line + 1) * length, |at| at.span(line));
                let positions = pattern.map(|pattern| &pattern.indices()[span.clone()]);
                visit(positions, &mut values[span], &block[side.other()], |_, a| *a = 0.0);
            }
        };
        rayon::join(
            || clear(data.major, data.pattern.as_deref(), &mut self.major),
            || clear(data.major.other(), self.minor_pattern.as_ref(), &mut self.minor),
        );
    }

    fn lines<'a>(&'a self, data: &'a Data, side: Side) -> Lines<'a> {
        let (pattern, values) = match side == data.major {
            true => (data.pattern.as_deref(), &self.major),
            false => (self.minor_pattern.as_ref(), &self.minor),
        };
        let pattern = pattern.map(|pattern| (&pattern.offsets[..], pattern.indices()));
        Lines { count: data.shape[side], length: data.shape[side.other()], pattern, values }
    }

    pub fn products(
        &self,
        data: &Data,
        side: Side,
        entries: Entries,
        inputs: &[&Vector],
        receive: &Receiver,
    ) {
        let (along, across) = (self.lines(data, side), self.lines(data, side.other()));
        let squares = entries == Entries::RoughSquares;
        let cost = |input: &Vector| match across.pattern {
            Some(_) => input.indices.iter().map(|&line| across.span(line as usize).len()).sum(),
            None => input.len() * across.length,
        };
        let mut queue: Vec<(usize, usize)> = inputs.iter().map(|x| cost(x)).zip(0..).collect();
        queue.sort_unstable_by(|a, b| b.cmp(a));
        // In halves of a pass over the lines, what a batch costs.
        let price = if along.pattern.is_some() { 2 } else { 4 };
        let pays = |batch: &&[(usize, usize)]| {
            2 * batch.iter().map(|(cost, _)| cost).sum::<usize>() > price * along.values.len()
        };
        let batched = queue.chunks(LANES).take_while(pays).map(<[_]>::len).sum();
        let (batched, single) = queue.split_at(batched);

        let run_batches = || {
            for batch in batched.chunks(LANES) {
                let out = batch_product(along, squares, batch.iter().map(|&(_, k)| inputs[k]));
                batch.par_iter().enumerate().for_each_init(Vec::new, |wide, (lane, &(_, k))| {
                    wide.clear();
                    for tile in out.chunks_exact(LANES * TASK) {
                        wide.extend(tile[lane * TASK..][..TASK].iter().map(|&x| f64::from(x)));
                    }
                    receive(k, &wide[..along.count]);
                });
            }
        };
        let run_singles = || {
            let scratch = || (vec![0.0; along.count], vec![0.0; along.count]);
            single.par_iter().for_each_init(scratch, |(sum, wide), &(_, k)| {
                vectorised!({
                    match squares {
                        true => sum_of_lines(across, inputs[k], sum, |a| a * a),
                        false => sum_of_lines(across, inputs[k], sum, |a| a),
                    }
                    for (wide, sum) in wide.iter_mut().zip(sum.iter_mut()) {
                        *wide = f64::from(std::mem::take(sum));
                    }
                });
                receive(k, wide);
            });
        };
        rayon::join(run_batches, run_singles);
    }
}

/// The transpose of `count` lines of the given `length`.
fn transposed(values: &[f32], count: usize, length: usize) -> Vec<f32> {
    let mut out = vec![0.0; values.len()];
    out.par_chunks_mut(LANES * count).enumerate().for_each(|(task, out)| {
        let width = out.len() / count;
        for first in (0..count).step_by(LANES) {
            let height = LANES.min(count - first);
            let tile = &values[first * length + task * LANES..];
            for k in 0..width {
                let out = &mut out[k * count + first..][..height];
                out.iter_mut().enumerate().for_each(|(line, out)| *out = tile[line * length + k]);
            }
        }
    });
    out
}

/// Adds to `sum` the lines that `weights` names.
#[inline(always)]
fn sum_of_lines(lines: Lines, weights: &Vector, sum: &mut [f32], entry: impl Fn(f32) -> f32) {
    // Dense lines go four at a time, which spares most loads and stores of the sum.
    let grouped = if lines.pattern.is_none() { weights.len() / 4 * 4 } else { 0 };
    for first in (0..grouped).step_by(4) {
        let four: [_; 4] = std::array::from_fn(|k| {
            let values = &lines.values[lines.span(weights.indices[first + k] as usize)];
            (weights.values[first + k] as f32, &values[..sum.len()])
        });
        for (at, sum) in sum.iter_mut().enumerate() {
            *sum = four.iter().fold(*sum, |sum, (weight, line)| sum + weight * entry(line[at]));
        }
    }
    for (line, weight) in weights.iter().skip(grouped) {
        let (span, weight) = (lines.span(line), weight as f32);
        let values = &lines.values[span.clone()];
        if let Some((_, indices)) = lines.pattern {
            for (&at, &a) in indices[span].iter().zip(values) {
                sum[at as usize] += weight * entry(a);
            }
        } else {
            for (sum, &a) in sum.iter_mut().zip(values) {
                *sum += weight * entry(a);
            }
        }
    }
}

/// The inner product of each line with up to [`LANES`] vectors. The result comes in tiles of
/// [`TASK`] lines, and within a tile vector by vector.
fn batch_product<'a>(
    lines: Lines,
    squares: bool,
    inputs: impl ExactSizeIterator<Item = &'a Vector>,
) -> Vec<f32> {
    const HALF: usize = LANES / 2;
    let is_narrow = inputs.len() <= HALF;
    let mut x = vec![Lanes::default(); lines.length];
    for (lane, input) in inputs.enumerate() {
        input.iter().for_each(|(at, value)| x[at].0[lane] = value as f32);
    }
    let mut out = vec![0.0; lines.count.next_multiple_of(TASK) * LANES];
    out.par_chunks_mut(TASK * LANES).enumerate().for_each(|(task, out)| {
        let (first, x, arch) = (task * TASK, &x[..], pulp::Arch::new());
        match (squares, is_narrow) {
            (true, true) => arch.dispatch(Tile::<true, HALF> { lines, first, x, out }),
            (true, false) => arch.dispatch(Tile::<true, LANES> { lines, first, x, out }),
            (false, true) => arch.dispatch(Tile::<false, HALF> { lines, first, x, out }),
            (false, false) => arch.dispatch(Tile::<false, LANES> { lines, first, x, out }),
        }
    });
    out
}

/// One task of [`batch_product`], for the first `USED` lanes.
struct Tile<'a, const SQUARES: bool, const USED: usize> {
    lines: Lines<'a>,
    first: usize,
    x: &'a [Lanes],
    out: &'a mut [f32],
}

impl<const SQUARES: bool, const USED: usize> WithSimd for Tile<'_, SQUARES, USED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { lines, first, x, out } = self;
        let count = TASK.min(lines.count - first);
        // Narrower instruction sets take the lanes in several parts, and so fewer lines at once.
        let parts = USED.div_ceil(S::F32_LANES);
        let zeros = [simd.splat_f32s(0.0); LANES];
        if let Some((_, indices)) = lines.pattern {
            for line in 0..count {
                let (span, mut sum, mut other) = (lines.span(first + line), zeros, zeros);
                for (&at, &a) in indices[span.clone()].iter().zip(&lines.values[span]) {
                    // Two sums take turns, so that neither waits for its last addition.
                    Self::add(simd, a, &x[at as usize], &mut sum);
                    for k in 0..parts {
                        (sum[k], other[k]) = (other[k], sum[k]);
                    }
                }
                for k in 0..parts {
                    sum[k] = simd.add_f32s(sum[k], other[k]);
                }
                store::<S>(out, line, &sum[..parts]);
            }
            return;
        }
        let group = HELD.div_ceil(parts);
        for start in (0..count).step_by(group) {
            // A short last group repeats its last line, into the padding of the tile.
            let mut values: [&[f32]; HELD] = [&[]; HELD];
            for (k, values) in values[..group].iter_mut().enumerate() {
                let line = first + (start + k).min(count - 1);
                *values = &lines.values[line * lines.length..][..x.len()];
            }
            let mut sums = [zeros; HELD];
            for (at, x) in x.iter().enumerate() {
                for k in 0..group {
                    Self::add(simd, values[k][at], x, &mut sums[k]);
                }
            }
            for (k, sum) in sums[..group].iter().enumerate() {
                store::<S>(out, start + k, &sum[..parts]);
            }
        }
    }
}

impl<const SQUARES: bool, const USED: usize> Tile<'_, SQUARES, USED> {
    /// Adds `a × x`, or `a² × x`, to as many registers of `sum` as the lanes fill.
    #[inline(always)]
    fn add<S: Simd>(simd: S, a: f32, x: &Lanes, sum: &mut [S::f32s; LANES]) {
        let a = simd.splat_f32s(if SQUARES { a * a } else { a });
        for (sum, &x) in sum.iter_mut().zip(&S::as_simd_f32s(&x.0).0[..USED.div_ceil(S::F32_LANES)])
        {
            *sum = simd.mul_add_e_f32s(a, x, *sum);
        }
    }
}

/// Writes the lanes of `sum` as entry `line` of successive vectors of a tile.
#[inline(always)]
fn store<S: Simd>(out: &mut [f32], line: usize, sum: &[S::f32s]) {
    let out = &mut out[..LANES * TASK];
    for (lane, &value) in bytemuck::cast_slice::<_, f32>(sum).iter().enumerate() {
        out[lane * TASK + line % TASK] = value;
    }
}
