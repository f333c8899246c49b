//! What earlier features have left of the matrix, and the search in it for the next.

use super::{
    CurvePoint, Extract, Feature, Removal, Stop, Theta,
    block::Block,
    choice::{Judge, rate},
    curve::trace,
    noise::{Noise, share_outside},
};
use crate::{
    Solver,
    error::Result,
    matrix::{Support, Vector, Working},
    observer::Observer,
    rank_one::{Descent, Point, Starts, polish, search},
};

/// The block that the next feature should have, before its proof.
pub struct Candidate {
    pub theta: f64,
    pub point: Point,
    pub curve: Vec<CurvePoint>,
    /// If it may yet be noise, its [`Judge::strength`].
    pub doubt: Option<f64>,
}

/// The outcome of a search.
pub struct Finding {
    pub candidate: Result<Candidate, Stop>,
    /// The greatest [`Judge::strength`] that it saw.
    pub strength: f64,
}

pub struct Remainder<'a> {
    pub working: Working<'a>,
    settings: &'a Extract,
    original: &'a Working<'a>,
    zeroed: Vec<Support>,
    /// The number of cells in `zeroed`, about.
    holes: f64,
    rate: Option<f64>,
    /// The last curve, parts of which the last removal may have left as they were.
    earlier: Vec<(f64, Point)>,
}

impl<'a> Remainder<'a> {
    pub fn new(original: &'a Working, settings: &'a Extract) -> Self {
        let working = original.fork();
        Self {
            working,
            settings,
            original,
            zeroed: Vec::new(),
            holes: 0.0,
            rate: None,
            earlier: Vec::new(),
        }
    }

    /// Goes back to what `features` leave, when a later one was removed too hastily.
    pub fn rewind(&mut self, features: &[Feature]) -> Result<()> {
        *self = Self { rate: self.rate, ..Self::new(self.original, self.settings) };
        features.iter().try_for_each(|feature| self.remove(feature))
    }

    pub fn remove(&mut self, feature: &Feature) -> Result<()> {
        let factors = feature.factors(self.working.scale);
        let block = [factors.map(|factor| factor.indices.clone())];
        self.earlier.retain(|(_, point)| share_outside(&point.support(), &block) > 0.75);
        if self.settings.remove == Removal::Zero {
            self.holes +=
                factors.map(Vector::len).cells() as f64 * share_outside(&block[0], &self.zeroed);
            self.zeroed.extend(block);
        }
        self.working.edit(self.settings.remove.edit(factors, self.original.summary.floor >= 0.0))
    }

    /// Looks for the feature of the given `number`.
    pub fn seek(&mut self, number: usize, observer: &dyn Observer) -> Result<Finding> {
        if self.working.summary.peak() == 0.0 {
            return Ok(Finding { candidate: Err(Stop::NothingLeft), strength: 0.0 });
        }
        let Theta::Fixed(theta) = self.settings.theta_for(number) else {
            return self.seek_on_curve(observer);
        };
        let point = match self.settings.solver {
            Solver::Auto => search(&self.working, theta, observer)?,
            _ => crate::convex::ppa_point(&self.working, theta, self.settings, observer)?,
        };
        let candidate = Candidate { theta, point, curve: Vec::new(), doubt: None };
        Ok(Finding { candidate: Ok(candidate), strength: f64::INFINITY })
    }

    fn seek_on_curve(&mut self, observer: &dyn Observer) -> Result<Finding> {
        let working = &self.working;
        let starts = Starts::new(working, observer)?;
        let rate = match self.rate {
            Some(rate) => rate,
            None if working.summary == self.original.summary => {
                rate(starts.top.value, working.summary.energy())
            }
            None => rate(
                Starts::new(&self.original.fork(), observer)?.top.value,
                self.original.summary.energy(),
            ),
        };
        self.rate = Some(rate);
        let judge =
            Judge { noise: Noise::new(working, starts.top.value, &self.zeroed, self.holes)?, rate };
        let earlier =
            self.earlier.drain(..).map(|(theta, point)| Descent::new(theta, point.factors.columns));
        let curve =
            trace(working, &starts, self.settings.theta_grid, earlier.collect(), &judge, observer)?;
        self.earlier = curve.iter().map(|block| (block.theta, block.point.clone())).collect();

        let strength = curve.iter().map(|block| judge.strength(block)).fold(0.0, f64::max);
        let strength = strength / working.scale.powi(2) * self.original.scale.powi(2);
        let Some(chosen) = judge.choose(&curve).map(|k| &curve[k]) else {
            return Ok(Finding { candidate: Err(Stop::Noise), strength });
        };
        let is_sure =
            |block: &Block| judge.noise.is_above(block) && judge.noise.is_surely_above(block);
        let sure =
            curve.iter().any(is_sure) || judge.noise.is_isolated(chosen) && self.is_alone(chosen);
        let theta = chosen.theta;
        let point = match self.settings.solver {
            Solver::Auto => polish(working, theta, &chosen.point, observer)?,
            _ => crate::convex::ppa_point(working, theta, self.settings, observer)?,
        };
        let curve = curve.iter().map(|block| block.describe(working.scale)).collect();
        let doubt = (!sure).then_some(strength);
        Ok(Finding { candidate: Ok(Candidate { theta, point, curve, doubt }), strength })
    }

    /// In very sparse noise, cells are alone in their row and column by chance. An isolated block
    /// is more than that if it is wide, or if the matrix holds little else.
    fn is_alone(&self, block: &Block) -> bool {
        let size = block.shape();
        size.rows.min(size.columns) > 1
            || block.largeness.powi(2) > 0.01 * self.working.summary.energy()
    }
}
