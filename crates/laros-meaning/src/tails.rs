//! Tail probabilities, as natural logarithms, so that none underflows.
//!
//! Sums of ln Γ lose a digit for each digit of their arguments. Here the large parts of Stirling's
//! formula cancel on paper instead, as in Loader's method for the binomial distribution.

use std::f64::consts::{PI, TAU};

/// ln P(X ≥ `overlap`), where X counts the `marked` among `drawn` of `all` items.
pub fn hypergeometric(overlap: usize, marked: usize, drawn: usize, all: usize) -> f64 {
    if overlap <= (marked + drawn).saturating_sub(all) {
        return 0.0;
    }
    let cells = [overlap, marked - overlap, drawn - overlap, all + overlap - marked - drawn];
    let [a, b, c, d] = cells.map(|count| count as f64);
    // Terms fall on the far side of the mean, so sum whichever tail lies there.
    match a * d > b * c {
        true => falling_tail([a, b, c, d]),
        false => (-falling_tail([b + 1.0, a - 1.0, d - 1.0, c + 1.0]).exp()).ln_1p(),
    }
}

/// ln of the chance of the 2 × 2 table, and of all with its margins and a larger diagonal.
fn falling_tail(table: [f64; 4]) -> f64 {
    let [mut a, mut b, mut c, mut d] = table;
    let mut term = 1.0;
    let mut sum = 1.0;
    while term > f64::EPSILON * sum {
        term *= b * c / ((a + 1.0) * (d + 1.0));
        sum += term;
        [a, b, c, d] = [a + 1.0, b - 1.0, c - 1.0, d + 1.0];
    }
    (ln_chance(table) + sum.ln()).min(0.0)
}

/// ln of the chance of a 2 × 2 table given its margins, none of which is zero.
fn ln_chance([a, b, c, d]: [f64; 4]) -> f64 {
    let all = a + b + c + d;
    let [top, bottom, left, right] = [a + b, c + d, a + c, b + d];
    let margins: f64 = [top, bottom, left, right].map(stirling).iter().sum();
    let cells = [(a, top * left), (b, top * right), (c, bottom * left), (d, bottom * right)];
    let cost = |(count, product): (f64, f64)| stirling(count) + deviance(count, product / all);
    margins - stirling(all) - cells.map(cost).iter().sum::<f64>()
}

/// n ln(n / expected) − (n − expected).
fn deviance(n: f64, expected: f64) -> f64 {
    let excess = n - expected;
    if n == 0.0 { expected } else { n * (excess / expected).ln_1p() - excess }
}

/// ln n! − (n ln n − n).
fn stirling(n: f64) -> f64 {
    match n {
        0.0 => 0.0,
        ..64.0 => libm::lgamma(n + 1.0) - n * n.ln() + n,
        _ => {
            let square = n * n;
            0.5 * (TAU * n).ln()
                + (1.0 - (1.0 - 2.0 / (7.0 * square)) / (30.0 * square)) / (12.0 * n)
        }
    }
}

/// ln of the two-sided p of a correlation `rho` among `count` pairs, by Student's t.
///
/// That is the incomplete beta function I(1 − ρ²; a, ½), with a = (count − 2) / 2.
pub fn correlation(rho: f64, count: usize) -> f64 {
    let a = (count as f64 - 2.0) / 2.0;
    // A perfect correlation would have p = 0, which has no logarithm.
    let rho = rho.abs().min(1.0 - f64::EPSILON / 2.0);
    let x = (1.0 - rho) * (1.0 + rho);
    let ln_beta = 0.5 * (PI / a).ln() + 0.5 - (a - 0.5) * (0.5 / a).ln_1p()
        + (stirling(a) - stirling(a + 0.5));
    let ln_x = if rho < 0.5 { (-rho * rho).ln_1p() } else { x.ln() };
    let ln_front = a * ln_x + rho.ln() - ln_beta;
    match x < (a + 1.0) / (a + 2.5) {
        true => ln_front + (beta_fraction(x, a, 0.5) / a).ln(),
        false => (-2.0 * ln_front.exp() * beta_fraction(rho * rho, 0.5, a)).ln_1p(),
    }
}

/// 1 / (1 + d₁ / (1 + d₂ / …)) of DLMF 8.17.22, by Lentz's method.
fn beta_fraction(x: f64, a: f64, b: f64) -> f64 {
    /// It converges in about √a steps at the worst.
    const MOST_STEPS: u32 = 100_000;
    let mut value = 1.0;
    let mut numerators = 1.0;
    let mut denominators = 0.0;
    for m in (0..MOST_STEPS).map(f64::from) {
        let top = a + 2.0 * m;
        let odd = -(a + m) * (a + b + m) * x / (top * (top + 1.0));
        let even = (m + 1.0) * (b - m - 1.0) * x / ((top + 1.0) * (top + 2.0));
        let before = value;
        for d in [odd, even] {
            numerators = 1.0 + d / numerators;
            denominators = 1.0 / (1.0 + d * denominators);
            value *= numerators * denominators;
        }
        if (value / before - 1.0).abs() <= 4.0 * f64::EPSILON {
            break;
        }
    }
    1.0 / value
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose(n: usize, k: usize) -> f64 {
        (0..k).map(|i| (n as f64 - i as f64).max(0.0) / (i + 1) as f64).product()
    }

    #[test]
    fn every_small_table_has_the_tail_that_counting_gives() {
        for all in [1_usize, 2, 7, 24] {
            for (marked, drawn) in (0..=all).flat_map(|m| (0..=all).map(move |d| (m, d))) {
                let most = marked.min(drawn);
                for overlap in (marked + drawn).saturating_sub(all)..=most {
                    let ways = |k| choose(marked, k) * choose(all - marked, drawn - k);
                    let exact = (overlap..=most).map(ways).sum::<f64>() / choose(all, drawn);
                    let error = hypergeometric(overlap, marked, drawn, all) - exact.ln();
                    assert!(error.abs() < 1e-12, "{overlap} {marked} {drawn} {all}");
                }
            }
        }
    }

    #[test]
    fn a_perfect_overlap_among_a_million_keeps_its_digits() {
        let exact: f64 =
            (0..300).map(|i| (f64::from(300 - i) / f64::from(1_000_000 - i)).ln()).sum();
        assert!((hypergeometric(300, 300, 300, 1_000_000) - exact).abs() < 1e-10);
    }

    #[test]
    fn correlations_of_three_and_four_pairs_have_their_closed_forms() {
        for rho in [0.0, 1e-9, 0.2, 0.6, 0.9, 0.999_999_f64] {
            assert!((correlation(rho, 3) - (2.0 * rho.acos() / PI).ln()).abs() < 1e-12);
            assert!((correlation(-rho, 4) - (1.0 - rho).ln()).abs() < 1e-12);
        }
        assert!(correlation(1.0, 1_000_000).is_finite());
    }
}
