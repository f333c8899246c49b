//! Seeded matrices for the tests.

#![allow(dead_code, reason = "each test file uses a part")]

use std::ops::Range;

use laros::{Data, Extraction, faer::Mat};
use proptest::test_runner::{Config, RngSeed};

/// The same few `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    /// From [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * (1.0 - self.uniform()).ln()).sqrt();
        radius * (std::f64::consts::TAU * self.uniform()).cos()
    }

    pub fn sign(&mut self) -> f64 {
        (self.uniform() - 0.5).signum()
    }

    pub fn poisson(&mut self, mean: f64) -> f64 {
        let mut product = 1.0;
        let arrives = |_: &u32| {
            product *= self.uniform();
            product > (-mean).exp()
        };
        (0..).take_while(arrives).count() as f64
    }

    pub fn permutation(&mut self, count: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..count).collect();
        (1..count).for_each(|k| order.swap(k, (self.uniform() * (k + 1) as f64) as usize));
        order
    }

    pub fn matrix(&mut self, rows: usize, columns: usize, entry: fn(&mut Self) -> f64) -> Mat<f64> {
        Mat::from_fn(rows, columns, |_, _| entry(self))
    }
}

pub type Block = (Range<usize>, Range<usize>);

/// Three blocks of unequal sizes in a 90 × 60 matrix. The first two share columns.
pub const BLOCKS: [Block; 3] = [(0..24, 0..16), (30..48, 11..24), (60..72, 40..50)];

/// Adds [`BLOCKS`] to `matrix`, with weights near `level` and, if `signed`, random signs.
pub fn plant(mut matrix: Mat<f64>, level: f64, signed: bool, random: &mut Random) -> Mat<f64> {
    let mut weight = || (0.9 + 0.2 * random.uniform()) * if signed { random.sign() } else { 1.0 };
    for (rows, columns) in BLOCKS {
        let v: Vec<_> = columns.map(|j| (j, weight())).collect();
        for (i, u) in rows.map(|i| (i, weight())) {
            v.iter().for_each(|&(j, v)| matrix[(i, j)] += level * u * v);
        }
    }
    matrix
}

/// [`BLOCKS`] at five standard deviations of Gaussian noise.
pub fn planted(seed: u64, signed: bool) -> Mat<f64> {
    let mut random = Random(seed);
    plant(random.matrix(90, 60, Random::normal), 5.0, signed, &mut random)
}

/// The rows and columns of each feature, in the order found.
pub fn supports(found: &Extraction) -> Vec<(Vec<usize>, Vec<usize>)> {
    found.features.iter().map(|feature| (feature.rows.clone(), feature.columns.clone())).collect()
}

/// Whether the features are exactly [`BLOCKS`], in any order.
pub fn are_the_blocks(found: &Extraction) -> bool {
    let mut supports = supports(found);
    supports.sort();
    supports == BLOCKS.map(|(rows, columns)| (rows.collect(), columns.collect()))
}

/// The entries of `matrix` that are not zero, stored sparsely.
pub fn sparse(matrix: &Mat<f64>) -> Data<'static> {
    let (mut rows, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
    Data::from(matrix).for_each_entry(|row, column, value| {
        if value != 0.0 {
            rows.push(row as u32);
            columns.push(column as u32);
            values.push(value);
        }
    });
    Data::from_triplets(matrix.nrows(), matrix.ncols(), &rows, &columns, &values).unwrap()
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    let size = expected.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    assert_eq!(actual.len(), expected.len());
    for (a, b) in actual.iter().zip(expected) {
        assert!((a - b).abs() <= tolerance * size, "{a} is not {b}");
    }
}
