//! Whether an annotation holds categories, numbers, or nothing that could be tested.

use std::collections::HashMap;

use laros_table::Values;
use laros_table::wording::quoted;

use crate::cells::{is_missing, numbers, texts};

/// More values than these are rather names than categories, and would swamp a result.
const MOST_CATEGORIES: usize = 1000;
/// So few distinct whole numbers are codes, whatever their size: doses, plates or years.
const FEW_CODES: usize = 5;
/// Whole numbers up to this are codes, even with gaps among them.
const SMALL_CODE: f64 = 20.0;
/// Whole numbers that count from 0 or 1 are cluster ids up to this, and beyond it ages or counts.
const LARGEST_CODE: f64 = 60.0;
/// Whole numbers under a name that ends in one of these words are always codes.
const NAMES_OF_CODES: [&str; 6] = ["id", "batch", "cluster", "clusters", "leiden", "louvain"];
/// Numbers that differ by less than this share are one number, rounded in single precision.
const ROUNDING: f64 = 1e-6;

/// An annotation that can be tested.
pub enum Variable {
    Category(Category),
    /// NaN is missing.
    Number(Vec<f64>),
}

pub struct Category {
    /// In natural order, so that cluster 2 comes before cluster 10.
    pub values: Vec<String>,
    /// The number of columns that have each value.
    pub sizes: Vec<usize>,
    /// Each column's place among the values.
    pub codes: Vec<Option<usize>>,
}

impl Variable {
    /// `None` for an identifier or a constant.
    pub fn of(name: &str, values: &Values) -> Option<Self> {
        match numbers(values) {
            Some(numbers) if !are_codes(name, &numbers) => {
                (varies(&numbers) && !count_the_lines(&numbers)).then_some(Self::Number(numbers))
            }
            _ => {
                let category = Category::of(&texts(values));
                let is_usable = (2..=MOST_CATEGORIES).contains(&category.values.len());
                (is_usable && !category.identifies()).then_some(Self::Category(category))
            }
        }
    }

    /// What looks like a slip of the pen among the `values` that this was made of.
    pub fn doubt(&self, values: &Values) -> Option<String> {
        match self {
            Self::Number(numbers) => {
                let is_word = |&line: &usize| numbers[line].is_nan();
                let mut words =
                    (0..numbers.len()).filter(is_word).filter_map(|line| values.text(line));
                let word = words.find(|word| !is_missing(word.trim()))?;
                Some(format!("is taken for numbers, without such values as {}", quoted(word)))
            }
            Self::Category(category) => {
                let mut seen = HashMap::new();
                category.values.iter().find_map(|value| {
                    let other = seen.insert(value.to_lowercase().replace([' ', '.'], ""), value)?;
                    Some(format!("has both {} and {}", quoted(other), quoted(value)))
                })
            }
        }
    }
}

impl Category {
    pub fn of(texts: &[String]) -> Self {
        let mut sizes = HashMap::<&str, usize>::new();
        for text in texts.iter().filter(|text| !is_missing(text)) {
            *sizes.entry(text).or_default() += 1;
        }
        let mut sorted: Vec<_> = sizes.into_iter().collect();
        sorted.sort_unstable_by(|a, b| natord::compare(a.0, b.0).then(a.0.cmp(b.0)));
        let places: HashMap<_, _> = sorted.iter().map(|&(value, _)| value).zip(0..).collect();
        Self {
            values: sorted.iter().map(|&(value, _)| value.to_owned()).collect(),
            sizes: sorted.iter().map(|&(_, size)| size).collect(),
            codes: texts.iter().map(|text| places.get(text.as_str()).copied()).collect(),
        }
    }

    /// The number of columns that have a value.
    pub fn known(&self) -> usize {
        self.sizes.iter().sum()
    }

    /// Whether most columns have a value to themselves.
    pub fn identifies(&self) -> bool {
        2 * self.sizes.iter().filter(|&&size| size == 1).count() > self.known()
    }

    /// How many of `columns` have each value.
    pub fn overlaps(&self, columns: &[usize]) -> Vec<usize> {
        let mut overlaps = vec![0; self.values.len()];
        columns
            .iter()
            .filter_map(|&column| self.codes[column])
            .for_each(|code| overlaps[code] += 1);
        overlaps
    }
}

fn distinct(numbers: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<_> = numbers.iter().copied().filter(|number| !number.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.dedup();
    sorted
}

fn are_whole(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_nan() || number.fract() == 0.0)
}

/// Whether these numbers name groups rather than measure anything.
fn are_codes(name: &str, numbers: &[f64]) -> bool {
    if !are_whole(numbers) {
        return false;
    }
    let last_word = name.rsplit(|it: char| !it.is_alphanumeric()).next().unwrap_or(name);
    if NAMES_OF_CODES.iter().any(|word| word.eq_ignore_ascii_case(last_word)) {
        return true;
    }
    let codes = distinct(numbers);
    let (Some(&low), Some(&high)) = (codes.first(), codes.last()) else { return true };
    let known = numbers.iter().filter(|number| !number.is_nan()).count();
    // Clustering gives −1 to what it leaves out.
    let are_small = low >= -1.0 && high <= SMALL_CODE;
    let are_counted = low.abs() <= 1.0 && high <= LARGEST_CODE.min(1.25 * codes.len() as f64);
    2 * codes.len() <= known && (codes.len() <= FEW_CODES || are_small || are_counted)
}

/// Whether they are consecutive whole numbers, each once: an index.
fn count_the_lines(numbers: &[f64]) -> bool {
    are_whole(numbers) && {
        let sorted = distinct(numbers);
        sorted.len() == numbers.len() && sorted.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }
}

pub fn varies(numbers: &[f64]) -> bool {
    let finite = numbers.iter().copied().filter(|number| number.is_finite());
    let low = finite.clone().fold(f64::INFINITY, f64::min);
    let high = finite.fold(f64::NEG_INFINITY, f64::max);
    high - low > ROUNDING * low.abs().max(high.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind(name: &str, value: impl Fn(usize) -> String) -> &'static str {
        match Variable::of(name, &Values::Text((0..200).map(value).collect())) {
            Some(Variable::Category(_)) => "category",
            Some(Variable::Number(_)) => "number",
            None => "neither",
        }
    }

    #[test]
    fn cluster_ids_are_categories_and_ages_are_numbers() {
        assert_eq!(kind("x", |j| (j % 35).to_string()), "category");
        assert_eq!(kind("x", |j| format!("{}.0", 2019 + j % 3)), "category");
        assert_eq!(kind("donor_id", |j| (900 + 7 * (j % 30)).to_string()), "category");
        assert_eq!(kind("x", |j| (25 + j % 35).to_string()), "number");
        assert_eq!(kind("x", |j| format!("{},5", j % 3)), "number");
        assert_eq!(
            kind("x", |j| if j < 9 { "n.d.".into() } else { (j * j).to_string() }),
            "number"
        );
    }

    #[test]
    fn identifiers_and_constants_are_passed_over() {
        assert_eq!(kind("x", |j| format!("cell{j}")), "neither");
        assert_eq!(kind("x", |j| (j + 1).to_string()), "neither");
        assert_eq!(kind("sample id", |j| (j * j).to_string()), "neither");
        assert_eq!(kind("x", |j| if j < 50 { "NA" } else { "human" }.into()), "neither");
        assert_eq!(kind("x", |_| "0.5".into()), "neither");
        assert_eq!(kind("x", |_| String::new()), "neither");
    }
}
