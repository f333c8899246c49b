//! The rows or the columns of the overview, sorted by their features and gathered into bins.

use std::collections::BTreeMap;

use laros::Feature;

/// Bins on a side for the lines that are in a feature: more are sharper, and make a larger page.
const MEMBER_BINS: usize = 320;
/// The lines in no feature get half as many bins as the others, and at least these.
const LEAST_REST_BINS: usize = 40;
/// The lines that a feature brings in get at least these bins, so that a small one stays visible.
const LEAST_FEATURE_BINS: usize = 4;

/// The first of some adjacent bins, and their number.
pub type Run = (usize, usize);

/// The rows or the columns, in the order of the picture.
///
/// Lines in no feature are only counted, so a shape that a file merely claims costs nothing.
pub struct Bins {
    /// The bin of each line that is in a feature.
    of: BTreeMap<usize, usize>,
    /// The number of lines in each bin.
    pub sizes: Vec<usize>,
    /// The first of the bins, all at the end, that hold the other lines in their own order.
    rest: usize,
}

impl Bins {
    pub fn new(
        length: usize,
        features: &[Feature],
        side: fn(&Feature) -> (&[usize], &[f64]),
    ) -> Self {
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

    pub fn of_each_line(&self) -> Vec<usize> {
        let mut others = filled(&self.sizes, self.rest);
        let lines = 0..self.sizes.iter().sum();
        lines.filter_map(|line| self.of.get(&line).copied().or_else(|| others.next())).collect()
    }

    /// The bins that `lines` fill at least by half, or failing those, the ones they fill best.
    pub fn runs(&self, lines: &[usize]) -> Vec<Run> {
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
