//! What earlier features have left of the residual, and the search in it for the next.

use super::{
    choice::Search,
    clean::is_clean,
    half::Half,
    held_out::HeldOut,
    membership::{levels, significances},
    tuning::*,
};
use crate::{
    Extract, Feature, Stop, Theta,
    error::Result,
    linalg::Subspace,
    matrix::{Operator, Precision, Receiver, Residual, Side, Sides, Signs, Subject, Vector},
    observer::Observer,
    prepare::Contrasted,
    rank_one::{Descent, Point, advance, polish, respond, search},
    rule::{Candidate, Finding, Rivals, Rule, fit::observed_energy},
    simd::{self, norm_l1},
};

/// Up to this many cells, a point is made stationary in double precision, as a full proof needs.
const POLISHED_CELLS: usize = 1 << 22;
/// Beyond that, it is left once v moves by less than this. Its objective is off by the square.
const STATIONARY: f64 = 1e-4;
const MOST_FINAL_ROUNDS: usize = 40;

pub struct Contrast<'a> {
    original: &'a Contrasted<'a>,
    residual: Residual<'a>,
    settings: &'a Extract,
    observer: &'a dyn Observer,
    /// The share of the original residual's energy that is left.
    left: f64,
    subspace: Option<Subspace>,
    held_out: HeldOut,
    /// The number of features that the last test has paid for.
    paid_for: usize,
}

/// The weights of a candidate's rows, and its products with the residual: u and Rᵀu.
pub struct Fit {
    u: Vector,
    sums: Vec<f64>,
}

impl<'a> Rule<'a> for Contrast<'a> {
    type Grounds = Fit;

    fn seek(&mut self, number: usize) -> Result<Finding<Fit>> {
        let energy = self.left * self.original.energy();
        if self.residual.is_rounding(energy) {
            return Ok(Finding::none(Stop::NothingLeft));
        }
        if let Theta::Fixed(theta) = self.settings.theta_for(number) {
            if self.residual.summary()?.peak() == 0.0 {
                return Ok(Finding::none(Stop::NothingLeft));
            }
            return self.finding(theta, search(&self.residual, theta, self.observer)?, Rivals::Any);
        }
        if number >= self.paid_for {
            self.paid_for = number + self.held_out.credit(&self.residual, energy, self.observer)?;
        }

        let residual: &dyn Operator = &self.residual;
        let steps = if self.subspace.is_some() { WARM_STEPS } else { COLD_STEPS };
        let subspace =
            self.subspace.get_or_insert_with(|| Subspace::new(residual.shape().columns, VECTORS));
        for _ in 0..steps {
            self.observer.check()?;
            subspace.refine(|side, x| residual.times_each(side, Precision::Rough, x))?;
        }
        let multiply = |side: Side, inputs: &[&Vector], receive: &Receiver| {
            residual.multiply(side, Precision::Rough, inputs, receive)
        };
        let depth = self.held_out.depth();
        let search =
            Search { multiply: &multiply, shape: residual.shape(), depth, observer: self.observer };
        let Some(climb) = search.choose(subspace)? else {
            return Ok(Finding::none(Stop::Noise));
        };
        let point = climb.point();
        if number >= self.paid_for && !is_clean(&self.residual, &point, energy)? {
            return Ok(Finding::none(Stop::Noise));
        }
        let theta = three_digits(climb.slope / ((1.0 - climb.slope) * point.size));
        self.finding(theta, self.finish(theta, &point)?, Rivals::None)
    }

    fn reconsider(&mut self, candidate: Candidate<Fit>, rival: &Point) -> Result<Finding<Fit>> {
        let point = polish(self.residual.problem(), candidate.theta, rival, self.observer)?;
        self.finding(candidate.theta, point, Rivals::Any)
    }

    fn describe(&self, candidate: &Candidate<Fit>) -> Result<Feature> {
        let Candidate { theta, point, grounds: Fit { u, sums }, .. } = candidate;
        let members = point.factors.columns.indices.clone();
        let v = significances(&self.residual, u, sums, members, &[])?;

        // ‖R‖² − ‖R − uwᵀ‖² for w = v − v̄, over the observed cells.
        let mut w = v.to_dense(sums.len());
        self.residual.centre(&mut w);
        let all = Vector::ones(sums.len()).indices;
        let energies = observed_energy(&self.residual.base, Side::Columns, u, &all)?;
        let size = simd::sum(&w, &energies, |w, energy| w * w * energy);
        let explained = (2.0 * simd::dot(&w, sums) - size) / self.original.energy();

        let scale = self.residual.scale();
        let peak = simd::norm_max(&v.values);
        let fit = Sides { rows: u.map(|u| u * peak).values, columns: v.map(|v| v / peak).values };
        Ok(Feature { explained, ..Feature::unproved(*theta, point, fit, scale) })
    }

    fn subject(&self) -> Box<dyn Subject + 'a> {
        Box::new(self.residual.clone())
    }

    fn remove(&mut self, feature: &Feature) -> Result<()> {
        let part = feature.factors(self.residual.scale());
        let levels = levels(&self.residual, &part.columns);
        self.left -= feature.explained;
        self.residual.remove(part, &levels)
    }

    fn rewind(&mut self, features: &[Feature]) -> Result<()> {
        *self = Self::new(self.original, self.settings, self.observer);
        features.iter().try_for_each(|feature| self.remove(feature))
    }
}

impl<'a> Contrast<'a> {
    pub fn new(
        original: &'a Contrasted,
        settings: &'a Extract,
        observer: &'a dyn Observer,
    ) -> Self {
        let Contrasted { residual, energies, totals, .. } = original;
        let halves = Half::both(residual, energies, &original.overall_means(), totals.as_deref());
        Self {
            original,
            residual: residual.clone(),
            settings,
            observer,
            left: 1.0,
            subspace: None,
            held_out: HeldOut::new(halves),
            paid_for: 0,
        }
    }

    fn is_small(&self) -> bool {
        self.residual.shape().cells() <= POLISHED_CELLS
    }

    /// Descends from `start` at `theta`. How far depends on the shape, and not on the storage.
    fn finish(&self, theta: f64, start: &Point) -> Result<Point> {
        let problem = self.residual.problem();
        let mut descent = Descent::resume(theta, start);
        for _ in 0..MOST_FINAL_ROUNDS {
            self.observer.check()?;
            advance(problem, Precision::Rough, std::iter::once(&mut descent))?;
            if descent.change <= STATIONARY {
                break;
            }
        }
        match self.is_small() {
            true => polish(problem, theta, &descent.point, self.observer),
            false => Ok(descent.point),
        }
    }

    /// Takes the half-step of the columns exactly, as `apply` will, and fits the rows.
    fn finding(&self, theta: f64, point: Point, rivals: Rivals) -> Result<Finding<Fit>> {
        // At a stationary point λRv = û + θ‖v‖₁ on the support, which is the least-squares fit.
        let Sides { rows: direction, columns: v } = point.factors;
        let price = theta * norm_l1(&v.values);
        let u = direction.map(|weight| weight + price);
        let residual: &dyn Operator = &self.residual;
        let mut products =
            residual.times_each(Side::Columns, Precision::Exact, &[&direction, &u])?;
        let sums = products.pop().expect("there were two inputs");

        let mut v = Vector::default();
        let price = theta * norm_l1(&direction.values);
        let value = respond(&products[0], Signs::Nonnegative, price, &mut 0.0, &mut v);
        if v.is_empty() {
            return Ok(Finding::none(Stop::NothingLeft));
        }
        let point = Point::new(Sides { rows: direction, columns: v }, value);
        let grounds = Fit { u, sums };
        let is_stationary = matches!(rivals, Rivals::Any) || self.is_small();
        let candidate =
            Candidate { theta, point, is_stationary, kept_if_next_below: None, rivals, grounds };
        Ok(Finding { candidate: Ok(candidate), strength: f64::INFINITY })
    }
}

/// So that a θ can be typed again, and does not depend on how a product was rounded.
fn three_digits(theta: f64) -> f64 {
    format!("{theta:.2e}").parse().expect("a number reads back")
}
