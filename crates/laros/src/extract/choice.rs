//! Choosing a point of the L-curve.
//!
//! The paper picks the corner by eye. Here each block that stands above the noise scores
//!
//! ```text
//! √(L² − its cost) − rate·R,
//! ```
//!
//! and the best score is the corner. But where the blocks around the corner are all rank one plus
//! the same noise, R measures only their area. Among those, the one with most evidence is taken.

use super::{block::Block, noise::Noise};

/// The most that a unit of R can cost. Without a limit, an exact rank-one matrix has no rate.
const MOST_RATE: f64 = 7.0;
/// A support that holds at two neighbouring θ wins if it scores this share of the best.
const NEARLY: f64 = 0.9;
/// Blocks whose uvᵀ have a smaller cosine than this are different things.
const RELATED: f64 = 0.5;
/// Where a support holds for many θ, the one with θ‖u‖₁‖v‖₁ nearest to this is taken. A new column
/// then holds the feature if it has three fifths of its level.
const PRESSURE: f64 = 1.5;

/// What a unit of R costs in L: the ratio of the two for the whole of the original matrix.
///
/// Worked out afresh after each removal it would fall, and let later features sprawl.
pub fn rate(top: f64, energy: f64) -> f64 {
    (top / (energy - top * top).max(0.0).sqrt()).min(MOST_RATE)
}

pub struct Judge<'a> {
    pub noise: Noise<'a>,
    pub rate: f64,
}

impl Judge<'_> {
    /// The points around which the curve is worth refining, the corner first.
    pub fn leaders(&self, curve: &[Block]) -> Vec<usize> {
        match self.corner(curve) {
            Some(corner) => vec![corner, self.likeliest(curve, corner)],
            // A finer grid may yet find a block that is only just above the noise.
            None => {
                let ratio = |k: usize| {
                    self.noise.gain(&curve[k]) / self.noise.hurdle(&curve[k], self.noise.variance)
                };
                best(0..curve.len(), ratio).filter(|&k| ratio(k) > 0.8).into_iter().collect()
            }
        }
    }

    /// The point to take, unless all are noise.
    pub fn choose(&self, curve: &[Block]) -> Option<usize> {
        let isolated = (0..curve.len()).filter(|&k| self.noise.is_isolated(&curve[k]));
        let chosen = match self.corner(curve) {
            Some(corner) => self.likeliest(curve, corner),
            None => best(isolated, |k| curve[k].largeness)?,
        };
        let stretch =
            (0..curve.len()).filter(|&k| curve[k].point.has_support_of(&curve[chosen].point));
        best(stretch, |k| -(curve[k].theta * curve[k].point.size / PRESSURE).ln().abs())
    }

    /// Whether some block passes every test of the noise.
    pub fn is_sure(&self, curve: &[Block]) -> bool {
        curve
            .iter()
            .any(|block| self.noise.is_locally_above(block) && self.noise.is_surprising(block))
    }

    /// How far a block stands out, in units that carry over from one removal to the next.
    pub fn strength(&self, block: &Block) -> f64 {
        let weights = (block.shape().rows + block.shape().columns) as f64;
        self.noise.gain(block) / (2.0 * self.noise.choices(block) + weights)
    }

    fn score(&self, block: &Block) -> f64 {
        let net = block.largeness.powi(2) - self.noise.cost(block, self.noise.variance);
        net.max(0.0).sqrt() - self.rate * block.averaging
    }

    /// How credible a block is, from 0 for noise. Only the most credible kind competes.
    fn standing(&self, block: &Block) -> u8 {
        match self.noise.is_above(block) {
            false => 0,
            true if block.point.is_thin() => 1,
            true => 2 + u8::from(self.noise.is_locally_above(block)),
        }
    }

    fn corner(&self, curve: &[Block]) -> Option<usize> {
        let standings: Vec<_> = curve.iter().map(|block| self.standing(block)).collect();
        let highest = standings.iter().copied().max().filter(|&standing| standing > 0)?;
        let candidates = (0..curve.len()).filter(|&k| standings[k] == highest);
        let score = |k: usize| self.score(&curve[k]);
        let top = best(candidates.clone(), score)?;
        let enough = score(top) - (1.0 - NEARLY) * score(top).abs();
        let holds = |k: usize| {
            let far_enough = |other: &&Block| (other.theta / curve[k].theta).ln().abs() > 0.1;
            curve.iter().filter(far_enough).any(|other| other.point.has_support_of(&curve[k].point))
        };
        best(candidates.filter(|&k| score(k) >= enough && holds(k)), score).or(Some(top))
    }

    /// The block with most evidence, among the neighbours that are as near to rank one as `corner`.
    fn likeliest(&self, curve: &[Block], corner: usize) -> usize {
        let base = &curve[corner];
        if base.averaging == 0.0 {
            return corner;
        }
        let standing = self.standing(base);
        let is_peer = |&k: &usize| {
            let block = &curve[k];
            block.point.cosine(&base.point) > RELATED
                && self.standing(block) >= standing
                && Added::between(base, block).are_alike()
        };
        let (larger, smaller) =
            ((0..corner).rev().take_while(is_peer), (corner..curve.len()).take_while(is_peer));
        let (first, last) = (larger.last().unwrap_or(corner), smaller.last().unwrap_or(corner));

        // Lines that hold only part of the block add to L too, but they leave more than noise.
        let mut impurity = vec![0.0; curve.len()];
        for k in (first..last).rev() {
            let added = Added::between(&curve[k + 1], &curve[k]);
            let is_impure = added.ratio > f64::max(1.3, 1.0 + 1.5 * added.error);
            impurity[k] = impurity[k + 1] + if is_impure { added.excess } else { 0.0 };
        }
        let evidence = |k: usize| {
            let cost = self.noise.cost(&curve[k], 1.2 * base.misfit());
            self.noise.gain(&curve[k]) - cost - 2.0 * impurity[k]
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
    fn between(smaller: &Block, larger: &Block) -> Self {
        let freedom = larger.freedom() - smaller.freedom();
        if freedom <= 0.0 {
            return Self { ratio: 1.0, error: 0.0, excess: 0.0 };
        }
        let (left, expected) =
            (larger.averaging.powi(2) - smaller.averaging.powi(2), smaller.misfit() * freedom);
        let error = (2.0 / freedom + 2.0 / smaller.freedom()).sqrt();
        Self { ratio: left / expected, error, excess: left - expected }
    }

    /// Whether they have the same noise, or nearly: counts vary less where they are low.
    fn are_alike(&self) -> bool {
        let spread = 3.0 * self.error;
        (0.6 - spread..=1.0 + spread).contains(&self.ratio)
    }
}

/// The first of `among` whose `value` is the largest, as far as single precision can tell.
fn best(among: impl Iterator<Item = usize>, value: impl Fn(usize) -> f64) -> Option<usize> {
    let better = |old: (usize, f64), new: (usize, f64)| {
        if new.1 > old.1 + 1e-5 * old.1.abs() { new } else { old }
    };
    among.map(|k| (k, value(k))).reduce(better).map(|(k, _)| k)
}
