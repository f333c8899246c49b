//! Finds the lines that are unlike all the others, by their numbers and their names together.

use laros_table::choice::Side;
use rayon::prelude::*;

use super::block::{Block, median, spaced};
use super::finding::Finding;
use super::words::{Heading, Peers, heading};

/// The most lines that are odd in one way. More are a part of the data.
const MOST_ODD: usize = 8;
/// How far from the table's edge a name with a common meaning counts.
const REACH: usize = 12;
/// Up to this many lines, every name is looked at.
const MOST_NAMES: usize = 2000;
/// Fewer numbers may well be in order, or whole, by chance.
const BY_DESIGN: usize = 8;

/// How many times larger than all others a line with nothing to vouch for it has to be.
const LARGER: f64 = 30.0;
/// Beyond these ratios, neither a deep sample nor an abundant gene is likely.
const DEEPEST_COLUMN: f64 = 500.0;
const RICHEST_ROW: f64 = 3000.0;

/// What a line's sample says about it.
#[derive(Clone, Copy, Default)]
struct Profile {
    numbers: usize,
    nonzero: usize,
    fractions: usize,
    /// The geometric mean of the magnitudes that are not zero.
    level: f64,
}

impl Profile {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut profile = Self::default();
        // The bits of a positive number are its logarithm to within 6 %, up to scale and offset.
        let mut bits = 0;
        for value in values.filter(|value| value.is_finite()).map(f64::abs) {
            profile.numbers += 1;
            profile.nonzero += usize::from(value > 0.0);
            profile.fractions += usize::from(value < 1e15 && value != value as i64 as f64);
            bits += value.to_bits() >> 16;
        }
        Self { level: f64::from_bits((bits / profile.nonzero.max(1) as u64) << 16), ..profile }
    }

    fn is_full(&self) -> bool {
        self.nonzero > 0 && 4 * self.nonzero >= 3 * self.numbers
    }
}

struct Survey<'a> {
    block: &'a Block<'a>,
    profiles: Vec<Profile>,
    peers: Peers,
}

/// Each line is in one finding at most.
pub fn find(block: &Block) -> Vec<Finding> {
    let profile = |line| Profile::of(block.sampled(line));
    let profiles = (0..block.len()).into_par_iter().map(profile).collect();
    let survey = Survey { block, profiles, peers: Peers::of(block) };
    let (sure, likely) = survey.headed();
    let (large, lesser): (Vec<_>, Vec<_>) =
        likely.iter().partition(|&&it| survey.towers(it, &likely));
    let headed = "named like a statistic or a position";
    let kinds = [
        ([sure, large].concat(), headed, true),
        (survey.larger(), "orders of magnitude larger than the others", true),
        (survey.axes(), "rising or falling steadily, like an axis", true),
        (survey.fractions(), "in fractions where the others are whole numbers", true),
        (lesser, headed, false),
    ];
    let mut seen = Vec::new();
    let finding = |(mut lines, reason, is_grave): (Vec<usize>, &str, bool)| {
        lines.retain(|line| !seen.contains(line));
        seen.extend_from_slice(&lines);
        Finding::of(block, lines, reason).map(|finding| Finding { is_grave, ..finding })
    };
    kinds.into_iter().filter_map(finding).collect()
}

impl Survey<'_> {
    /// The lines whose names can only be of a statistic or a position, and those that probably are.
    fn headed(&self) -> (Vec<usize>, Vec<usize>) {
        let Self { block, peers, .. } = self;
        let count = block.len();
        let named = block.edges(if count <= MOST_NAMES { count } else { REACH });
        let named =
            named.filter_map(|line| Some((line, heading(block.name(line), block.lines.side)?)));
        let mut sure = Vec::new();
        let mut words = Vec::new();
        let mut likely = Vec::new();
        for (line, heading) in named.filter(|_| !peers.are_terms) {
            let is_at_edge = line < REACH || line + REACH >= count;
            match heading {
                Heading::Sure(word) => {
                    sure.push(line);
                    words.push(word);
                }
                Heading::Likely if is_at_edge && !peers.has_symbol(block.name(line)) => {
                    likely.push(line);
                }
                Heading::Likely => {}
            }
        }
        // One statistic for each of many comparisons is a matrix like any other.
        let looked_at = if count <= MOST_NAMES { count } else { 2 * REACH };
        if sure.len() == looked_at && words.iter().all(|word| *word == words[0]) {
            sure.clear();
        }
        // Lengths and weights are the data of a table of measurements, but not beside samples.
        let others = (0..count).filter(|line| !sure.contains(line) && !likely.contains(line));
        let others: Vec<&str> = others.take(64).map(|line| block.name(line)).collect();
        let numbered = others.iter().filter(|name| name.contains(|it: char| it.is_ascii_digit()));
        if others.len() < 2 || 2 * numbered.count() <= others.len() {
            let are_few = 3 * likely.len() <= count;
            likely.retain(|&line| are_few && !self.follows_others(line));
        }
        (sure, likely)
    }

    /// Whether a line is several times the size of all that are not among `suspects`.
    fn towers(&self, line: usize, suspects: &[usize]) -> bool {
        let mut others = (0..self.block.len()).filter(|other| !suspects.contains(other));
        others.all(|other| self.profiles[line].level > 5.0 * self.profiles[other].level)
    }

    /// The few lines that stand far above all the rest, at nearly every position.
    fn larger(&self) -> Vec<usize> {
        let level = |line: usize| self.profiles[line].level;
        let mut top: Vec<usize> = (0..self.block.len()).filter(|&line| level(line) > 0.0).collect();
        let most = (top.len() / 3).min(MOST_ODD);
        if most == 0 {
            return Vec::new();
        }
        let falling = |a: &usize, b: &usize| level(*b).total_cmp(&level(*a)).then(a.cmp(b));
        top.select_nth_unstable_by(most, falling);
        top[..most].sort_by(falling);
        let gap = (1..=most).rfind(|&k| level(top[k - 1]) >= LARGER * level(top[k]));
        let Some(gap) = gap else { return Vec::new() };
        let rest = level(top[gap]);
        let stands_out = |&line: &usize| {
            let above = self.block.sampled(line).filter(|value| value.abs() > 3.0 * rest).count();
            let profile = &self.profiles[line];
            profile.numbers > 1
                && 4 * above >= 3 * profile.numbers
                && profile.level >= self.ratio_needed(line) * rest
        };
        top[..gap].iter().copied().filter(stands_out).collect()
    }

    /// The more a line resembles the others in name and in course, the larger it may be.
    fn ratio_needed(&self, line: usize) -> f64 {
        let (usual, most) = match self.block.lines.side {
            // Columns that outnumber the rows are rather genes than samples.
            Side::Columns if self.block.len() > self.block.across.places.len() => {
                (LARGER, RICHEST_ROW)
            }
            Side::Columns => (LARGER, DEEPEST_COLUMN),
            Side::Rows => (3.0 * LARGER, RICHEST_ROW),
        };
        let name = self.block.name(line);
        let by_name = match self.peers.are_numbered {
            _ if self.block.lines.names.is_none() || self.peers.include(name) => f64::INFINITY,
            true => 1.0,
            false => 3.0,
        };
        let by_course = if self.follows_others(line) { 10.0 } else { 1.0 };
        most.min(usual * by_name * by_course)
    }

    fn axes(&self) -> Vec<usize> {
        let block = self.block;
        let is_ordered = |line: &usize| {
            let values = block.sampled(*line).filter(|value| value.is_finite());
            values.clone().is_sorted() || values.map(|value| -value).is_sorted()
        };
        let is_varied = |line: &usize| self.profiles[*line].nonzero > 0;
        let others: Vec<usize> = spaced(block.len(), 32).filter(is_varied).collect();
        if 2 * others.iter().filter(|line| is_ordered(line)).count() >= others.len() {
            return Vec::new();
        }
        let strangers = block.edges(3).filter(|&line| !self.peers.include(block.name(line)));
        strangers.filter(is_ordered).filter(|&line| is_axis(&block.whole(line), false)).collect()
    }

    fn fractions(&self) -> Vec<usize> {
        let lines = 0..self.block.len();
        let odd = lines.clone().filter(|&line| self.profiles[line].fractions > 0);
        let odd: Vec<usize> = odd.take(MOST_ODD + 1).collect();
        let counts =
            lines.filter(|&it| self.profiles[it].fractions == 0 && self.profiles[it].nonzero > 0);
        let is_fractional = |&line: &usize| {
            let profile = &self.profiles[line];
            profile.is_full() && 2 * profile.fractions > profile.nonzero
        };
        let is_odd = self.block.positions() > BY_DESIGN / 2
            && odd.len() <= MOST_ODD
            && counts.count() >= odd.len().max(3)
            && odd.iter().all(is_fractional);
        // One sample of a study may have been scaled, or imputed.
        let is_sample = |line: usize| {
            let level = self.profiles[line].level;
            let others = || self.profiles.iter().filter(|it| it.fractions == 0).map(|it| it.level);
            let is_amid = || others().any(|it| it >= level) && others().any(|it| it <= level);
            match self.block.name(line) {
                name if name.is_empty() || self.peers.include(name) => {
                    is_amid() || self.follows_others(line)
                }
                _ => !self.peers.are_numbered && self.follows_others(line),
            }
        };
        odd.into_iter().filter(|&line| is_odd && !is_sample(line)).collect()
    }

    /// Whether a line is high where the others are, as a sample is: Spearman's ρ is above a half.
    fn follows_others(&self, line: usize) -> bool {
        let block = self.block;
        let others =
            spaced(block.len(), 64).filter(|&it| it != line && self.profiles[it].level > 0.0);
        let usual = |position: usize| {
            let scaled = others.clone().map(|it| block.at(position)[it] / self.profiles[it].level);
            scaled.filter(|value| value.is_finite()).sum::<f64>()
        };
        let pairs = block.sampled(line).enumerate().filter(|it| it.1.is_finite());
        let (own, usual): (Vec<f64>, Vec<f64>) =
            pairs.map(|(at, value)| (value, usual(at))).unzip();
        let (own, usual) = (centred_ranks(&own), centred_ranks(&usual));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        own.len() >= BY_DESIGN
            && dot(&own, &usual) > 0.5 * (dot(&own, &own) * dot(&usual, &usual)).sqrt()
    }
}

/// For each value, how many are below it less how many are above.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let rank = |a: &f64| values.iter().map(|b| f64::from(i8::from(b < a) - i8::from(b > a))).sum();
    values.iter().map(rank).collect()
}

/// Whether `values` rise or fall as an axis does, and not as sorted measurements do, whose steps
/// are mostly small. If `is_even` is asked for, nearly all steps must be alike.
pub fn is_axis(values: &[f64], is_even: bool) -> bool {
    let [first, .., last] = values else { return false };
    let mean = (last - first) / (values.len() - 1) as f64;
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]) / mean);
    values.len() >= BY_DESIGN
        && steps.clone().all(|step| step > 0.0)
        && match is_even {
            true => 10 * steps.filter(|step| (step - 1.0).abs() > 0.25).count() < values.len(),
            false => median(steps) > 0.55,
        }
}
