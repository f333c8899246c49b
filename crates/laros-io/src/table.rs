//! The labelled matrix that every reader ends in.

use std::mem::swap;
use std::path::Path;

use laros::Data;
use serde::{Deserialize, Serialize};

use crate::error::{Result, refuse};
use crate::wording::count;
use crate::{ReadOptions, images};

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
    /// The shape of the image in each column, if the columns are images.
    pub image: Option<ImageShape>,
    /// One line that says what was read, and how.
    pub description: String,
    /// What else the user should know: parts that were skipped, and the less certain guesses.
    pub notes: Vec<String>,
}

/// How a column folds into an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImageShape {
    /// The number of pixels from top to bottom.
    pub height: usize,
    /// The number of pixels from left to right.
    pub width: usize,
    /// How the pixels follow one another.
    pub order: PixelOrder,
}

/// How the pixels of an image follow one another in a column of the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PixelOrder {
    /// Row by row: pixel `(y, x)` is entry `y * width + x`.
    Rows,
    /// Column by column: pixel `(y, x)` is entry `x * height + y`.
    Columns,
}

/// What a reader found, before the options that all formats share are applied.
pub(crate) struct Found {
    pub data: Data<'static>,
    pub row_labels: Option<Vec<String>>,
    pub column_labels: Option<Vec<String>>,
    pub image: Option<ImageShape>,
    /// The pieces of the description that follow the shape.
    pub details: Vec<String>,
    pub notes: Vec<String>,
    /// The options that this format has a use for.
    honoured: Vec<&'static str>,
}

impl Found {
    pub fn new(data: Data<'static>) -> Self {
        Self {
            data,
            row_labels: None,
            column_labels: None,
            image: None,
            details: Vec::new(),
            notes: Vec::new(),
            honoured: vec!["transpose", "image_shape", "pixel_order"],
        }
    }

    /// Puts `detail` at the front of the description.
    pub fn described(mut self, detail: impl Into<String>) -> Self {
        self.details.insert(0, detail.into());
        self
    }

    pub fn honouring(mut self, options: &[&'static str]) -> Self {
        self.honoured.extend(options);
        self
    }

    /// Attaches labels that were stored apart from the matrix, and so may not match it.
    pub fn labelled(
        mut self,
        rows: Option<Vec<String>>,
        columns: Option<Vec<String>>,
    ) -> Result<Self> {
        let shape = self.data.shape();
        for (labels, length, noun) in [(&rows, shape.0, "row"), (&columns, shape.1, "column")] {
            if let Some(labels) = labels.as_ref().filter(|labels| labels.len() != length) {
                refuse!("{} cannot label {}", count(labels.len(), "name"), count(length, noun));
            }
        }
        (self.row_labels, self.column_labels) = (rows, columns);
        Ok(self)
    }

    pub fn finish(mut self, path: &Path, options: &ReadOptions) -> Result<Table> {
        if options.transpose {
            self.data = self.data.transposed();
            swap(&mut self.row_labels, &mut self.column_labels);
            self.image = None;
            self.details.push("transposed".into());
        }
        let (rows, columns) = self.data.shape();
        let shape = format!("{} × {}", count(rows, "row"), count(columns, "column"));
        if rows == 0 || columns == 0 {
            refuse!("the matrix is empty: it has {shape}");
        }
        self.mark_images(options)?;
        self.describe_entries();
        self.note_idle_options(options);

        let name = path.file_name().unwrap_or(path.as_os_str()).display();
        Ok(Table {
            description: format!("{name}: {shape}, {}", self.details.join(", ")),
            data: self.data,
            row_labels: self.row_labels,
            column_labels: self.column_labels,
            image: self.image,
            notes: self.notes,
        })
    }

    fn mark_images(&mut self, options: &ReadOptions) -> Result<()> {
        let (rows, columns) = self.data.shape();
        if let Some((height, width)) = options.image_shape {
            let pixels = height.saturating_mul(width);
            if pixels != rows {
                let advice =
                    if pixels == columns { "; each row has, so use --transpose" } else { "" };
                refuse!(
                    "--image-shape {height}x{width} needs {pixels} values in each column, \
                     which has {rows}{advice}"
                );
            }
            let known = options.pixel_order.or(self.image.map(|image| image.order));
            let order = known.unwrap_or_else(|| images::smoother_order(&self.data, height, width));
            self.image = Some(ImageShape { height, width, order });
        } else if options.pixel_order.is_some() {
            refuse!("--pixel-order needs --image-shape HxW");
        }
        if let Some(ImageShape { height, width, order }) = self.image {
            let order = match order {
                _ if options.image_shape.is_none() => "",
                PixelOrder::Rows => " stored row by row",
                PixelOrder::Columns => " stored column by column",
            };
            self.details.push(format!("images of {height} × {width}{order}"));
        }
        Ok(())
    }

    fn describe_entries(&mut self) {
        let (mut stored, mut missing) = (0, 0);
        self.data.for_each_entry(|_, _, value| {
            stored += usize::from(value != 0.0);
            missing += usize::from(value.is_nan());
        });
        if self.data.is_sparse() {
            self.details.push(format!("sparse with {}", count(stored - missing, "nonzero")));
        }
        if missing > 0 {
            self.details.push(count(missing, "missing value"));
        }
    }

    fn note_idle_options(&mut self, options: &ReadOptions) {
        let fields = |options| match serde_json::to_value(options) {
            Ok(serde_json::Value::Object(fields)) => fields,
            _ => serde_json::Map::new(),
        };
        let unset = ReadOptions::default();
        let defaults = fields(&unset);
        for (name, value) in fields(options) {
            if defaults.get(&name) != Some(&value) && !self.honoured.contains(&name.as_str()) {
                self.notes
                    .push(format!("--{} has no effect on this input", name.replace('_', "-")));
            }
        }
    }
}
