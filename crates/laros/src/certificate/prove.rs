//! The proof of a rank-one point on its core: the dual search, restarts, and the bound.

use faer::Mat;

use super::{Core, Patience, dual, proven_bound};
use crate::{
    error::Result,
    matrix::{Gathered, Precision, Problem, Signs, Vector},
    observer::Observer,
    rank_one::{Descent, Effort, Point, race},
    status::gap,
};

/// How often a point may give way to a rival.
pub const MOST_RESTARTS: usize = 4;
/// How often a dual matrix is put to the proof.
const ATTEMPTS: usize = 3;
/// A restart must lower the objective by this share to count as a better point.
const BETTER: f64 = 1e-7;

/// The outcome of a dual search.
pub enum Verdict {
    /// A lower bound, and a Y on the core that is feasible together with it.
    Bound(f64, Mat<f64>),
    /// A rough point of the whole matrix with a lower objective.
    Beaten(Point),
}

/// Tries to prove that the core's point is within `tol` of the optimum.
///
/// If that fails and turns up a better point, `yields_to` decides whether to give way to it.
pub fn prove(
    core: &Core,
    tol: f64,
    patience: Patience,
    yields_to: impl Fn(&Point) -> bool,
    observer: &dyn Observer,
) -> Result<Verdict> {
    let (theta, objective) = (core.theta, core.objective());
    // Touching fresh memory is slow, so one thread does that for Y while the others begin.
    let blank = || Mat::zeros(core.a.nrows(), core.a.ncols());
    let (mut search, mut spare) =
        rayon::join(|| dual::Search::new(core, patience), || Some(blank()));
    let mut best = (f64::NEG_INFINITY, Mat::new());
    // The search sees the norm only from below, so it may claim success too soon.
    for attempt in 0..ATTEMPTS {
        let hopeful = search.run(attempt, observer)?;
        let is_last = !hopeful || attempt + 1 == ATTEMPTS;
        if is_last
            && let Some(rival) = rival(core, search.directions(), observer)?.filter(&yields_to)
        {
            return Ok(Verdict::Beaten(rival));
        }
        let mut y = spare.take().unwrap_or_else(blank);
        search.write_dual(y.as_mut());
        let bound = proven_bound(core.a.as_ref(), core.signs, &mut y, theta, objective, hopeful);
        if bound > best.0 {
            best = (bound, y);
        }
        if is_last || gap(objective, bound) <= tol {
            break;
        }
    }
    Ok(Verdict::Bound(best.0, best.1))
}

/// What keeps ‖Y‖₂ above 1 is often a better block. So descents restart from those `directions`,
/// and from their positive and negative parts.
fn rival(core: &Core, directions: Vec<Vec<f64>>, observer: &dyn Observer) -> Result<Option<Point>> {
    let parts: &[fn(f64) -> f64] = match core.signs {
        Signs::Either => &[|x| x, |x| x.max(0.0), |x| x.min(0.0)],
        Signs::Nonnegative => &[|x| x.max(0.0), |x| (-x).max(0.0)],
    };
    let mut descents = vec![Descent::settled(core.theta, &core.point)];
    for direction in directions {
        let starts =
            parts.iter().map(|part| direction.iter().map(|&x| part(x)).collect::<Vec<_>>());
        descents.extend(starts.map(|v| Descent::new(core.theta, Vector::from_dense(&v))));
    }
    let matrix = Gathered(&core.a);
    let problem =
        Problem { matrix: &matrix, signs: core.signs, stored: core.lines.map(Vec::len).cells() };
    race(problem, Precision::Exact, &mut descents, Effort::RESTART, observer)?;
    let best = descents.iter().min_by(|a, b| a.objective().total_cmp(&b.objective()));
    let better = best.filter(|best| best.objective() < core.objective() * (1.0 - BETTER));
    Ok(better.map(|best| best.point.placed(&core.lines)))
}
