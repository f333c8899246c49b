//! Where descents begin: the top singular vector, and single strong lines.

use std::sync::Mutex;

use super::{Descent, response::respond};
use crate::{
    error::Result,
    linalg::{Triple, top_triple},
    matrix::{Entries, Precision, Problem, Side, Sides, Subject, Vector},
    observer::Observer,
    simd::{norm_l1, normalise},
};

/// Lines of each side that are ranked as starts.
const STRONGEST: usize = 12;

/// The starts that one matrix offers.
pub struct Starts {
    /// The top singular triple of the envelope, to a few digits.
    pub top: Triple,
    /// The line with the largest entry, then the lines of most energy.
    lines: Sides<Vec<u32>>,
}

impl Starts {
    /// The matrix must not be all zero.
    pub fn new(subject: &dyn Subject, observer: &dyn Observer) -> Result<Self> {
        let matrix = subject.envelope();
        let summary = subject.summary()?;
        let lines = Sides::from_fn(|side| {
            let peak = largest(&summary.peaks[side], 1)[0];
            let strong = largest(&summary.energies[side], STRONGEST).into_iter();
            std::iter::once(peak).chain(strong.filter(|&line| line != peak)).collect::<Vec<_>>()
        });
        // The lines' norms suit a nonnegative matrix; one strong line keeps signs from cancelling.
        let side = matrix.shape().shorter();
        let mut start: Vec<_> = summary.energies[side].iter().map(|energy| energy.sqrt()).collect();
        normalise(&mut start);
        start[largest(&summary.energies[side], 1)[0] as usize] += 0.3;
        let top = top_triple(side, start, 24, 1e-2, |side, x| {
            observer.check()?;
            matrix.product(side, Entries::RoughValues, &Vector::from_dense(x))
        })?;
        Ok(Self { top, lines })
    }

    /// ‖u₁‖₁‖v₁‖₁ for the top singular vectors. Far below its reciprocal, θ has no effect.
    pub fn size(&self) -> f64 {
        (norm_l1(&self.top.vectors.rows) * norm_l1(&self.top.vectors.columns)).max(1.0)
    }

    /// Descents from every kind of start at `theta`, with a few at a smaller and a larger θ.
    pub fn thorough(&self, problem: Problem, theta: f64) -> Result<Vec<Descent>> {
        let around = [theta / 3.0, theta * 3.0];
        let mut wanted: Vec<_> = (0..5).map(|rank| (theta, rank)).collect();
        wanted.extend([(around[0], 1), (around[1], 0)]);
        let mut descents = self.on_lines(problem, &wanted)?;
        descents.extend([theta, around[0]].map(|theta| self.on_top(theta)));
        Ok(descents)
    }

    /// Descents for a grid. Each θ tries other lines, and the race passes good finds along.
    pub fn spread(&self, problem: Problem, thetas: &[f64]) -> Result<Vec<Descent>> {
        let useful = thetas.iter().rev().copied().filter(|theta| theta * self.size() >= 1.0);
        let mut wanted: Vec<_> = useful.zip(0..).collect();
        // The line with the largest entry is never empty-handed, so every θ ends with a point.
        wanted.extend(thetas.last().filter(|_| wanted.is_empty()).map(|&theta| (theta, 0)));
        let mut descents = self.on_lines(problem, &wanted)?;
        descents.extend(thetas.iter().map(|&theta| self.on_top(theta)));
        Ok(descents)
    }

    fn on_top(&self, theta: f64) -> Descent {
        Descent::new(theta, Vector::from_dense(&self.top.vectors.columns))
    }

    /// For each θ and rank, descents from the row and from the column of that rank.
    fn on_lines(&self, problem: Problem, wanted: &[(f64, usize)]) -> Result<Vec<Descent>> {
        let unit = |side: Side, rank: usize| {
            Vector::indicator(vec![self.lines[side][rank % self.lines[side].len()]])
        };
        let rows: Vec<_> = wanted.iter().map(|&(_, rank)| unit(Side::Rows, rank)).collect();
        let responses: Vec<_> = wanted.iter().map(|_| Mutex::new(Vector::default())).collect();
        let rows: Vec<_> = rows.iter().collect();
        problem.matrix.multiply(Side::Columns, Precision::Rough, &rows, &|k, pull| {
            let mut v = responses[k].lock().expect("each slot is used once");
            respond(pull, problem.signs, wanted[k].0, &mut 0.0, &mut v);
        })?;
        let pairs = wanted.iter().zip(responses).flat_map(|(&(theta, rank), v)| {
            let v = v.into_inner().expect("no slot is in use");
            [Descent::new(theta, v), Descent::new(theta, unit(Side::Columns, rank))]
        });
        Ok(pairs.collect())
    }
}

/// Where the `count` largest magnitudes are, from the largest; the earlier index wins a tie.
/// Zeros are left out.
pub fn largest(values: &[f64], count: usize) -> Vec<u32> {
    // Rounding to single precision keeps the order from depending on how a sum was grouped.
    let key = |&k: &u32| (std::cmp::Reverse((values[k as usize].abs() as f32).to_bits()), k);
    let mut places: Vec<_> =
        (0..values.len() as u32).filter(|&k| values[k as usize] != 0.0).collect();
    if count < places.len() {
        places.select_nth_unstable_by_key(count, key);
        places.truncate(count);
    }
    places.sort_unstable_by_key(key);
    places
}
