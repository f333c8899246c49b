//! A matrix with its two axes.

use laros::Data;

use crate::{Annotation, Axis, ImageShape};

/// A matrix, with what its file said about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The values. NaN marks a missing one.
    pub data: Data<'static>,
    /// One label for each row. Labels may repeat or be empty.
    pub row_labels: Option<Vec<String>>,
    /// One label for each column. Labels may repeat or be empty.
    pub column_labels: Option<Vec<String>>,
    /// What else is known about the rows.
    pub row_annotations: Vec<Annotation>,
    /// What else is known about the columns.
    pub column_annotations: Vec<Annotation>,
    /// The shape of the image in each column, if the columns are images.
    pub image: Option<ImageShape>,
    /// One line that says what was read, and how.
    pub description: String,
    /// What else the user should know: parts that were skipped, and the less certain guesses.
    pub notes: Vec<String>,
}

impl Table {
    /// A table of `data`, whose axes must fit its shape.
    pub fn new(data: Data<'static>, rows: Axis, columns: Axis) -> Self {
        Self {
            data,
            row_labels: rows.labels,
            column_labels: columns.labels,
            row_annotations: rows.annotations,
            column_annotations: columns.annotations,
            image: None,
            description: String::new(),
            notes: Vec::new(),
        }
    }

    /// A copy of the rows' labels and annotations.
    pub fn rows(&self) -> Axis {
        Axis { labels: self.row_labels.clone(), annotations: self.row_annotations.clone() }
    }

    /// A copy of the columns' labels and annotations.
    pub fn columns(&self) -> Axis {
        Axis { labels: self.column_labels.clone(), annotations: self.column_annotations.clone() }
    }

    /// The given rows and columns, each in rising order, with all that is known about them.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Result<Self, laros::Error> {
        let data = self.data.select(rows, columns)?;
        Ok(Self {
            image: self.image.filter(|_| rows.len() == self.data.shape().0),
            description: self.description.clone(),
            notes: self.notes.clone(),
            ..Self::new(data, self.rows().select(rows), self.columns().select(columns))
        })
    }
}
