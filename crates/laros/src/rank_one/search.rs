//! The whole search at one θ.

use super::{Effort, Point, Starts, polish, race, race::finalists};
use crate::{
    error::Result,
    matrix::{Precision, Problem},
    observer::Observer,
};

/// The best point that can be found at `theta` in a matrix that is not all zero.
pub fn search(
    problem: Problem,
    starts: &Starts,
    theta: f64,
    observer: &dyn Observer,
) -> Result<Point> {
    let mut descents = starts.thorough(problem, theta)?;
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
