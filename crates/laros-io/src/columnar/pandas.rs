//! The index of a data frame, which pandas describes in the metadata of the files that it writes.

use arrow_schema::Schema;
use serde::Deserialize;

use crate::budget::{self, BYTES_PER_STRING};
use crate::error::Result;
use crate::{Annotation, Values, annotation};

#[derive(Default, Deserialize)]
pub struct Index {
    index_columns: Vec<Level>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Level {
    Column(String),
    /// Evenly spaced whole numbers are not stored.
    Range {
        name: Option<String>,
        start: i64,
        step: i64,
    },
}

impl Index {
    pub fn of(schema: &Schema) -> Self {
        let described = schema.metadata().get("pandas");
        described.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
    }

    pub fn has(&self, column: &str) -> bool {
        self.index_columns
            .iter()
            .any(|level| matches!(level, Level::Column(name) if name == column))
    }

    /// Puts the names of the `rows` first among `columns`, and returns whether there are any.
    pub fn lead(&self, columns: &mut Vec<Annotation>, rows: usize) -> Result<bool> {
        let mut levels = Vec::new();
        for level in &self.index_columns {
            match level {
                Level::Column(name) => {
                    let at = columns.iter().position(|column| column.name == *name);
                    levels.extend(at.map(|at| columns.remove(at)));
                }
                // The usual index only counts the rows.
                Level::Range { name: None, start: 0, step: 1 } => {}
                Level::Range { name, start, step } => {
                    budget::ask("the names", rows, BYTES_PER_STRING)?;
                    let number = |row| i128::from(*start) + row as i128 * i128::from(*step);
                    let numbers = (0..rows).map(|row| number(row).to_string()).collect();
                    levels.push(Annotation::new(
                        name.as_deref().unwrap_or(""),
                        Values::Text(numbers),
                    ));
                }
            }
        }
        if let [first, others @ ..] = &levels[..]
            && !others.is_empty()
        {
            let mut names = annotation::into_texts(first.values.clone())?;
            for other in others {
                for (name, part) in
                    names.iter_mut().zip(annotation::into_texts(other.values.clone())?)
                {
                    name.extend([" ", &part]);
                }
            }
            levels.insert(0, Annotation::new("index", Values::Text(names)));
        }
        let has_names = !levels.is_empty();
        columns.splice(..0, levels);
        Ok(has_names)
    }
}
