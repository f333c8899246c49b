//! The L-curve: the best block at each θ, and what it looks like.
//!
//! A coarse grid is raced first, and refined around its best points. The grid is the E12 series of
//! preferred numbers, so every θ is short to write and the same for every matrix.

use super::{block::Block, choice::Judge, holes::Holes, tuning::*};
use crate::{
    ThetaGrid,
    error::Result,
    matrix::{Precision, Working},
    observer::Observer,
    rank_one::{Descent, Effort, Point, Starts, race},
};

const SERIES: [f64; 12] = [10., 12., 15., 18., 22., 27., 33., 39., 47., 56., 68., 82.];

/// The value at a `step` of the series, where step 0 is 1.
fn theta_at(step: i32) -> f64 {
    let digits = SERIES[step.rem_euclid(12) as usize];
    let power = step.div_euclid(12) - 1;
    if power < 0 { digits / 10f64.powi(-power) } else { digits * 10f64.powi(power) }
}

fn step_of(theta: f64) -> i32 {
    (12.0 * theta.log10()).round() as i32
}

/// Whether two neighbours on the curve have the same rows and columns.
fn same_support(pair: &[Block]) -> bool {
    pair[0].point.has_support_of(&pair[1].point)
}

/// A curve that is being traced.
pub struct Curve<'a> {
    pub working: &'a Working<'a>,
    pub holes: &'a Holes,
    pub observer: &'a dyn Observer,
    /// By rising θ.
    pub blocks: Vec<Block>,
}

impl Curve<'_> {
    /// Traces it on `grid`. Descents start from `starts`, and from the `earlier` ones.
    pub fn trace(
        &mut self,
        grid: ThetaGrid,
        starts: &Starts,
        earlier: Vec<Descent>,
        judge: &Judge,
    ) -> Result<()> {
        let mut lowest = step_of(BOTTOM / starts.size()).div_euclid(COARSE) * COARSE;
        let thetas: Vec<_> = match grid {
            ThetaGrid::Auto => (lowest..=TOP).step_by(COARSE as usize).map(theta_at).collect(),
            ThetaGrid::Paper => {
                let decade = |unit: f64| (1..10).map(move |k| f64::from(k) / unit);
                [100.0, 10.0, 1.0].into_iter().flat_map(decade).chain([10.0]).collect()
            }
        };
        let mut descents = starts.spread(self.working.into(), &thetas)?;
        descents.extend(earlier.into_iter().filter(|descent| thetas.contains(&descent.theta)));
        self.add(descents)?;
        if grid == ThetaGrid::Paper {
            return Ok(());
        }

        for _ in 0..EXTENSIONS {
            // An exact block may have faint lines yet to join it, however steady it looks.
            let lowest_block = &self.blocks[0];
            let may_grow = !same_support(&self.blocks[..2])
                || lowest_block.averaging == 0.0 && !judge.noise.fills_its_lines(lowest_block);
            if !(may_grow && judge.leaders(&self.blocks).contains(&0)) {
                break;
            }
            let steps = (lowest - 12..lowest).step_by(COARSE as usize);
            self.add(
                steps.map(|step| Descent::resume(theta_at(step), &self.blocks[0].point)).collect(),
            )?;
            lowest -= 12;
        }

        let leaders = judge.leaders(&self.blocks);
        let mut descents = Vec::new();
        for (k, ends) in self.blocks.windows(2).enumerate() {
            if same_support(ends) || !(leaders.contains(&k) || leaders.contains(&(k + 1))) {
                continue;
            }
            for theta in (step_of(ends[0].theta) + 1..step_of(ends[1].theta)).map(theta_at) {
                let better = usize::from(
                    ends[1].point.handicapped(theta) < ends[0].point.handicapped(theta),
                );
                descents.push(Descent::resume(theta, &ends[better].point));
            }
        }
        self.add(descents)
    }

    /// Lets `rival` start a descent at each θ where it beats the present block.
    pub fn challenge(&mut self, rival: &Point) -> Result<()> {
        let beaten = self
            .blocks
            .iter()
            .filter(|block| rival.handicapped(block.theta) < block.point.handicapped(block.theta));
        self.add(beaten.map(|block| Descent::resume(block.theta, rival)).collect())
    }

    /// Races `descents`, and puts the winner at each of their θ on the curve.
    fn add(&mut self, mut descents: Vec<Descent>) -> Result<()> {
        race(self.working.into(), Precision::Rough, &mut descents, Effort::BRIEF, self.observer)?;
        descents.dedup_by_key(|descent| descent.theta);
        self.put(descents.into_iter().map(|descent| (descent.theta, descent.point)).collect())
    }

    /// Measures `points`, and puts each in the place of any block at its θ.
    pub fn put(&mut self, points: Vec<(f64, Point)>) -> Result<()> {
        self.blocks.retain(|block| points.iter().all(|(theta, _)| *theta != block.theta));
        self.blocks.extend(Block::measure(self.working, self.holes, points)?);
        self.blocks.sort_by(|a, b| a.theta.total_cmp(&b.theta));
        Ok(())
    }
}
