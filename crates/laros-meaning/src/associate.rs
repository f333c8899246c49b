//! Tests every feature against every annotation, as one family.

use laros::Feature;
use rayon::prelude::*;

use crate::ranks::Ranking;
use crate::variable::{Category, Variable};
use crate::{Association, Evidence, Link, Share, tails};

/// Fewer columns than these fall in perfect order by chance too often for Student's t to hold.
const LEAST_PAIRS: usize = 5;

/// A feature, with the score of every column: its projection, or else its significance.
pub struct Scored<'a> {
    pub columns: &'a [usize],
    pub scores: Vec<f64>,
    ranking: Ranking,
}

impl<'a> Scored<'a> {
    pub fn new(feature: &'a Feature, columns: usize) -> Self {
        let mut scores = feature.scores.clone();
        if scores.is_empty() {
            scores = vec![0.0; columns];
            feature.columns.iter().zip(&feature.v).for_each(|(&column, &v)| scores[column] = v);
        }
        Self { columns: &feature.columns, ranking: Ranking::of(&scores), scores }
    }
}

/// A test before its correction: the feature, how it goes with the annotation, and ln p.
type Test = (usize, Link, f64);

/// The associations of each feature, in the order of the `variables`.
pub fn associate(features: &[Scored], variables: &[(&str, Variable)]) -> Vec<Vec<Association>> {
    let tests = variables.par_iter().flat_map_iter(|(name, variable)| {
        let tests = match variable {
            Variable::Category(category) => against_category(features, category),
            Variable::Number(numbers) => against_number(features, numbers),
        };
        tests.into_iter().map(move |test| (*name, test))
    });
    let tests: Vec<_> = tests.collect();
    let ln_p: Vec<_> = tests.iter().map(|(_, (.., ln_p))| *ln_p).collect();
    let mut associations = vec![Vec::new(); features.len()];
    for ((name, (feature, link, _)), evidence) in tests.into_iter().zip(Evidence::of_family(&ln_p))
    {
        associations[feature].push(Association { annotation: name.into(), link, evidence });
    }
    associations
}

fn against_category(features: &[Scored], category: &Category) -> Vec<Test> {
    let known = category.known();
    let mut tests = Vec::new();
    for (number, feature) in features.iter().enumerate() {
        let overlaps = category.overlaps(feature.columns);
        let members: usize = overlaps.iter().sum();
        for ((value, &size), overlap) in category.values.iter().zip(&category.sizes).zip(overlaps) {
            let precision = overlap as f64 / members.max(1) as f64;
            let recall = overlap as f64 / size as f64;
            let share = Share { value: value.clone(), overlap, precision, recall };
            let ln_p = tails::hypergeometric(overlap, size, members, known);
            tests.push((number, Link::Category(share), ln_p));
        }
    }
    tests
}

fn against_number(features: &[Scored], numbers: &[f64]) -> Vec<Test> {
    let ranks = Ranking::of(numbers).among(|_| true);
    let test = |(number, feature): (usize, &Scored)| {
        let (rho, pairs) = ranks.correlation(&feature.ranking.among(|column| ranks.has(column)))?;
        (pairs >= LEAST_PAIRS)
            .then(|| (number, Link::Number { rho }, tails::correlation(rho, pairs)))
    };
    features.iter().enumerate().filter_map(test).collect()
}
