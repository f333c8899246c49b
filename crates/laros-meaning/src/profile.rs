//! All features against all values of the categories that say most about them.
//!
//! This is what a report draws, so it can be drawn from a result alone, at any number of columns.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::Findings;
use crate::associate::Scored;
use crate::variable::{Category, Variable};

/// The most categories, and the most values of each, that a page has room for.
const MOST_PROFILES: usize = 3;
const MOST_VALUES: usize = 40;
const QUANTILES: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

/// Every feature against the values of one category.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    /// The name of the annotation.
    pub annotation: String,
    /// Its values, each with its number of columns.
    pub values: Vec<(String, usize)>,
    /// How many more values it has. Those that no feature goes with are the first to be left out.
    pub left_out: usize,
    /// For each feature, a cell for each value.
    pub cells: Vec<Vec<Cell>>,
}

/// One feature in the columns that have one value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cell {
    /// How many of them hold it.
    pub overlap: usize,
    /// The 5th, 25th, 50th, 75th and 95th percentiles of their scores.
    pub scores: [f64; 5],
}

/// The categories that most features go with best. If none passes, the first stands for all.
pub fn profiles(
    features: &[Scored],
    findings: &[Findings],
    variables: &[(&str, Variable)],
) -> Vec<Profile> {
    let mut ranked = Vec::new();
    for (name, variable) in variables {
        let Variable::Category(category) = variable else { continue };
        let places = findings.iter().filter_map(|findings| {
            findings.categories().position(|(found, _)| found.annotation == *name)
        });
        let standing = (places.clone().filter(|&place| place == 0).count(), places.count());
        ranked.push((standing, *name, category));
    }
    ranked.sort_by_key(|&(standing, ..)| Reverse(standing));
    let passing = ranked.iter().filter(|((_, features), ..)| *features > 0).count();
    ranked.truncate(passing.clamp(1, MOST_PROFILES));
    ranked
        .into_iter()
        .map(|(_, name, category)| profile(features, findings, name, category))
        .collect()
}

fn profile(features: &[Scored], findings: &[Findings], name: &str, category: &Category) -> Profile {
    // Each feature's best value comes first, then each one's second best, and so on.
    let place = |value: &String| {
        let places = findings.iter().filter_map(|findings| {
            let mut own = findings.categories().filter(|(found, _)| found.annotation == name);
            own.position(|(_, share)| share.value == *value)
        });
        places.min().unwrap_or(usize::MAX)
    };
    let mut shown: Vec<_> = (0..category.values.len()).collect();
    shown.sort_by_cached_key(|&k| (place(&category.values[k]), Reverse(category.sizes[k])));
    shown.truncate(MOST_VALUES);
    shown.sort_unstable();

    let cells = |feature: &Scored| {
        let overlaps = category.overlaps(feature.columns);
        let mut scores = vec![Vec::new(); overlaps.len()];
        for (code, &score) in category.codes.iter().zip(&feature.scores) {
            code.inspect(|&code| scores[code].push(score));
        }
        let cell = |&k: &usize| Cell { overlap: overlaps[k], scores: quantiles(&mut scores[k]) };
        shown.iter().map(cell).collect()
    };
    Profile {
        annotation: name.into(),
        values: shown.iter().map(|&k| (category.values[k].clone(), category.sizes[k])).collect(),
        left_out: category.values.len() - shown.len(),
        cells: features.iter().map(cells).collect(),
    }
}

fn quantiles(scores: &mut [f64]) -> [f64; 5] {
    scores.sort_unstable_by(f64::total_cmp);
    QUANTILES.map(|share| {
        let at = share * (scores.len() - 1) as f64;
        let low = scores[at.floor() as usize];
        low + at.fract() * (scores[at.ceil() as usize] - low)
    })
}
