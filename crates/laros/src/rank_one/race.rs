//! Many descents at many θ, advanced together so that each pass over the matrix serves them all.
//!
//! A point's objective is known at every θ, so after each round a θ takes up any point that beats
//! its own. A descent is dropped once it is a copy of a better one, or too slow to catch up.

use super::{Descent, Point, descent::advance};
use crate::{
    error::Result,
    matrix::{Entries, Matrix, Side},
    observer::Observer,
};

/// Objectives within this share of each other are equal, as far as single precision can tell.
const TIE: f64 = 2e-6;
/// Two descents whose uvᵀ have at least this cosine are bound for the same place.
const ALIKE: f64 = 0.9;

/// How long a race lasts. Each field trades time against the chance of a poor local minimum.
#[derive(Clone, Copy)]
pub struct Effort {
    pub most_rounds: usize,
    /// No descent is dropped for being slow before it has had this many rounds.
    pub grace: usize,
    /// One stays if it would catch up in this many rounds at its present pace.
    pub horizon: f64,
    /// One rests once v moves by less than this in a round.
    pub rest: f64,
}

impl Effort {
    /// For a whole grid of θ, where neighbours mend each other's mistakes.
    pub const BRIEF: Self = Self { most_rounds: 16, grace: 2, horizon: 3.0, rest: 2e-2 };
    /// For the restarts after a failed proof.
    pub const RESTART: Self = Self { most_rounds: 30, grace: 2, horizon: 8.0, rest: 1e-3 };
    /// For a single θ.
    pub const THOROUGH: Self = Self { most_rounds: 40, grace: 3, horizon: 20.0, rest: 1e-2 };
}

/// Runs the race. What remains is sorted by θ, with the best descent of each θ first.
pub fn race(
    matrix: &dyn Matrix,
    entries: Entries,
    descents: &mut Vec<Descent>,
    effort: Effort,
    observer: &dyn Observer,
) -> Result<()> {
    let moving = |descent: &Descent| descent.change > effort.rest;
    for _ in 0..effort.most_rounds {
        if !descents.iter().any(moving) {
            break;
        }
        observer.check()?;
        advance(matrix, entries, descents.iter_mut().filter(|descent| moving(descent)))?;
        descents.sort_by(|a, b| a.theta.total_cmp(&b.theta));
        let mut field = Vec::new();
        let borrowed: Vec<_> = (descents.chunk_by(|a, b| a.theta == b.theta))
            .filter_map(|own| borrow(own, descents))
            .collect();
        descents.extend(borrowed);
        descents.sort_by(|a, b| {
            a.theta.total_cmp(&b.theta).then(a.objective().total_cmp(&b.objective()))
        });
        for group in descents.chunk_by_mut(|a, b| a.theta == b.theta) {
            break_tie(group);
        }
        for descent in descents.drain(..) {
            let ahead = &field[field.partition_point(|d: &Descent| d.theta < descent.theta)..];
            if stays(&descent, ahead, effort) {
                field.push(descent);
            }
        }
        *descents = field;
    }
    Ok(())
}

/// A descent from the best point of any θ, if that beats all of `own`.
fn borrow(own: &[Descent], all: &[Descent]) -> Option<Descent> {
    let theta = own[0].theta;
    let to_beat = own.iter().map(Descent::objective).fold(f64::INFINITY, f64::min);
    let at_theta = |descent: &Descent| descent.point.objective(theta);
    let best = all.iter().min_by(|a, b| at_theta(a).total_cmp(&at_theta(b)))?;
    (at_theta(best) < to_beat * (1.0 - TIE)).then(|| Descent::resume(theta, &best.point))
}

/// Among the equal leaders of a sorted `group`, puts first the one whose support comes first.
fn break_tie(group: &mut [Descent]) {
    let limit = group[0].objective() * (1.0 + TIE);
    let leaders = group.partition_point(|descent| descent.objective() <= limit);
    let first_cell = |descent: &Descent| {
        Side::BOTH.map(|side| descent.point.factors[side].indices.first().copied())
    };
    group[..leaders].sort_by_key(first_cell);
}

/// Whether `descent` is worth keeping beside those `ahead` of it at its θ.
fn stays(descent: &Descent, ahead: &[Descent], effort: Effort) -> bool {
    let Some(leader) = ahead.first() else { return true };
    let behind = descent.objective() / leader.objective() - 1.0;
    let hopeful = descent.rounds < effort.grace
        || behind <= effort.horizon * (descent.progress.max(0.0) + TIE);
    behind.is_finite()
        && hopeful
        && !ahead.iter().any(|other| descent.point.cosine(&other.point) >= ALIKE)
}

/// The points at `theta` that a finished race cannot tell from the best, that one first.
pub fn finalists(descents: &[Descent], theta: f64) -> impl Iterator<Item = &Point> {
    /// Each costs a polish.
    const MOST: usize = 3;
    descents.iter().filter(move |descent| descent.theta == theta).take(MOST).map(|d| &d.point)
}
