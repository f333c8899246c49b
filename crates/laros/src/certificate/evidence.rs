//! What a proof reads, set aside so that the matrix can be edited meanwhile.

use faer::Mat;

use super::{Core, Verdict, cheap_bound, prove};
use crate::{
    error::Result,
    matrix::{Problem, Working},
    observer::Observer,
    rank_one::Point,
};

/// Steps of the dual search for a feature. Most proofs that succeed need fewer than half.
const PROOF_STEPS: usize = 40;

pub enum Evidence<'a> {
    Core(Core),
    /// The matrix as it was, with θ and the objective, because the core is too large to gather.
    Whole(Working<'a>, f64, f64),
}

impl<'a> Evidence<'a> {
    pub fn new(working: &Working<'a>, theta: f64, point: &Point) -> Result<Self> {
        let lines = Core::screen(&working.summary.peaks, theta, point);
        if lines.map(Vec::len).cells() > working.matrix.gather_limit() {
            return Ok(Self::Whole(working.fork(), theta, point.objective(theta)));
        }
        Core::gather(Problem::from(working), lines, theta, point).map(Self::Core)
    }

    /// Bounds the optimum, unless a better point turns up and `yields_to` accepts it.
    pub fn judge(
        &self,
        tol: f64,
        yields_to: impl Fn(&Point) -> bool,
        observer: &dyn Observer,
    ) -> Result<Verdict> {
        match self {
            Self::Core(core) => prove(core, tol, PROOF_STEPS, yields_to, observer),
            Self::Whole(whole, theta, objective) => {
                cheap_bound(whole, *theta, *objective, observer)
                    .map(|bound| Verdict::Bound(bound, Mat::new()))
            }
        }
    }
}
