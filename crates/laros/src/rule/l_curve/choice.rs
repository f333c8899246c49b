//! Choosing a point of the L-curve.
//!
//! The paper picks the corner by eye. Here each block that stands above the noise scores
//!
//! ```text
//! √(L² − its cost) − rate·R,
//! ```
//!
//! and the best score is the corner. But where the blocks around the corner are all rank one plus
//! the same noise, R measures only their area. Among those, the one whose gain most exceeds its
//! cost is taken, which admits a line when it is more likely in the block than out of it.

use super::{block::Block, noise::Noise, tuning::*};
use crate::{error::Result, matrix::Matrix};

/// What a unit of R costs in L: the ratio of the two for the whole of the original matrix.
///
/// Worked out afresh after each removal it would fall, and let later features sprawl.
pub fn rate(top: f64, energy: f64) -> f64 {
    (top / (energy - top * top).max(0.0).sqrt()).min(MOST_RATE)
}

/// How credible a block is. Only those of the highest standing on a curve compete.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Noise,
    Thin,
    Wide,
    AboveItsOwnLines,
}

pub struct Judge<'a> {
    pub noise: Noise<'a>,
    pub rate: f64,
}

impl Judge<'_> {
    /// The points around which the curve is worth refining.
    pub fn leaders(&self, curve: &[Block]) -> Vec<usize> {
        let reach = |k: usize| {
            self.noise.gain(&curve[k]) / self.noise.hurdle(&curve[k], self.noise.variance)
        };
        if let Some(island) = self.island(curve) {
            return vec![island];
        }
        match self.corner(curve) {
            Some(corner) => vec![corner, self.likeliest(curve, corner)],
            None => {
                best(0..curve.len(), reach).filter(|&k| reach(k) > PROMISING).into_iter().collect()
            }
        }
    }

    /// The point to take, unless all are noise.
    pub fn choose(&self, curve: &[Block]) -> Option<usize> {
        let filling = (0..curve.len()).filter(|&k| self.noise.fills_its_lines(&curve[k]));
        let chosen = match (self.island(curve), self.corner(curve)) {
            (Some(island), _) => island,
            (None, Some(corner)) => self.likeliest(curve, corner),
            (None, None) => best(filling, |k| curve[k].largeness)?,
        };
        best(with_support_of(curve, chosen), |k| {
            -(curve[k].theta * curve[k].point.size / PRESSURE).ln().abs()
        })
    }

    /// Whether some block passes every test of the noise in `matrix`.
    pub fn is_sure(&self, curve: &[Block], matrix: &dyn Matrix) -> Result<bool> {
        let credible: Vec<_> =
            curve.iter().filter(|block| self.noise.is_locally_above(block)).collect();
        self.noise.any_is_surprising(&credible, matrix)
    }

    /// Whether a block is all that its lines hold, and too large to be so by chance.
    pub fn needs_no_test(&self, block: &Block) -> bool {
        let is_large = block.largeness.powi(2) > THIN_SHARE * self.noise.energy;
        (is_large || !block.point.is_thin()) && self.noise.fills_its_lines(block)
            || self.noise.is_island(block)
    }

    /// How far a block stands out, in units that carry over from one removal to the next.
    pub fn strength(&self, block: &Block) -> f64 {
        let weights = (block.shape().rows + block.shape().columns) as f64;
        self.noise.gain(block) / (2.0 * self.noise.choices(block) + weights)
    }

    /// The largest island, unless a block stands out without being one. In a small table, the noise
    /// inside an island is all the noise that there is, and hides it from the other tests.
    fn island(&self, curve: &[Block]) -> Option<usize> {
        let islands = (0..curve.len()).filter(|&k| self.noise.is_island(&curve[k]));
        let stands_out = |block: &Block| self.standing(block) == Standing::AboveItsOwnLines;
        best(islands, |k| curve[k].largeness).filter(|_| !curve.iter().any(stands_out))
    }

    fn score(&self, block: &Block) -> f64 {
        let size = block.largeness.powi(2).min(MOSTLY_BACKGROUND * self.noise.gain(block));
        let net = size - self.noise.cost(block, self.noise.variance);
        net.max(0.0).sqrt() - self.rate * block.averaging
    }

    fn standing(&self, block: &Block) -> Standing {
        match self.noise.is_above(block) {
            false => Standing::Noise,
            true if block.point.is_thin() => Standing::Thin,
            true if self.noise.is_locally_above(block) => Standing::AboveItsOwnLines,
            true => Standing::Wide,
        }
    }

    fn corner(&self, curve: &[Block]) -> Option<usize> {
        let standings: Vec<_> = curve.iter().map(|block| self.standing(block)).collect();
        let highest =
            standings.iter().copied().max().filter(|&standing| standing > Standing::Noise)?;
        let candidates = (0..curve.len()).filter(|&k| standings[k] == highest);
        let score = |k: usize| self.score(&curve[k]);
        let top = best(candidates.clone(), score)?;
        let enough = score(top) - (1.0 - NEARLY) * score(top).abs();
        let steady =
            candidates.filter(|&k| score(k) >= enough && with_support_of(curve, k).count() > 1);
        best(steady, score).or(Some(top))
    }

    /// The most likely block, among the neighbours that are as near to rank one as `corner`.
    fn likeliest(&self, curve: &[Block], corner: usize) -> usize {
        let base = &curve[corner];
        let standing = self.standing(base);
        if base.averaging == 0.0 || base.misfit() > NOISIEST * self.noise.variance {
            return corner;
        }
        let is_peer = |&k: &usize| {
            let block = &curve[k];
            block.point.cosine(&base.point) > RELATED
                && self.standing(block) >= standing
                && Added::between(base, block, &self.noise).are_alike()
        };
        let first = (0..corner).rev().take_while(is_peer).last().unwrap_or(corner);
        let last = (corner..curve.len()).take_while(is_peer).last().unwrap_or(corner);

        let mut impurity = vec![0.0; curve.len()];
        for k in (first..last).rev() {
            impurity[k] = impurity[k + 1]
                + Added::between(&curve[k + 1], &curve[k], &self.noise).clear_excess();
        }
        let evidence = |k: usize| {
            let cost = self.noise.cost(&curve[k], self.noise.variance_near(base));
            self.noise.gain(&curve[k]) - cost - IMPURITY * impurity[k]
        };
        best(first..=last, evidence).unwrap_or(corner)
    }
}

/// How well the cells that a larger block has beyond a smaller one are fitted.
struct Added {
    /// The variance that they leave, over that of the smaller block. 1 if there are none.
    ratio: f64,
    /// The standard error of that ratio, in Gaussian noise.
    error: f64,
    /// What they add to R² beyond the variance of the smaller block.
    excess: f64,
}

impl Added {
    fn between(smaller: &Block, larger: &Block, noise: &Noise) -> Self {
        let freedom = larger.freedom() - smaller.freedom();
        if freedom <= 0.0 {
            return Self { ratio: 1.0, error: 0.0, excess: 0.0 };
        }
        let left = larger.averaging.powi(2) - smaller.averaging.powi(2);
        let expected = noise.variance_in(smaller) * freedom;
        let error = (2.0 / freedom + 2.0 / smaller.freedom()).sqrt();
        Self { ratio: left / expected, error, excess: left - expected }
    }

    /// Whether they have the same noise, or a little less.
    fn are_alike(&self) -> bool {
        let slack = ALIKE_ERRORS * self.error;
        (LEAST_VARIANCE_RATIO - slack..=1.0 + slack).contains(&self.ratio)
    }

    /// The excess, if it is both sizeable and more than sampling error.
    fn clear_excess(&self) -> f64 {
        let chance = f64::max(CLEAR_EXCESS, CLEAR_ERRORS * self.error);
        if self.ratio > 1.0 + chance { self.excess } else { 0.0 }
    }
}

/// The points with the same rows and columns as point `k`.
fn with_support_of(curve: &[Block], k: usize) -> impl Iterator<Item = usize> {
    (0..curve.len()).filter(move |&other| curve[other].point.has_support_of(&curve[k].point))
}

/// The first of `among` whose `value` is the largest, as far as single precision can tell.
fn best(among: impl Iterator<Item = usize>, value: impl Fn(usize) -> f64) -> Option<usize> {
    let better = |old: (usize, f64), new: (usize, f64)| {
        if new.1 > old.1 + 1e-5 * old.1.abs() { new } else { old }
    };
    among.map(|k| (k, value(k))).reduce(better).map(|(k, _)| k)
}
