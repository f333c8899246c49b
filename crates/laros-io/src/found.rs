//! What every reader ends in, and the one path from there to a table.

use std::mem::swap;
use std::path::Path;

use laros::Data;

use crate::error::{Fault, Result, refuse};
use crate::wording::{count, quoted};
use crate::{Axis, ImageShape, PixelOrder, ReadOptions, Table};

/// What a reader found, before the options that all formats share are applied.
pub(crate) struct Found {
    pub data: Data<'static>,
    pub rows: Axis,
    pub columns: Axis,
    pub image: Option<ImageShape>,
    /// Whether the program that wrote the file flattens an image column by column.
    pub is_column_major: bool,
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
            rows: Axis::default(),
            columns: Axis::default(),
            image: None,
            is_column_major: false,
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
        (self.rows.labels, self.columns.labels) = (rows, columns);
        Ok(self)
    }

    pub fn finish(mut self, path: &Path, options: &ReadOptions) -> Result<Table> {
        let entries = self.count_entries()?;
        if options.transpose {
            self.data = self.data.transposed();
            swap(&mut self.rows, &mut self.columns);
            self.image = None;
            self.details.push("transposed".into());
        }
        let (rows, columns) = self.data.shape();
        let shape = format!("{} × {}", count(rows, "row"), count(columns, "column"));
        if rows == 0 || columns == 0 {
            refuse!("the matrix is empty: it has {shape}");
        }
        self.mark_images(options)?;
        self.details.extend(entries);
        self.note_idle_options(options);

        let name = path.file_name().unwrap_or(path.as_os_str()).display();
        let mut table = Table::new(self.data, self.rows, self.columns);
        table.description = format!("{name}: {shape}, {}", self.details.join(", "));
        table.image = self.image;
        table.notes = self.notes;
        Ok(table)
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
            // Smoothness cannot tell the order of a square image.
            let usual = (self.is_column_major && height == width).then_some(PixelOrder::Columns);
            let known = options.pixel_order.or(self.image.map(|image| image.order)).or(usual);
            let order = known.unwrap_or_else(|| ImageShape::guess(&self.data, height, width).order);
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

    /// Refuses an infinite entry, and says how many are stored or missing where that is of note.
    fn count_entries(&self) -> Result<Vec<String>> {
        let (mut nonzero, mut missing, mut infinite) = (0, 0, None);
        self.data.for_each_entry(|row, column, value| {
            nonzero += usize::from(value.abs() > 0.0);
            missing += usize::from(value.is_nan());
            if value.is_infinite() {
                infinite.get_or_insert((row, column));
            }
        });
        if let Some((row, column)) = infinite {
            let name = |labels: &Option<Vec<String>>, at: usize| {
                labels.as_ref().map_or_else(|| (at + 1).to_string(), |labels| quoted(&labels[at]))
            };
            let (row, column) = (name(&self.rows.labels, row), name(&self.columns.labels, column));
            let cause = "the value is infinite; correct it, or mark it as missing with NaN";
            return Err(Fault::new(cause).at(format_args!("row {row}, column {column}")));
        }
        let sparse =
            self.data.is_sparse().then(|| format!("sparse with {}", count(nonzero, "nonzero")));
        Ok(sparse
            .into_iter()
            .chain((missing > 0).then(|| count(missing, "missing value")))
            .collect())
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
