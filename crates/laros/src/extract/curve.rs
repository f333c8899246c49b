//! The L-curve: the best block at each θ, and what it looks like.
//!
//! A coarse grid is raced first, and refined around its best points. The grid is the E12 series of
//! preferred numbers, so every θ is short to write and the same for every matrix.

use super::{ThetaGrid, block::Block, choice::Judge};
use crate::{
    error::Result,
    matrix::{Entries, Working},
    observer::Observer,
    rank_one::{Descent, Effort, Point, Starts, race},
};

const SERIES: [f64; 12] = [10., 12., 15., 18., 22., 27., 33., 39., 47., 56., 68., 82.];
/// The coarse grid takes every fourth value: three a decade.
const COARSE: i32 = 4;
/// The step of θ = 10, where the grid ends.
const TOP: i32 = 12;
/// The grid begins where θ‖u₁‖₁‖v₁‖₁ is this, for the top singular vectors.
const BOTTOM: f64 = 0.25;
/// While its lowest θ is best, the grid grows by a decade, this many times at most.
const EXTENSIONS: usize = 3;

/// The value at a `step` of the series, where step 0 is 1.
fn theta_at(step: i32) -> f64 {
    let (digits, power) = (SERIES[step.rem_euclid(12) as usize], step.div_euclid(12) - 1);
    if power < 0 { digits / 10f64.powi(-power) } else { digits * 10f64.powi(power) }
}

fn step_of(theta: f64) -> i32 {
    (12.0 * theta.log10()).round() as i32
}

/// Traces the curve, by rising θ. Descents may also start from the `earlier` points.
pub fn trace(
    working: &Working,
    starts: &Starts,
    grid: ThetaGrid,
    earlier: Vec<Descent>,
    judge: &Judge,
    observer: &dyn Observer,
) -> Result<Vec<Block>> {
    let mut curve = Vec::new();
    let extend = |curve: &mut Vec<Block>, descents| add(working, curve, descents, observer);
    let mut lowest = step_of(BOTTOM / starts.size()).div_euclid(COARSE) * COARSE;
    let thetas: Vec<_> = match grid {
        ThetaGrid::Auto => (lowest..=TOP).step_by(COARSE as usize).map(theta_at).collect(),
        ThetaGrid::Paper => {
            let decade = |unit: f64| (1..10).map(move |k| f64::from(k) / unit);
            [100.0, 10.0, 1.0].into_iter().flat_map(decade).chain([10.0]).collect()
        }
    };
    let mut descents = starts.spread(&*working.matrix, &thetas)?;
    descents.extend(earlier.into_iter().filter(|descent| thetas.contains(&descent.theta)));
    extend(&mut curve, descents)?;
    if grid == ThetaGrid::Paper {
        return Ok(curve);
    }

    for _ in 0..EXTENSIONS {
        if judge.leaders(&curve).first() != Some(&0) || same_support(&curve[..2]) {
            break;
        }
        let steps = (lowest - 12..lowest).step_by(COARSE as usize);
        let descents = steps.map(|step| from_best(&curve, theta_at(step))).collect();
        extend(&mut curve, descents)?;
        lowest -= 12;
    }

    let leaders = judge.leaders(&curve);
    let gaps = curve.windows(2).enumerate().filter(|(k, ends)| {
        (leaders.contains(k) || leaders.contains(&(k + 1))) && !same_support(ends)
    });
    let steps = gaps.flat_map(|(_, ends)| step_of(ends[0].theta) + 1..step_of(ends[1].theta));
    let descents = steps.map(|step| from_best(&curve, theta_at(step))).collect();
    extend(&mut curve, descents)?;
    Ok(curve)
}

/// Whether two neighbours on the curve have the same rows and columns.
pub fn same_support(pair: &[Block]) -> bool {
    pair[0].point.has_support_of(&pair[1].point)
}

fn from_best(curve: &[Block], theta: f64) -> Descent {
    let objective = |point: &Point| point.objective(theta);
    let points = curve.iter().map(|block| &block.point);
    let best = points.min_by(|a, b| objective(a).total_cmp(&objective(b)));
    Descent::resume(theta, best.expect("the coarse grid is not empty"))
}

/// Races `descents`, and adds the winner at each of their θ to `curve`.
fn add(
    working: &Working,
    curve: &mut Vec<Block>,
    mut descents: Vec<Descent>,
    observer: &dyn Observer,
) -> Result<()> {
    race(&*working.matrix, Entries::RoughValues, &mut descents, Effort::BRIEF, observer)?;
    descents.dedup_by_key(|descent| descent.theta);
    let winners = descents.into_iter().map(|descent| (descent.theta, descent.point)).collect();
    curve.extend(Block::measure(working, winners)?);
    curve.sort_by(|a, b| a.theta.total_cmp(&b.theta));
    Ok(())
}
