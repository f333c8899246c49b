//! The header of a table: where it is, and what it calls each column.

mod find;
mod numeric;

pub use find::find;

use super::names::{are_distinct, is_identifying};
use super::number::is_whole;
use super::sample::{Line, Sample};
use super::split::Cell;
use crate::error::{Fault, Result};
use crate::wording::{count, quoted};

/// The cells of the header's rows, each above its column.
#[derive(Default)]
pub struct Header<'a> {
    rows: Vec<Vec<Cell<'a>>>,
    /// Whether the cell above the row labels is left out, as R does.
    pub lacks_corner: bool,
}

impl<'a> Header<'a> {
    pub fn new(
        lines: Vec<Line<'a>>,
        sample: &Sample,
        label_columns: Option<usize>,
    ) -> Result<Self> {
        let mut header = Self::default();
        let is_single = lines.len() == 1;
        for mut line in lines {
            let (filled, corner) = (line.filled(), line.cell(sample.left).text);
            let is_short = line.cells.len() < sample.width;
            // A spreadsheet pads R's short header with an empty cell.
            let was_short = is_single && sample.has_labels() && !is_identifying(corner);
            let lacks_corner =
                filled + 1 == sample.right && !corner.is_empty() && (is_short || was_short);
            if lacks_corner && label_columns != Some(0) && could_be_row_names(sample, line.number) {
                line.cells.insert(sample.left, Cell::default());
                header.lacks_corner = true;
            } else if filled > sample.width || line.cells.len() < sample.right {
                let (names, cells) = (count(filled, "cell"), sample.right);
                let cause = format!(
                    "the header has {names}, but the rows below it have {cells}; \
                     if it is a title, give --skip-rows {}",
                    line.number
                );
                return Err(Fault::new(cause).at_line(line.number));
            }
            header.rows.push(line.cells);
        }
        Ok(header)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The cells of each row, as names.
    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.rows.iter().map(|row| row.iter().map(|cell| cell.label()).collect())
    }

    /// The lowest heading of a column that is not empty.
    pub fn heading(&self, column: usize) -> &'a str {
        let mut cells = self.rows.iter().rev().filter_map(|row| row.get(column));
        cells.find(|cell| !cell.text.is_empty()).map_or("", |cell| cell.text)
    }

    /// `column "S3"`, or `column 4` if it has no heading.
    pub fn name(&self, column: usize) -> String {
        match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => format!("column {}", quoted(heading)),
        }
    }

    /// Names from the first row that tells the columns apart, or else from all rows together.
    pub fn labels(&self, columns: &[usize]) -> Option<Vec<String>> {
        let label =
            |row: &[Cell], column: usize| row.get(column).map_or(String::new(), |it| it.label());
        let mut rows = self
            .rows
            .iter()
            .map(|row| columns.iter().map(|&it| label(row, it)).collect::<Vec<_>>());
        let tells_apart =
            |names: &Vec<String>| are_distinct(names) && !names.contains(&String::new());
        let joined = |&column: &usize| {
            let parts = self.rows.iter().map(|row| label(row, column)).filter(|it| !it.is_empty());
            parts.collect::<Vec<_>>().join(" / ")
        };
        rows.find(tells_apart)
            .or_else(|| (self.len() > 0).then(|| columns.iter().map(joined).collect()))
    }
}

/// A first column of fractions or repeats is more likely a column of values whose name was lost.
fn could_be_row_names(sample: &Sample, header_line: usize) -> bool {
    let below = || sample.lines.iter().filter(|line| line.number > header_line);
    let is_name = |line: &Line| {
        line.cell(sample.left).is_quoted || line.value(sample.left).number().is_none_or(is_whole)
    };
    sample.has_labels()
        || below().all(is_name) && are_distinct(below().map(|line| line.cell(sample.left).text))
}
