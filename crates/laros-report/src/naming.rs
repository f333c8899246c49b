//! The few findings that name a feature. Nothing is named unless it passes.

use laros_meaning::{COLUMN_TOTAL, Findings};

use crate::members::shortened;

/// A number is named beside a category, and the columns' totals at all, only from this |ρ| on.
/// Among thousands of columns nearly every feature follows the totals a little.
const STRONG: f64 = 0.5;
/// A second value of the best category is named if it has this share of the feature's columns.
const SECOND_VALUE: f64 = 0.15;

/// Such as `cell_type: NK 52%, CD8 T 45%`, or `age ρ −0.61`.
///
/// A category comes first: a score follows numbers in all columns, so their p is often smaller.
pub fn goes_with(findings: &Findings) -> String {
    let mut parts = Vec::new();
    if let Some((best, first)) = findings.categories().next() {
        let others =
            findings.categories().skip(1).filter(|(it, _)| it.annotation == best.annotation);
        let second = others.map(|(_, share)| share).find(|share| share.precision >= SECOND_VALUE);
        let values = [first].into_iter().chain(second);
        let values: Vec<_> =
            values.map(|it| format!("{} {}", shortened(&it.value), whole(it.precision))).collect();
        parts.push(format!("{}: {}", shortened(&best.annotation), values.join(", ")));
    }
    let ahead = findings.passing().map_while(|found| Some((&found.annotation, found.rho()?)));
    let is_named = |&(name, rho): &(&String, f64)| {
        rho.abs() >= STRONG || (parts.is_empty() && name != COLUMN_TOTAL)
    };
    let number = { ahead }.find(is_named);
    parts.extend(number.map(|(name, rho)| format!("{} ρ {rho:+.2}", shortened(name))));
    parts.join("; ")
}

/// The best set, with how many of its rows the feature has.
pub fn best_set(findings: &Findings) -> String {
    let best = findings.sets().next();
    best.map(|it| format!("{} {}/{}", shortened(&it.set), it.overlap, it.size)).unwrap_or_default()
}

/// A share as a whole percentage. One that is not exactly 0 or 1 never reads as if it were.
pub fn whole(share: f64) -> String {
    match 100.0 * share {
        small if small > 0.0 && small < 1.0 => "<1%".into(),
        99.0..100.0 => "99%".into(),
        other => format!("{other:.0}%"),
    }
}
