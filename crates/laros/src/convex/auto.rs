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
    certificate::{Core, MOST_RESTARTS, Patience, Verdict, cheap_bound, prove},
    error::{Error, Result},
    matrix::Subject,
    rank_one::{polish, search},
    status::gap,
};

pub fn solve(subject: &dyn Subject, settings: &Solve, limits: &Limits) -> Result<Outcome> {
    let mut best = Outcome::of_largest_entry(subject, settings.theta)?;
    match improve(&mut best, subject, settings, limits) {
        // It was the clock that cancelled, so the best so far is the answer.
        Err(Error::Interrupted) if !limits.observer.cancelled() => Ok(best),
        finished => finished.map(|()| best),
    }
}

fn improve(
    best: &mut Outcome,
    subject: &dyn Subject,
    settings: &Solve,
    limits: &Limits,
) -> Result<()> {
    let Solve { theta, tol, .. } = *settings;
    let problem = subject.problem();
    let mut point = search(subject, theta, limits)?;
    let mut restarts = 0;
    let (core, lower_bound, y) = loop {
        best.answer = Answer::of_point(&point, theta);
        let lines = Core::screen(&subject.summary()?.peaks, theta, &point);
        if lines.map(Vec::len).cells() > problem.matrix.gather_limit() {
            let objective = best.answer.objective;
            best.lower_bound = cheap_bound(subject, theta, objective, limits)?;
            best.dual = None;
            let proved = gap(objective, best.lower_bound) <= tol;
            best.status = if proved { Status::Certified } else { Status::Bounded };
            return Ok(());
        }
        let core = Core::gather(problem, lines, theta, &point)?;
        match prove(&core, tol, Patience::SOLVE, |_| restarts < MOST_RESTARTS, limits)? {
            Verdict::Bound(lower_bound, y) => break (core, lower_bound, y),
            Verdict::Beaten(rival) => point = polish(problem, theta, &rival, limits)?,
        }
        restarts += 1;
    };

    let (a, answer) = (core.a.as_ref(), Answer::of_point(&core.point, theta));
    let mut record = Record { a, signs: core.signs, theta, answer, lower_bound, y };
    let (mut status, mut iterations) = (Status::Certified, 0);
    if record.gap() > tol {
        (status, iterations) = close_gap(&mut record, tol, |_| false, limits)?;
        record.tidy(tol);
    }
    *best = Outcome::of_record(record, core.lines.clone(), status, iterations);
    Ok(())
}
