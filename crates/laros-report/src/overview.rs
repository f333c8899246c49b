//! The whole matrix in one picture, reordered so that the features show as blocks.
//!
//! Rows are sorted by the features that they belong to, and so are columns. Neighbours in that
//! order share a bin where there are more than fit, and a pixel is the mean of its bins' cells.
//! That takes one pass over the stored entries. A feature's cells are its row bins crossed with
//! its column bins, which the page draws as stripes clipped by stripes.

use std::cmp::Reverse;

use laros::Extraction;
use serde::Serialize;

use crate::bins::{Bins, Run};
use crate::canvas::Canvas;
use crate::matrix::Matrix;
use crate::means::Means;
use crate::scale::{Legend, Scale};

/// More blocks than these could not be told apart.
const MOST_FEATURES: usize = 30;

#[derive(Serialize)]
pub struct Overview {
    height: usize,
    width: usize,
    /// Whether some pixel stands for several cells.
    averaged: bool,
    blocks: Vec<Block>,
    values: Option<(String, Legend)>,
}

#[derive(Serialize)]
struct Block {
    rows: Vec<Run>,
    columns: Vec<Run>,
    /// Where its number goes, as shares of the height and the width.
    pin: [f64; 2],
}

impl Overview {
    pub fn new(extraction: &Extraction, matrix: Option<&Matrix>) -> Self {
        let features = &extraction.features[..extraction.features.len().min(MOST_FEATURES)];
        let rows = Bins::new(extraction.shape.0, features, |f| (&f.rows, &f.u));
        let columns = Bins::new(extraction.shape.1, features, |f| (&f.columns, &f.v));
        let (height, width) = (rows.sizes.len(), columns.sizes.len());
        let mut blocks = Vec::new();
        for feature in features {
            let (rows, columns) = (rows.runs(&feature.rows), columns.runs(&feature.columns));
            let pin = place_pin(&spots(&rows, height), &spots(&columns, width), &blocks);
            blocks.push(Block { rows, columns, pin });
        }
        let values = matrix.map(|matrix| {
            let means = means(matrix, &rows, &columns);
            let scale = Scale::fitted(means.iter().copied(), matrix.signed);
            let picture = Canvas::from_fn(height, width, |y, x| scale.colour(means[y * width + x]));
            (picture.data_url(), scale.legend())
        });
        let averaged = (height, width) != extraction.shape;
        Self { height, width, averaged, blocks, values }
    }
}

/// Places in the longest runs, from the best: the middle of each, and then near its ends.
fn spots(runs: &[Run], bins: usize) -> Vec<f64> {
    let mut runs = runs.to_vec();
    runs.sort_by_key(|&(_, length)| Reverse(length));
    let within = |&(start, length): &Run| {
        [0.5, 0.25, 0.75, 0.05, 0.95]
            .map(|share| (start as f64 + share * length as f64) / bins as f64)
    };
    runs.iter().take(20).flat_map(within).collect()
}

/// The first spot that is clear of the earlier numbers, or else the one that is farthest from them.
fn place_pin(down: &[f64], across: &[f64], earlier: &[Block]) -> [f64; 2] {
    /// The size of a number on a phone, as a share of the picture.
    const PIN: f64 = 0.065;
    let crowding = |[y, x]: [f64; 2]| {
        let distances = earlier.iter().map(|block| (block.pin[0] - y).hypot(block.pin[1] - x));
        -distances.fold(PIN, f64::min)
    };
    let spots = down.iter().flat_map(|&y| across.iter().map(move |&x| [y, x]));
    spots.min_by(|&a, &b| crowding(a).total_cmp(&crowding(b))).unwrap_or_default()
}

/// The mean of the observed cells of each pair of bins, row by row.
fn means(matrix: &Matrix, rows: &Bins, columns: &Bins) -> Vec<f64> {
    let width = columns.sizes.len();
    let cells = rows.sizes.iter().flat_map(|r| columns.sizes.iter().map(move |c| (r * c) as f64));
    let mut totals: Vec<_> = cells.map(|observed| (0.0, observed)).collect();
    let row_bins = rows.of_each_line();
    let column_bins = columns.of_each_line();
    matrix.prepared.for_each_entry(|row, column, value| {
        let (sum, observed) = &mut totals[row_bins[row] * width + column_bins[column]];
        if value.is_nan() {
            *observed -= 1.0;
            // Its mean is taken off below, with those of all the other cells.
            *sum += matrix.means.as_ref().map_or(0.0, |means| means.at(row, column));
        } else {
            *sum += value;
        }
    });
    for (means, members) in matrix.means.iter().flat_map(Means::groups) {
        let mut down = vec![0.0; rows.sizes.len()];
        means.iter().zip(&row_bins).for_each(|(mean, &y)| down[y] += mean);
        let mut across = vec![0.0; width];
        members.iter().for_each(|&column| across[column_bins[column]] += 1.0);
        for (cell, (sum, _)) in totals.iter_mut().enumerate() {
            *sum -= down[cell / width] * across[cell % width];
        }
    }
    totals.iter().map(|(sum, observed)| sum / observed).collect()
}
