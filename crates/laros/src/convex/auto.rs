//! The default solver: guess the rank-one answer, try to prove it, and iterate only if that fails.

use super::{
    Solve,
    answer::{Answer, Record},
    limits::Limits,
    outcome::Outcome,
    splitting::close_gap,
};
use crate::{
    Status,
    certificate::{Core, MOST_RESTARTS, Verdict, cheap_bound, prove},
    error::{Error, Result},
    matrix::Working,
    rank_one::{Starts, polish, search},
    status::gap,
};

/// Steps of the dual search. Each is far cheaper than an iteration of Douglas–Rachford.
const PROOF_STEPS: usize = 60;

pub fn solve(working: &Working, settings: &Solve, limits: &Limits) -> Result<Outcome> {
    let mut best = Outcome::of_largest_entry(working, settings.theta)?;
    match improve(&mut best, working, settings, limits) {
        // It was the clock that cancelled, so the best so far is the answer.
        Err(Error::Interrupted) if !limits.observer.cancelled() => Ok(best),
        finished => finished.map(|()| best),
    }
}

fn improve(best: &mut Outcome, working: &Working, settings: &Solve, limits: &Limits) -> Result<()> {
    let Solve { theta, tol, .. } = *settings;
    let problem = working.into();
    let mut point = search(problem, &Starts::new(working, limits)?, theta, limits)?;
    let mut restarts = 0;
    let (core, lower_bound, y) = loop {
        best.answer = Answer::of_point(&point, theta);
        let lines = Core::screen(&working.summary.peaks, theta, &point);
        if lines.map(Vec::len).cells() > working.matrix.gather_limit() {
            let objective = best.answer.objective;
            best.lower_bound = cheap_bound(working, theta, objective, limits)?;
            best.dual = None;
            let proved = gap(objective, best.lower_bound) <= tol;
            best.status = if proved { Status::Certified } else { Status::Bounded };
            return Ok(());
        }
        let core = Core::gather(problem, lines, theta, &point)?;
        match prove(&core, tol, PROOF_STEPS, |_| restarts < MOST_RESTARTS, limits)? {
            Verdict::Bound(lower_bound, y) => break (core, lower_bound, y),
            Verdict::Beaten(rival) => point = polish(problem, theta, &rival, limits)?,
        }
        restarts += 1;
    };

    let (a, answer) = (core.a.as_ref(), Answer::of_point(&core.point, theta));
    let mut record = Record { a, signs: core.signs, theta, answer, lower_bound, y };
    let (mut status, mut iterations) = (Status::Certified, 0);
    if record.gap() > tol {
        (status, iterations) = close_gap(&mut record, tol, limits)?;
        record.tidy(tol);
    }
    *best = Outcome::of_record(record, core.lines.clone(), status, iterations);
    Ok(())
}
