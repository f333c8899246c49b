//! Neighbouring lines of a table, of which another may be the sum or the mean.

use std::ops::Range;

/// The positions at which a guess is tried first, of which one has to agree.
pub const PROBES: usize = 2;
/// The error of six significant digits, relative to the terms.
pub const STORED: f64 = 1e-5;

/// The finite numbers of some lines at one position.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub sum: f64,
    size: f64,
    pub count: f64,
}

impl Terms {
    pub fn with(self, value: f64, sign: f64) -> Self {
        if !value.is_finite() {
            return self;
        }
        self.plus(Self { sum: value, size: value.abs(), count: 1.0 }, sign)
    }

    pub fn plus(self, other: Self, sign: f64) -> Self {
        Self {
            sum: self.sum + sign * other.sum,
            size: self.size + sign * other.size,
            count: self.count + sign * other.count,
        }
    }

    /// How far their sum may be off, if each was printed to the digit `step`.
    pub fn error(self, step: f64) -> f64 {
        step * self.count.sqrt() + STORED * self.size
    }
}

pub struct Run {
    pub lines: Range<usize>,
    /// Which of the search's bounds it lies between.
    pub bounds: (usize, usize),
    /// The last digit to which its lines were printed.
    pub step: f64,
    pub probes: [Terms; PROBES],
    /// What a sum beside the run, a sum within it and a mean would be at each probe, and within what.
    targets: [[[f64; PROBES]; 2]; 3],
}

impl Run {
    pub fn new(
        lines: Range<usize>,
        bounds: (usize, usize),
        step: f64,
        probes: [Terms; PROBES],
    ) -> Self {
        let target = |share: fn(Terms) -> f64| {
            [probes.map(|it| share(it) * it.sum), probes.map(|it| share(it) * it.error(step))]
        };
        let targets = [target(|_| 1.0), target(|_| 0.5), target(|terms| terms.count.recip())];
        Self { lines, bounds, step, probes, targets }
    }

    /// A quick test that any sum or mean passes, given its `values` at the probes and their `errors`.
    #[inline]
    pub fn may_give(&self, values: [f64; PROBES], errors: [f64; PROBES]) -> bool {
        let mut is_near = false;
        for [target, leeway] in &self.targets {
            for k in 0..PROBES {
                is_near |= (values[k] - target[k]).abs() <= leeway[k] + errors[k];
            }
        }
        is_near
    }
}
