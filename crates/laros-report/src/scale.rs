//! Colour scales that readers with any common colour blindness can tell apart.

use serde::Serialize;

use crate::canvas::{Canvas, Rgb};

/// In neither scale, so that a missing cell cannot pass for a value.
const MISSING: Rgb = [150, 150, 150];
/// More shades than these cannot be told apart, and only make the page larger. Odd, to have a zero.
const SHADES: f64 = 65.0;
/// The share of the values at each end that takes the end's colour, lest a few hide the others.
const OUTLIERS: f64 = 0.01;

/// Viridis, or for signed data blue through white at zero to red.
pub struct Scale {
    range: Range,
    signed: bool,
    clipped: [bool; 2],
}

/// What a page needs to draw a scale.
#[derive(Serialize)]
pub struct Legend {
    picture: String,
    low: f64,
    high: f64,
    signed: bool,
    clipped: [bool; 2],
}

impl Scale {
    pub fn fitted(values: impl Iterator<Item = f64>, signed: bool) -> Self {
        let mut values: Vec<_> = values.filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        let all = Range::of(values.iter().copied());
        // In sparse data nearly all values are zero, and the rest are no outliers.
        let nonzero = values.iter().filter(|&&value| value != 0.0).count();
        let cut = (OUTLIERS * nonzero as f64) as usize;
        let mut range = Range::of(values[cut..values.len() - cut].iter().copied());
        if range.low == range.high {
            range = Range::of([all.low, all.high, 0.0]);
        }
        if signed {
            let reach = range.high.max(-range.low);
            range = Range { low: -reach, high: reach };
        }
        Self { range, signed, clipped: [all.low < range.low, all.high > range.high] }
    }

    pub fn colour(&self, value: f64) -> Rgb {
        if value.is_nan() { MISSING } else { self.shade(self.range.place(value)) }
    }

    fn shade(&self, place: f64) -> Rgb {
        let place = (place * (SHADES - 1.0)).round() / (SHADES - 1.0);
        match self.signed {
            true => colorous::RED_BLUE.eval_continuous(1.0 - place).into_array(),
            false => colorous::VIRIDIS.eval_continuous(place).into_array(),
        }
    }

    pub fn legend(&self) -> Legend {
        let bar = Canvas::from_fn(1, SHADES as usize, |_, x| self.shade(x as f64 / (SHADES - 1.0)));
        let Self { range: Range { low, high }, signed, clipped } = *self;
        Legend { picture: bar.data_url(), low, high, signed, clipped }
    }
}

/// The least and the greatest of some values.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    /// NaN is passed over. No values give 0 to 0.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let known = values.into_iter().filter(|value| !value.is_nan());
        let points = known.map(|value| Self { low: value, high: value });
        let join = |a: Self, b: Self| Self { low: a.low.min(b.low), high: a.high.max(b.high) };
        points.reduce(join).unwrap_or(Self { low: 0.0, high: 0.0 })
    }

    /// Where `value` lies, from 0 to 1. The middle, if the range is one point.
    pub fn place(self, value: f64) -> f64 {
        match self.high > self.low {
            true => ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0),
            false => 0.5,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signed_scale_is_white_at_zero_however_lopsided_the_values() {
        let scale = Scale::fitted([-1.0, 0.5, 9.0].into_iter(), true);
        assert!(scale.colour(0.0).iter().all(|&channel| channel > 230));
        let ([red, _, blue], [less_red, _, more_blue]) = (scale.colour(9.0), scale.colour(-9.0));
        assert!(red > blue && less_red < more_blue);
    }

    #[test]
    fn a_few_counts_among_zeros_keep_their_shades() {
        let values = std::iter::repeat_n(0.0, 5000).chain([1.0, 2.0, f64::NAN]);
        let scale = Scale::fitted(values, false);
        assert_ne!(scale.colour(1.0), scale.colour(2.0));
        assert_eq!(scale.colour(f64::NAN), MISSING);
    }
}
