//! Alternating between u and v at one θ.
//!
//! A plain round never raises the objective, but at a large θ thousands may be needed. So once
//! the steps stop shrinking quickly, v is carried on along its last step, as in Nesterov's method.
//! A round that raises the objective puts an end to that momentum.

use std::sync::Mutex;

use faer::MatRef;

use super::{Point, response::respond};
use crate::{
    error::Result,
    linalg::multiply_vector,
    matrix::{Precision, Problem, Side, Sides, Signs, Vector},
    simd::{norm_l1, normalise},
};

/// Momentum begins when a step is at least this share of the one before.
const SLOW: f64 = 0.4;

/// The state of one descent. A round is a half-step for the rows, then one for the columns.
#[derive(Clone, Debug)]
pub struct Descent {
    pub theta: f64,
    /// The pair after the last round.
    pub point: Point,
    /// How far v moved in the last round.
    pub change: f64,
    /// The share by which the objective fell in the last round.
    pub progress: f64,
    pub rounds: usize,
    /// The v that the next round starts from.
    lead: Vector,
    previous: Vector,
    thresholds: Sides<f64>,
    /// Rounds since momentum began.
    streak: usize,
}

impl Descent {
    /// Starts from the vector `v`, of any length.
    pub fn new(theta: f64, mut v: Vector) -> Self {
        normalise(&mut v.values);
        Self {
            theta,
            point: Point {
                factors: Sides::with(Side::Columns, v.clone(), Vector::default()),
                ..Point::default()
            },
            change: f64::INFINITY,
            progress: f64::INFINITY,
            rounds: 0,
            lead: v,
            previous: Vector::default(),
            thresholds: Sides::default(),
            streak: 0,
        }
    }

    /// Starts from a point that was found for the same matrix, at any θ.
    pub fn resume(theta: f64, point: &Point) -> Self {
        Self { point: point.clone(), ..Self::new(theta, point.factors.columns.clone()) }
    }

    /// Rests at a stationary `point`, for others to be measured against.
    pub fn settled(theta: f64, point: &Point) -> Self {
        Self { change: 0.0, progress: 0.0, ..Self::resume(theta, point) }
    }

    pub fn objective(&self) -> f64 {
        self.point.objective(self.theta)
    }

    /// The vector to multiply by for the half-step of `side`.
    pub fn input(&self, side: Side) -> &Vector {
        if side == Side::Rows { &self.lead } else { &self.point.factors.rows }
    }

    /// Takes the half-step of `side`, given the product with its [`input`](Self::input).
    pub fn accept(&mut self, side: Side, signs: Signs, pull: &[f64]) {
        let price = self.theta * norm_l1(&self.input(side).values);
        if side == Side::Rows {
            respond(pull, signs, price, &mut self.thresholds.rows, &mut self.point.factors.rows);
            return;
        }
        let before = self.objective();
        let mut factors = std::mem::take(&mut self.point.factors);
        std::mem::swap(&mut factors.columns, &mut self.previous);
        let value = respond(pull, signs, price, &mut self.thresholds.columns, &mut factors.columns);
        self.point = Point::new(factors, value);
        self.rounds += 1;

        let change = self.point.factors.columns.distance(&self.previous);
        self.progress = before / self.objective() - 1.0;
        let slow = self.streak > 0 || change > SLOW * self.change;
        // Near the end the objective is flat to rounding, and only the steps tell of overshooting.
        let overshot = self.progress < -1e-6 || (self.streak > 0 && self.overshot());
        self.streak = if slow && !overshot { self.streak + 1 } else { 0 };
        self.change = change;
        self.extrapolate(self.streak as f64 / (self.streak as f64 + 2.0));
    }

    /// Takes a round on a dense matrix. `scratch` is for the products, and may be empty.
    pub fn round(&mut self, matrix: MatRef<f64>, signs: Signs, scratch: &mut Sides<Vec<f64>>) {
        scratch.rows.resize(matrix.nrows(), 0.0);
        scratch.columns.resize(matrix.ncols(), 0.0);
        for side in Side::BOTH {
            let Sides { rows: pull, columns: input } =
                Sides::with(side, &mut scratch.rows, &mut scratch.columns);
            self.input(side).spread(input);
            multiply_vector(pull, matrix, side, input);
            self.accept(side, signs, pull);
        }
    }

    /// Whether the last round pushed back against the momentum that it started with.
    fn overshot(&self) -> bool {
        let v = &self.point.factors.columns;
        let (mut lead, mut along) = (self.lead.iter().peekable(), 0.0);
        v.beside(&self.previous, |index, now, before| {
            while lead.next_if(|&(at, _)| at < index as usize).is_some() {}
            let led = lead.next_if(|&(at, _)| at == index as usize).map_or(0.0, |(_, led)| led);
            along += (now - led) * (now - before);
        });
        along < 0.0
    }

    fn extrapolate(&mut self, momentum: f64) {
        let v = &self.point.factors.columns;
        self.lead.clear();
        if momentum == 0.0 {
            self.lead.indices.extend(&v.indices);
            self.lead.values.extend(&v.values);
            return;
        }
        v.beside(&self.previous, |index, now, before| {
            let ahead = now + momentum * (now - before);
            if ahead * now > 0.0 {
                self.lead.push(index, ahead);
            }
        });
        normalise(&mut self.lead.values);
    }
}

/// Takes one round of each descent, in two passes over the matrix.
pub fn advance<'a>(
    problem: Problem,
    precision: Precision,
    descents: impl Iterator<Item = &'a mut Descent>,
) -> Result<()> {
    let mut descents: Vec<_> = descents.collect();
    for side in Side::BOTH {
        let inputs: Vec<_> = descents.iter().map(|descent| descent.input(side).clone()).collect();
        let slots: Vec<_> = descents.iter_mut().map(Mutex::new).collect();
        problem.matrix.multiply(
            side,
            precision,
            &inputs.iter().collect::<Vec<_>>(),
            &|k, pull| {
                slots[k].lock().expect("each slot is used once").accept(side, problem.signs, pull);
            },
        )?;
    }
    Ok(())
}
