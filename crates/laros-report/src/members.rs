//! The rows or columns of a feature by name.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use laros::Feature;
use laros_result::printable;
use minijinja::HtmlEscape;
use serde::Serialize;

use crate::matrix::ranking;

/// A longer label is cut short. The tables keep all of it.
const LONGEST_NAME: usize = 120;
/// About what the markup and the numbers of one entry add to a page.
const ENTRY_BYTES: usize = 50;
/// With more distinct labels than these, they are names rather than classes.
const MOST_CLASSES: usize = 40;

/// The label of a line, or its noun and index if it has none.
pub fn name(labels: &Option<Vec<String>>, noun: &str, index: usize) -> String {
    match labels.as_ref().map(|labels| &labels[index]) {
        Some(label) if !label.trim().is_empty() => shortened(label),
        _ => format!("{noun} {index}"),
    }
}

pub fn shortened(label: &str) -> String {
    match label.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => printable(&label[..end]) + "…",
        None => printable(label),
    }
}

/// The strongest members of one side of a feature.
#[derive(Serialize)]
pub struct Members {
    /// The name, the index and the value of each, from the largest magnitude down.
    entries: Vec<(String, usize, f64)>,
    all: usize,
    labelled: bool,
}

impl Members {
    /// As many of `indices` as fit in `bytes` of the page.
    pub fn ranked(
        indices: &[usize],
        values: &[f64],
        labels: &Option<Vec<String>>,
        noun: &str,
        mut bytes: usize,
    ) -> Self {
        let entry = |k: usize| (name(labels, noun, indices[k]), indices[k], values[k]);
        let entries = ranking(values).into_iter().map(entry).take_while(|(name, ..)| {
            bytes = bytes.saturating_sub(HtmlEscape(name).to_string().len() + ENTRY_BYTES);
            bytes > 0
        });
        Self { entries: entries.collect(), all: indices.len(), labelled: labels.is_some() }
    }

    /// The names of the first few.
    pub fn leading(&self, most: usize) -> Vec<String> {
        self.entries.iter().take(most).map(|(name, ..)| name.clone()).collect()
    }
}

/// Column labels that repeat so much that they must be classes, such as diagnoses.
pub struct Classes<'a> {
    labels: &'a [String],
    sizes: BTreeMap<&'a str, usize>,
}

/// How many columns of a class hold a feature.
#[derive(Serialize)]
pub struct Share {
    class: String,
    holding: usize,
    /// How many of those hold it with a negative significance.
    reversed: usize,
    all: usize,
}

impl<'a> Classes<'a> {
    pub fn of(labels: &'a [String]) -> Option<Self> {
        let sizes = tally(labels.iter());
        let plausible = 2..=MOST_CLASSES.min(labels.len() / 2);
        plausible.contains(&sizes.len()).then_some(Self { labels, sizes })
    }

    /// Every class, from the one with most columns in `feature` down.
    pub fn shares(&self, feature: &Feature) -> Vec<Share> {
        let members = feature.columns.iter().map(|&column| &self.labels[column]);
        let reversed = members.clone().zip(&feature.v).filter(|(_, v)| **v < 0.0);
        let (counts, reversed) = (tally(members), tally(reversed.map(|(label, _)| label)));
        let share = |(&class, &all): (&&str, &usize)| Share {
            class: if class.is_empty() { "(no label)".into() } else { shortened(class) },
            holding: counts.get(class).copied().unwrap_or(0),
            reversed: reversed.get(class).copied().unwrap_or(0),
            all,
        };
        let mut shares: Vec<_> = self.sizes.iter().map(share).collect();
        shares.sort_by_key(|share| Reverse(share.holding));
        shares
    }
}

fn tally<'a>(labels: impl Iterator<Item = &'a String>) -> BTreeMap<&'a str, usize> {
    let mut counts = BTreeMap::new();
    labels.for_each(|label| *counts.entry(label.as_str()).or_default() += 1);
    counts
}
