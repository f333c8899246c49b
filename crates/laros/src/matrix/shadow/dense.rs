//! The shadow of a dense matrix.

use pulp::{Simd, WithSimd, bytemuck};
use rayon::prelude::*;

use super::narrow::narrowed;
use crate::{
    matrix::{Data, Receiver, Side, Sides, Support, Vector},
    simd::vectorised,
};

/// Vectors in a batch: one AVX-512 register.
const LANES: usize = 16;
/// Registers that hold sums, to keep that many multiplications in flight.
const HELD: usize = 8;
/// Lines to a task.
const TASK: usize = 8 * HELD;
/// A batch costs about as much as this many passes with one vector.
const PRICE: usize = 2;

/// One entry of each vector of a batch, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

/// The entries row by row, and column by column.
pub struct Dense {
    shape: Sides<usize>,
    values: Sides<Vec<f32>>,
}

/// The lines of one side.
#[derive(Clone, Copy)]
struct Lines<'a> {
    count: usize,
    length: usize,
    values: &'a [f32],
}

impl<'a> Lines<'a> {
    #[inline(always)]
    fn line(&self, line: usize) -> &'a [f32] {
        &self.values[line * self.length..][..self.length]
    }
}

impl Dense {
    pub fn of(data: &Data) -> Self {
        let major = data.mapped(narrowed);
        let minor = transposed(&major, data.shape[data.major], data.shape[data.major.other()]);
        Self { shape: data.shape, values: Sides::with(data.major, major, minor) }
    }

    /// Sets `block` to zero.
    pub fn zero(&mut self, block: &Support) {
        let clear = |side: Side, values: &mut [f32]| {
            let length = self.shape[side.other()];
            for &line in &block[side] {
                let values = &mut values[line as usize * length..][..length];
                block[side.other()].iter().for_each(|&at| values[at as usize] = 0.0);
            }
        };
        let Sides { rows, columns } = &mut self.values;
        rayon::join(|| clear(Side::Rows, rows), || clear(Side::Columns, columns));
    }

    /// Reads `block` again from `data`.
    pub fn update(&mut self, data: &Data, block: &Support) {
        let (major, minor) = (data.major, data.major.other());
        let mut buffer = Vec::new();
        for line in block[major].iter().map(|&line| line as usize) {
            let values = data.line(line, &mut buffer).values;
            for at in block[minor].iter().map(|&at| at as usize) {
                let value = narrowed(values[at]);
                self.values[major][line * self.shape[minor] + at] = value;
                self.values[minor][at * self.shape[major] + line] = value;
            }
        }
    }

    fn lines(&self, side: Side) -> Lines<'_> {
        Lines {
            count: self.shape[side],
            length: self.shape[side.other()],
            values: &self.values[side],
        }
    }

    pub fn products(&self, side: Side, squares: bool, inputs: &[&Vector], receive: &Receiver) {
        let (along, across) = (self.lines(side), self.lines(side.other()));
        let mut queue: Vec<(usize, usize)> = inputs.iter().map(|x| x.len()).zip(0..).collect();
        queue.sort_unstable_by(|a, b| b.cmp(a));
        let pays = |batch: &&[(usize, usize)]| {
            batch.iter().map(|(lines, _)| lines).sum::<usize>() > PRICE * across.count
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
                    receive(k, &mut wide[..along.count]);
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
    // Lines go four at a time, which spares most loads and stores of the sum.
    let grouped = weights.len() / 4 * 4;
    for first in (0..grouped).step_by(4) {
        let four: [_; 4] = std::array::from_fn(|k| {
            let values = lines.line(weights.indices[first + k] as usize);
            (weights.values[first + k] as f32, &values[..sum.len()])
        });
        for (at, sum) in sum.iter_mut().enumerate() {
            *sum = four.iter().fold(*sum, |sum, (weight, line)| sum + weight * entry(line[at]));
        }
    }
    for (line, weight) in weights.iter().skip(grouped) {
        for (sum, &a) in sum.iter_mut().zip(lines.line(line)) {
            *sum += weight as f32 * entry(a);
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
