//! The whole matrix in one picture, reordered so that the features show as blocks.
//!
//! Rows are sorted by the features that they belong to, and so are columns. Neighbours in that
//! order share a bin where there are more than fit, and a pixel is the mean of its bins' cells.
//! That takes one pass over the stored entries. A feature's cells are its row bins crossed with
//! its column bins, which the page draws as stripes clipped by stripes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use laros::{Extraction, Feature};
use serde::Serialize;

use crate::canvas::Canvas;
use crate::matrix::Matrix;
use crate::scale::{Legend, Scale};

/// Bins on a side for the lines that are in a feature: more are sharper, and make a larger page.
const MEMBER_BINS: usize = 320;
/// The lines in no feature get half as many bins as the others, and at least these.
const LEAST_REST_BINS: usize = 40;
/// The lines that a feature brings in get at least these bins, so that a small one stays visible.
const LEAST_FEATURE_BINS: usize = 4;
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

/// The first of some adjacent bins, and their number.
type Run = (usize, usize);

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
        if value.is_nan() { *observed -= 1.0 } else { *sum += value }
    });
    totals.iter().map(|(sum, observed)| sum / observed).collect()
}

/// The rows or the columns, in the order of the picture.
///
/// Lines in no feature are only counted, so a shape that a file merely claims costs nothing.
struct Bins {
    /// The bin of each line that is in a feature.
    of: BTreeMap<usize, usize>,
    /// The number of lines in each bin.
    sizes: Vec<usize>,
    /// The first of the bins, all at the end, that hold the other lines in their own order.
    rest: usize,
}

impl Bins {
    fn new(length: usize, features: &[Feature], side: fn(&Feature) -> (&[usize], &[f64])) -> Self {
        // For each line, a bit for each feature, the first feature's highest, and its weight in the
        // first that it belongs to. Sorting by that keeps opposite signs from cancelling in a bin.
        let mut members = BTreeMap::new();
        for (number, feature) in features.iter().enumerate() {
            let (lines, values) = side(feature);
            for (&line, &weight) in lines.iter().zip(values) {
                members.entry(line).or_insert((0u32, weight)).0 |= 1 << (31 - number);
            }
        }
        let mut order: Vec<_> = members.into_iter().collect();
        order.sort_by(|(_, a), (_, b)| {
            gray_rank(b.0).cmp(&gray_rank(a.0)).then(b.1.total_cmp(&a.1))
        });

        let mut of = BTreeMap::new();
        let mut sizes = Vec::new();
        for group in order.chunk_by(|(_, a), (_, b)| a.0.leading_zeros() == b.0.leading_zeros()) {
            let room = (group.len() * MEMBER_BINS).div_ceil(order.len()).max(LEAST_FEATURE_BINS);
            let start = sizes.len();
            sizes.extend(shared_out(group.len(), room));
            of.extend(group.iter().map(|&(line, _)| line).zip(filled(&sizes, start)));
        }
        let rest = sizes.len();
        let room = if rest == 0 { MEMBER_BINS } else { (rest / 2).max(LEAST_REST_BINS) };
        sizes.extend(shared_out(length - order.len(), room));
        Self { of, sizes, rest }
    }

    fn of_each_line(&self) -> Vec<usize> {
        let mut others = filled(&self.sizes, self.rest);
        let lines = 0..self.sizes.iter().sum();
        lines.filter_map(|line| self.of.get(&line).copied().or_else(|| others.next())).collect()
    }

    /// The bins that `lines` fill at least by half, or failing those, the ones they fill best.
    fn runs(&self, lines: &[usize]) -> Vec<Run> {
        let mut counts = vec![0.0; self.sizes.len()];
        lines.iter().for_each(|&line| counts[self.of[&line]] += 1.0);
        let shares: Vec<_> =
            counts.iter().zip(&self.sizes).map(|(n, &size)| n / size as f64).collect();
        let enough = shares.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(0.5);
        let filled: Vec<_> = (0..shares.len()).filter(|&bin| shares[bin] >= enough).collect();
        filled.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run.len())).collect()
    }
}

/// The sizes of at most `bins` bins that share `lines` evenly.
fn shared_out(lines: usize, bins: usize) -> impl Iterator<Item = usize> {
    let bins = bins.min(lines);
    let start = move |bin: usize| (bin * lines).div_ceil(bins);
    (0..bins).map(move |bin| start(bin + 1) - start(bin))
}

/// Each bin from `start` on, once for each line in it.
fn filled(sizes: &[usize], start: usize) -> impl Iterator<Item = usize> {
    (start..sizes.len()).flat_map(|bin| std::iter::repeat_n(bin, sizes[bin]))
}

/// The place of `bits` in the Gray code. In that order a feature breaks into half as many pieces.
fn gray_rank(bits: u32) -> u32 {
    [1, 2, 4, 8, 16].into_iter().fold(bits, |rank, shift| rank ^ (rank >> shift))
}
