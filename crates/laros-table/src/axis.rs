//! What is known about the rows of a matrix, or about its columns.

use std::collections::HashMap;

/// The labels and annotations of the rows, or of the columns. Each has an entry for every line.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// The names of the lines. They may repeat or be empty.
    pub labels: Option<Vec<String>>,
    /// Whatever else is known about them.
    pub annotations: Vec<Annotation>,
}

/// One fact about each line, such as a sample's diagnosis or a gene's length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Annotation {
    /// What the fact is called.
    pub name: String,
    /// Its value for each line.
    pub values: Values,
}

/// The values of an [`Annotation`], in the type that their source gave them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Text, which may spell numbers. An empty string is missing.
    Text(Vec<String>),
    /// Numbers. NaN is missing.
    Numbers(Vec<f64>),
    /// Values that the source declares to be categories.
    Categories {
        /// The name of each category.
        levels: Vec<String>,
        /// For each line its place among `levels`, or `None` if it is missing.
        codes: Vec<Option<u32>>,
    },
}

impl Axis {
    /// An axis with these labels, and no annotations.
    pub fn new(labels: Option<Vec<String>>) -> Self {
        Self { labels, annotations: Vec::new() }
    }

    /// The given `lines`, in the given order.
    ///
    /// # Panics
    ///
    /// If one is out of range.
    pub fn select(&self, lines: &[usize]) -> Self {
        Self {
            labels: self.labels.as_deref().map(|labels| picked(labels, lines)),
            annotations: self.annotations.iter().map(|fact| fact.select(lines)).collect(),
        }
    }
}

impl Annotation {
    /// An annotation of this name.
    pub fn new(name: impl Into<String>, values: Values) -> Self {
        Self { name: name.into(), values }
    }

    fn select(&self, lines: &[usize]) -> Self {
        let values = match &self.values {
            Values::Text(texts) => Values::Text(picked(texts, lines)),
            Values::Numbers(numbers) => Values::Numbers(picked(numbers, lines)),
            Values::Categories { levels, codes } => {
                Values::Categories { levels: levels.clone(), codes: picked(codes, lines) }
            }
        };
        Self::new(&self.name, values)
    }
}

#[doc(hidden)]
#[allow(clippy::len_without_is_empty)]
impl Values {
    /// Categories in the order in which they first come. An empty text is missing.
    pub fn categories(texts: &[String]) -> Self {
        let mut levels = Vec::new();
        let mut places = HashMap::new();
        let mut code = |text| {
            *places.entry(text).or_insert_with(|| {
                levels.push(String::clone(text));
                levels.len() as u32 - 1
            })
        };
        let codes = texts.iter().map(|text| (!text.is_empty()).then(|| code(text))).collect();
        Self::Categories { levels, codes }
    }

    /// The number of lines.
    pub fn len(&self) -> usize {
        match self {
            Self::Text(texts) => texts.len(),
            Self::Numbers(numbers) => numbers.len(),
            Self::Categories { codes, .. } => codes.len(),
        }
    }

    /// The text or the category of a line, unless it is missing or a number.
    pub fn text(&self, line: usize) -> Option<&str> {
        match self {
            Self::Text(texts) => Some(texts[line].as_str()).filter(|text| !text.is_empty()),
            Self::Numbers(_) => None,
            Self::Categories { levels, codes } => Some(&levels[codes[line]? as usize]),
        }
    }
}

fn picked<T: Clone>(items: &[T], lines: &[usize]) -> Vec<T> {
    lines.iter().map(|&line| items[line].clone()).collect()
}
