//! The matrices W for which Y = uvᵀ + W matches a rank-one point, held in tiles for the threads.
//!
//! With the support (M, N) first, the core falls into three regions:
//!
//! ```text
//!            N              the other columns
//!       ┌─────────────────┬────────────────────┐
//!   M   │ fixed           │ uᵀW = 0            │     On M × N, W = λA − θ·sign(uvᵀ) − uvᵀ.
//!       ├─────────────────┤                    │     Elsewhere |W − λA| ≤ θ.
//!  rest │ Wv = 0          │                    │
//!       └─────────────────┴────────────────────┘
//! ```
//!
//! The constraints on the right bind each column on its own, and those below each row. A tile is
//! a run of such lines, stored line by line in single precision.

use faer::{Accum, Mat, MatMut, MatRef, Par, linalg::matmul::matmul};
use rayon::prelude::*;

use super::{
    Core,
    knapsack::{Knapsack, Real},
    skinny::{self, COUNT, Row},
};
use crate::{
    linalg::{copy_scaled, lines_as_columns, lines_as_columns_mut, shape},
    matrix::{Side, Sides},
    simd::vectorised,
};

/// Cells in a tile, whose three arrays should fit in the second-level cache.
const TILE_CELLS: usize = 1 << 15;
/// The fewest lines in a tile, so that its share of a product is small beside the tile.
const TILE_LINES: usize = 48;

/// Lines that are copied together: where they are rows of the core, two cache lines of each column.
const STRIP: usize = 16;

/// A matrix of low rank, as its two factors.
pub type LowRank<'a> = Sides<MatRef<'a, f32>>;

/// Where a tile lies: `count` lines of `side` from `first`, and their first `length` entries.
#[derive(Clone, Copy)]
struct Place {
    side: Side,
    first: usize,
    count: usize,
    length: usize,
    fixed: bool,
}

struct Tile {
    place: Place,
    /// λA, a line to a column. Like `last`, it is empty if the tile is fixed.
    centre: Mat<f32>,
    w: Mat<f32>,
    last: Mat<f32>,
}

/// A feasible W, and the one before it.
pub struct Tiles<'a> {
    core: &'a Core,
    tiles: Vec<Tile>,
    /// For the lines of each side.
    knapsacks: Sides<Knapsack<f32>>,
}

impl<'a> Tiles<'a> {
    /// The feasible W nearest to zero.
    pub fn new(core: &'a Core) -> Self {
        let knapsacks = knapsacks(core);
        let tile = |place: Place| Tile::new(core, place, &knapsacks[place.side]);
        Self { core, tiles: places(core).into_par_iter().map(tile).collect(), knapsacks }
    }

    /// `Wx` for rows and `Wᵀx` for columns.
    pub fn times(&self, side: Side, x: MatRef<f32>) -> Mat<f32> {
        let rows = as_rows(x);
        let parts = self.tiles.par_iter().map(|tile| tile.times(side, &rows)).collect();
        self.add_up(side, parts, x.ncols())
    }

    /// W ← projection of W − `cut` + `momentum`·(W − last W). Returns the new W times `x`, while
    /// each tile is still in the cache.
    pub fn step(&mut self, cut: LowRank, momentum: f32, side: Side, x: MatRef<f32>) -> Mat<f32> {
        let rows = as_rows(x);
        let step = |tile: &mut Tile| {
            if !tile.place.fixed {
                tile.step(cut, momentum, &self.knapsacks[tile.place.side]);
            }
            tile.times(side, &rows)
        };
        let parts = self.tiles.par_iter_mut().map(step).collect();
        self.add_up(side, parts, x.ncols())
    }

    fn add_up(&self, side: Side, parts: Vec<Vec<Row>>, count: usize) -> Mat<f32> {
        let mut sum = vec![[0.0; COUNT]; shape(self.core.a.as_ref())[side]];
        vectorised!(for (Tile { place, .. }, part) in self.tiles.iter().zip(parts) {
            for (sum, x) in
                sum[place.start(side)..].as_flattened_mut().iter_mut().zip(part.as_flattened())
            {
                *sum += x;
            }
        });
        Mat::from_fn(sum.len(), count, |i, k| sum[i][k])
    }

    /// `y` ← uvᵀ plus the projection of W − `cut`, all in double precision.
    pub fn write_dual(&self, y: MatMut<f64>, cut: LowRank) {
        let (core, knapsacks) = (self.core, knapsacks::<f64>(self.core));
        let blocks = split(y, core, &self.tiles);
        self.tiles.par_iter().zip(blocks).for_each(|(Tile { place, w, .. }, mut out)| {
            let mut moved = if place.fixed { Mat::new() } else { w.clone() };
            if !place.fixed {
                place.subtract(cut, &mut moved);
            }
            let mut lines = Mat::zeros(place.length, STRIP);
            place.for_each_strip(core, |first, centres| {
                vectorised!(for k in 0..centres.ncols() {
                    let (line, centre) = (lines.col_as_slice_mut(k), centres.col_as_slice(k));
                    if place.fixed {
                        fixed_line(core, place.first + first + k, centre, 0.0, line);
                        continue;
                    }
                    line.iter_mut()
                        .zip(moved.col_as_slice(first + k))
                        .for_each(|(z, &w)| *z = w.into());
                    knapsacks[place.side].project(line, centre);
                });
                copy_scaled(
                    out.as_mut().subcols_mut(first, centres.ncols()),
                    lines.subcols(0, centres.ncols()),
                    1.0,
                );
            });
        });
    }
}

impl Tile {
    fn new(core: &Core, place: Place, knapsack: &Knapsack<f32>) -> Self {
        let mut w = Mat::zeros(place.length, place.count);
        let mut centre = if place.fixed { Mat::new() } else { w.clone() };
        place.for_each_strip(core, |first, centres| {
            vectorised!(for k in 0..centres.ncols() {
                let (exact, line) = (centres.col_as_slice(k), w.col_as_slice_mut(first + k));
                if place.fixed {
                    fixed_line(core, place.first + first + k, exact, 1.0, line);
                    continue;
                }
                let centre = centre.col_as_slice_mut(first + k);
                centre.iter_mut().zip(exact).for_each(|(centre, &x)| *centre = x as f32);
                knapsack.project(line, centre);
            });
        });
        Self { place, centre, w, last: Mat::new() }
    }

    fn step(&mut self, cut: LowRank, momentum: f32, knapsack: &Knapsack<f32>) {
        let Self { place, centre, w, last: next } = self;
        if next.ncols() == 0 {
            *next = w.clone();
        }
        vectorised!(for k in 0..place.count {
            for (next, &w) in next.col_as_slice_mut(k).iter_mut().zip(w.col_as_slice(k)) {
                *next = w + momentum * (w - *next);
            }
        });
        place.subtract(cut, next);
        vectorised!(for k in 0..place.count {
            knapsack.project(next.col_as_slice_mut(k), centre.col_as_slice(k));
        });
        std::mem::swap(w, next);
    }

    fn times(&self, side: Side, x: &[Row]) -> Vec<Row> {
        skinny::product(&self.w, side == self.place.side, &x[self.place.start(side.other())..])
    }
}

fn as_rows(x: MatRef<f32>) -> Vec<Row> {
    let row = |i| std::array::from_fn(|k| if k < x.ncols() { x[(i, k)] } else { 0.0 });
    (0..x.nrows()).map(row).collect()
}

impl Place {
    fn start(&self, side: Side) -> usize {
        if side == self.side { self.first } else { 0 }
    }

    /// Hands over this part of λA a few lines at a time, each with the number of its first line.
    fn for_each_strip(&self, core: &Core, mut take: impl FnMut(usize, &Mat<f64>)) {
        let lines = lines_as_columns(core.a.as_ref(), self.side).subrows(0, self.length);
        let mut strip = Mat::zeros(self.length, STRIP);
        for first in (0..self.count).step_by(STRIP) {
            strip.truncate(self.length, STRIP.min(self.count - first));
            let source = lines.subcols(self.first + first, strip.ncols());
            copy_scaled(strip.as_mut(), source, core.objective());
            take(first, &strip);
        }
    }

    /// Subtracts this part of `cut` from `lines`.
    fn subtract(&self, cut: LowRank, lines: &mut Mat<f32>) {
        let along = cut[self.side.other()].subrows(0, self.length);
        let across = cut[self.side].subrows(self.first, self.count);
        matmul(lines, Accum::Add, along, across.transpose(), -1.0, Par::Seq);
    }
}

/// Column `j` of λA − θ·sign(uvᵀ) − `share`·uvᵀ on the support, given that of λA.
#[inline(always)]
fn fixed_line<T: Real>(core: &Core, j: usize, centre: &[f64], share: f64, out: &mut [T]) {
    let (u, v) = (&core.point.factors.rows.values, core.point.factors.columns.values[j]);
    for ((out, centre), u) in out.iter_mut().zip(centre).zip(u) {
        *out = T::narrow(centre - core.theta.copysign(u * v) - share * u * v);
    }
}

fn knapsacks<T: Real>(core: &Core) -> Sides<Knapsack<T>> {
    Sides::from_fn(|side| {
        Knapsack::new(&core.point.factors[side.other()].values, core.theta, core.signs)
    })
}

/// The fixed region, the one below it and the one on the right, each cut into tiles.
fn places(core: &Core) -> Vec<Place> {
    let (whole, support) = (shape(core.a.as_ref()), core.point.factors.map(|factor| factor.len()));
    let regions = [
        (Side::Columns, 0..support.columns, support.rows, true),
        (Side::Rows, support.rows..whole.rows, support.columns, false),
        (Side::Columns, support.columns..whole.columns, whole.rows, false),
    ];
    let cut_up = |(side, lines, length, fixed): (Side, std::ops::Range<usize>, usize, bool)| {
        let (width, end) = ((TILE_CELLS / length).max(TILE_LINES).next_multiple_of(16), lines.end);
        let place =
            move |first: usize| Place { side, first, count: width.min(end - first), length, fixed };
        lines.step_by(width).map(place)
    };
    regions.into_iter().flat_map(cut_up).collect()
}

/// The part of `y` under each tile, a line to a column.
fn split<'a>(y: MatMut<'a, f64>, core: &Core, tiles: &[Tile]) -> Vec<MatMut<'a, f64>> {
    let support = core.point.factors.map(|factor| factor.len());
    let (left, right) = y.split_at_col_mut(support.columns);
    let (fixed, below) = left.split_at_row_mut(support.rows);
    let (mut blocks, mut tiles) = (Vec::new(), tiles.iter());
    for mut region in [fixed, lines_as_columns_mut(below, Side::Rows), right] {
        while region.ncols() > 0 {
            let count = tiles.next().expect("the tiles cover the core").place.count;
            let (block, rest) = region.split_at_col_mut(count);
            blocks.push(block);
            region = rest;
        }
    }
    blocks
}
