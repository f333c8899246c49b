//! Looking past rank one, when the dual search has failed to prove a feature.
//!
//! On a small core, Douglas–Rachford finds the optimum, and with it the best bound there is. On a
//! large one its iterations are too dear. But an X on any part of the core is feasible, so it runs
//! on the lines where the dual matrix failed most, to show that no proof exists.

use faer::{Mat, MatRef};

use super::{
    answer::{Answer, Record},
    limits::Limits,
    splitting::close_gap,
};
use crate::{
    certificate::Core,
    error::Result,
    linalg::{Subspace, multiply_vector, shape},
    matrix::{Gathered, Problem, Side, Sides, Signs, Vector},
    observer::Observer,
    rank_one::{largest, polish},
    status::gap,
};

/// An iteration takes about short² × long multiplications, of which it may have this many.
const MOST_WORK: usize = 1 << 27;
/// Lines that join the support on each side, in a core that needs more.
const ADDED_LINES: usize = 256;
const MOST_ITERATIONS: usize = 2000;
/// Once a better X is known, the bound is tightened until it is this share of the gap from the best.
const CLOSE_ENOUGH: f64 = 0.05;

pub struct Beyond {
    pub lower_bound: f64,
    /// The rank of an X that beats the core's point by more than the tolerance, if one was found.
    pub better_rank: Option<usize>,
}

/// Goes on from a `lower_bound` and the `y` that proves it.
pub fn beyond_rank_one(
    core: &Core,
    lower_bound: f64,
    y: Mat<f64>,
    tol: f64,
    observer: &dyn Observer,
) -> Result<Beyond> {
    let size = shape(core.a.as_ref());
    let is_whole = size.cells().saturating_mul(size[size.shorter()]) <= MOST_WORK;
    let part;
    let (a, y) = if is_whole {
        (core.a.as_ref(), y)
    } else {
        let lines = troubled_lines(core, y.as_ref())?;
        let cut = |matrix: &Mat<f64>| {
            let entry = |i: usize, j: usize| matrix[(lines.rows[i], lines.columns[j])];
            Mat::from_fn(lines.rows.len(), lines.columns.len(), entry)
        };
        part = cut(&core.a);
        (part.as_ref(), cut(&y))
    };
    let answer = Answer::of_point(&core.point, core.theta);
    let mut record = Record { a, signs: core.signs, theta: core.theta, answer, lower_bound, y };
    let gain = |record: &Record| gap(core.objective(), record.answer.objective);
    let is_done = |record: &Record| {
        gap(core.objective(), record.lower_bound) <= tol
            || gain(record) > tol && (!is_whole || record.gap() <= CLOSE_ENOUGH * gain(record))
    };
    close_gap(&mut record, tol / 2.0, is_done, &Limits::new(MOST_ITERATIONS, None, observer))?;
    record.tidy(tol);
    Ok(Beyond {
        lower_bound: if is_whole { record.lower_bound } else { lower_bound },
        better_rank: (gain(&record) > tol).then(|| rank(&record, observer)).transpose()?,
    })
}

/// The rank of the answer, or 1 if its leading term descends to a point that is as good. An iterate
/// that was stopped early still has terms that are on their way out.
fn rank(record: &Record, observer: &dyn Observer) -> Result<usize> {
    let Record { a, signs, theta, ref answer, .. } = *record;
    let matrix = Gathered(&a.to_owned());
    let problem = Problem { matrix: &matrix, signs, stored: shape(a).cells() };
    let mut start = answer.leading_point();
    if signs == Signs::Nonnegative {
        start.factors = start.factors.map(|factor| factor.map(f64::abs));
    }
    let single = polish(problem, theta, &start, observer)?.objective(theta);
    Ok(if single <= answer.objective { 1 } else { answer.sigma.len() })
}

/// The support, and the other lines that weigh most in the top singular vectors of `y`.
fn troubled_lines(core: &Core, y: MatRef<f64>) -> Result<Sides<Vec<usize>>> {
    let size = shape(y);
    let times = |side: Side, inputs: &[&Vector]| {
        let product = |input: &&Vector| {
            let mut out = vec![0.0; size[side]];
            multiply_vector(&mut out, y, side, &input.to_dense(size[side.other()]));
            out
        };
        Ok(inputs.iter().map(product).collect::<Vec<_>>())
    };
    let mut subspace = Subspace::new(size.columns, 4);
    (0..20).try_for_each(|_| subspace.refine(times))?;
    let vectors = Sides { rows: y * &subspace.vectors, columns: subspace.vectors };
    Ok(Sides::from_fn(|side| {
        let support = core.point.factors[side].len();
        let weights: Vec<_> = vectors[side].row_iter().skip(support).map(|x| x.norm_l2()).collect();
        let added = largest(&weights, ADDED_LINES).into_iter().map(|k| support + k as usize);
        (0..support).chain(added).collect()
    }))
}
