//! Features, one after another.
//!
//! For each feature, the [`curve`] of best blocks over θ is traced, a [`choice`] is made on it,
//! and the block gets a [`fit`] and a bound. It is then removed, and the next is sought in the
//! [`remainder`] while its proof is still running.
//!
//! The end comes when no block stands above the [`noise`]. An outlier can hide real blocks while
//! itself proving nothing, so a *doubtful* block is removed on trial. It is kept if a sure one
//! follows soon, or if what follows is far weaker. Otherwise it was noise.

mod apply;
mod block;
mod choice;
mod curve;
mod explained;
mod fit;
mod noise;
mod remainder;
mod result;
mod settings;

use self::{
    block::Block,
    remainder::{Candidate, Finding, Remainder},
};
pub use self::{
    result::{CurvePoint, Extraction, Feature, Occurrence, Stop},
    settings::{Extract, Removal, Theta, ThetaGrid},
};
use crate::{
    Data, Solver, Status,
    certificate::{Core, MOST_RESTARTS, cheap_bound, prove},
    error::{Error, Result},
    machine::with_threads,
    matrix::{Matrix, Resident, Working},
    observer::{Observer, Progress},
    prepare::{Prepared, prepare},
    rank_one::polish,
    status::gap,
};

/// Steps of the dual search for each feature. Most proofs that succeed need fewer than half.
const PROOF_STEPS: usize = 40;
/// Doubtful blocks in a row before they are taken for noise. Each costs a search.
const PATIENCE: usize = 4;
/// A doubtful block is kept if it is this many times as strong as all that it leaves.
const STANDS_OUT: f64 = 3.0;

impl Extract {
    /// Finds the features of `data`: a faer matrix, or any [`Data`].
    pub fn run<'a>(&self, data: impl Into<Data<'a>>) -> Result<Extraction> {
        self.run_observed(data, &())
    }

    /// [`run`](Self::run), watched by `observer`. If that cancels, the features found so far are
    /// returned, with [`Stop::Interrupted`].
    pub fn run_observed<'a>(
        &self,
        data: impl Into<Data<'a>>,
        observer: &dyn Observer,
    ) -> Result<Extraction> {
        self.run_on(&Resident::new(data.into()), observer)
    }

    #[doc(hidden)]
    pub fn run_on(&self, matrix: &dyn Matrix, observer: &dyn Observer) -> Result<Extraction> {
        self.validate()?;
        with_threads(self.threads, || {
            let Prepared { working, fitted, maximum } =
                prepare(matrix, &self.prepare, self.negative)?;
            let mut run = Run { settings: self, observer, features: Vec::new(), kept: 0 };
            let stop = match run.until_stopped(&working) {
                Err(Error::Interrupted) => Stop::Interrupted,
                outcome => outcome?,
            };
            let mut features = run.features;
            features.truncate(run.kept);
            let left = explained::explain(&working, &mut features)?;
            let norm = working.summary.energy().sqrt() / working.scale;
            Ok(Extraction {
                shape: (matrix.shape().rows, matrix.shape().columns),
                features,
                stop,
                settings: Self { threads: None, ..self.clone() },
                preparation: fitted,
                negative: maximum,
                nonnegative: working.summary.floor >= 0.0,
                missing: working.summary.missing,
                norm,
                residual_norm: norm * left.sqrt(),
            })
        })
    }
}

struct Run<'a> {
    settings: &'a Extract,
    observer: &'a dyn Observer,
    /// All that have been removed. Those after the first `kept` are on trial.
    features: Vec<Feature>,
    kept: usize,
}

impl Run<'_> {
    fn until_stopped(&mut self, original: &Working) -> Result<Stop> {
        let mut remainder = Remainder::new(original, self.settings);
        self.observer.progress(Progress::Searching { feature: 0 });
        let mut next = remainder.seek(0, self.observer)?.candidate;
        loop {
            let candidate = match next {
                Err(stop) if self.kept == self.features.len() => return Ok(stop),
                Ok(candidate)
                    if self.features.len() < self.kept + PATIENCE || candidate.doubt.is_none() =>
                {
                    candidate
                }
                _ => return Ok(Stop::Noise),
            };
            let doubt = candidate.doubt;
            if doubt.is_none() && self.keep_all() {
                return Ok(Stop::Count);
            }
            let following = self.take(candidate, &mut remainder)?;
            let stands_out = |strength: f64| {
                following.as_ref().is_some_and(|next| {
                    next.strength.is_infinite() || strength > STANDS_OUT * next.strength
                })
            };
            if doubt.is_none_or(stands_out) && self.keep_all() {
                return Ok(Stop::Count);
            }
            // A search that was cancelled must not cost the feature that was proved beside it.
            next = following.ok_or(Error::Interrupted)?.candidate;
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
    fn take(
        &mut self,
        mut candidate: Candidate,
        remainder: &mut Remainder,
    ) -> Result<Option<Finding>> {
        let (settings, observer, theta) = (self.settings, self.observer, candidate.theta);
        let number = self.features.len();
        let go_on = number + 1 < settings.n_features || candidate.doubt.is_some();
        let mut lower_bound = 0.0f64;
        for restart in 0.. {
            let (working, point) = (&remainder.working, &candidate.point);
            let (scale, mut feature) = (working.scale, describe(working, &candidate, observer)?);
            let lines = Core::screen(&working.summary, theta, point);
            let mut core = None;
            if number >= settings.n_features {
                // It is removed only to see what follows.
            } else if lines.map(Vec::len).cells() <= working.matrix.gather_limit() {
                core = Some(Core::gather(&*working.matrix, lines, theta, point)?);
            } else {
                lower_bound =
                    cheap_bound(working, theta, point.objective(theta), observer)?.max(lower_bound);
            }

            let proving = || {
                core.map(|core| {
                    prove(&core, settings.tol, PROOF_STEPS, observer)
                        .map(|proof| (proof.lower_bound, proof.rival))
                })
            };
            let searching = || {
                remainder.remove(&feature)?;
                observer.progress(Progress::Searching { feature: number + 1 });
                remainder.seek(number + 1, observer)
            };
            let (following, proof) = rayon::join(|| go_on.then(searching), proving);
            let (bound, rival) = proof.transpose()?.unwrap_or_default();
            lower_bound = lower_bound.max(bound);

            if let Some(rival) =
                rival.filter(|_| restart < MOST_RESTARTS && settings.solver == Solver::Auto)
            {
                if go_on {
                    remainder.rewind(&self.features)?;
                }
                candidate.point = polish(&remainder.working, theta, &rival, observer)?;
                continue;
            }
            feature.lower_bound = (lower_bound * scale).min(feature.objective);
            feature.gap = gap(feature.objective, feature.lower_bound);
            if feature.gap <= settings.tol {
                feature.status = Status::Certified;
            }
            self.features.push(feature);
            return match following {
                Some(Err(Error::Interrupted)) => Ok(None),
                following => following.transpose(),
            };
        }
        unreachable!("the last restart is not followed by another")
    }
}

/// The feature on the support of `candidate`, with nothing proved about it yet.
fn describe(working: &Working, candidate: &Candidate, observer: &dyn Observer) -> Result<Feature> {
    let Candidate { theta, ref point, .. } = *candidate;
    let fit = fit::fit(working, point, observer)?;
    let lines = point.factors.map(|factor| factor.iter().map(|(line, _)| line).collect());
    let sign = crate::simd::dot(&point.factors.rows.values, &fit.rows).signum();

    let own = Block::measure(working, vec![(theta, point.clone())])?[0].describe(working.scale);
    let mut curve = candidate.curve.clone();
    curve.retain(|other| other.theta != theta);
    curve.insert(curve.partition_point(|other| other.theta < theta), own);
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
        curve,
    })
}
