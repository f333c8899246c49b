//! The whole search at one θ.

use super::{Descent, Effort, Point, Starts, polish, race, race::finalists};
use crate::{
    error::Result,
    linalg::Subspace,
    matrix::{Precision, Signs, Subject},
    observer::Observer,
};

/// Singular vectors whose parts are starts for an X ≥ 0, and the steps that find them.
const VECTORS: usize = 4;
const SUBSPACE_STEPS: usize = 3;

/// The best point that can be found at `theta` in a matrix that can give ⟨A, X⟩ = 1.
pub fn search(subject: &dyn Subject, theta: f64, observer: &dyn Observer) -> Result<Point> {
    let problem = subject.problem();
    let mut descents = Starts::new(subject, observer)?.thorough(problem, theta)?;
    if problem.signs == Signs::Nonnegative {
        // Single lines get stuck here, and the envelope's top vector is mostly noise.
        let mut subspace = Subspace::new(problem.matrix.shape().columns, 2 * VECTORS);
        for _ in 0..SUBSPACE_STEPS {
            observer.check()?;
            subspace.refine(|side, x| problem.matrix.times_each(side, Precision::Rough, x))?;
        }
        descents.extend(subspace.parts(VECTORS).into_iter().map(|v| Descent::new(theta, v)));
    }
    race(problem, Precision::Rough, &mut descents, Effort::THOROUGH, observer)?;
    let mut best = Point::default();
    for finalist in finalists(&descents, theta) {
        let point = polish(problem, theta, finalist, observer)?;
        if point.objective(theta) < best.objective(theta) * (1.0 - 1e-12) {
            best = point;
        }
    }
    Ok(best)
}
