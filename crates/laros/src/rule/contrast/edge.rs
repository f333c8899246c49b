//! How well the members of a block stand apart from the lines outside it.

use super::tuning::*;
use crate::{
    matrix::Vector,
    simd::{dot, sum, vectorised},
};

/// Pulls on the lines of one side, measured from the mean of those outside the block.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    weakest_member: f64,
    mean_member: f64,
    /// The standard deviation of those outside, or zero if they are too few to have one.
    spread: f64,
}

impl Edge {
    pub fn of(pull: &[f64], members: &Vector) -> Self {
        let inside = Vector::picked(pull, &members.indices).values;
        let others = (pull.len() - inside.len()) as f64;
        if others < 3.0 || inside.is_empty() {
            return Self::default();
        }
        let total = |x: &[f64]| vectorised!(sum(x, x, |x, _| x));
        let mean = (total(pull) - total(&inside)) / others;
        let square = (dot(pull, pull) - dot(&inside, &inside)) / others;
        Self {
            weakest_member: inside.iter().copied().fold(f64::INFINITY, f64::min) - mean,
            mean_member: total(&inside) / inside.len() as f64 - mean,
            spread: (square - mean * mean).max(0.0).sqrt(),
        }
    }

    /// Whether no member could be taken for one of the others.
    pub fn is_clear(&self) -> bool {
        self.weakest_member >= CLEARANCE * self.spread
    }

    /// Whether every member is nearer to the members than to the others.
    pub fn is_past_midway(&self) -> bool {
        self.weakest_member >= PAST_MIDWAY * self.mean_member
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edge(members: &[f64]) -> Edge {
        let pull = [members, &[-1.0, 1.0, -1.0, 1.0]].concat();
        Edge::of(&pull, &Vector::ones(members.len()))
    }

    #[test]
    fn members_are_clear_at_three_deviations_of_the_others() {
        assert!(edge(&[3.1, 20.0]).is_clear());
        assert!(!edge(&[2.9, 20.0]).is_clear());
    }

    #[test]
    fn an_even_block_is_past_midway_however_faint() {
        assert!(edge(&[1.5, 2.0]).is_past_midway());
        assert!(!edge(&[3.1, 20.0]).is_past_midway());
    }
}
