//! Every column's score for a feature, from the highest down, with its members marked.

use std::collections::BTreeSet;
use std::fmt::Write;

use laros::Feature;
use serde::Serialize;

use crate::scale::Range;

/// Dots that share a cell of this grid are drawn once, so a million columns take no more room.
const WIDTH: f64 = 500.0;
const HEIGHT: f64 = 100.0;

#[derive(Serialize)]
pub struct ScorePlot {
    width: f64,
    height: f64,
    /// SVG paths with a dot for each column.
    members: String,
    others: String,
    low: f64,
    high: f64,
    /// How far below the top a score of zero lies.
    zero: f64,
}

impl ScorePlot {
    /// `None` if the feature has no stored scores.
    pub fn new(feature: &Feature) -> Option<Self> {
        let scores = Some(&feature.scores).filter(|scores| !scores.is_empty())?;
        let range = Range::of(scores.iter().copied().chain([0.0]));
        let depth = |score: f64| (HEIGHT * (1.0 - range.place(score))).round();
        let mut order: Vec<_> = (0..scores.len()).collect();
        order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        let mut dots = [BTreeSet::new(), BTreeSet::new()];
        for (rank, &column) in order.iter().enumerate() {
            let x = WIDTH * (rank as f64 + 0.5) / scores.len() as f64;
            let is_member = feature.columns.binary_search(&column).is_ok();
            dots[usize::from(is_member)].insert((x.round() as u16, depth(scores[column]) as u16));
        }
        let [others, members] = dots.map(|dots| {
            dots.iter().fold(String::new(), |mut path, (x, y)| {
                write!(path, "M{x} {y}h.01").expect("writing to memory does not fail");
                path
            })
        });
        let Range { low, high } = range;
        Some(Self { width: WIDTH, height: HEIGHT, members, others, low, high, zero: depth(0.0) })
    }
}
