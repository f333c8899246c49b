//! How much is spent on the bound of a feature, and what stands in the way of a certificate.

use serde::{Deserialize, Serialize};

use crate::{
    certificate::{Core, Patience, Verdict, allowing_for, cheap_bound, prove, quick_bound},
    convex::{Beyond, beyond_rank_one},
    error::Result,
    matrix::{Gathered, Problem, Subject},
    memory::check_memory,
    names::named,
    observer::Observer,
    rank_one::{Point, polish},
    status::gap,
};

/// What a proof holds for each cell of its core, with the products of its bound.
const BYTES_PER_CELL: u128 = 44;

/// How much is spent on each feature's lower bound. Every bound is true, whatever was spent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// A short search for a certificate, where the core is small enough to hold at little cost.
    #[default]
    Auto,
    /// A loose bound from a few products.
    Quick,
    /// Whatever it takes to close the gap, within the memory that there is.
    Full,
}

named!(Proof { Auto = "auto", Quick = "quick", Full = "full" });

/// Why a feature is only bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Obstacle {
    /// The proof used up what it was allowed.
    Budget,
    /// The core was too large to hold.
    CoreSize,
    /// A better X of higher rank was found, so no proof can close the gap.
    HigherRank,
    /// A better block was found, which the rule passed over. No proof can close the gap.
    BetterBlock,
}

named!(Obstacle {
    Budget = "budget",
    CoreSize = "core_size",
    HigherRank = "higher_rank",
    BetterBlock = "better_block",
});

/// What came of a proof.
pub(crate) enum Outcome {
    /// A lower bound in the caller's units, and what kept it from being higher.
    Bound(f64, Obstacle),
    /// A rough point with a lower objective, which the claim has yielded to.
    Beaten(Point),
}

/// That `point` is within `tol` of the optimum at `theta`.
pub(crate) struct Claim<'a> {
    pub subject: &'a dyn Subject,
    pub theta: f64,
    pub point: &'a Point,
    pub tol: f64,
    /// Whether the point has been polished. The dual search needs one that has.
    pub is_stationary: bool,
}

impl Claim<'_> {
    /// Bounds the optimum, unless a better point turns up and `yields_to` accepts it.
    pub fn judge(
        &self,
        proof: Proof,
        yields_to: &dyn Fn(&Point) -> bool,
        observer: &dyn Observer,
    ) -> Result<Outcome> {
        Ok(match self.bound(proof, yields_to, observer)? {
            Outcome::Bound(bound, obstacle) => {
                let share = allowing_for(self.subject, self.theta, bound);
                Outcome::Bound(bound * share * self.subject.scale(), obstacle)
            }
            beaten => beaten,
        })
    }

    /// [`judge`](Self::judge), for the entries as they are computed and in their units.
    fn bound(
        &self,
        proof: Proof,
        yields_to: &dyn Fn(&Point) -> bool,
        observer: &dyn Observer,
    ) -> Result<Outcome> {
        let Self { subject, theta, point, .. } = *self;
        let problem = subject.problem();
        let objective = point.objective(theta);
        if proof == Proof::Quick {
            let (bound, _) = quick_bound(subject, theta, objective, observer)?;
            return Ok(Outcome::Bound(bound, Obstacle::Budget));
        }
        let can_hold = |cells: usize| {
            cells <= subject.core_limit()
                || proof == Proof::Full
                    && cells <= problem.matrix.most_gathered()
                    && check_memory("the core", BYTES_PER_CELL * cells as u128).is_ok()
        };
        let mut quick = 0.0;
        if proof == Proof::Auto
            && !subject.is_summarised()
            && !can_hold(problem.matrix.shape().cells())
        {
            // Screening would cost as much as this bound, which shows whether it could help.
            let fewest_cells;
            (quick, fewest_cells) = quick_bound(subject, theta, objective, observer)?;
            if !can_hold(fewest_cells) {
                return Ok(Outcome::Bound(quick, Obstacle::CoreSize));
            }
        }
        let lines = Core::screen(&subject.summary()?.peaks, theta, point);
        if !can_hold(lines.map(Vec::len).cells()) {
            let bound =
                if quick > 0.0 { quick } else { cheap_bound(subject, theta, objective, observer)? };
            return Ok(Outcome::Bound(bound, Obstacle::CoreSize));
        }
        let core = Core::gather(problem, lines, theta, point)?;
        self.on_core(core, proof, yields_to, observer)
    }

    fn on_core(
        &self,
        core: Core,
        proof: Proof,
        yields_to: &dyn Fn(&Point) -> bool,
        observer: &dyn Observer,
    ) -> Result<Outcome> {
        let core = if self.is_stationary { core } else { settled(core, observer)? };
        let objective = self.point.objective(self.theta);
        let passed_over = std::cell::Cell::new(false);
        let yields_to = |rival: &Point| {
            passed_over.set(gap(objective, rival.objective(self.theta)) > self.tol);
            yields_to(rival)
        };
        let patience = if proof == Proof::Full { Patience::FULL } else { Patience::FEATURE };
        let (bound, y) = match prove(&core, self.tol, patience, yields_to, observer)? {
            Verdict::Bound(bound, y) => (bound, y),
            Verdict::Beaten(rival) => return Ok(Outcome::Beaten(rival)),
        };
        let obstacle = if passed_over.get() { Obstacle::BetterBlock } else { Obstacle::Budget };
        if proof != Proof::Full || gap(objective, bound) <= self.tol {
            return Ok(Outcome::Bound(bound, obstacle));
        }
        let Beyond { lower_bound, better_rank } =
            beyond_rank_one(&core, bound, y, self.tol, observer)?;
        Ok(Outcome::Bound(
            lower_bound,
            match better_rank {
                None => obstacle,
                Some(1) => Obstacle::BetterBlock,
                Some(_) => Obstacle::HigherRank,
            },
        ))
    }
}

/// The same core, around the stationary point that its own is close to.
fn settled(core: Core, observer: &dyn Observer) -> Result<Core> {
    let matrix = Gathered(&core.a);
    let stored = core.lines.map(Vec::len).cells();
    let problem = Problem { matrix: &matrix, signs: core.signs, stored };
    let point = polish(problem, core.theta, &core.point, observer)?;
    Ok(core.around(&point))
}
