//! What the loop over features asks of a rule.

use crate::{Feature, Stop, error::Result, matrix::Subject, rank_one::Point};

/// Holds what earlier features have left of a matrix, and proposes the next.
pub trait Rule<'a>: Send {
    /// What the rule remembers of how it came to a candidate.
    type Grounds: Send + Sync;

    /// Looks for the feature of the given `number`.
    fn seek(&mut self, number: usize) -> Result<Finding<Self::Grounds>>;

    /// Searches again, now that the proof of `candidate` has turned up a better point.
    fn reconsider(
        &mut self,
        candidate: Candidate<Self::Grounds>,
        rival: &Point,
    ) -> Result<Finding<Self::Grounds>>;

    /// The feature of `candidate` in the caller's units, with nothing proved about it yet.
    fn describe(&self, candidate: &Candidate<Self::Grounds>) -> Result<Feature>;

    /// The matrix as it is now, for a proof to read while it is being edited.
    fn subject(&self) -> Box<dyn Subject + 'a>;

    /// Takes `feature` out of the matrix.
    fn remove(&mut self, feature: &Feature) -> Result<()>;

    /// Goes back to what `features` leave, when a later one was removed too hastily.
    fn rewind(&mut self, features: &[Feature]) -> Result<()>;

    /// The share of the rule's patience that it takes to put one more candidate on trial, now.
    /// Once the trials in a row have used it all, they are taken for noise.
    fn cost_of_trial(&self) -> Result<f64> {
        Ok(1.0)
    }
}

/// The outcome of a search.
pub struct Finding<Grounds> {
    pub candidate: Result<Candidate<Grounds>, Stop>,
    /// How far the strongest block that it saw stands out.
    pub strength: f64,
}

impl<Grounds> Finding<Grounds> {
    /// There is no further feature, for this reason.
    pub fn none(stop: Stop) -> Self {
        Self { candidate: Err(stop), strength: 0.0 }
    }
}

/// The block that the next feature should have, before its proof.
pub struct Candidate<Grounds> {
    pub theta: f64,
    pub point: Point,
    /// Whether the point has been polished to the last digits.
    pub is_stationary: bool,
    /// If it may be noise, it is removed on trial. It is then kept if a sure block follows, or if
    /// the next search finds no [strength](Finding::strength) as great as this.
    pub kept_if_next_below: Option<f64>,
    pub rivals: Rivals,
    pub grounds: Grounds,
}

/// Which points of lower objective may take the place of a candidate.
#[derive(Clone, Copy)]
pub enum Rivals {
    Any,
    /// Those whose [handicapped](Point::handicapped) objective is lower too.
    Handicapped,
    None,
}

impl<Grounds> Candidate<Grounds> {
    /// Whether it is more than noise, whatever follows.
    pub fn is_sure(&self) -> bool {
        self.kept_if_next_below.is_none()
    }

    /// Whether `rival`, whose objective is lower, should take its place.
    pub fn yields_to(&self, rival: &Point) -> bool {
        match self.rivals {
            Rivals::Any => true,
            Rivals::Handicapped => {
                rival.handicapped(self.theta) < self.point.handicapped(self.theta)
            }
            Rivals::None => false,
        }
    }
}
