//! The matrices W for which Y = uvᵀ + W matches a rank-one point, held in tiles for the threads.
//!
//! A tile is a run of lines that are each constrained on their own, as [`places`] lays them out. It
//! is stored line by line in single precision.

use faer::{Mat, MatMut, MatRef, RowRef};
use rayon::prelude::*;

use super::{
    Core,
    knapsack::{Knapsack, Real},
    layout::{Place, STRIP, places, split},
    skinny::{self, COUNT, Row},
};
use crate::{
    linalg::{copy_scaled, shape},
    matrix::{Side, Sides},
    simd::vectorised,
};

/// A matrix of low rank, as its two factors.
pub type LowRank<'a> = Sides<MatRef<'a, f32>>;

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
        let blocks = split(y, core);
        self.tiles.par_iter().zip(blocks).for_each(|(Tile { place, w, .. }, mut out)| {
            let along = columns_of(cut[place.side.other()]);
            let mut moved = vec![0.0; place.length];
            let mut lines = Mat::zeros(place.length, STRIP);
            place.for_each_strip(core, |first, centres| {
                vectorised!(for k in 0..centres.ncols() {
                    let (line, centre) = (lines.col_as_slice_mut(k), centres.col_as_slice(k));
                    if place.fixed {
                        fixed_line(core, place.first + first + k, centre, 0.0, line);
                        continue;
                    }
                    moved.copy_from_slice(w.col_as_slice(first + k));
                    subtract(&mut moved, &along, cut[place.side].row(place.first + first + k));
                    line.iter_mut().zip(&moved).for_each(|(z, &w)| *z = w.into());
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
        let along = columns_of(cut[place.side.other()]);
        // Line by line, so that each is projected while it is still in the first-level cache.
        vectorised!(for k in 0..place.count {
            let line = next.col_as_slice_mut(k);
            for (next, &w) in line.iter_mut().zip(w.col_as_slice(k)) {
                *next = w + momentum * (w - *next);
            }
            subtract(line, &along, cut[place.side].row(place.first + k));
            knapsack.project(line, centre.col_as_slice(k));
        });
        std::mem::swap(w, next);
    }

    fn times(&self, side: Side, x: &[Row]) -> Vec<Row> {
        skinny::product(&self.w, side == self.place.side, &x[self.place.start(side.other())..])
    }
}

/// Subtracts from `line` each of the `vectors` times its weight, four at a time.
#[inline(always)]
fn subtract(line: &mut [f32], vectors: &[&[f32]], weights: RowRef<f32>) {
    for first in (0..vectors.len()).step_by(4) {
        let term = |k: usize| match vectors.get(first + k) {
            Some(vector) => (weights[first + k], &vector[..line.len()]),
            None => (0.0, &vectors[first][..line.len()]),
        };
        let [(a, w), (b, x), (c, y), (d, z)] = [term(0), term(1), term(2), term(3)];
        for (i, out) in line.iter_mut().enumerate() {
            *out -= (a * w[i] + b * x[i]) + (c * y[i] + d * z[i]);
        }
    }
}

/// The columns of a factor.
fn columns_of(factor: MatRef<'_, f32>) -> Vec<&[f32]> {
    let factor = factor.try_as_col_major().expect("a factor is stored by columns");
    (0..factor.ncols()).map(|k| factor.col(k).as_slice()).collect()
}

fn as_rows(x: MatRef<f32>) -> Vec<Row> {
    let row = |i| std::array::from_fn(|k| if k < x.ncols() { x[(i, k)] } else { 0.0 });
    (0..x.nrows()).map(row).collect()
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
