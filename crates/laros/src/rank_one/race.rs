//! Many descents at many θ, advanced together so that each pass over the matrix serves them all.
//!
//! A point's objective is known at every θ, so after each round a θ takes up any point that beats
//! its own. A descent is dropped once it is a copy of a better one, or too slow to catch up.

use super::{Descent, Point, descent::advance};
use crate::{
    error::Result,
    matrix::{Precision, Problem, Side},
    observer::Observer,
};

/// Objectives within this share of each other are equal, as far as single precision can tell.
const TIE: f64 = 2e-6;
/// Two descents whose uvᵀ have at least this cosine are bound for the same place.
const ALIKE: f64 = 0.9;
/// For this many rounds, a θ that is led by a thin point takes up wide ones that are no better.
const RETRIES: usize = 3;

/// How long a race lasts. Each number trades time against the chance of a poor local minimum.
#[derive(Clone, Copy)]
pub struct Effort {
    most_rounds: usize,
    /// No descent is dropped for being slow before it has had this many rounds.
    grace: usize,
    /// One stays if it would catch up in this many rounds at its present pace.
    horizon: f64,
    /// One rests once v moves by less than this in a round.
    rest: f64,
    /// Whether points compete by their [handicapped](Point::handicapped) objective.
    handicaps: bool,
}

impl Effort {
    /// For a whole grid of θ, where neighbours mend each other's mistakes.
    pub const BRIEF: Self =
        Self { most_rounds: 16, grace: 2, horizon: 3.0, rest: 2e-2, handicaps: true };
    /// For a single θ.
    pub const THOROUGH: Self =
        Self { most_rounds: 40, grace: 3, horizon: 20.0, rest: 1e-2, handicaps: false };
    /// For the restarts after a failed proof.
    pub const RESTART: Self =
        Self { most_rounds: 30, grace: 2, horizon: 8.0, rest: 1e-3, handicaps: false };

    fn cost(&self, point: &Point, theta: f64) -> f64 {
        if self.handicaps { point.handicapped(theta) } else { point.objective(theta) }
    }
}

/// Runs the race. What remains is sorted by θ, with the best descent of each θ first.
pub fn race(
    problem: Problem,
    precision: Precision,
    descents: &mut Vec<Descent>,
    effort: Effort,
    observer: &dyn Observer,
) -> Result<()> {
    let moving = |descent: &Descent| descent.change > effort.rest;
    for round in 1..=effort.most_rounds {
        if !descents.iter().any(moving) {
            break;
        }
        observer.check()?;
        advance(problem, precision, descents.iter_mut().filter(|descent| moving(descent)))?;
        rank(descents, effort);
        // A point that is taken up needs a few rounds to settle at its new θ.
        if round + 2 < effort.most_rounds {
            let groups = descents.chunk_by(|a, b| a.theta == b.theta);
            let borrowed: Vec<_> =
                groups.filter_map(|own| borrow(&own[0], descents, effort, round)).collect();
            descents.extend(borrowed);
            rank(descents, effort);
        }
        let mut field: Vec<Descent> = Vec::new();
        for descent in descents.drain(..) {
            if stays(
                &descent,
                &field[field.partition_point(|other| other.theta < descent.theta)..],
                effort,
            ) {
                field.push(descent);
            }
        }
        *descents = field;
    }
    Ok(())
}

/// Sorts by θ and then from the best. Of equal leaders, the one with the first cell comes first.
fn rank(descents: &mut [Descent], effort: Effort) {
    let cost = |descent: &Descent| effort.cost(&descent.point, descent.theta);
    descents.sort_by(|a, b| a.theta.total_cmp(&b.theta).then(cost(a).total_cmp(&cost(b))));
    for group in descents.chunk_by_mut(|a, b| a.theta == b.theta) {
        let leaders =
            group.partition_point(|descent| cost(descent) <= cost(&group[0]) * (1.0 + TIE));
        group[..leaders]
            .sort_by_key(|d| Side::BOTH.map(|side| d.point.factors[side].indices.first().copied()));
    }
}

/// A descent from the best point of any θ, if that beats the `leader` of its own.
fn borrow(leader: &Descent, all: &[Descent], effort: Effort, round: usize) -> Option<Descent> {
    let cost = |descent: &Descent| effort.cost(&descent.point, leader.theta);
    // Where every descent turns thin, trying a wide point again and again would be in vain.
    let eligible = all.iter().filter(|d| {
        round <= RETRIES
            || d.point.objective(leader.theta) < leader.objective()
            || !leader.point.is_thin()
    });
    let best = eligible.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
    (cost(best) < cost(leader) * (1.0 - TIE)).then(|| Descent::resume(leader.theta, &best.point))
}

/// Whether `descent` is worth keeping beside those `ahead` of it at its θ.
fn stays(descent: &Descent, ahead: &[Descent], effort: Effort) -> bool {
    let Some(leader) = ahead.first() else { return true };
    let behind =
        effort.cost(&descent.point, descent.theta) / effort.cost(&leader.point, leader.theta) - 1.0;
    let hopeful = descent.rounds < effort.grace
        || behind <= effort.horizon * (descent.progress.max(0.0) + TIE);
    // The best thin point waits, in case those ahead of it turn thin and worse.
    let waits = descent.point.is_thin()
        && ahead.iter().all(|other| descent.objective() < other.objective());
    behind.is_finite()
        && (hopeful || waits)
        && !ahead.iter().any(|other| descent.point.cosine(&other.point) >= ALIKE)
}

/// The points at `theta` that a finished race cannot tell from the best, that one first.
pub fn finalists(descents: &[Descent], theta: f64) -> impl Iterator<Item = &Point> {
    /// Each costs a polish.
    const MOST: usize = 3;
    descents.iter().filter(move |descent| descent.theta == theta).take(MOST).map(|d| &d.point)
}
