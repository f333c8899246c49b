//! Choosing a start and a slope.

use faer::MatRef;

use super::{
    climb::{Climb, Multiply, advance},
    tuning::*,
};
use crate::{
    error::Result,
    linalg::Subspace,
    matrix::{Side, Sides},
    observer::Observer,
    simd::norm_l1,
};

/// The search for a block in one matrix.
pub struct Search<'a> {
    pub multiply: &'a Multiply<'a>,
    pub shape: Sides<usize>,
    /// Orthonormal trends in the columns' totals. A block counts for less if it follows them.
    pub depth: MatRef<'a, f64>,
    pub observer: &'a dyn Observer,
}

impl Search<'_> {
    /// The block that the next feature should have, unless nothing in the matrix is positive.
    pub fn choose(&self, subspace: &Subspace) -> Result<Option<Climb>> {
        let mut outlier = None;
        // A gentler slope gives a wider block.
        for slope in [SLOPE, SLOPE / 2.0, SLOPE / 4.0] {
            let Some(winner) = self.race(subspace, slope)? else { break };
            let climb = self.sharpen(&winner)?;
            if self.is_wide(&climb) {
                return Ok(Some(climb));
            }
            outlier.get_or_insert(climb);
        }
        Ok(outlier)
    }

    /// The best of the climbs from the parts of the top singular vectors. A wide one is preferred.
    pub fn race(&self, subspace: &Subspace, slope: f64) -> Result<Option<Climb>> {
        let starts = subspace.parts(VECTORS / 2).into_iter();
        let mut climbs: Vec<_> = starts.map(|v| Climb::new(slope, v)).collect();
        advance(self.multiply, &mut climbs, RACE_ROUNDS, REST, self.observer)?;
        let merit = |climb: &Climb| (self.is_wide(climb), climb.height() * self.discount(climb));
        let better = |a: Climb, b: Climb| if merit(&b) > merit(&a) { b } else { a };
        Ok(climbs.into_iter().filter(|climb| climb.height() > 0.0).reduce(better))
    }

    /// Climbs on from `first` at its own slope and at steeper ones, all in the same passes.
    fn sharpen(&self, first: &Climb) -> Result<Climb> {
        let steps = ((MOST_SLOPE - first.slope) / SLOPE_STEP).round() as usize;
        let slopes = (0..VECTORS.min(steps + 1)).map(|step| first.slope + SLOPE_STEP * step as f64);
        let mut ladder: Vec<_> = slopes.map(|slope| first.at(slope)).collect();
        let mut rung = 0;
        for _ in 0..SHARPENING_PAIRS {
            advance(self.multiply, &mut ladder, 2, REST, self.observer)?;
            rung = self.rung(&ladder);
            ladder.truncate(rung + 2);
        }
        Ok(ladder.swap_remove(rung))
    }

    /// The gentlest slope at which the columns stand apart, or the last at which the block is still
    /// the same one. Beyond that, the rows are sharpened only while no column is lost.
    fn rung(&self, ladder: &[Climb]) -> usize {
        let first = ladder[0].point();
        let gains = |pair: &[Climb]| {
            let (here, next) = (&pair[0], &pair[1]);
            let Sides { rows, columns } = here.edges;
            let keeps_columns = here.factors.columns.indices == next.factors.columns.indices;
            let is_blurred = !columns.is_clear() && !columns.is_past_midway();
            (is_blurred || !rows.is_clear() && keeps_columns)
                && self.is_wide(next)
                && next.point().cosine(&first) >= SAME
        };
        ladder.windows(2).take_while(|pair| gains(pair)).count()
    }

    fn is_wide(&self, climb: &Climb) -> bool {
        let limit = |side: Side| if self.shape[side] <= FEW { THIN_AMONG_FEW } else { THIN };
        Side::BOTH.iter().all(|&side| climb.concentration(side) < limit(side))
    }

    /// What a block counts for: the sine of the angle between its centred v and the trends in depth.
    fn discount(&self, climb: &Climb) -> f64 {
        let v = &climb.factors.columns;
        let along = |trend: faer::ColRef<f64>| v.iter().map(|(j, v)| v * trend[j]).sum::<f64>();
        let followed: f64 = self.depth.col_iter().map(|trend| along(trend).powi(2)).sum();
        let centred = 1.0 - norm_l1(&v.values).powi(2) / self.shape.columns as f64;
        (1.0 - followed / centred.max(f64::EPSILON)).max(0.0).sqrt().max(LEAST_DISCOUNT)
    }
}
