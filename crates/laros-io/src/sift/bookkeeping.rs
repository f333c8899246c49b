//! Lines of whole numbers that measure nothing: the codes of classes, and an old index.

use std::collections::HashSet;

use laros_table::choice::Side;

use super::block::Block;
use super::finding::Finding;
use super::words::{Peers, is_class, is_index};

/// How far from the table's edge such a line is looked for.
const REACH: usize = 4;
const MOST_CLASSES: usize = 100;
/// Fewer numbers may well be consecutive by chance.
const COUNTED_BY_DESIGN: usize = 6;

pub fn find(block: &Block) -> Vec<Finding> {
    let peers = Peers::of(block);
    let is_whole = |&line: &usize| block.sampled(line).all(|it| it.is_nan() || it.fract() == 0.0);
    let whole: Vec<usize> = block.edges(REACH).filter(is_whole).collect();
    let holds_classes = |&line: &usize| {
        is_class(block.name(line)) && !peers.are_terms && are_codes(&block.whole(line))
    };
    let counts_rows = |&line: &usize| {
        let name = block.name(line);
        let rises = block.sampled(line).is_sorted_by(|a, b| a < b);
        let is_counter = || {
            let numbers = block.whole(line);
            let follow = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
            numbers.len() >= COUNTED_BY_DESIGN && follow && matches!(numbers[0], 0.0 | 1.0)
        };
        block.lines.side == Side::Columns
            && block.lines.names.is_some()
            && block.across.names.is_some()
            && (is_index(name, rises && peers.are_numbered)
                || rises && line < REACH && !peers.include(name) && is_counter())
    };
    let classes =
        Finding::of(block, whole.iter().copied().filter(holds_classes), "a list of classes");
    let others = whole.iter().copied().filter(|line| !holds_classes(line));
    let indices = Finding::of(block, others.filter(counts_rows), "a numbering of the rows");
    classes.map(|it| Finding { holds_classes: true, ..it }).into_iter().chain(indices).collect()
}

fn are_codes(numbers: &[f64]) -> bool {
    let codes: HashSet<i64> = numbers.iter().map(|&number| number as i64).collect();
    numbers.iter().all(|number| number.fract() == 0.0 && number.abs() <= MOST_CLASSES as f64)
        && 4 * codes.len() <= 3 * numbers.len()
}
