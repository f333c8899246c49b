//! The numbers of the contrast rule that were fitted to simulated and public data.

// The search.

/// The slope α that a search begins with. A larger one gives smaller blocks.
pub const SLOPE: f64 = 0.2;
/// It is raised by this step, up to the limit, until the members stand clear.
pub const SLOPE_STEP: f64 = 0.05;
pub const MOST_SLOPE: f64 = 0.5;
/// The weakest member stands clear at so many standard deviations above the other lines.
pub const CLEARANCE: f64 = 3.0;
/// Or once it is this far along the way from their mean to the members'. A steeper slope would cut
/// into a large group whose edge is blurred.
pub const PAST_MIDWAY: f64 = 0.55;
/// A sharpened block is still the same one while it keeps this cosine.
pub const SAME: f64 = 0.7;
/// A block is thin, and so an outlier, if one line has this share of its squared weights...
pub const THIN: f64 = 0.4;
/// ...or this share, among so few lines that two are a group.
pub const THIN_AMONG_FEW: f64 = 0.6;
pub const FEW: usize = 12;
/// A block that follows the totals still counts for this share. A strong programme raises them too.
pub const LEAST_DISCOUNT: f64 = 0.6;
/// Steps of subspace iteration for the first feature, and for each later one.
pub const COLD_STEPS: usize = 5;
pub const WARM_STEPS: usize = 1;
/// Rounds for all the starts, and then pairs of rounds for the best at each slope.
pub const RACE_ROUNDS: usize = 6;
pub const SHARPENING_PAIRS: usize = 4;
/// A climb rests once v moves by less than this in a round.
pub const REST: f64 = 0.015;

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
/// Steps of subspace iteration on half of the rows, before each test.
pub const TEST_STEPS: usize = 2;
/// Vectors that are tracked and tested together: one register of the sparse product.
pub const VECTORS: usize = 8;

// A block that needs no held-out rows.

/// It has this share of all the energy that is left...
pub const CLEAN_SHARE: f64 = 0.1;
/// ...and leaves less than this share of its own rows'.
pub const MOST_MISFIT: f64 = 0.5;
/// A fit counts for no better than this, because small counts fit exactly by chance.
pub const LEAST_MISFIT: f64 = 0.02;
/// What is asked of it beyond chance, in nats.
pub const CLEAN_SAFETY: f64 = 6.0;
