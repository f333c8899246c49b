//! The loop over features: search, fit, remove and prove, until there is a reason to stop.
//!
//! A feature is removed, and the next sought, while its proof is still running. On the rare
//! occasion that the proof turns up a better block, that search is thrown away.
//!
//! An outlier can hide real blocks while itself proving nothing. So a block that may be noise is
//! removed on trial: it is kept if a sure one follows soon, or if what follows is far weaker.

use crate::{
    Extract, Feature, Proof, Stop,
    certificate::MOST_RESTARTS,
    error::{Error, Result},
    matrix::Subject,
    observer::{Observer, Progress},
    proof::{Claim, Outcome},
    rank_one::Point,
    rule::{Candidate, Finding, Rule},
};

/// The most features on trial at once, however little patience each has cost.
const MOST_ON_TRIAL: usize = 32;

/// Returns the features that `rule` finds, and why there are no more.
pub fn extract<'a>(
    mut rule: impl Rule<'a>,
    settings: &Extract,
    observer: &dyn Observer,
) -> Result<(Vec<Feature>, Stop)> {
    let mut sequence =
        Sequence { settings, observer, rule: &mut rule, features: Vec::new(), kept: 0 };
    let stop = match sequence.run() {
        Err(Error::Interrupted) => Stop::Interrupted,
        outcome => outcome?,
    };
    sequence.features.truncate(sequence.kept);
    Ok((sequence.features, stop))
}

struct Sequence<'s, R> {
    settings: &'s Extract,
    observer: &'s dyn Observer,
    rule: &'s mut R,
    /// All that have been removed. Those after the first `kept` are on trial.
    features: Vec<Feature>,
    kept: usize,
}

/// What became of a candidate.
enum Fate<Grounds> {
    /// It is a feature. With it comes the next search, if one was needed.
    Taken(Option<Result<Finding<Grounds>>>),
    Beaten(Point),
}

impl<'a, R: Rule<'a>> Sequence<'_, R> {
    fn run(&mut self) -> Result<Stop> {
        self.observer.progress(Progress::Searching { feature: 0 });
        let mut finding = self.rule.seek(0)?;
        let mut restarts = 0;
        let mut patience_used = 0.0;
        loop {
            let on_trial = self.features.len() - self.kept;
            if on_trial == 0 {
                patience_used = 0.0;
            }
            let is_patient = patience_used < 1.0 && on_trial < MOST_ON_TRIAL;
            let candidate = match finding.candidate {
                Err(stop) if on_trial == 0 => return Ok(stop),
                Ok(candidate) if candidate.is_sure() || is_patient => candidate,
                _ => return Ok(Stop::Noise),
            };
            let cost = if candidate.is_sure() { 0.0 } else { self.rule.cost_of_trial()? };
            if candidate.is_sure() && self.keep_all() {
                return Ok(Stop::Count);
            }
            let next = match self.try_out(&candidate, restarts < MOST_RESTARTS)? {
                Fate::Taken(next) => next,
                Fate::Beaten(rival) => {
                    finding = self.rule.reconsider(candidate, &rival)?;
                    restarts += 1;
                    continue;
                }
            };
            let next_is_below = |limit| matches!(&next, Some(Ok(next)) if next.strength < limit);
            if candidate.kept_if_next_below.is_none_or(next_is_below) && self.keep_all() {
                return Ok(Stop::Count);
            }
            patience_used += cost;
            finding = next.expect("only a sure last feature ends the search")?;
            restarts = 0;
        }
    }

    /// Ends the trial of all features so far, and returns whether there are enough.
    fn keep_all(&mut self) -> bool {
        let wanted = self.features.len().min(self.settings.n_features);
        for (feature, found) in self.features.iter().enumerate().take(wanted).skip(self.kept) {
            let (rows, columns) = (found.rows.len(), found.columns.len());
            self.observer.progress(Progress::Found { feature, rows, columns });
        }
        self.kept = wanted;
        self.kept == self.settings.n_features
    }

    /// Fits and bounds `candidate`. Beside the proof it removes it and searches on, if need be.
    fn try_out(
        &mut self,
        candidate: &Candidate<R::Grounds>,
        may_yield: bool,
    ) -> Result<Fate<R::Grounds>> {
        let Self { settings, observer, rule, features, .. } = self;
        let number = features.len();
        let mut feature = rule.describe(candidate)?;
        // One beyond the last is removed only to see what follows it.
        let is_wanted = number < settings.n_features;
        let subject = is_wanted.then(|| rule.subject());

        let go_on = number + 1 < settings.n_features || !candidate.is_sure();
        let search = || {
            observer.progress(Progress::Searching { feature: number + 1 });
            rule.remove(&feature).and_then(|()| rule.seek(number + 1))
        };
        let proof = |subject: Box<dyn Subject + 'a>| {
            if settings.proof == Proof::Full {
                observer.progress(Progress::Proving { feature: number });
            }
            let Candidate { theta, point, is_stationary, .. } = candidate;
            let subject = &*subject;
            let claim = Claim {
                subject,
                theta: *theta,
                point,
                tol: settings.tol,
                is_stationary: *is_stationary,
            };
            claim.judge(settings.proof, &|rival| may_yield && candidate.yields_to(rival), *observer)
        };
        let (next, outcome) = rayon::join(|| go_on.then(search), || subject.map(proof));
        match outcome.transpose()? {
            Some(Outcome::Bound(bound, obstacle)) => feature.tighten(bound, obstacle, settings.tol),
            Some(Outcome::Beaten(rival)) => {
                if go_on {
                    rule.rewind(features)?;
                }
                return Ok(Fate::Beaten(rival));
            }
            None => {}
        }
        features.push(feature);
        Ok(Fate::Taken(next))
    }
}
