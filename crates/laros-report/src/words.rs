//! Numbers and sentences as a reader wants them.

use laros::{Extraction, Negative, Obstacle, Stop};

/// `1,965`.
pub fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 row`, `1,965 rows`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `value` to so many significant digits, with an exponent only if it is very large or small.
pub fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-4..1e7 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// `value` with as many decimals as give `largest` four digits, so that a column of them lines up.
pub fn beside(value: f64, largest: f64) -> String {
    match largest.abs() {
        plain @ 1e-3..1e7 => {
            format!("{value:.0$}", (3.0 - plain.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{value:.3e}"),
    }
}

/// A share as a percentage. One that is not exactly 0 or 1 never reads as if it were.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        tiny if tiny.abs() < 1e-10 => "0%".into(),
        0.0..0.01 => "<0.01%".into(),
        99.95..99.999_999_9 => ">99.9%".into(),
        small if small.abs() < 1.0 => format!("{small:.2}%"),
        other => format!("{other:.1}%"),
    }
}

/// The share of the sum of squares that all features explain together.
pub fn explained(extraction: &Extraction) -> f64 {
    extraction.features.iter().map(|feature| feature.explained).sum()
}

/// What the rows of a contrast's features are, in their columns.
pub fn raised(extraction: &Extraction) -> &'static str {
    if extraction.settings.negative == Negative::No { "raised" } else { "lowered" }
}

/// Why a feature's gap is open.
pub fn why_bounded(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::HigherRank => "a blend of several blocks does better",
        Obstacle::BetterBlock => "a block that was passed over, such as an outlier, does better",
        Obstacle::CoreSize => "too much of the matrix takes part in the proof",
        _ => "the proof ran out of steps",
    }
}

/// Why there are no more features.
pub fn why_it_stopped(extraction: &Extraction) -> &'static str {
    match (extraction.stop, extraction.features.is_empty()) {
        (Stop::Noise, true) => "No block stands out from noise.",
        (Stop::Noise, false) => "Nothing that is left stands out from noise.",
        (Stop::NothingLeft, true) if extraction.settings.contrast => {
            "On a common scale, all columns are alike."
        }
        (Stop::NothingLeft, false) if extraction.settings.contrast => {
            "Nothing is left: the columns differ in no other way."
        }
        (Stop::NothingLeft, true) if extraction.negative.is_some() => {
            "The negative of the matrix is all zero."
        }
        (Stop::NothingLeft, true) if !extraction.preparation.is_empty() => {
            "The prepared matrix is all zero."
        }
        (Stop::NothingLeft, true) => "The matrix is all zero.",
        (Stop::NothingLeft, false) => "Nothing is left: the rest of the matrix is all zero.",
        (Stop::Interrupted, _) => "The search was interrupted, so there may be more.",
        _ => "The search stopped at the number asked for, so there may be more.",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_leading_digits_at_any_scale() {
        let shown = [0.091_283, -1234.5, 0.0, 2.5e-150, 9.9996e6].map(|value| rounded(value, 3));
        assert_eq!(shown, ["0.0913", "-1230", "0", "2.5e-150", "1e7"]);
        assert_eq!([7, 1000, 20_003_040].map(grouped), ["7", "1,000", "20,003,040"]);
    }

    #[test]
    fn a_share_short_of_all_does_not_read_as_all() {
        let shown = [0.0, 1e-7, 0.004, 0.9473, 0.99999, 1.0].map(percent);
        assert_eq!(shown, ["0%", "<0.01%", "0.40%", "94.7%", ">99.9%", "100.0%"]);
    }
}
