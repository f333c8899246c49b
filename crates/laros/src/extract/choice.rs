//! Choosing a point of the L-curve.
//!
//! The paper picks the corner by eye. Here each block that stands above the noise scores
//!
//! ```text
//! √(L² − what chance would find) − rate·R,
//! ```
//!
//! and the best score is the corner. Where neighbours of the corner are as near to rank one as it
//! is, R tells nothing about them, so the most likely of them is taken instead.

use super::{
    block::Block,
    curve::same_support,
    noise::{MARGIN, Noise},
};

/// The most that a unit of R can cost. Without a limit, an exact rank-one matrix has no rate.
const MOST_RATE: f64 = 7.0;
/// A support that holds at two neighbouring θ wins if it scores this share of the best.
const NEARLY: f64 = 0.9;
/// Along such a stretch, θ‖u‖₁‖v‖₁ is brought near to this. A new column then holds the feature
/// if it has three fifths of its level.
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
    fn score(&self, block: &Block) -> f64 {
        let chance = MARGIN * self.noise.variance * self.noise.complexity(block);
        (block.largeness.powi(2) - chance).max(0.0).sqrt() - self.rate * block.averaging
    }

    /// The points around which the curve is worth refining, the best first.
    pub fn leaders(&self, curve: &[Block]) -> Vec<usize> {
        let strength = |k: usize| self.strength(&curve[k]);
        let mut leaders: Vec<_> = self.corner(curve).into_iter().collect();
        leaders.extend(leaders.first().map(|&corner| self.likeliest(curve, corner)));
        if leaders.is_empty() {
            leaders.extend(best(0..curve.len(), strength));
        }
        leaders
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

    /// How far a block stands out, in units that carry over from one removal to the next.
    pub fn strength(&self, block: &Block) -> f64 {
        self.noise.gain(block) / self.noise.complexity(block)
    }

    fn corner(&self, curve: &[Block]) -> Option<usize> {
        let mut candidates: Vec<_> =
            (0..curve.len()).filter(|&k| self.noise.is_above(&curve[k])).collect();
        let is_wide = |&k: &usize| curve[k].shape().rows > 1 && curve[k].shape().columns > 1;
        if candidates.iter().any(is_wide) {
            candidates.retain(is_wide);
        }
        let score = |k: usize| self.score(&curve[k]);
        let top = best(candidates.iter().copied(), score)?;
        let enough = score(top) - (1.0 - NEARLY) * score(top).abs();
        let holds = |k: usize| {
            curve[k.saturating_sub(1)..curve.len().min(k + 2)].windows(2).any(same_support)
        };
        let steady = candidates.into_iter().filter(|&k| score(k) >= enough && holds(k));
        best(steady, score).or(Some(top))
    }

    /// The most likely block among those that are as near to rank one as the `corner`.
    fn likeliest(&self, curve: &[Block], corner: usize) -> usize {
        let freedom =
            |block: &Block| ((block.shape().rows - 1) * (block.shape().columns - 1)) as f64;
        let misfit = |block: &Block| block.averaging.powi(2) / freedom(block).max(1.0);
        let base = &curve[corner];
        if base.averaging == 0.0 {
            return corner;
        }
        let limit = misfit(base) * (1.0 + 0.05 + 3.0 * (2.0 / freedom(base).max(1.0)).sqrt());
        let peers = (0..curve.len()).filter(|&k| {
            let block = &curve[k];
            misfit(block) <= limit
                && self.noise.is_above(block)
                && block.point.cosine(&base.point) > 0.3
        });
        let evidence = |k: usize| {
            let size = curve[k].shape();
            let cost =
                2.0 * self.noise.choices(&curve[k]) + 2.0 * (size.rows + size.columns) as f64;
            self.noise.gain(&curve[k]) - misfit(base) * cost
        };
        best(peers, evidence).unwrap_or(corner)
    }
}

/// The first of `among` whose `value` is the largest, as far as single precision can tell.
fn best(among: impl Iterator<Item = usize>, value: impl Fn(usize) -> f64) -> Option<usize> {
    let better = |old: (usize, f64), new: (usize, f64)| {
        if new.1 > old.1 + 1e-5 * old.1.abs() { new } else { old }
    };
    among.map(|k| (k, value(k))).reduce(better).map(|(k, _)| k)
}
