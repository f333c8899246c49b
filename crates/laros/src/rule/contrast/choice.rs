//! Choosing a start and a slope.

use super::{
    climb::{Climb, Multiply, advance},
    tuning::*,
};
use crate::{error::Result, linalg::Subspace, matrix::Side, observer::Observer};

/// The block that the next feature should have, unless nothing in the matrix is positive.
pub fn choose(
    multiply: &Multiply,
    subspace: &Subspace,
    observer: &dyn Observer,
) -> Result<Option<Climb>> {
    let mut chosen = None;
    // A gentler slope gives a wider block.
    for slope in [SLOPE, SLOPE / 2.0, SLOPE / 4.0] {
        let Some(winner) = race(multiply, subspace, slope, observer)? else { break };
        let winner = chosen.insert(winner);
        advance(multiply, std::slice::from_mut(winner), WINNER_ROUNDS, REST, observer)?;
        if is_wide(winner) {
            break;
        }
    }
    chosen.map(|climb| sharpen(multiply, climb, observer)).transpose()
}

/// The best of the climbs from the parts of the top singular vectors. A wide one is preferred.
pub fn race(
    multiply: &Multiply,
    subspace: &Subspace,
    slope: f64,
    observer: &dyn Observer,
) -> Result<Option<Climb>> {
    let starts = subspace.parts(VECTORS / 2).into_iter();
    let mut climbs: Vec<_> = starts.map(|v| Climb::new(slope, v)).collect();
    advance(multiply, &mut climbs, RACE_ROUNDS, REST, observer)?;
    let merit = |climb: &Climb| (is_wide(climb), climb.height());
    let better = |a: Climb, b: Climb| if merit(&b) > merit(&a) { b } else { a };
    Ok(climbs.into_iter().filter(|climb| climb.height() > 0.0).reduce(better))
}

/// Raises the slope until the weakest members stand clear, or the block would become another.
fn sharpen(multiply: &Multiply, first: Climb, observer: &dyn Observer) -> Result<Climb> {
    if first.clearance >= CLEARANCE {
        return Ok(first);
    }
    let steps = ((MOST_SLOPE - first.slope) / SLOPE_STEP).round() as usize;
    let slopes = (1..=steps.min(VECTORS)).map(|step| first.slope + SLOPE_STEP * step as f64);
    let mut steeper: Vec<_> = slopes.map(|slope| first.at(slope)).collect();
    advance(multiply, &mut steeper, SHARPENING_ROUNDS, REST, observer)?;
    let original = first.point();
    let mut best = first;
    for climb in steeper {
        if best.clearance >= CLEARANCE || !is_wide(&climb) || climb.point().cosine(&original) < SAME
        {
            break;
        }
        best = climb;
    }
    Ok(best)
}

fn is_wide(climb: &Climb) -> bool {
    Side::BOTH.iter().all(|&side| climb.concentration(side) < THIN)
}
