//! The choice and the stop on curves that are written out by hand.

use super::{
    block::Block,
    choice::{Judge, rate},
    noise::Noise,
};
use crate::{
    matrix::{Sides, Summary, Vector},
    rank_one::Point,
};

const SHAPE: Sides<usize> = Sides { rows: 100, columns: 100 };

/// A uniform block in the first `rows` and `columns`, whose cells have the mean `level` and leave
/// the variance `misfit`.
fn block(theta: f64, rows: usize, columns: usize, level: f64, misfit: f64) -> Block {
    let unit = |count: usize| {
        Vector::indicator((0..count as u32).collect()).map(|_| (count as f64).sqrt().recip())
    };
    let cells = (rows * columns) as f64;
    let largeness = level * cells.sqrt();
    Block {
        theta,
        point: Point::new(Sides { rows, columns }.map(|&count| unit(count)), largeness),
        largeness,
        averaging: (misfit * ((rows - 1) * (columns - 1)) as f64).sqrt(),
        cells,
        sum: level * cells,
        signed_sum: level * cells,
        intact: 1.0,
    }
}

/// Noise of the given `variance`, plus `level` in the first 10 × 10 cells.
fn summary(level: f64, variance: f64) -> Summary {
    let energy =
        |line: usize| 100.0 * variance + if line < 10 { 10.0 * level * level } else { 0.0 };
    Summary {
        peaks: SHAPE.map(|&count| vec![level + 4.0 * variance.sqrt(); count]),
        energies: SHAPE.map(|&count| (0..count).map(energy).collect()),
        sum: 100.0 * level,
        ..Summary::default()
    }
}

fn judge(summary: &Summary, level: f64) -> Judge<'_> {
    let top = (10.0 * level).max(20.0 * (summary.energy() / 1e4 - level * level / 100.0).sqrt());
    Judge { noise: Noise::new(summary, SHAPE, top, 0.0, true), rate: rate(top, summary.energy()) }
}

#[test]
fn the_corner_is_the_block_that_is_neither_diluted_nor_cut() {
    let summary = summary(5.0, 1.0);
    let curve = [
        block(0.01, 20, 20, 1.25, 5.7),
        block(0.1, 10, 10, 5.0, 1.0),
        block(1.0, 5, 4, 5.2, 1.0),
        block(10.0, 1, 1, 8.0, 0.0),
    ];
    assert_eq!(judge(&summary, 5.0).choose(&curve), Some(1));
}

#[test]
fn blocks_that_chance_would_give_are_noise() {
    let summary = summary(0.0, 1.0);
    let curve =
        [block(0.1, 10, 10, 0.9, 0.9), block(1.0, 3, 3, 2.0, 0.5), block(10.0, 1, 1, 4.0, 0.0)];
    assert_eq!(judge(&summary, 0.0).choose(&curve), None);
}

#[test]
fn a_support_that_holds_for_many_thetas_takes_the_one_of_middling_pressure() {
    let summary = summary(5.0, 1.0);
    let curve = [0.015, 0.05, 0.15, 0.5].map(|theta| block(theta, 10, 10, 5.0, 1.0));
    assert_eq!(judge(&summary, 5.0).choose(&curve), Some(2));
}

#[test]
fn a_wide_block_is_preferred_to_a_larger_single_line() {
    let summary = summary(5.0, 1.0);
    let curve = [block(0.1, 10, 10, 5.0, 1.0), block(1.0, 1, 40, 9.0, 0.0)];
    assert!(curve[1].largeness > curve[0].largeness);
    assert_eq!(judge(&summary, 5.0).choose(&curve), Some(0));
}

#[test]
fn only_a_block_that_fills_its_lines_needs_no_test() {
    let whole = block(0.1, 10, 10, 5.0, 0.0);
    assert!(judge(&summary(5.0, 0.0), 5.0).needs_no_test(&whole));
    assert!(!judge(&summary(5.0, 0.0), 5.0).needs_no_test(&block(0.1, 10, 5, 5.0, 0.0)));
    assert!(!judge(&summary(5.0, 1.0), 5.0).needs_no_test(&whole));
}

#[test]
fn a_block_of_the_same_level_is_stronger_for_being_larger() {
    let summary = summary(5.0, 1.0);
    let strength = |side| judge(&summary, 5.0).strength(&block(0.1, side, side, 5.0, 1.0));
    assert!(strength(10) > 2.0 * strength(4));
}

#[test]
fn the_rate_is_largeness_over_averaging_up_to_a_limit() {
    assert_eq!(rate(3.0, 25.0), 0.75);
    assert_eq!(rate(5.0, 25.0), super::tuning::MOST_RATE);
}
