//! From a rough point to a stationary one, in double precision.
//!
//! The lines in or near the support are gathered, and the descent is finished on that small dense
//! block, with Newton steps once plain rounds have cost as much as one. A round on the whole
//! matrix then either confirms the point or admits more lines.

use faer::{Mat, MatRef};

use super::{Descent, Point, newton::Newton, starts::largest};
use crate::{
    error::Result,
    matrix::{Precision, Problem, Side, Sides, Signs, Support, Vector},
    observer::Observer,
    simd,
};

/// Limits that only a degenerate problem reaches. The point is feasible wherever they leave it.
const MOST_PASSES: usize = 400;
const MOST_LOCAL_ROUNDS: usize = 4000;
const MOST_BLOCKS: usize = 12;

/// Descends from `start` until the point no longer moves.
///
/// The last half-step is that of the columns, on the whole matrix, as it is for a new column.
pub fn polish(
    problem: Problem,
    theta: f64,
    start: &Point,
    observer: &dyn Observer,
) -> Result<Point> {
    let Problem { matrix, signs, .. } = problem;
    let mut descent = Descent::resume(theta, start);
    let (mut pulls, mut blocks) = (Sides::default(), 0);
    for pass in 1..=MOST_PASSES {
        observer.check()?;
        for side in Side::BOTH {
            pulls[side] = matrix.times(side, Precision::Exact, descent.input(side))?;
            descent.accept(side, signs, &pulls[side]);
            simd::map(&mut pulls[side], move |pull| signs.reach(pull));
        }
        if is_stationary(&descent, 10.0) || pass == MOST_PASSES || blocks == MOST_BLOCKS {
            break;
        }
        let lines = neighbourhood(&descent.point, &pulls);
        if problem.is_worth_gathering(lines.map(Vec::len)) {
            let local = Sides::from_fn(|side| within(&descent.point.factors[side], &lines[side]));
            let local = Descent::resume(theta, &Point { factors: local, ..descent.point });
            let point = descend(matrix.gather(&lines)?.as_ref(), signs, local, observer)?;
            descent = Descent::resume(theta, &point.placed(&lines));
            blocks += 1;
        }
    }
    Ok(descent.point)
}

/// Whether the last round moved v by no more than `slack` times what rounding might.
fn is_stationary(descent: &Descent, slack: f64) -> bool {
    descent.change <= slack * 1e-13 * (1.0 + descent.theta * descent.point.size)
}

/// The support, and the lines that come nearest to joining it.
fn neighbourhood(point: &Point, pulls: &Sides<Vec<f64>>) -> Support {
    Sides::from_fn(|side| {
        let support = &point.factors[side].indices;
        let mut lines = largest(&pulls[side], support.len() * 5 / 4 + 16);
        lines.extend(support);
        lines.sort_unstable();
        lines.dedup();
        lines
    })
}

/// `vector` with each index replaced by its position among `lines`.
fn within(vector: &Vector, lines: &[u32]) -> Vector {
    let position = |index: usize| lines.partition_point(|&line| (line as usize) < index) as u32;
    vector.iter().map(|(index, value)| (position(index), value)).collect()
}

fn descend(
    block: MatRef<f64>,
    signs: Signs,
    mut descent: Descent,
    observer: &dyn Observer,
) -> Result<Point> {
    let mut scratch = Sides::default();
    let mut since_newton = 0;
    for _ in 0..MOST_LOCAL_ROUNDS {
        observer.check()?;
        descent.round(block, signs, &mut scratch);
        if is_stationary(&descent, 1.0) {
            break;
        }
        since_newton += 1;
        let size = descent.point.factors.map(Vector::len);
        if since_newton < 3 + size[size.shorter()] / 16 {
            continue;
        }
        since_newton = 0;
        // Newton's step may cross zero on some lines, so it has to earn its place.
        let (v, target) = (&descent.point.factors.columns, newton_target(block, &descent));
        for share in [1.0, 0.25] {
            let moved =
                v.iter().zip(&target).map(|((k, now), to)| (k, now, now + share * (to - now)));
            let kept = moved.filter(|(_, now, moved)| now * moved > 0.0 && moved.is_finite());
            let mut trial =
                Descent::new(descent.theta, kept.map(|(k, _, x)| (k as u32, x)).collect());
            trial.round(block, signs, &mut scratch);
            if trial.objective() <= descent.objective() * (1.0 + 1e-14) {
                descent = trial;
                break;
            }
        }
    }
    Ok(descent.point)
}

/// Where one Newton step on the present support takes v.
fn newton_target(block: MatRef<f64>, descent: &Descent) -> Vec<f64> {
    let Sides { rows: u, columns: v } = &descent.point.factors;
    let cell = |i: usize, j: usize| block[(u.indices[i] as usize, v.indices[j] as usize)];
    let support = Mat::from_fn(u.len(), v.len(), cell);
    let factors = Sides { rows: &u.values[..], columns: &v.values[..] };
    let mut newton = Newton::new(support.as_ref(), descent.theta, factors, descent.objective());
    newton.step();
    newton.factors.columns.iter().copied().collect()
}
