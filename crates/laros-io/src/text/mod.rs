//! Tables in delimited text, GCT files, and the sheets of workbooks.
//!
//! The layout is worked out from the outside in: the delimiter, the comments, the decimal mark, the
//! header, and last the label columns. Each step obeys its option if that is set. Otherwise a sure
//! guess goes into the description, a less sure one into a note, and a toss-up is an error.
//! What is left is [sifted](crate::sift) for lines that are no data.

mod axes;
mod columns;
mod decimal;
mod decode;
mod delimiter;
mod entries;
mod gct;
mod geo;
mod grid;
mod header;
mod indexed;
mod layout;
mod margins;
mod names;
mod number;
mod outline;
mod records;
mod sample;
mod sheet;
mod spans;
mod split;
mod thousands;

use laros::{Data, Order};
use laros_table::choice::{self, Side};

pub use decimal::of_sheet as decimal_in_sheet;
pub use decode::decode;
pub use indexed::name_terms;
pub use names::{are_distinct, is_identifying};
pub use sheet::read as read_columns;
pub use split::lines;

use crate::array::Rounded;
use crate::error::{Fault, Result};
use crate::found::Found;
use crate::sift::{Candidates, Sifted, dialect, sift};
use crate::wording::{count, quoted};
use crate::{Decimal, ReadOptions, budget};
use columns::Columns;
use grid::{Flaw, Grid};
use layout::Layout;
use split::Delimiter;

/// Where the text came from, which decides how places in it are named.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    File,
    /// A sheet of a workbook, written out with tabs.
    Sheet,
}

pub fn read(text: &str, origin: Origin, options: &ReadOptions) -> Result<Found> {
    check_size(text)?;
    let may_be_indexed =
        origin == Origin::File && options.delimiter.is_none() && options.long.is_none();
    if may_be_indexed
        && !options.as_is
        && let Some(found) = indexed::read(text)?
    {
        return Ok(found);
    }
    let delimiter = delimiter::of(text, origin, options)?;
    let mut found = match entries::read(text, origin, delimiter, options)? {
        Some(found) => found,
        None => read_wide(text, origin, delimiter, options)?
            .honouring(&["label_columns", "name_column"]),
    };
    if origin == Origin::File {
        found = found.honouring(&["delimiter"]);
    }
    Ok(found.honouring(&[
        "decimal",
        "comment",
        "missing",
        "skip_rows",
        "skip_footer",
        "header_rows",
    ]))
}

/// Refuses at once a text with more lines, or wider first lines, than there is room to look at.
fn check_size(text: &str) -> Result<()> {
    /// Shorter texts are through before this would matter.
    const LONG: usize = 1 << 20;
    /// A cell of the first rows, with its value and its share of what is known about its column.
    const BYTES_PER_CELL: usize = 64;
    if text.len() < LONG {
        return Ok(());
    }
    if budget::ask("the lines", text.len(), size_of::<split::Row>()).is_err() {
        let lines = split::count_lines(text);
        budget::ask(&format!("a text of {lines} lines"), lines, size_of::<split::Row>())?;
    }
    let wide =
        lines(text).take(8).map(|(_, line)| line.as_bytes()).filter(|line| line.len() > LONG);
    let cells = wide.flatten().filter(|byte| b",;\t| ".contains(byte)).count();
    budget::ask(&format!("a table whose first lines have {cells} cells"), cells, BYTES_PER_CELL)
}

/// A table with a line for each row of the matrix.
fn read_wide(
    text: &str,
    origin: Origin,
    delimiter: Delimiter,
    options: &ReadOptions,
) -> Result<Found> {
    let mut notes = Vec::new();
    let layout = Layout::new(text, origin, delimiter, options, &mut notes)?;
    let Layout { sample, body, .. } = &layout;

    // A row has a byte for each cell. Short rows are refused before the grid takes room for them.
    if let Some(row) = body.iter().find(|row| 2 * (row.text.len() + 1) < sample.width) {
        return Err(layout.ragged(row));
    }
    let grid = Grid::parse(body, sample.width, delimiter, &layout.notation)?;
    let columns = Columns::new(&layout, &grid, &mut notes)?;
    let mut row_labels = axes::row_labels(&layout, &columns, &mut notes)?;
    let may_end_in_sums = options.skip_footer.is_none() && layout.gct.is_none();
    let ends_in_sums = may_end_in_sums
        && row_labels.as_ref().and_then(|it| it.last()).is_some_and(|label| names::is_total(label))
        && grid.ends_in_sums(&columns.values);
    if ends_in_sums {
        let note =
            "skipped the last row, which holds the sums of the others; --skip-footer 0 keeps it";
        notes.push(note.into());
    }
    let height = body.len() - usize::from(ends_in_sums);

    let headings = headings(&layout, &columns);
    let data = grid.data()?;
    let table = Candidates {
        data: &data,
        headings: headings.as_deref(),
        columns: &columns.values,
        height,
        row_labels: row_labels.as_deref(),
    };
    // A line that is left out may hold anything, so the cells are checked afterwards.
    let is_broken = columns.values.is_empty() || grid.first_long_row.is_some();
    let mut sifted = match is_broken {
        true => Sifted {
            rows: (0..height).collect(),
            columns: columns.values.clone(),
            ..Sifted::default()
        },
        false => sift(&table, options)?,
    };
    check_cells(&layout, &grid, &columns, &sifted.rows, &sifted.columns)?;
    if let Some(gct) = &layout.gct {
        gct.check_shape((height, columns.values.len()))?;
    }
    notes.append(&mut sifted.notes);
    check_numbers(&layout, &grid, &sifted, &mut notes)?;

    let row_annotations = axes::row_annotations(
        &layout,
        &grid,
        &columns,
        headings.as_deref().unwrap_or_default(),
        &sifted,
    )?;
    let column_annotations = axes::column_annotations(&layout, row_labels.as_deref(), &sifted);
    if Side::Rows.is_chosen(options) {
        row_labels.get_or_insert_with(|| choice::names(None, height).into_owned());
    }
    if let Some(labels) = &mut row_labels {
        let mut places = 0..;
        let mut kept = sifted.rows.iter().peekable();
        labels.retain(|_| kept.next_if_eq(&&places.next().unwrap_or_default()).is_some());
    }
    let is_complete = |&column: &usize| grid.census[column].numbers == body.len();
    let is_complete = sifted.columns.iter().all(is_complete);
    drop(data);
    let values = grid.into_values(&sifted.rows, &sifted.columns);
    let mut found =
        Found::new(Data::dense(sifted.rows.len(), sifted.columns.len(), Order::RowMajor, values)?);
    found.rows.labels = row_labels;
    found.rows.annotations = row_annotations;
    found.columns.labels = sifted.column_labels;
    found.columns.annotations = column_annotations;
    found.is_chosen = true;
    found.is_complete = is_complete;
    found.details = [describe(&layout, &columns), sifted.details].concat();
    found.notes = notes;
    Ok(found)
}

/// The name of every column, if there is a header.
fn headings(layout: &Layout, columns: &Columns) -> Option<Vec<String>> {
    let labels = layout.header.labels(&columns.values)?;
    let own = |column| layout.header.heading(column).to_owned();
    let mut headings: Vec<String> = (0..layout.sample.width).map(own).collect();
    columns.values.iter().zip(labels).for_each(|(&column, label)| headings[column] = label);
    if let Some((_, above)) = layout.attributes.last().filter(|_| !layout.options.as_is) {
        let dialects = dialect::of_header(&headings);
        for (heading, mark) in headings.iter_mut().zip(above) {
            if dialects.iter().any(|it| dialect::is_in(it.marks_above, mark)) {
                *heading = format!("{mark} {heading}");
            }
        }
    }
    Some(headings)
}

/// Warns of numbers that may not be what was written.
fn check_numbers(
    layout: &Layout,
    grid: &Grid,
    sifted: &Sifted,
    notes: &mut Vec<String>,
) -> Result<()> {
    let Layout { options, delimiter, .. } = layout;
    if layout.origin == Origin::File
        && *delimiter != delimiter::COMMA
        && layout.notation.decimal == Decimal::Point
        && options.decimal.is_none()
        && !options.as_is
        && sifted.columns.iter().any(|&column| grid.census[column].fractions > 0)
    {
        thousands::check(layout, &sifted.rows, &sifted.columns, notes)?;
    }
    let mut rounded = Rounded::default();
    // A sheet holds doubles, which are written out in their shortest digits.
    if layout.origin == Origin::File
        && sifted.columns.iter().any(|&it| grid.census[it].extremes > 0)
    {
        for &row in &sifted.rows {
            for (column, cell) in layout.body[row].cells(*delimiter).enumerate() {
                if sifted.columns.binary_search(&column).is_ok() {
                    number::count_rounded(&mut rounded, grid.number(row, column), || cell.text);
                }
            }
        }
    }
    notes.extend(rounded.note());
    Ok(())
}

/// Refuses the first row that is ragged, or has something other than a value in a column of values.
fn check_cells(
    layout: &Layout,
    grid: &Grid,
    columns: &Columns,
    rows: &[usize],
    kept: &[usize],
) -> Result<()> {
    let flaw = grid.first_flaw(rows, kept);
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
    if let Some(&names) = columns.names.first().filter(|_| columns.labels.len() > 1) {
        details.push(format!("names from {}", layout.header.name(names)));
    }
    details
}
