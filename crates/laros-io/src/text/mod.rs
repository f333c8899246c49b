//! Tables in delimited text, GCT files, and the sheets of workbooks.
//!
//! The layout is worked out from the outside in: the delimiter, the comments, the decimal mark, the
//! header, and last the label columns. Each step obeys its option if that is set. Otherwise a sure
//! guess goes into the description, a less sure one into a note, and a toss-up is an error.

mod columns;
mod decimal;
mod decode;
mod delimiter;
mod gct;
mod grid;
mod header;
mod layout;
mod margins;
mod names;
mod number;
mod sample;
mod split;

use laros::{Data, Order};
use rayon::prelude::*;

pub use decimal::of_sheet as decimal_in_sheet;
pub use decode::decode;
pub use split::lines;

use crate::error::{Fault, Result};
use crate::found::Found;
use crate::wording::{count, quoted};
use crate::{Decimal, ReadOptions};
use columns::Columns;
use grid::{Flaw, Grid};
use layout::Layout;
use split::Row;

/// Where the text came from, which decides how places in it are named.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    File,
    /// A sheet of a workbook, written out with tabs.
    Sheet,
}

pub fn read(text: &str, origin: Origin, options: &ReadOptions) -> Result<Found> {
    let mut notes = Vec::new();
    let layout = Layout::new(text, origin, options, &mut notes)?;
    let Layout { header, sample, body, .. } = &layout;

    // A row has a byte for each cell. Short rows are refused before the grid takes room for them.
    if let Some(row) = body.iter().find(|row| 2 * (row.text.len() + 1) < sample.width) {
        return Err(layout.ragged(row));
    }
    let grid = Grid::parse(body, sample.width, layout.delimiter, &layout.notation)?;
    let columns = Columns::new(&layout, &grid, &mut notes)?;
    check_cells(&layout, &grid, &columns)?;

    let label =
        |row: &Row, column| row.cells(layout.delimiter).nth(column).unwrap_or_default().label();
    let mut row_labels: Option<Vec<String>> =
        columns.names.map(|column| body.par_iter().map(|row| label(row, column)).collect());
    let may_end_in_sums = options.skip_footer.is_none() && layout.gct.is_none();
    if let Some(labels) = row_labels.as_mut().filter(|_| may_end_in_sums)
        && labels.last().is_some_and(|label| names::is_total(label))
        && grid.ends_in_sums(&columns.values)
    {
        labels.pop();
        notes.push(
            "skipped the last row, which holds the sums of the others; --skip-footer 0 keeps it"
                .into(),
        );
    }
    let (height, width) = (row_labels.as_ref().map_or(body.len(), Vec::len), columns.values.len());
    if let Some(gct) = &layout.gct {
        gct.check_shape((height, width))?;
    }

    let values = grid.into_values(height, &columns.values);
    let mut found = Found::new(Data::dense(height, width, Order::RowMajor, values)?);
    (found.rows.labels, found.columns.labels) = (row_labels, header.labels(&columns.values));
    if let Some([_, _, .., last]) = found.columns.labels.as_deref()
        && names::is_total(last)
    {
        notes.push(format!(
            "the column {} was read as values; delete it if it holds sums",
            quoted(last)
        ));
    }
    (found.details, found.notes) = (describe(&layout, &columns), notes);
    if origin == Origin::File {
        found = found.honouring(&["delimiter"]);
    }
    Ok(found
        .honouring(&["decimal", "comment", "missing", "skip_rows", "skip_footer"])
        .honouring(&["header_rows", "label_columns", "name_column"]))
}

/// Refuses the first row that is ragged, or has something other than a value in a column of values.
fn check_cells(layout: &Layout, grid: &Grid, columns: &Columns) -> Result<()> {
    let flaw = grid.first_flaw(&columns.values);
    if let Some(long) =
        grid.first_long_row.filter(|&long| flaw.as_ref().is_none_or(|it| long <= it.0))
    {
        return Err(layout.ragged(&layout.body[long]));
    }
    let Some((at, column, flaw)) = flaw else {
        if columns.values.is_empty() {
            let row = layout.body[0];
            let cause = format!("no column holds numbers; this row is {}", quoted(row.text));
            return Err(Fault::new(cause).at(layout.place(&row, None)));
        }
        return Ok(());
    };
    let row = &layout.body[at];
    if row.cells(layout.delimiter).count() < layout.sample.right {
        return Err(layout.ragged(row));
    }
    let text = row.cells(layout.delimiter).nth(column).unwrap_or_default().text;
    let cause = match flaw {
        Flaw::Absent => return Err(layout.ragged(row)),
        Flaw::Infinite => format!(
            "{} is infinite; correct it, or count it as missing with --missing",
            quoted(text)
        ),
        Flaw::Text => {
            let advice = if number::is_number(text) {
                "its decimal mark is not that of the other numbers, which --decimal sets".into()
            } else if at == 0 && layout.header.len() == 0 {
                "if this row is the header, give --header-rows 1".into()
            } else if Some(&column) == columns.values.first()
                && text.starts_with(|it: char| it.is_ascii_alphanumeric())
                && text.contains(char::is_alphabetic)
            {
                let labels = columns.labels.iter().filter(|&&label| label < column).count() + 1;
                format!(
                    "if this column holds labels, give --label-columns {labels}, \
                     and if the value is missing, name it with --missing"
                )
            } else {
                "if it stands for a missing value, name it with --missing".into()
            };
            format!("{} is not a number; {advice}", quoted(text))
        }
    };
    Err(Fault::new(cause).at(layout.place(row, Some(column))))
}

fn describe(layout: &Layout, columns: &Columns) -> Vec<String> {
    let mut details = Vec::new();
    match (&layout.gct, layout.origin) {
        (Some(gct), _) => details.push(format!("GCT {}", gct.version)),
        (None, Origin::File) if layout.sample.width > 1 => {
            details.push(delimiter::describe(layout.delimiter))
        }
        _ => {}
    }
    if layout.notation.decimal == Decimal::Comma {
        details.push("decimal commas".into());
    }
    let header = match layout.header.len() {
        0 => "no header".into(),
        1 => "header".into(),
        rows => count(rows, "header row"),
    };
    details.push(match columns.labels.len() {
        0 => format!("{header} and no label column"),
        labels => format!("{header} and {}", count(labels, "label column")),
    });
    if let Some(names) = columns.names.filter(|_| columns.labels.len() > 1) {
        details.push(format!("names from {}", layout.header.name(names)));
    }
    details
}
