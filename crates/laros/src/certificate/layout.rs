//! How a core is cut into tiles.
//!
//! With the support (M, N) first, the core falls into three regions:
//!
//! ```text
//!            N              the other columns
//!       ┌─────────────────┬────────────────────┐
//!   M   │ fixed           │ uᵀW = 0            │     On M × N, W = λA − θ·sign(uvᵀ) − uvᵀ.
//!       ├─────────────────┤                    │     Elsewhere |W − λA| ≤ θ.
//!  rest │ Wv = 0          │                    │
//!       └─────────────────┴────────────────────┘
//! ```
//!
//! The constraints on the right bind each column on its own, and those below each row. The corner
//! has none but the box. It goes with the lines of the longer side, which are short, so that what
//! they are multiplied by stays in the cache.

use faer::{Mat, MatMut};

use super::Core;
use crate::{
    linalg::{copy_scaled, lines_as_columns, lines_as_columns_mut, shape},
    matrix::Side,
};

/// Cells in a tile, whose three arrays should fit in the second-level cache.
const TILE_CELLS: usize = 1 << 15;
/// The fewest lines in a tile, so that its share of a product is small beside the tile.
const TILE_LINES: usize = 48;

/// Lines that are copied together: where they are rows of the core, two cache lines of each column.
pub const STRIP: usize = 16;

/// Where a tile lies: `count` lines of `side` from `first`, and their first `length` entries.
#[derive(Clone, Copy)]
pub struct Place {
    pub side: Side,
    pub first: usize,
    pub count: usize,
    pub length: usize,
    pub fixed: bool,
}

impl Place {
    pub fn start(&self, side: Side) -> usize {
        if side == self.side { self.first } else { 0 }
    }

    /// Hands over this part of λA a few lines at a time, each with the number of its first line.
    pub fn for_each_strip(&self, core: &Core, mut take: impl FnMut(usize, &Mat<f64>)) {
        let lines = lines_as_columns(core.a.as_ref(), self.side).subrows(0, self.length);
        let mut strip = Mat::zeros(self.length, STRIP);
        for first in (0..self.count).step_by(STRIP) {
            strip.truncate(self.length, STRIP.min(self.count - first));
            let source = lines.subcols(self.first + first, strip.ncols());
            copy_scaled(strip.as_mut(), source, core.objective());
            take(first, &strip);
        }
    }
}

/// The fixed region, the one without the free corner and the one with it, each cut into tiles.
pub fn places(core: &Core) -> Vec<Place> {
    let (whole, support) = (shape(core.a.as_ref()), core.point.factors.map(|factor| factor.len()));
    let (short, long) = (whole.shorter(), whole.shorter().other());
    let regions = [
        (Side::Columns, 0..support.columns, support.rows, true),
        (short, support[short]..whole[short], support[long], false),
        (long, support[long]..whole[long], whole[short], false),
    ];
    let cut_up = |(side, lines, length, fixed): (Side, std::ops::Range<usize>, usize, bool)| {
        let (width, end) = ((TILE_CELLS / length).max(TILE_LINES).next_multiple_of(16), lines.end);
        let place =
            move |first: usize| Place { side, first, count: width.min(end - first), length, fixed };
        lines.step_by(width).map(place)
    };
    regions.into_iter().flat_map(cut_up).collect()
}

/// The part of `y` under each tile, a line to a column.
pub fn split<'a>(y: MatMut<'a, f64>, core: &Core) -> Vec<MatMut<'a, f64>> {
    let support = core.point.factors.map(|factor| factor.len());
    let long = shape(y.as_ref()).shorter().other();
    let (left, right) = lines_as_columns_mut(y, long).split_at_col_mut(support[long]);
    let (fixed, below) = left.split_at_row_mut(support[long.other()]);
    let (mut blocks, mut tiles) = (Vec::new(), places(core).into_iter());
    for mut region in [lines_as_columns_mut(fixed, long), below.transpose_mut(), right] {
        while region.ncols() > 0 {
            let count = tiles.next().expect("the tiles cover the core").count;
            let (block, rest) = region.split_at_col_mut(count);
            blocks.push(block);
            region = rest;
        }
    }
    blocks
}
