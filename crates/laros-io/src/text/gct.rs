//! The two lines that make a table a GCT file: its version, and its sizes.

use super::split::{Cell, Delimiter, Row};
use crate::ReadOptions;
use crate::error::{Fault, Result, refuse};
use crate::wording::quoted;

pub struct Gct {
    pub version: &'static str,
    shape: (usize, usize),
    /// The cells of the rows between the header and the values, which describe the samples.
    pub attributes: Vec<Vec<String>>,
}

impl Gct {
    /// Takes the two lines off `rows` if they start with a version, and sets what they imply.
    pub fn take(
        rows: &mut Vec<Row>,
        delimiter: Delimiter,
        options: &mut ReadOptions,
    ) -> Result<Option<Self>> {
        let words = |row: &Row<'_>| -> Vec<String> {
            row.cells(delimiter)
                .flat_map(|cell| cell.text.split_whitespace())
                .map(String::from)
                .collect()
        };
        let is_version = |version: &&str| {
            rows.first()
                .is_some_and(|row| row.text.contains('#') && words(row) == [format!("#{version}")])
        };
        let Some(version) = ["1.2", "1.3"].into_iter().find(is_version) else { return Ok(None) };
        let Some(line) = rows.get(1) else {
            refuse!("the GCT file is truncated: it ends before the line of sizes");
        };
        let sizes: Option<Vec<u32>> = words(line).iter().map(|word| word.parse().ok()).collect();
        let [height, width, label_columns, annotation_rows] = match sizes.as_deref() {
            Some(&[height, width]) => [height, width, 2, 0],
            Some(&[height, width, labels, annotations]) => {
                [height, width, labels.saturating_add(1), annotations]
            }
            _ => {
                let cause = format!("{} should be the sizes of the GCT table", quoted(line.text));
                return Err(Fault::new(cause).at_line(line.line));
            }
        }
        .map(|size| size as usize);
        rows.drain(..2);
        let attributes = rows.drain(rows.len().min(1)..rows.len().min(1 + annotation_rows));
        let attributes =
            attributes.map(|row| row.cells(delimiter).map(Cell::label).collect()).collect();
        options.skip_rows.get_or_insert(0);
        options.skip_footer.get_or_insert(0);
        options.header_rows.get_or_insert(1);
        options.label_columns.get_or_insert(label_columns);
        options.name_column.get_or_insert_with(|| "1".into());
        options.comment.get_or_insert_with(|| "none".into());
        Ok(Some(Self { version, shape: (height, width), attributes }))
    }

    pub fn check_shape(&self, (rows, columns): (usize, usize)) -> Result<()> {
        let (height, width) = self.shape;
        if (rows, columns) != self.shape {
            refuse!(
                "the GCT file announces {height} × {width} values but holds {rows} × {columns}; \
                 it is truncated, or its second line needs correcting"
            );
        }
        Ok(())
    }
}
