//! Finds the lines that are the sum or the mean of a run of others, from the numbers alone.
//!
//! A line has to agree with its run to the digits that were printed. That can also be chance: in
//! small counts, or in a table of low rank, whose positions all repeat one coincidence. So the
//! agreement is weighed in bits against the number of guesses, and the run must have some rank.

use std::cell::OnceCell;
use std::collections::HashSet;

use rayon::prelude::*;

use super::block::{Block, median, spaced};
use super::finding::Finding;
use super::run::{PROBES, Run, STORED, Terms};
use super::words::is_summary;

/// The pairs of a line and a run that are tried: every run of 100 lines, and fewer of more.
const GUESSES: usize = 1_000_000;
/// A run may always start or end this many lines from the edge.
const LEAST_REACH: usize = 3;
/// The odds against chance that a line needs, in bits. Each halves the false alarms.
const MARGIN: f64 = 12.0;
/// One position in this many may disagree, as a row of classes or of deviations would.
const POSITIONS_PER_MISS: usize = 12;
/// The error of four significant digits, relative to the line.
const PRINTED: f64 = 5e-4;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sum,
    Mean,
}

struct Search<'a> {
    block: &'a Block<'a>,
    /// The fullest first, since those tell the most.
    positions: Vec<usize>,
    /// For each of them, the terms before each bound at which a run may start or end.
    before: Vec<Vec<Terms>>,
    /// The last digit to which each line was printed.
    steps: Vec<f64>,
    runs: Vec<Run>,
}

pub fn find(block: &Block) -> Vec<Finding> {
    let search = Search::new(block);
    let kind_of = |line| Some((line, search.kind_of(line)?));
    let found: Vec<_> = (0..block.len()).into_par_iter().filter_map(kind_of).collect();
    let noun = block.lines.side.noun();
    let finding = |(kind, word)| {
        let lines = found.iter().filter(|it| it.1 == kind).map(|it| it.0);
        Finding::of(block, lines, format!("the {word} of other {noun}s"))
    };
    [(Kind::Sum, "sum"), (Kind::Mean, "mean")].into_iter().filter_map(finding).collect()
}

impl<'a> Search<'a> {
    fn new(block: &'a Block<'a>) -> Self {
        let count = block.len();
        let reach = (GUESSES / count).isqrt().max(LEAST_REACH);
        let mut positions: Vec<usize> = (0..block.positions()).collect();
        positions.sort_by_cached_key(|&position| {
            let cells = block.at(position);
            spaced(count, 64).filter(|&line| cells[line] == 0.0 || cells[line].is_nan()).count()
        });
        let bounds: Vec<_> = (0..=count).filter(|&at| at < reach || at + reach > count).collect();
        let terms_before = |&position: &usize| {
            let spans = bounds.windows(2).map(|pair| &block.at(position)[pair[0]..pair[1]]);
            let running = spans.scan(Terms::default(), |terms, span| {
                *terms = span.iter().fold(*terms, |terms, &value| terms.with(value, 1.0));
                Some(*terms)
            });
            [Terms::default()].into_iter().chain(running).collect::<Vec<_>>()
        };
        let before: Vec<_> = positions.par_iter().map(terms_before).collect();
        let step = |line| last_digit(positions.iter().take(16).map(|&it| block.at(it)[line]));
        let steps: Vec<f64> = (0..count).into_par_iter().map(step).collect();

        let mut runs = Vec::new();
        for (first, &start) in bounds.iter().enumerate() {
            // Beyond the first hundred lines, only the runs across the table are worth their time.
            let is_tried = |end: usize| reach >= count || start < reach && end + reach > count;
            let ends = bounds.iter().enumerate().filter(|it| *it.1 >= start + 2 && is_tried(*it.1));
            for (last, &end) in ends {
                let probes = std::array::from_fn(|k| {
                    let before = &before[k.min(before.len() - 1)];
                    before[last].plus(before[first], -1.0)
                });
                let step = median(spaced(end - start, 3).map(|k| steps[start + k]));
                runs.push(Run::new(start..end, (first, last), step, probes));
            }
        }
        Self { block, positions, before, steps, runs }
    }

    /// How far `value` may be off from the printing of `line`.
    fn error(&self, line: usize, value: f64) -> f64 {
        0.51 * self.steps[line] + PRINTED * value.abs()
    }

    fn kind_of(&self, line: usize) -> Option<Kind> {
        let probes: [f64; PROBES] = std::array::from_fn(|k| {
            self.block.at(self.positions[k.min(self.positions.len() - 1)])[line]
        });
        // A sum or a mean is well above its last digit where the others are fullest.
        let probes = probes.map(|it| if it.abs() > self.steps[line] { it } else { f64::NAN });
        if probes.iter().all(|probe| probe.is_nan()) {
            return None;
        }
        let is_named = OnceCell::new();
        let errors = probes.map(|value| self.error(line, value));
        self.runs.iter().filter(|run| run.may_give(probes, errors)).find_map(|run| {
            // A line amid a few neighbours is their mean wherever the data is smooth.
            if run.lines.contains(&line) && 4 * run.lines.len() < 3 * self.block.len() {
                return None;
            }
            [Kind::Sum, Kind::Mean].into_iter().find(|&kind| {
                let guess = Guess { search: self, line, run, kind, is_named: &is_named };
                let agrees = |(&value, &terms): (&f64, &Terms)| {
                    let (expected, tolerance) = guess.expected(value, terms);
                    (value - expected).abs() <= tolerance
                };
                probes.iter().zip(&run.probes).any(agrees) && guess.holds()
            })
        })
    }
}

/// That `line` is the sum or the mean of the other lines of `run`.
struct Guess<'a> {
    search: &'a Search<'a>,
    line: usize,
    run: &'a Run,
    kind: Kind,
    is_named: &'a OnceCell<bool>,
}

impl Guess<'_> {
    fn is_named(&self) -> bool {
        *self.is_named.get_or_init(|| is_summary(self.search.block.name(self.line)))
    }

    fn others(&self) -> impl Iterator<Item = usize> + Clone {
        self.run.lines.clone().filter(|&other| other != self.line)
    }

    fn some_others(&self, most: usize) -> impl Iterator<Item = usize> + Clone {
        let lines = spaced(self.run.lines.len(), most).map(|k| self.run.lines.start + k);
        lines.filter(|&other| other != self.line)
    }

    /// What the line should be where it is `value` and the run has `terms`, and within how much.
    #[inline]
    fn expected(&self, value: f64, terms: Terms) -> (f64, f64) {
        let is_inside = self.run.lines.contains(&self.line);
        let terms = if is_inside { terms.with(value, -1.0) } else { terms };
        let share = if self.kind == Kind::Mean { terms.count.recip() } else { 1.0 };
        (
            share * terms.sum,
            self.search.error(self.line, value) + share * terms.error(self.run.step),
        )
    }

    fn holds(&self) -> bool {
        let Search { block, runs, .. } = self.search;
        let is_inside = self.run.lines.contains(&self.line);
        let count = self.run.lines.len() - usize::from(is_inside);
        let Some((bits, error)) = self.evidence().filter(|_| count >= 2) else { return false };
        if self.is_named() {
            return bits > 0.0;
        }
        let is_all = count + 1 == block.len();
        let guesses = block.len() * if is_all { 1 } else { runs.len() };
        // Beside `after`, `before` and `change` it is the change that was derived.
        let is_negative = |line| block.sampled(line).any(|value| value < 0.0);
        let is_ambiguous = count == 2
            && match self.kind {
                Kind::Sum => self.others().any(is_negative),
                Kind::Mean => is_inside,
            };
        let rank = if self.kind == Kind::Sum && is_all && count >= 5 { 1 } else { count.min(3) };
        bits >= MARGIN + (guesses as f64).log2() && !is_ambiguous && self.has_rank(rank, error)
    }

    /// How unlikely the agreement is by chance, in bits, and its largest error. `None` if it fails.
    fn evidence(&self) -> Option<(f64, f64)> {
        /// A guess that has no evidence after this many positions is given up.
        const PATIENCE: usize = 6;
        let Search { block, positions, before, steps, .. } = self.search;
        let mut seen = HashSet::new();
        let mut tried = 0;
        let mut misses = 0;
        let mut bits = 0.0;
        let mut largest = steps[self.line];
        for (&position, before) in positions.iter().zip(before) {
            let cells = block.at(position);
            let value = cells[self.line];
            let terms = before[self.run.bounds.1].plus(before[self.run.bounds.0], -1.0);
            let (expected, tolerance) = self.expected(value, terms);
            let error = (value - expected).abs();
            if !error.is_finite() || value == 0.0 && expected == 0.0 {
                continue;
            }
            tried += 1;
            misses += usize::from(error > tolerance);
            if misses > 1 + tried / POSITIONS_PER_MISS || tried > PATIENCE && bits == 0.0 {
                return None;
            }
            if error > tolerance
                || !seen.insert([value, cells[self.run.lines.start]].map(f64::to_bits))
            {
                continue;
            }
            // How far off the line would be if it were just another of the terms.
            let distance =
                |other: usize| Some((cells[other] - expected).abs()).filter(|it| it.is_finite());
            let spread = match self.kind {
                Kind::Sum => self.others().filter_map(distance).reduce(f64::min).unwrap_or(0.0),
                Kind::Mean => median(self.some_others(9).filter_map(distance)),
            };
            let window = steps[self.line].max(2.0 * error).max(STORED * value.abs());
            bits += (spread / window + f64::from(self.is_named())).log2().clamp(0.0, 16.0);
            largest = largest.max(error);
        }
        (misses <= tried / POSITIONS_PER_MISS).then_some((bits, largest))
    }

    /// Whether `rank` of the terms are independent by well more than `error`, by Gram and Schmidt.
    fn has_rank(&self, rank: usize, error: f64) -> bool {
        let block = self.search.block;
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let error = if self.kind == Kind::Sum { self.run.step } else { error.max(self.run.step) };
        let mut basis: Vec<Vec<f64>> = Vec::new();
        for other in self.some_others(24) {
            let finite = block.sampled(other).map(|it| if it.is_finite() { it } else { 0.0 });
            let mut rest: Vec<f64> = finite.collect();
            let size = dot(&rest, &rest).sqrt();
            for unit in &basis {
                let along = dot(&rest, unit);
                rest.iter_mut().zip(unit).for_each(|(value, unit)| *value -= along * unit);
            }
            let norm = dot(&rest, &rest).sqrt();
            if norm > error * (rest.len() as f64).sqrt() + PRINTED * size {
                basis.push(rest.iter().map(|value| value / norm).collect());
            }
        }
        basis.len() >= rank
    }
}

/// The power of ten, from 1 down to a millionth, of which all `values` are multiples; or else 0.
fn last_digit(values: impl Iterator<Item = f64>) -> f64 {
    let mut scale = 1.0;
    for value in values.filter(|value| value.is_finite()) {
        let is_multiple = |scaled: f64| {
            (scaled - (scaled + 0.5) as u64 as f64).abs() <= 1e-12 * scaled || scaled > 1e15
        };
        while !is_multiple(value.abs() * scale) {
            scale *= 10.0;
            if scale > 1e6 {
                return 0.0;
            }
        }
    }
    scale.recip()
}
