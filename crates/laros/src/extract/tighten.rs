//! Proving more about a stored result.
//!
//! A feature's point is rebuilt from its `direction` by the half-step that ended its search. That
//! also checks the data, feature by feature: it must give the same objective, columns and
//! significances. Lines that were moved about without changing those leave the same optima.

use super::{Extraction, replay::Replay};
use crate::{
    Data, Feature, Observer, Occurrence, Progress, Proof, Status,
    error::{Error, Result},
    machine::with_threads,
    matrix::{Matrix, Precision, Resident, Side, Sides, Subject, Vector},
    proof::{Claim, Outcome},
    rank_one::{Point, respond},
    simd::norm_l1,
};

/// The share by which a rebuilt objective or norm may differ from the stored one.
const SAME: f64 = 1e-9;
/// The same for a weight in a column, which a result holds only as well as its fit converged.
const SAME_WEIGHT: f64 = 1e-5;

impl Extraction {
    /// Tightens the bounds of the features that are not certified, and changes nothing else.
    ///
    /// `data` is the matrix that they were found in. If `observer` cancels, the bounds so far are
    /// kept and [`Error::Interrupted`] is returned.
    pub fn prove<'a>(
        &mut self,
        data: impl Into<Data<'a>>,
        proof: Proof,
        observer: &dyn Observer,
    ) -> Result<()> {
        self.prove_on(&Resident::new(data.into()), proof, observer)
    }

    #[doc(hidden)]
    pub fn prove_on(
        &mut self,
        matrix: &dyn Matrix,
        proof: Proof,
        observer: &dyn Observer,
    ) -> Result<()> {
        let Sides { rows, columns } = matrix.shape();
        if (rows, columns) != self.shape {
            let (height, width) = self.shape;
            return Err(other(format!("it is {rows} × {columns}, not {height} × {width}")));
        }
        let stored = self.clone();
        let outcome =
            with_threads(None, || stored.tighten(&mut self.features, matrix, proof, observer));
        if !matches!(outcome, Ok(()) | Err(Error::Interrupted)) {
            *self = stored;
        }
        outcome
    }

    fn tighten(
        &self,
        features: &mut [Feature],
        matrix: &dyn Matrix,
        proof: Proof,
        observer: &dyn Observer,
    ) -> Result<()> {
        let batches = self.baseline.as_ref().and_then(|baseline| baseline.labels());
        let mut replay = Replay::new(self, matrix, None, batches.as_deref())?;
        if (replay.norm - self.norm).abs() > SAME * self.norm {
            return Err(other_values());
        }
        let tol = self.settings.tol;
        for (number, feature) in features.iter_mut().enumerate() {
            observer.check()?;
            let subject = replay.subject();
            let point = rebuilt(subject, feature)?;
            // With missing cells the fit may have been cut short.
            if self.missing == 0 && !has_significances(feature, &replay.locate(number)?) {
                return Err(other_values());
            }
            if feature.status != Status::Certified {
                observer.progress(Progress::Proving { feature: number });
                let theta = feature.theta;
                let claim = Claim { subject, theta, point: &point, tol, is_stationary: false };
                if let Outcome::Bound(bound, obstacle) = claim.judge(proof, &|_| false, observer)? {
                    feature.tighten(bound, obstacle, tol);
                }
            }
            replay.remove(number, &Vector::on(&feature.columns, &feature.v))?;
        }
        Ok(())
    }
}

/// The point of `feature` in what earlier ones have left.
fn rebuilt(subject: &dyn Subject, feature: &Feature) -> Result<Point> {
    let problem = subject.problem();
    let direction = Vector::on(&feature.rows, &feature.direction);
    let pulls = problem.matrix.times(Side::Columns, Precision::Exact, &direction)?;
    let price = feature.theta * norm_l1(&direction.values);
    let mut v = Vector::default();
    let value = respond(&pulls, problem.signs, price, &mut 0.0, &mut v);
    let is_own = |(column, weight): (usize, f64)| {
        weight.abs() <= SAME_WEIGHT || feature.columns.binary_search(&column).is_ok()
    };
    let has_own_columns = v.iter().all(is_own);
    let point = Point::new(Sides { rows: direction, columns: v }, value);
    match (point.objective(feature.theta) * subject.scale() / feature.objective - 1.0).abs() {
        ..=SAME if has_own_columns => Ok(point),
        _ => Err(other_values()),
    }
}

/// Whether `feature` was `found` as strong as it is, in each column that both have.
fn has_significances(feature: &Feature, found: &Occurrence) -> bool {
    found.columns.iter().zip(&found.v).all(|(column, v)| {
        let place = feature.columns.binary_search(column).ok();
        place.is_none_or(|place| (feature.v[place] - v).abs() <= SAME_WEIGHT)
    })
}

fn other_values() -> Error {
    other("it has the same shape, but other values or another order".into())
}

fn other(how: String) -> Error {
    Error::Matrix(format!("this is not the matrix of the result: {how}"))
}
