//! What every reader ends in, and the one path from there to a table.

use std::path::Path;

use laros::Data;
use laros_table::arrange::{choose, orient, shape_in_words};

use crate::error::{Fault, Result, refuse};
use crate::wording::{count, quoted};
use crate::{Axis, ImageShape, ReadOptions, Table};

/// The options that every format has a use for.
const SHARED: [&str; 8] = [
    "transpose",
    "image_shape",
    "pixel_order",
    "as_is",
    "rows",
    "drop_rows",
    "columns",
    "drop_columns",
];

/// What a reader found, before the options that all formats share are applied.
pub(crate) struct Found {
    pub data: Data<'static>,
    pub rows: Axis,
    pub columns: Axis,
    pub image: Option<ImageShape>,
    /// Whether the program that wrote the file flattens an image column by column.
    pub is_column_major: bool,
    /// Whether the reader has applied the user's choice of rows and columns itself.
    pub is_chosen: bool,
    /// Whether it knows every cell to be a finite number.
    pub is_complete: bool,
    /// The pieces of the description that follow the shape.
    pub details: Vec<String>,
    pub notes: Vec<String>,
    /// The further options that this format has a use for.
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
            is_chosen: false,
            is_complete: false,
            details: Vec::new(),
            notes: Vec::new(),
            honoured: Vec::new(),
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
        self.note_idle_options(options);
        let mut table = Table::new(self.data, self.rows, self.columns);
        table.image = self.image;
        table.notes = self.notes;
        let (rows, columns) = table.data.shape();
        if rows == 0 || columns == 0 {
            refuse!("the matrix is empty: it has {}", shape_in_words(&table.data));
        }
        if !self.is_chosen {
            choose(&mut table, options)?;
        }
        let entries = if self.is_complete { Vec::new() } else { count_entries(&table)? };
        let turned = orient(&mut table, self.is_column_major, options)?;

        let name = path.file_name().unwrap_or(path.as_os_str()).display();
        let details = [self.details, turned, entries].concat().join(", ");
        table.description = format!("{name}: {}, {details}", shape_in_words(&table.data));
        Ok(table)
    }

    fn note_idle_options(&mut self, options: &ReadOptions) {
        let fields = |options| match serde_json::to_value(options) {
            Ok(serde_json::Value::Object(fields)) => fields,
            _ => serde_json::Map::new(),
        };
        let unset = ReadOptions::default();
        let defaults = fields(&unset);
        for (name, value) in fields(options) {
            if defaults.get(&name) != Some(&value)
                && ![&SHARED[..], &self.honoured].concat().contains(&name.as_str())
            {
                self.notes
                    .push(format!("--{} has no effect on this input", name.replace('_', "-")));
            }
        }
    }
}

/// Refuses an infinite entry, and says how many are stored or missing where that is of note.
fn count_entries(table: &Table) -> Result<Vec<String>> {
    let mut nonzero = 0;
    let mut missing = 0;
    let mut infinite = None;
    table.data.for_each_entry(|row, column, value| {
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
        let (row, column) = (name(&table.row_labels, row), name(&table.column_labels, column));
        let cause = "the value is infinite; correct it, or mark it as missing with NaN";
        return Err(Fault::new(cause).at(format_args!("row {row}, column {column}")));
    }
    let sparse =
        table.data.is_sparse().then(|| format!("sparse with {}", count(nonzero, "nonzero")));
    Ok(sparse.into_iter().chain((missing > 0).then(|| count(missing, "missing value"))).collect())
}
