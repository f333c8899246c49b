//! The search for a feasible W with ‖W‖₂ ≤ 1, which proves a rank-one point optimal.
//!
//! This is projected gradient descent, with momentum, on the squared distance from W to the
//! matrices of norm [`TARGET`]: the gradient is the part of W's singular values above the target.
//! W changes little in a step, so one round of subspace iteration keeps track of those.

use faer::{Mat, MatMut};

use super::{Core, skinny::COUNT, tiles::Tiles};
use crate::{
    error::Result,
    linalg::{eigen, scattered, shape},
    matrix::{Side, Sides},
    observer::Observer,
};

/// Aiming below 1 lets the norm pass 1 in finitely many steps.
const TARGET: f32 = 0.95;
/// A longer step and more momentum are faster until they overshoot.
const STEP: f32 = 1.5;
const MOMENTUM: f32 = 0.8;

/// How long a search goes on.
#[derive(Clone, Copy)]
pub struct Patience {
    most_steps: usize,
    /// It has stalled if the excess over 1 keeps more than `stall` of itself over `window` steps.
    stall: f32,
    window: usize,
}

impl Patience {
    /// For a feature. Most proofs that succeed need fewer than half of the steps.
    pub const FEATURE: Self = Self { most_steps: 40, stall: 0.85, window: 4 };
    /// For a solve, where each step is far cheaper than an iteration of Douglas–Rachford.
    pub const SOLVE: Self = Self { most_steps: 60, ..Self::FEATURE };
    /// For a proof that is wanted at any price.
    pub const FULL: Self = Self { most_steps: 1000, stall: 0.97, window: 12 };
}

pub struct Search<'a> {
    tiles: Tiles<'a>,
    patience: Patience,
    /// The side on which bases are made orthonormal.
    short: Side,
    /// Estimates of W's largest singular values, from the largest, and of their vectors.
    values: Vec<f32>,
    vectors: Sides<Mat<f32>>,
    /// The estimate of ‖W‖₂ before each step so far.
    history: Vec<f32>,
}

impl<'a> Search<'a> {
    pub fn new(core: &'a Core, patience: Patience) -> Self {
        let shape = shape(core.a.as_ref());
        let short = shape.shorter();
        let count = shape[short].min(COUNT);
        let vectors =
            shape.map(|&length| Mat::from_fn(length, count, |i, j| scattered(i, j) as f32));
        let tiles = Tiles::new(core);
        Self { tiles, patience, short, values: Vec::new(), vectors, history: Vec::new() }
    }

    /// Steps until the norm seems to be below 1, or stalls, and returns whether it seems so.
    ///
    /// After more `failures` of the proof, it looks longer and asks for more room before it believes that.
    pub fn run(&mut self, failures: usize, observer: &dyn Observer) -> Result<bool> {
        loop {
            // The longer the estimates have been tracked, the less room they need.
            let room = (0.01 - 0.0005 * self.history.len() as f32).max(0.001);
            let enough = 1.0 - room - 0.01 * failures as f32;
            observer.check()?;
            // A step updates the estimates, so only those that promise success need a closer look.
            if self.values.first().is_none_or(|&top| top <= enough) {
                self.look_closer(enough, 3 * failures, 6 + 10 * failures);
            }
            if self.values[0] <= enough || self.has_given_up() {
                return Ok(self.values[0] <= 1.0 + 1e-5);
            }
            self.step();
        }
    }

    /// Refines the estimates, which rise towards the truth, until it is clear on which side of
    /// `enough` they will end.
    fn look_closer(&mut self, enough: f32, fewest: usize, most: usize) {
        let mut last = 0.0;
        for look in 0..most {
            self.track(self.tiles.times(self.short, self.vectors[self.short.other()].as_ref()));
            let top = self.values[0];
            // The first step needs vectors that are better than random.
            let is_above = top > enough && (look > 0 || !self.history.is_empty());
            if is_above || look > fewest && top + 3.0 * (top - last) <= enough {
                return;
            }
            last = top;
        }
    }

    fn has_given_up(&self) -> bool {
        let Patience { most_steps, stall, window } = self.patience;
        let Some(then) = self.history.len().checked_sub(window) else { return false };
        // Close to 1, even slow progress is worth having.
        let excess = |norm: f32| (norm - 0.995).max(1e-3);
        self.history.len() >= most_steps
            || excess(self.values[0]) > stall * excess(self.history[then])
    }

    fn step(&mut self) {
        let rose = self.history.last().is_some_and(|&before| self.values[0] > before);
        self.history.push(self.values[0]);
        let (scaled, long) = (self.excess(STEP), self.vectors[self.short.other()].as_ref());
        let cut = Sides::with(self.short, scaled.as_ref(), long.subcols(0, scaled.ncols()));
        let image = self.tiles.step(cut, if rose { 0.0 } else { MOMENTUM }, self.short, long);
        self.track(image);
    }

    /// The short singular vectors, each times `step` and its value's excess over the target.
    fn excess(&self, step: f32) -> Mat<f32> {
        let short = &self.vectors[self.short];
        let count = self.values.iter().take_while(|&&value| value > TARGET).count();
        Mat::from_fn(short.nrows(), count, |i, k| short[(i, k)] * step * (self.values[k] - TARGET))
    }

    /// Completes a round of subspace iteration, given W times the long vectors.
    fn track(&mut self, image: Mat<f32>) {
        let basis = image.qr().compute_thin_Q();
        let across = self.tiles.times(self.short.other(), basis.as_ref());
        let (squares, rotation) = eigen((across.transpose() * &across).as_ref());
        self.values = squares.iter().map(|square| square.max(0.0).sqrt()).collect();
        let count = self.values.len();
        let to_unit =
            Mat::from_fn(count, count, |i, k| rotation[(i, k)] / self.values[k].max(1e-3));
        self.vectors = Sides::with(self.short, basis * rotation, across * to_unit);
    }

    /// Writes Y = uvᵀ + W after one more plain step, which meets the constraints in double precision.
    pub fn write_dual(&self, y: MatMut<f64>) {
        let (scaled, long) = (self.excess(1.0), &self.vectors[self.short.other()]);
        self.tiles.write_dual(
            y,
            Sides::with(self.short, scaled.as_ref(), long.subcols(0, scaled.ncols())),
        )
    }

    /// The top two right singular vectors of W.
    pub fn directions(&self) -> Vec<Vec<f64>> {
        let widen = |v: faer::ColRef<f32>| v.iter().map(|&x| f64::from(x)).collect();
        self.vectors.columns.col_iter().take(2).map(widen).collect()
    }
}
