//! True bounds that need only products, for a core that is too large to hold.
//!
//! Let S be A soft-thresholded at t. Then Y = λS satisfies ‖λA − Y‖∞ ≤ θ while λ ≤ θ/t, and
//! ‖Y‖₂ ≤ 1 while λ ≤ 1/s, for any s ≥ ‖S‖₂. With E ≥ |S|, which has at least the norm of S, the
//! Collatz–Wielandt inequality gives such an s from any positive x: s² = max (EEᵀx)ᵢ/xᵢ.
//! The best t is the root of θs(t) = t.
//!
//! Where X may not be negative, S is (A − t)₊. In both cases E is the envelope's excess over t.

use crate::{
    error::Result,
    matrix::{Entries, Matrix, Side, Subject, Vector},
    observer::Observer,
    simd,
};

/// Values of t that are tried, and the most power steps for each. Each step is two passes.
const TRIALS: usize = 4;
const POWER_STEPS: usize = 3;
/// The steps end once they could take no more than this share off the gap...
const SETTLED: f64 = 1e-2;
/// ...or off the distance from the root, so that this t will not give the bound.
const ROUGH: f64 = 0.5;
/// The quick bound seeks its t on about this many columns, in so many steps.
const SAMPLE: usize = 100;
const SAMPLED_TRIALS: usize = 3;

/// Returns a lower bound on the optimum, which is known to be at most `objective`.
pub fn cheap_bound(
    subject: &dyn Subject,
    theta: f64,
    objective: f64,
    observer: &dyn Observer,
) -> Result<f64> {
    let summary = subject.summary()?;
    let shape = summary.shape();
    let side = shape.shorter();
    let rounding = rounding(subject);
    let mut x = vec![1.0; shape[side]];
    let mut best = 1.0 / (summary.energy().sqrt() * rounding);
    // The root lies above the first of these and below the largest entry.
    let mut t = theta / objective;
    let mut other = (summary.peak(), 0.0);
    for _ in 0..TRIALS {
        let excess = Excess::at(subject, t).copied(Entries::Excess);
        let mut s = f64::INFINITY;
        for _ in 0..POWER_STEPS {
            observer.check()?;
            let across = excess.times(side.other(), &Vector::from_dense(&x))?;
            let image = excess.times(side, &Vector::from_dense(&across))?;
            s = s.min(largest_ratio(&image, &x).sqrt() * rounding);
            // ‖E‖₂ is at least this.
            let least = simd::norm(&across) / simd::norm(&x);
            x = image;
            simd::normalise(&mut x);
            simd::map(&mut x, |x| x + 1e-30);
            let from_root = (least - t / theta).max(t / theta - s);
            if s - least <= (SETTLED * (s - objective.recip())).max(ROUGH * from_root) {
                break;
            }
        }
        best = best.max((theta / t).min(1.0 / s) / rounding);

        // A secant step. s is convex in t, so the first lands above the root.
        let (here, there) = (theta * s - t, theta * other.1 - other.0);
        let next = t - here * (other.0 - t) / (there - here);
        if !(next > 0.0 && next.is_finite()) || (next - t).abs() <= 1e-4 * t {
            break;
        }
        other = (t, s);
        t = next.clamp(theta / objective, summary.peak().max(t));
    }
    Ok(best.min(objective))
}

/// A bound from three passes, with the fewest cells that the core can have.
///
/// Noise makes the top right vector of E nearly constant. So s(t) is near ‖E1‖/√n, which a sample of
/// the columns tells, and E1 is a good x.
pub fn quick_bound(
    subject: &dyn Subject,
    theta: f64,
    objective: f64,
    observer: &dyn Observer,
) -> Result<(f64, usize)> {
    let columns = subject.envelope().shape().columns;
    let stride = columns.div_ceil(SAMPLE);
    let sample = Vector::indicator((0..columns as u32).step_by(stride).collect());
    // s falls as t rises, so the root lies between t and θs(t).
    let mut low = theta / objective;
    let mut high = f64::INFINITY;
    let mut t = low;
    for _ in 0..SAMPLED_TRIALS {
        let sums = Excess::at(subject, t).times(Side::Rows, &sample)?;
        let image = theta * simd::norm(&sums) * (columns as f64).sqrt() / sample.len() as f64;
        low = low.max(t.min(image));
        high = high.min(t.max(image)).max(low);
        t = (low * high).sqrt();
    }

    let excess = Excess::at(subject, t).copied(Entries::UpperExcess);
    let mut x = excess.times(Side::Rows, &Vector::ones(columns))?;
    let rows = x.iter().filter(|&&x| x > 0.0).count();
    simd::normalise(&mut x);
    simd::map(&mut x, |x| x + 1e-30);
    observer.check()?;
    let across = Vector::from_dense(&excess.times(Side::Columns, &Vector::from_dense(&x))?);
    let image = excess.times(Side::Rows, &across)?;
    let s = largest_ratio(&image, &x).sqrt() * rounding(subject);
    let bound = (theta / t).min(1.0 / s) / rounding(subject);
    Ok((bound.min(objective), rows.saturating_mul(across.len())))
}

/// E at the level `t`.
struct Excess<'a> {
    subject: &'a dyn Subject,
    t: f64,
    /// Its stored entries, if they have been worked out.
    copy: Option<Box<dyn Matrix + 'a>>,
}

impl<'a> Excess<'a> {
    fn at(subject: &'a dyn Subject, t: f64) -> Self {
        Self { subject, t, copy: None }
    }

    /// The same, ready for several products with the `entries` that stand for it.
    fn copied(self, entries: fn(f64) -> Entries) -> Self {
        Self { copy: self.subject.envelope().compacted(entries(self.t)), ..self }
    }

    fn times(&self, side: Side, x: &Vector) -> Result<Vec<f64>> {
        let mut product = match &self.copy {
            Some(copy) => copy.product(side, Entries::Values, x)?,
            None => self.subject.envelope().product(side, Entries::Excess(self.t), x)?,
        };
        // What a row may have in its empty cells is added to all of its cells.
        let over = |most: &f64| (most - self.t).max(0.0);
        let unstored: Vec<_> = self.subject.unstored().iter().map(over).collect();
        if simd::norm_max(&unstored) > 0.0 {
            match side {
                Side::Rows => simd::add_scaled(&mut product, simd::norm_l1(&x.values), &unstored),
                Side::Columns => {
                    let added = x.dot_dense(&unstored);
                    simd::map(&mut product, move |sum| sum + added);
                }
            }
        }
        Ok(product)
    }
}

fn largest_ratio(image: &[f64], x: &[f64]) -> f64 {
    image.iter().zip(x).map(|(image, x)| image / x).fold(0.0, f64::max)
}

/// Sums of nonnegative terms are accurate to a rounding for each term.
fn rounding(subject: &dyn Subject) -> f64 {
    let shape = subject.envelope().shape();
    1.0 + (shape.rows + shape.columns + 8) as f64 * f64::EPSILON
}
