//! p-values, and Benjamini and Hochberg's correction of them, in logarithms.

use std::f64::consts::LN_10;

use serde::{Deserialize, Serialize};

/// A finding is named only if its q is below this.
pub const LEVEL: f64 = 0.05;

/// How unlikely a finding is by chance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// The p-value. It is 0 where it is below the smallest double.
    pub p: f64,
    /// The p-value after Benjamini and Hochberg's correction for its family of tests.
    pub q: f64,
    /// log₁₀ p, which never underflows.
    pub log10_p: f64,
    /// log₁₀ q.
    pub log10_q: f64,
}

impl Evidence {
    /// Whether q is below [`LEVEL`].
    pub fn passes(&self) -> bool {
        self.q < LEVEL
    }

    /// The evidence of each test of one family, given ln p of all of them.
    pub(crate) fn of_family(ln_p: &[f64]) -> Vec<Self> {
        let mut order: Vec<_> = ln_p.iter().copied().zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut family = vec![Self::default(); ln_p.len()];
        let count = order.len() as f64;
        let mut ln_q = 0.0_f64;
        for (rank, &(ln_p, test)) in order.iter().enumerate().rev() {
            ln_q = ln_q.min(ln_p + (count / (rank + 1) as f64).ln());
            // Adding zero turns −0 into 0.
            let [log10_p, log10_q] = [ln_p, ln_q].map(|ln| ln / LN_10 + 0.0);
            family[test] = Self { p: ln_p.exp(), q: ln_q.exp(), log10_p, log10_q };
        }
        family
    }

    /// The probability whose logarithm is `log10` to so many `digits`, such as `3.1e-412`.
    pub fn spelled(log10: f64, digits: usize) -> String {
        let shift = log10.floor();
        // Rounding may carry into the exponent.
        let text = format!("{:.1$e}", 10f64.powf(log10 - shift), digits.max(1) - 1);
        let (mantissa, carry) = text.split_once('e').unwrap_or((&text, "0"));
        let text = format!("{mantissa}e{}", shift + carry.parse().unwrap_or(0.0));
        match text.parse::<f64>() {
            Ok(plain) if plain >= 1e-3 => plain.to_string(),
            _ => text,
        }
    }
}

/// Sorts one feature's tests best first, and drops the worst of those that do not pass.
pub(crate) fn keep_best<T>(tests: &mut Vec<T>, evidence: impl Fn(&T) -> Evidence) {
    /// With 10,000 sets, keeping every test would make a result megabytes of chance overlaps.
    const KEPT: usize = 500;
    tests.sort_by(|a, b| evidence(a).log10_p.total_cmp(&evidence(b).log10_p));
    let passing = tests.iter().rposition(|test| evidence(test).passes()).map_or(0, |last| last + 1);
    tests.truncate(passing.max(KEPT));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_q_is_never_above_that_of_a_larger_p() {
        let family = Evidence::of_family(&[0.04, 0.001, 0.03, 0.9].map(f64::ln));
        for (evidence, q) in family.iter().zip([0.16 / 3.0, 0.004, 0.16 / 3.0, 0.9]) {
            assert!((evidence.q - q).abs() < 1e-15);
        }
    }

    #[test]
    fn a_p_below_the_smallest_double_is_spelled_out() {
        let spelled = [0.0, -1.5, -4.0001, -411.5].map(|log10| Evidence::spelled(log10, 2));
        assert_eq!(spelled, ["1", "0.032", "1.0e-4", "3.2e-412"]);
    }
}
