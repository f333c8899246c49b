//! Alternating between u and v at one slope.

use std::sync::Mutex;

use super::edge::Edge;
use crate::{
    error::Result,
    matrix::{Receiver, Side, Sides, Vector},
    observer::Observer,
    rank_one::{Point, respond_at_slope},
    simd::{norm_l1, norm_max, normalise},
};

/// Hands over the product of some matrix with each input, for the lines of a side.
pub type Multiply<'a> = dyn Fn(Side, &[&Vector], &Receiver) -> Result<()> + 'a;

/// The state of one climb.
#[derive(Clone)]
pub struct Climb {
    pub slope: f64,
    pub factors: Sides<Vector>,
    /// uᵀRv.
    value: f64,
    thresholds: Sides<f64>,
    /// How far v moved in the last round.
    change: f64,
    /// How the lines of each side divided in the last round.
    pub edges: Sides<Edge>,
}

impl Climb {
    /// Starts from the vector `v`, of any length.
    pub fn new(slope: f64, mut v: Vector) -> Self {
        normalise(&mut v.values);
        Self {
            slope,
            factors: Sides { rows: Vector::default(), columns: v },
            value: 0.0,
            thresholds: Sides::default(),
            change: f64::INFINITY,
            edges: Sides::default(),
        }
    }

    /// Goes on from here at another slope.
    pub fn at(&self, slope: f64) -> Self {
        let thresholds = self.thresholds.map(|threshold| threshold * slope / self.slope);
        Self { slope, thresholds, change: f64::INFINITY, ..self.clone() }
    }

    /// What it raises.
    pub fn height(&self) -> f64 {
        let size = norm_l1(&self.factors.rows.values) * norm_l1(&self.factors.columns.values);
        if self.value > 0.0 { self.value / size.powf(self.slope) } else { 0.0 }
    }

    /// The largest share that one line has of the squared weights of `side`.
    pub fn concentration(&self, side: Side) -> f64 {
        if self.value > 0.0 { norm_max(&self.factors[side].values).powi(2) } else { 1.0 }
    }

    pub fn point(&self) -> Point {
        Point::new(self.factors.clone(), self.value)
    }

    fn accept(&mut self, side: Side, pull: &[f64]) {
        let mut response = Vector::default();
        self.value = respond_at_slope(pull, self.slope, &mut self.thresholds[side], &mut response);
        if side == Side::Columns {
            self.change = response.distance(&self.factors.columns);
        }
        self.edges[side] = Edge::of(pull, &response);
        self.factors[side] = response;
    }
}

/// Takes up to so many `rounds` of each climb. One rests once v moves by less than `rest`.
pub fn advance(
    multiply: &Multiply,
    climbs: &mut [Climb],
    rounds: usize,
    rest: f64,
    observer: &dyn Observer,
) -> Result<()> {
    for _ in 0..rounds {
        let mut moving: Vec<_> = climbs.iter_mut().filter(|climb| climb.change > rest).collect();
        if moving.is_empty() {
            break;
        }
        observer.check()?;
        for side in Side::BOTH {
            let inputs: Vec<_> = moving.iter().map(|c| c.factors[side.other()].clone()).collect();
            let slots: Vec<_> = moving.iter_mut().map(Mutex::new).collect();
            multiply(side, &inputs.iter().collect::<Vec<_>>(), &|k, pull| {
                slots[k].lock().expect("each slot is used once").accept(side, pull);
            })?;
        }
    }
    Ok(())
}
