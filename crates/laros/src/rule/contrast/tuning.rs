//! The numbers of the contrast rule that were fitted to simulated and public data.

// The search.

/// The slope α that a search begins with. A larger one gives smaller blocks.
pub const SLOPE: f64 = 0.2;
/// It is raised by this step, up to the limit, until the members stand clear.
pub const SLOPE_STEP: f64 = 0.05;
pub const MOST_SLOPE: f64 = 0.5;
/// The weakest member stands clear at so many standard deviations above the other columns.
pub const CLEARANCE: f64 = 3.0;
/// A sharpened block is still the same one while it keeps this cosine.
pub const SAME: f64 = 0.7;
/// A block is thin, and so an outlier, if one line has this share of its squared weights.
pub const THIN: f64 = 0.5;
/// Steps of subspace iteration for the first feature, and for each later one.
pub const COLD_STEPS: usize = 5;
pub const WARM_STEPS: usize = 2;
/// Rounds for all starts, for the best of them, and for each steeper slope.
pub const RACE_ROUNDS: usize = 6;
pub const WINNER_ROUNDS: usize = 10;
pub const SHARPENING_ROUNDS: usize = 8;
/// A climb rests once v moves by less than this in a round.
pub const REST: f64 = 0.01;

// The stop.

/// What the held-out rows must show, in standard deviations. Less finds fainter features, and noise.
pub const AGREEMENT: f64 = 4.0;
/// A removal may leave this share of its energy in the same columns without that being a feature.
pub const LEFTOVER: f64 = 0.1;
/// What follows the columns' totals or the rows' means is an effect of scaling, up to this share of
/// the energy. More than that is structure.
pub const MOST_FROM_SCALING: f64 = 0.25;
/// Lines that pay for one more function of the totals or the means. Fewer would cost power.
pub const LINES_PER_TREND: usize = 12;
/// Steps of subspace iteration on half of the rows: from nothing, and from the last test's vectors.
pub const COLD_TEST_STEPS: usize = 2;
pub const WARM_TEST_STEPS: usize = 2;
/// Vectors that are tracked and tested together: one register of the sparse product.
pub const VECTORS: usize = 8;
