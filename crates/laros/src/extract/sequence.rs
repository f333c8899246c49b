//! The loop over features: search, fit, remove and prove, until there is a reason to stop.
//!
//! A feature is removed, and the next sought, while its proof is still running. On the rare
//! occasion that the proof turns up a better block, that search is thrown away.
//!
//! An outlier can hide real blocks while itself proving nothing. So a *doubtful* block is removed
//! on trial: it is kept if a sure one follows soon, or if what follows is far weaker.

use faer::Mat;

use super::{
    Extract, Feature, Stop,
    fit::fit,
    remainder::{Candidate, Finding, Remainder},
};
use crate::{
    Solver, Status,
    certificate::{Core, MOST_RESTARTS, Verdict, cheap_bound, prove},
    error::{Error, Result},
    matrix::Working,
    observer::{Observer, Progress},
    rank_one::Point,
    simd::dot,
    status::gap,
};

/// Steps of the dual search for each feature. Most proofs that succeed need fewer than half.
const PROOF_STEPS: usize = 40;
/// Doubtful blocks in a row before they are taken for noise. Each costs a search.
const PATIENCE: usize = 3;
/// They do not count while the matrix has outliers, up to this many in all.
const MOST_ON_TRIAL: usize = 32;
/// A doubtful block is kept if it is this many times as strong as all that it leaves.
const STANDS_OUT: f64 = 3.0;

/// Returns the features of `original`, all but their `explained`, and why there are no more.
pub fn extract(
    original: &Working,
    settings: &Extract,
    observer: &dyn Observer,
) -> Result<(Vec<Feature>, Stop)> {
    let remainder = Remainder::new(original, settings, observer);
    let mut sequence = Sequence { settings, observer, remainder, features: Vec::new(), kept: 0 };
    let stop = match sequence.run() {
        Err(Error::Interrupted) => Stop::Interrupted,
        outcome => outcome?,
    };
    sequence.features.truncate(sequence.kept);
    Ok((sequence.features, stop))
}

struct Sequence<'a> {
    settings: &'a Extract,
    observer: &'a dyn Observer,
    remainder: Remainder<'a>,
    /// All that have been removed. Those after the first `kept` are on trial.
    features: Vec<Feature>,
    kept: usize,
}

/// What became of a candidate.
enum Fate {
    /// It is a feature. With it comes the next search, if one was needed.
    Taken(Option<Result<Finding>>),
    Beaten(Point),
}

/// What a proof reads, while the matrix itself is being edited.
enum Evidence<'a> {
    Core(Core),
    /// The matrix as it was, because the core is too large to gather.
    Whole(Working<'a>),
}

impl<'a> Evidence<'a> {
    fn new(working: &Working<'a>, theta: f64, point: &Point) -> Result<Self> {
        let lines = Core::screen(&working.summary, theta, point);
        if lines.map(Vec::len).cells() > working.matrix.gather_limit() {
            return Ok(Self::Whole(working.fork()));
        }
        Core::gather(&*working.matrix, lines, theta, point).map(Self::Core)
    }
}

impl Sequence<'_> {
    fn run(&mut self) -> Result<Stop> {
        self.observer.progress(Progress::Searching { feature: 0 });
        let (mut finding, mut restarts, mut tried) = (self.remainder.seek(0)?, 0, 0);
        loop {
            let on_trial = self.features.len() - self.kept;
            tried = if on_trial == 0 { 0 } else { tried };
            let patient = tried < PATIENCE && on_trial < MOST_ON_TRIAL;
            let candidate = match finding.candidate {
                Err(stop) if on_trial == 0 => return Ok(stop),
                Ok(candidate) if candidate.doubt.is_none() || patient => candidate,
                _ => return Ok(Stop::Noise),
            };
            let counts = candidate.doubt.is_some() && !self.remainder.has_outliers()?;
            if candidate.doubt.is_none() && self.keep_all() {
                return Ok(Stop::Count);
            }
            let next = match self.try_out(&candidate, restarts < MOST_RESTARTS)? {
                Fate::Taken(next) => next,
                Fate::Beaten(rival) => {
                    finding = self.remainder.reconsider(candidate, &rival)?;
                    restarts += 1;
                    continue;
                }
            };
            let stands_out =
                |own| matches!(&next, Some(Ok(next)) if own > STANDS_OUT * next.strength);
            if candidate.doubt.is_none_or(stands_out) && self.keep_all() {
                return Ok(Stop::Count);
            }
            tried += usize::from(counts);
            (finding, restarts) = (next.expect("only a sure last feature ends the search")?, 0);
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
    fn try_out(&mut self, candidate: &Candidate, may_yield: bool) -> Result<Fate> {
        let Self { settings, observer, remainder, features, .. } = self;
        let (working, number) = (&remainder.working, features.len());
        let (theta, point) = (candidate.block().theta, &candidate.block().point);
        let (scale, mut feature) = (working.scale, describe(working, candidate, *observer)?);
        // One beyond the last is removed only to see what follows it.
        let is_wanted = number < settings.n_features;
        let evidence = is_wanted.then(|| Evidence::new(working, theta, point)).transpose()?;

        let go_on = number + 1 < settings.n_features || candidate.doubt.is_some();
        let search = || {
            observer.progress(Progress::Searching { feature: number + 1 });
            remainder.remove(&feature).and_then(|()| remainder.seek(number + 1))
        };
        let yields_to = |rival: &Point| {
            may_yield && settings.solver == Solver::Auto && candidate.yields_to(rival)
        };
        let proof = |evidence| match evidence {
            Evidence::Core(core) => prove(&core, settings.tol, PROOF_STEPS, yields_to, *observer),
            Evidence::Whole(whole) => cheap_bound(&whole, theta, point.objective(theta), *observer)
                .map(|bound| Verdict::Bound(bound, Mat::new())),
        };
        let (next, verdict) = rayon::join(|| go_on.then(search), || evidence.map(proof));
        let lower_bound = match verdict.transpose()? {
            Some(Verdict::Bound(bound, _)) => bound,
            Some(Verdict::Beaten(rival)) => {
                if go_on {
                    remainder.rewind(features)?;
                }
                return Ok(Fate::Beaten(rival));
            }
            None => 0.0,
        };

        feature.lower_bound = (lower_bound * scale).min(feature.objective);
        feature.gap = gap(feature.objective, feature.lower_bound);
        if feature.gap <= settings.tol {
            feature.status = Status::Certified;
        }
        features.push(feature);
        Ok(Fate::Taken(next))
    }
}

/// The feature on the support of `candidate`, with nothing proved about it yet.
fn describe(working: &Working, candidate: &Candidate, observer: &dyn Observer) -> Result<Feature> {
    let (theta, point) = (candidate.block().theta, &candidate.block().point);
    let fit = fit(working, point, observer)?;
    let lines = point.factors.map(|factor| factor.iter().map(|(line, _)| line).collect());
    let sign = dot(&point.factors.rows.values, &fit.rows).signum();
    Ok(Feature {
        theta,
        rows: lines.rows,
        columns: lines.columns,
        u: fit.rows.iter().map(|u| u / working.scale).collect(),
        v: fit.columns,
        objective: point.objective(theta) * working.scale,
        lower_bound: 0.0,
        gap: 1.0,
        status: Status::Bounded,
        explained: 0.0,
        direction: point.factors.rows.values.iter().map(|x| x * sign).collect(),
        curve: candidate.curve.iter().map(|block| block.describe(working.scale)).collect(),
    })
}
