//! What earlier features have left of the matrix, and the search in it for the next.

use super::{
    Extract, Feature, Removal, Stop, Theta,
    block::Block,
    choice::{Judge, rate},
    curve::Curve,
    holes::Holes,
    noise::{Noise, occupied},
};
use crate::{
    Solver,
    convex::ppa_point,
    error::Result,
    matrix::{Edit, Entries, Sides, Working},
    observer::Observer,
    rank_one::{Descent, Point, Starts, polish, search},
};

/// A rough point that keeps this cosine through its polish is still the one that was chosen.
const UNMOVED: f64 = 0.9;
/// How often the choice is made again because it did not.
const MOST_CHOICES: usize = 4;
/// An outlier is this many times the root mean square.
const OUTLIER: f64 = 10.0;

/// The block that the next feature should have, before its proof.
pub struct Candidate {
    pub curve: Vec<Block>,
    chosen: usize,
    /// The largest singular value of the matrix, unless θ was given.
    top: Option<f64>,
    /// If it may yet be noise, its strength.
    pub doubt: Option<f64>,
}

impl Candidate {
    pub fn block(&self) -> &Block {
        &self.curve[self.chosen]
    }

    /// Whether `rival`, whose objective is lower, should take its place.
    pub fn yields_to(&self, rival: &Point) -> bool {
        let Block { theta, point, .. } = self.block();
        self.top.is_none() || rival.handicapped(*theta) < point.handicapped(*theta)
    }
}

/// The outcome of a search.
pub struct Finding {
    pub candidate: Result<Candidate, Stop>,
    /// The greatest [`Judge::strength`] that it saw, in the units of the original matrix.
    pub strength: f64,
}

pub struct Remainder<'a> {
    pub working: Working<'a>,
    settings: &'a Extract,
    original: &'a Working<'a>,
    observer: &'a dyn Observer,
    holes: Holes,
    is_untouched: bool,
    /// What is taken from the original matrix, once a θ has to be chosen: the rate, and the number
    /// of lines that are not empty.
    standard: Option<(f64, Sides<usize>)>,
    /// The last curve, parts of which the last removal may have left as they were.
    earlier: Vec<(f64, Point)>,
}

impl<'a> Remainder<'a> {
    pub fn new(original: &'a Working, settings: &'a Extract, observer: &'a dyn Observer) -> Self {
        let (holes, standard, earlier) = Default::default();
        Self {
            working: original.fork(),
            settings,
            original,
            observer,
            holes,
            is_untouched: true,
            standard,
            earlier,
        }
    }

    /// Goes back to what `features` leave, when a later one was removed too hastily.
    pub fn rewind(&mut self, features: &[Feature]) -> Result<()> {
        *self = Self {
            standard: self.standard,
            ..Self::new(self.original, self.settings, self.observer)
        };
        let edits: Vec<_> = features.iter().map(|feature| self.removal(feature)).collect();
        self.working.edit_all(edits)
    }

    pub fn remove(&mut self, feature: &Feature) -> Result<()> {
        let edit = self.removal(feature);
        self.working.edit(edit)
    }

    /// Takes note that `feature` is about to be removed, and returns the edit that does it.
    fn removal(&mut self, feature: &Feature) -> Edit {
        let (shape, block) =
            (self.working.matrix.shape(), Point::new(feature.factors(self.working.scale), 0.0));
        self.is_untouched = false;
        let mut newest = Holes::default();
        newest.add(&block, shape);
        self.earlier.retain(|(_, point)| newest.share_outside(point) > 0.75);
        if self.settings.remove == Removal::Zero {
            self.holes.add(&block, shape);
        }
        self.settings.remove.edit(block.factors, self.original.summary.floor >= 0.0)
    }

    /// Whether the largest entry dwarfs the others that are not zero.
    pub fn has_outliers(&self) -> Result<bool> {
        let Working { matrix, summary, .. } = &self.working;
        let nonzero: f64 = matrix.sums(matrix.shape().shorter(), Entries::Nonzero)?.iter().sum();
        Ok(summary.peak() > OUTLIER * (summary.energy() / nonzero).sqrt())
    }

    /// Looks for the feature of the given `number`.
    pub fn seek(&mut self, number: usize) -> Result<Finding> {
        if self.working.is_negligible() {
            return Ok(Finding { candidate: Err(Stop::NothingLeft), strength: 0.0 });
        }
        if let Theta::Fixed(theta) = self.settings.theta_for(number) {
            let point = self.finish(theta, || search(&self.working, theta, self.observer))?;
            return self.given(theta, point);
        }
        let starts = Starts::new(&self.working, self.observer)?;
        if self.standard.is_none() {
            let first = (number > 0)
                .then(|| Starts::new(&self.original.fork(), self.observer))
                .transpose()?;
            let (top, shape) =
                (first.as_ref().unwrap_or(&starts).top.value, occupied(self.original)?);
            let observed = 1.0 - self.original.summary.missing as f64 / shape.cells() as f64;
            self.standard =
                Some((rate(top / observed.sqrt(), self.original.summary.energy()), shape));
        }
        let earlier =
            self.earlier.drain(..).map(|(theta, point)| Descent::new(theta, point.factors.columns));
        let (earlier, grid) = (earlier.collect(), self.settings.theta_grid);
        self.on_curve(starts.top.value, Vec::new(), |curve, judge| {
            curve.trace(grid, &starts, earlier, judge)
        })
    }

    /// Searches again, now that the proof of `candidate` has turned up a better point.
    pub fn reconsider(&mut self, candidate: Candidate, rival: &Point) -> Result<Finding> {
        let theta = candidate.block().theta;
        match candidate.top {
            Some(top) => self.on_curve(top, candidate.curve, |curve, _| curve.challenge(rival)),
            None => self.given(theta, polish(&self.working, theta, rival, self.observer)?),
        }
    }

    fn given(&self, theta: f64, point: Point) -> Result<Finding> {
        let curve = Block::measure(&self.working, &self.holes, vec![(theta, point)])?;
        let candidate = Candidate { curve, chosen: 0, top: None, doubt: None };
        Ok(Finding { candidate: Ok(candidate), strength: f64::INFINITY })
    }

    /// Lets `trace` work on the curve of `blocks`, and then chooses from it.
    fn on_curve(
        &mut self,
        top: f64,
        blocks: Vec<Block>,
        trace: impl FnOnce(&mut Curve, &Judge) -> Result<()>,
    ) -> Result<Finding> {
        let Self { working, holes, observer, .. } = &*self;
        let (rate, shape) = self.standard.expect("the first search sets it");
        let judge =
            Judge { noise: Noise::new(working, shape, top, holes.cells, self.is_untouched), rate };
        let mut curve = Curve { working, holes, observer: *observer, blocks };
        trace(&mut curve, &judge)?;

        let mut choice = None;
        for _ in 0..MOST_CHOICES {
            choice = judge.choose(&curve.blocks);
            let Some(Block { theta, point: rough, .. }) = choice.map(|k| curve.blocks[k].clone())
            else {
                break;
            };
            let point = self.finish(theta, || polish(working, theta, &rough, *observer))?;
            let settled = point.cosine(&rough) >= UNMOVED || self.settings.solver != Solver::Auto;
            curve.put(vec![(theta, point)])?;
            if settled {
                break;
            }
        }
        let curve = curve.blocks;
        let strength =
            |block: &Block| judge.strength(block) * (self.original.scale / working.scale).powi(2);
        let is_alone = |block: &Block| {
            // In very sparse noise, single cells are alone in their row and column by chance.
            let counts =
                !block.point.is_thin() || block.largeness.powi(2) > 0.01 * working.summary.energy();
            counts && judge.noise.is_isolated(block)
        };
        let mut doubt = choice.map(|k| &curve[k]).filter(|block| !is_alone(block));
        if doubt.is_some() && judge.is_sure(&curve)? {
            doubt = None;
        }
        let (doubt, strength) =
            (doubt.map(strength), curve.iter().map(strength).fold(0.0, f64::max));
        self.earlier = curve.iter().map(|block| (block.theta, block.point.clone())).collect();
        let candidate = choice.map(|chosen| Candidate { curve, chosen, top: Some(top), doubt });
        Ok(Finding { candidate: candidate.ok_or(Stop::Noise), strength })
    }

    /// The final point at `theta`: our `own`, unless a PPA was asked for.
    fn finish(&self, theta: f64, own: impl FnOnce() -> Result<Point>) -> Result<Point> {
        match self.settings.solver {
            Solver::Auto => own(),
            _ => ppa_point(&self.working, theta, self.settings, self.observer),
        }
    }
}
