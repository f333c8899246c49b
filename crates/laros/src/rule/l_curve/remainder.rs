//! What earlier features have left of the matrix, and the search in it for the next.

use super::{
    block::Block,
    choice::{Judge, rate},
    curve::Curve,
    holes::Holes,
    noise::{Noise, occupied},
    tuning::*,
};
use crate::{
    Extract, Feature, Removal, Solver, Stop, Theta,
    convex::ppa_point,
    error::Result,
    matrix::{Edit, Entries, Sides, Subject, Working},
    observer::Observer,
    rank_one::{Descent, Point, Starts, polish, search},
    rule::{Candidate, Finding, Removals, Rivals, Rule, fit::fit},
    simd::dot,
};

pub struct LCurve<'a> {
    working: Working<'a>,
    settings: &'a Extract,
    original: &'a Working<'a>,
    observer: &'a dyn Observer,
    holes: Holes,
    is_untouched: bool,
    /// Measured once a θ has to be chosen.
    yardstick: Option<Yardstick>,
    /// The last curve, parts of which the last removal may have left as they were.
    earlier: Vec<(f64, Point)>,
    removals: Removals,
}

/// What every choice takes from the original matrix, so that all features are judged alike.
#[derive(Clone, Copy)]
struct Yardstick {
    rate: f64,
    /// The number of lines that are not empty.
    occupied: Sides<usize>,
}

/// The curve that a candidate was chosen from.
pub struct Traced {
    blocks: Vec<Block>,
    /// The largest singular value of the matrix, unless θ was given.
    top: Option<f64>,
}

impl<'a> Rule<'a> for LCurve<'a> {
    type Grounds = Traced;

    fn seek(&mut self, number: usize) -> Result<Finding<Traced>> {
        if self.working.is_negligible() {
            return Ok(Finding::none(Stop::NothingLeft));
        }
        if let Theta::Fixed(theta) = self.settings.theta_for(number) {
            let point = self.finish(theta, || search(&self.working, theta, self.observer))?;
            return self.given(theta, point);
        }
        let starts = Starts::new(&self.working, self.observer)?;
        if self.yardstick.is_none() {
            let top = match number {
                0 => starts.top.value,
                _ => Starts::new(&self.original.fork(), self.observer)?.top.value,
            };
            self.yardstick = Some(Yardstick::of(self.original, top)?);
        }
        let restart = |(theta, point): (f64, Point)| Descent::new(theta, point.factors.columns);
        let earlier = self.earlier.drain(..).map(restart).collect();
        let grid = self.settings.theta_grid;
        self.on_curve(starts.top.value, Vec::new(), |curve, judge| {
            curve.trace(grid, &starts, earlier, judge)
        })
    }

    fn reconsider(
        &mut self,
        candidate: Candidate<Traced>,
        rival: &Point,
    ) -> Result<Finding<Traced>> {
        let Candidate { theta, grounds: Traced { blocks, top }, .. } = candidate;
        match top {
            Some(top) => self.on_curve(top, blocks, |curve, _| curve.challenge(rival)),
            None => self.given(theta, polish((&self.working).into(), theta, rival, self.observer)?),
        }
    }

    fn describe(&self, candidate: &Candidate<Traced>) -> Result<Feature> {
        let Candidate { theta, point, grounds, .. } = candidate;
        let scale = self.working.scale;
        let fit = fit(&self.working, point, self.observer)?;
        let sign = dot(&point.factors.rows.values, &fit.rows).signum();
        Ok(Feature {
            direction: point.factors.rows.values.iter().map(|x| x * sign).collect(),
            curve: grounds.blocks.iter().map(|block| block.describe(scale)).collect(),
            ..Feature::unproved(*theta, point, fit, scale)
        })
    }

    fn subject(&self) -> Box<dyn Subject + 'a> {
        Box::new(self.working.fork())
    }

    fn remove(&mut self, feature: &Feature) -> Result<()> {
        let edit = self.removal(feature);
        self.working.edit(edit)
    }

    fn rewind(&mut self, features: &[Feature]) -> Result<()> {
        let fresh = Self::new(self.original, self.settings, self.observer);
        *self = Self { yardstick: self.yardstick, ..fresh };
        let edits: Vec<_> = features.iter().map(|feature| self.removal(feature)).collect();
        self.working.edit_all(edits)
    }

    /// Trials are free while the largest entry dwarfs the others that are not zero.
    fn cost_of_trial(&self) -> Result<f64> {
        let Working { matrix, summary, .. } = &self.working;
        let nonzero: f64 = matrix.sums(matrix.shape().shorter(), Entries::Nonzero)?.iter().sum();
        let has_outliers = summary.peak() > OUTLIER * (summary.energy() / nonzero).sqrt();
        Ok(if has_outliers { 0.0 } else { 1.0 / PATIENCE })
    }
}

impl Yardstick {
    /// `top` is the largest singular value of `original`.
    fn of(original: &Working, top: f64) -> Result<Self> {
        let occupied = occupied(original)?;
        let observed = 1.0 - original.summary.missing as f64 / occupied.cells() as f64;
        Ok(Self { rate: rate(top / observed.sqrt(), original.summary.energy()), occupied })
    }
}

impl<'a> LCurve<'a> {
    pub fn new(original: &'a Working, settings: &'a Extract, observer: &'a dyn Observer) -> Self {
        Self {
            working: original.fork(),
            settings,
            original,
            observer,
            holes: Holes::default(),
            is_untouched: true,
            yardstick: None,
            earlier: Vec::new(),
            removals: Removals::new(settings.remove, original.summary.floor >= 0.0),
        }
    }

    /// Takes note that `feature` is about to be removed, and returns the edit that does it.
    fn removal(&mut self, feature: &Feature) -> Edit {
        let shape = self.working.matrix.shape();
        let block = Point::new(feature.factors(self.working.scale), 0.0);
        self.is_untouched = false;
        let mut newest = Holes::default();
        newest.add(&block, shape);
        self.earlier.retain(|(_, point)| newest.share_outside(point) > SPARED);
        if self.settings.remove == Removal::Zero {
            self.holes.add(&block, shape);
        }
        self.removals.edit(block.factors, self.working.scale)
    }

    fn given(&self, theta: f64, point: Point) -> Result<Finding<Traced>> {
        let blocks = Block::measure(&self.working, &self.holes, vec![(theta, point)])?;
        let candidate = self.candidate(Traced { blocks, top: None }, 0, None);
        Ok(Finding { candidate: Ok(candidate), strength: f64::INFINITY })
    }

    fn candidate(&self, curve: Traced, chosen: usize, trial: Option<f64>) -> Candidate<Traced> {
        let Block { theta, point, .. } = curve.blocks[chosen].clone();
        let rivals = match (self.settings.solver, curve.top) {
            (Solver::Auto, None) => Rivals::Any,
            (Solver::Auto, Some(_)) => Rivals::Handicapped,
            _ => Rivals::None,
        };
        Candidate {
            theta,
            point,
            is_stationary: true,
            kept_if_next_below: trial,
            rivals,
            grounds: curve,
        }
    }

    /// Lets `trace` work on the curve of `blocks`, and then chooses from it.
    fn on_curve(
        &mut self,
        top: f64,
        blocks: Vec<Block>,
        trace: impl FnOnce(&mut Curve, &Judge) -> Result<()>,
    ) -> Result<Finding<Traced>> {
        let Self { working, holes, observer, .. } = &*self;
        let Yardstick { rate, occupied } = self.yardstick.expect("the first search sets it");
        let noise = Noise::new(&working.summary, occupied, top, holes.cells, self.is_untouched);
        let judge = Judge { noise, rate };
        let mut curve = Curve { working, holes, observer: *observer, blocks };
        trace(&mut curve, &judge)?;
        let choice = self.choose_and_finish(&mut curve, &judge)?;
        let blocks = curve.blocks;

        // In the units of the original matrix, so that it can be compared after a removal.
        let units = (self.original.scale / working.scale).powi(2);
        let strength = |block: &Block| judge.strength(block) * units;
        let mut suspect = choice.map(|k| &blocks[k]).filter(|block| !judge.needs_no_test(block));
        if suspect.is_some() && judge.is_sure(&blocks, &*working.matrix)? {
            suspect = None;
        }
        let trial = suspect.map(|block| strength(block) / STANDS_OUT);
        let strength = blocks.iter().map(strength).fold(0.0, f64::max);
        self.earlier = blocks.iter().map(|block| (block.theta, block.point.clone())).collect();
        let curve = Traced { blocks, top: Some(top) };
        let candidate = choice.map(|chosen| self.candidate(curve, chosen, trial));
        Ok(Finding { candidate: candidate.ok_or(Stop::Noise), strength })
    }

    /// Chooses a block and makes it exact. If that moves it far, the choice is made again.
    fn choose_and_finish(&self, curve: &mut Curve, judge: &Judge) -> Result<Option<usize>> {
        let mut choice = None;
        for _ in 0..MOST_CHOICES {
            choice = judge.choose(&curve.blocks);
            let Some(chosen) = choice else { break };
            let Block { theta, point: rough, .. } = curve.blocks[chosen].clone();
            let own = || polish((&self.working).into(), theta, &rough, self.observer);
            let point = self.finish(theta, own)?;
            let settled = point.cosine(&rough) >= UNMOVED || self.settings.solver != Solver::Auto;
            curve.put(vec![(theta, point)])?;
            if settled {
                break;
            }
        }
        Ok(choice)
    }

    /// The final point at `theta`: our `own`, unless a PPA was asked for.
    fn finish(&self, theta: f64, own: impl FnOnce() -> Result<Point>) -> Result<Point> {
        match self.settings.solver {
            Solver::Auto => own(),
            solver => ppa_point(&self.working, theta, solver, self.settings.tol, self.observer),
        }
    }
}
