//! The plain problem as a case of the general one, solved by a PPA with bounds along the way.
//!
//! A is scaled to ‖A‖₂ = 1, as the paper advises. The constraint ⟨A, X₁⟩ = 1 is also divided by
//! ‖A‖_F, which makes ‖𝒜‖² the same small constant for every A, in place of about ‖A‖_F² + 2.

use std::time::Instant;

use faer::{Mat, MatMut, MatRef};

use super::{
    Solve,
    answer::{Answer, Record},
    general::{Cone, Constraint, LinearMap},
    limits::Limits,
    outcome::Outcome,
    ppa::{Ppa, check_room},
};
use crate::{
    Status,
    certificate::early_stop,
    error::Result,
    linalg::leading_triple,
    matrix::{Sides, Signs, Working},
    rank_one::{Point, polish},
};

/// ‖𝒜‖²: the square of the golden ratio, rounded up.
const GAIN: f64 = 2.6181;
/// Outer steps between two tries of the early stop, as in the paper.
const TEST_EVERY: usize = 10;
/// Inner steps between two bounds, each of which costs about two of them.
const CHECK_EVERY: usize = 20;

/// 𝒜(X₁, X₂) = (⟨Â, X₁⟩, X₁ − X₂), for Â = A/‖A‖_F.
struct Coupling(Mat<f64>);

impl LinearMap for Coupling {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn apply(&self, x1: MatRef<f64>, x2: MatRef<f64>, out: &mut [f64]) {
        let difference = MatMut::from_column_major_slice_mut(&mut out[1..], x1.nrows(), x1.ncols());
        faer::zip!(difference, x1, x2).for_each(|faer::unzip!(out, x1, x2)| *out = *x1 - *x2);
        out[0] = (0..x1.ncols()).map(|j| self.0.col(j).transpose() * x1.col(j)).sum();
    }

    fn adjoint(&self, z: &[f64], x1: MatMut<f64>, x2: MatMut<f64>) {
        let rest = MatRef::from_column_major_slice(&z[1..], x1.nrows(), x1.ncols());
        faer::zip!(x1, x2, &self.0, rest).for_each(|faer::unzip!(x1, x2, a, rest)| {
            (*x1, *x2) = (z[0] * *a + *rest, -*rest);
        });
    }
}

/// Runs the PPA of `settings` on the whole matrix. Also returns X₂'s rank-one approximation.
pub fn solve(working: &Working, settings: &Solve, limits: &Limits) -> Result<(Outcome, Point)> {
    let (shape, theta) = (working.matrix.shape(), settings.theta);
    check_room(shape, shape.cells())?;
    let lines = shape.map(|&count| (0..count as u32).collect::<Vec<_>>());
    let a = working.matrix.gather(&lines)?;
    let (spectral, frobenius) = (leading_triple(a.as_ref()).value, a.norm_l2());
    let mut b = vec![0.0; 1 + shape.cells()];
    b[0] = spectral / frobenius;
    let (map, cones) = (Coupling(&a / frobenius), [Cone::Zero(b.len())]);
    let mut ppa = Ppa::new(Constraint::new(&map, &b, &cones)?, settings, Some(GAIN))?;

    let Outcome { answer, lower_bound, .. } = Outcome::of_largest_entry(working, theta)?;
    let y = Mat::zeros(shape.rows, shape.columns);
    let mut record = Record { a: a.as_ref(), signs: Signs::Either, theta, answer, lower_bound, y };
    let (mut checked_at, mut test_time, mut stopped_early) = (0, 0.0, false);
    let status = loop {
        ppa.step(limits)?;
        let short_step = settings.step_tol.is_some_and(|tol| ppa.outer_residual() < tol);
        let end = limits.reached(ppa.steps)?.or(short_step.then_some(Status::Bounded));
        if end.is_some() || ppa.inner_steps >= checked_at + CHECK_EVERY {
            checked_at = ppa.inner_steps;
            record.offer_iterates(&ppa.shrinker.factors, ppa.matrices()[1]);
            let y = MatRef::from_column_major_slice(&ppa.subgradient, shape.rows, shape.columns);
            record.offer_dual(y.to_owned(), ppa.z[0] / frobenius);
            limits.report(ppa.steps, record.gap());
        }
        let due =
            ppa.steps % TEST_EVERY == 0 && record.gap() > settings.tol && !limits.is_late()?;
        if settings.early_stop && due {
            let (clock, guess) = (Instant::now(), rank_one_part(ppa.matrices()[1]));
            let proof =
                early_stop(a.as_ref(), spectral, theta, &guess, settings.newton_tol, limits);
            if let Some((point, y)) = proof {
                record.offer(Answer::of_point(&point, theta));
                record.offer_dual(y, point.objective(theta));
                stopped_early = record.gap() <= settings.tol;
            }
            test_time += clock.elapsed().as_secs_f64();
        }
        if let Some(status) = (record.gap() <= settings.tol).then_some(Status::Certified).or(end) {
            break status;
        }
    };

    record.tidy(settings.tol);
    if status == Status::Certified && record.answer.sigma.len() == 1 {
        // A gap of 10⁻⁶ can still hide a few wrong lines.
        let point = polish(working.into(), theta, &record.answer.leading_point(), limits.observer)?;
        record.offer(Answer::of_point(&point, theta));
    }
    let approximation = Some(rank_one_part(ppa.matrices()[1])).filter(|point| point.size > 0.0);
    let approximation = approximation.unwrap_or_else(|| record.answer.leading_point());
    let (iterations, inner_iterations) = (ppa.steps, ppa.inner_steps);
    let outcome = Outcome::of_record(record, lines, status, iterations);
    Ok((Outcome { inner_iterations, test_time, stopped_early, ..outcome }, approximation))
}

/// The top singular vectors of `x`, with an unknown value.
fn rank_one_part(x: MatRef<f64>) -> Point {
    let top = leading_triple(x);
    Point::new(Sides::from_fn(|side| crate::matrix::Vector::from_dense(&top.vectors[side])), 0.0)
}
