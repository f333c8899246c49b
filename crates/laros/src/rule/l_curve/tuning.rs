//! The numbers of the L-curve rule that were fitted to simulated and public data.

// The grid of θ.

/// The coarse grid takes every fourth value: three a decade.
pub const COARSE: i32 = 4;
/// The step of θ = 10, where the grid ends.
pub const TOP: i32 = 12;
/// The grid begins where θ‖u₁‖₁‖v₁‖₁ is this, for the top singular vectors.
pub const BOTTOM: f64 = 0.25;
/// While its lowest θ is best, the grid grows by a decade, this many times at most.
pub const EXTENSIONS: usize = 3;

// The choice on the curve.

/// The most that a unit of R can cost. Without a limit, an exact rank-one matrix has no rate.
pub const MOST_RATE: f64 = 7.0;
/// L² counts up to this many times a block's gain, or a high background would make any block large.
pub const MOSTLY_BACKGROUND: f64 = 36.0;
/// A support that holds at more than one θ wins if it scores this share of the best.
pub const NEARLY: f64 = 0.9;
/// A block that reaches this share of its hurdle may clear it on a finer grid.
pub const PROMISING: f64 = 0.8;
/// Counts vary more inside a block than around it. But a block that leaves more than this many
/// times the matrix's variance has structure of its own, and is not rank one plus noise.
pub const NOISIEST: f64 = 8.0;
/// Blocks whose uvᵀ have a smaller cosine than this are different things.
pub const RELATED: f64 = 0.5;
/// Lines that hold only part of a block add to L too. What they leave beyond noise counts against
/// them by this factor: more separates blocks that share lines, and less keeps faint lines.
pub const IMPURITY: f64 = 1.6;
/// Where a support holds for many θ, the one with θ‖u‖₁‖v‖₁ nearest to this is taken. A new column
/// then holds the feature if it has three fifths of its level.
pub const PRESSURE: f64 = 1.5;
/// Added cells are alike if they leave at least this share of the variance: counts vary less where
/// they are low.
pub const LEAST_VARIANCE_RATIO: f64 = 0.6;
/// Standard errors that are allowed on either side of that. More joins faint lines, and noise.
pub const ALIKE_ERRORS: f64 = 3.0;
/// Their excess counts once it is this share of the variance...
pub const CLEAR_EXCESS: f64 = 0.3;
/// ...and this many standard errors.
pub const CLEAR_ERRORS: f64 = 1.5;
/// A rough point that keeps this cosine through its polish is still the one that was chosen.
pub const UNMOVED: f64 = 0.9;
/// How often the choice is made again because it did not.
pub const MOST_CHOICES: usize = 4;

// The tests against noise.

/// Blocks overlap, and the best is hard to find, so chance reaches only this share of ln K.
pub const REACHED: f64 = 0.6;
/// Chernoff's bound is loose as well, so the third test asks for a little less.
pub const REACHED_BY_SUMS: f64 = 0.55;
/// What is asked beyond that, in nats. Less finds fainter blocks, and some in pure noise.
pub const SAFETY: f64 = 24.0;
/// A block's own cells were chosen for their fit, so they may understate the noise by this factor.
pub const UNDERSTATED: f64 = 1.7;
/// Where a block's lines have less than this share of the matrix's variance, the rest is signal.
pub const QUIET: f64 = 0.2;
/// A block that is clear of that rest leaves less than this share of its largeness.
pub const CLEAN: f64 = 0.3;
/// The degrees of freedom that a fit must leave before it is evidence of anything.
pub const LEAST_FREEDOM: f64 = 4.0;
/// A block fills its lines if they hold no more than this share beyond it: after a removal, in the
/// original matrix, and there for a block of half the cells or fewer.
pub const LEEWAY_LATER: f64 = 2e-5;
pub const LEEWAY_FIRST: f64 = 0.02;
pub const LEEWAY_FIRST_SMALL: f64 = 0.2;
/// A thin block that fills its lines needs this share of the energy. In very sparse noise, single
/// cells are alone in their row and column by chance.
pub const THIN_SHARE: f64 = 0.01;
/// An island takes at most this share of the lines, which hold at most this share more than it.
pub const ISLAND_EXTENT: f64 = 0.8;
pub const ISLAND_LEEWAY: f64 = 0.05;
/// It has this share of the energy, and so many nats beyond chance. Very sparse noise has islands too.
pub const ISLAND_SHARE: f64 = 0.02;
pub const ISLAND_SAFETY: f64 = 6.0;

// Blocks that may be noise.

/// So many in a row are taken for noise. Each costs a search.
pub const PATIENCE: f64 = 3.0;
/// They do not count while the largest entry is this many times the root mean square.
pub const OUTLIER: f64 = 10.0;
/// One is kept if it is this many times as strong as all that it leaves.
pub const STANDS_OUT: f64 = 3.0;
/// A point of the last curve starts a descent if the removal spared this share of it.
pub const SPARED: f64 = 0.75;
