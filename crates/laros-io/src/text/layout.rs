//! Divides the rows of a text into titles, header, body and footer.

use super::gct::Gct;
use super::header::{self, Header};
use super::margins::{self, Uncommented};
use super::names::is_identifying;
use super::number::{Notation, Value};
use super::sample::{Line, Sample};
use super::split::{self, Delimiter, Row};
use super::{Origin, dialect};
use crate::error::{Fault, Result, refuse};
use crate::wording::{count, quoted};
use crate::{Decimal, ReadOptions};

pub struct Layout<'a> {
    pub origin: Origin,
    /// The user's options, with those added that the file itself declares.
    pub options: ReadOptions,
    pub delimiter: Delimiter,
    pub notation: Notation<'a>,
    pub gct: Option<Gct>,
    pub sample: Sample<'a>,
    pub header: Header<'a>,
    /// The rows of values, of which there is at least one.
    pub body: Vec<Row<'a>>,
}

impl<'a> Layout<'a> {
    pub fn new(
        text: &'a str,
        origin: Origin,
        given: &'a ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let delimiter = match origin {
            Origin::File => dialect::delimiter(text, given)?,
            Origin::Sheet => dialect::TAB,
        };
        let mut rows: Vec<Row> = split::rows(text, given.skip_rows.unwrap_or(0), delimiter)
            .filter(|row| !row.is_blank(delimiter))
            .filter(|row| row.line > 1 || dialect::declared_delimiter(row.text).is_none())
            .collect();
        let gct = Gct::take(&mut rows, delimiter)?;
        let mut options = given.clone();
        if let Some(gct) = &gct {
            rows.drain(rows.len().min(1)..rows.len().min(1 + gct.annotation_rows));
            options.skip_rows.get_or_insert(0);
            options.skip_footer.get_or_insert(0);
            options.header_rows.get_or_insert(1);
            options.label_columns.get_or_insert(gct.label_columns);
            options.name_column.get_or_insert_with(|| "1".into());
            options.comment.get_or_insert_with(|| "none".into());
        }

        let Uncommented { mut rows, width, last_comment } =
            margins::uncomment(rows, delimiter, options.comment.as_deref(), notes)?;
        let notation = Notation::new(decimal(&rows, delimiter, &options, notes)?, &given.missing);
        let footer =
            options.skip_footer.unwrap_or_else(|| margins::footer(&rows, delimiter, &notation));
        let footer = rows.split_off(rows.len().saturating_sub(footer));
        if rows.is_empty() {
            refuse!("there is no table: all lines are blank, comments or skipped");
        }

        let sample =
            Sample::new(&rows, width, delimiter, &notation, options.label_columns.unwrap_or(0));
        if let Some(labels) = options.label_columns.filter(|&it| it >= width - sample.left) {
            refuse!(
                "--label-columns {labels} leaves no values: a row has {}",
                count(width, "cell")
            );
        }
        let found = header::find(&sample, delimiter, &options, notes)?;
        let line = |row: &Row<'a>| Line::new(*row, delimiter, &notation);
        let mut end = found.end.min(rows.len());
        let mut lines: Vec<Line> = rows[found.start.min(end)..end].iter().map(line).collect();
        if found == (0..0) && options.header_rows.is_none() {
            let fits = |line: &Line| line.filled() == sample.right && sample.right > 1;
            lines.extend(last_comment.as_ref().map(line).filter(fits));
        }
        // pandas gives the name of the index a row of its own, in print and under several levels.
        let names_index = |line: Line| {
            let is_alone = line.filled() == 1 && (lines.len() > 1 || line.cells.len() == 1);
            is_alone && !lines.is_empty() && is_identifying(line.cell(0).text)
        };
        match options.header_rows {
            None => end += usize::from(rows.get(end).map(line).is_some_and(names_index)),
            Some(given) if end == rows.len() => refuse!("--header-rows {given} leaves no values"),
            Some(_) => {}
        }
        if let ([first, .., last], None) = (&lines[..], options.header_rows) {
            let (first, last) = (first.number, last.number);
            notes.push(format!(
                "lines {first} to {last} were read as the header; --header-rows changes that"
            ));
        }
        let has_values =
            |line: &Line| line.values.iter().any(|&it| !matches!(it, Value::Text | Value::Empty));
        if end == rows.len()
            || rows.len() == sample.lines.len() && !sample.lines.iter().any(has_values)
        {
            let last = rows[rows.len() - 1];
            refuse!(
                "no row holds numbers; the last one, on line {}, is {}",
                last.line,
                quoted(last.text)
            );
        }
        let header = Header::new(lines, &sample, options.label_columns)?;

        if found.start > 0 {
            notes.push(skipped(&rows[..found.start], "above", "--skip-rows"));
        }
        if !footer.is_empty() && options.skip_footer.is_none() {
            notes.push(skipped(&footer, "below", "--skip-footer"));
        }
        rows.drain(..end);
        if let Some(Row { line, .. }) = rows.iter().find(|row| row.swallows_row(delimiter, width)) {
            notes.push(format!(
                "a quote on line {line} is closed on a later line; if it is stray, rows were lost"
            ));
        }
        Ok(Self { origin, options, delimiter, notation, gct, sample, header, body: rows })
    }

    /// `line 14, column "S3"` in a file, and `cell D14` in a sheet.
    pub fn place(&self, row: &Row, column: Option<usize>) -> String {
        match (self.origin, column) {
            (Origin::File, None) => format!("line {}", row.line),
            (Origin::File, Some(column)) => {
                format!("line {}, {}", row.line, self.header.name(column))
            }
            (Origin::Sheet, None) => format!("row {}", row.line),
            (Origin::Sheet, Some(column)) => format!("cell {}{}", letters(column), row.line),
        }
    }

    /// The error for a row with too few cells or too many.
    pub fn ragged(&self, row: &Row) -> Fault {
        let (cells, width) = (row.cells(self.delimiter).count(), self.sample.width);
        let is_last = self.body.last().is_some_and(|last| last.line == row.line);
        let advice = match self.delimiter {
            _ if is_last && cells < width => {
                "the file may be truncated, or end in a remark that --skip-footer 1 would skip"
            }
            _ if self.body[0].line == row.line && self.header.len() == 0 => {
                "if it is no part of the table, give --skip-rows"
            }
            Delimiter::Blanks => {
                "with spaces as the --delimiter, a gap needs NA and a name with spaces needs quotes"
            }
            _ if cells < width => "a missing value needs an empty cell or NA",
            _ => "a cell that holds the --delimiter needs quotes",
        };
        let cause =
            format!("the row has {}, but the table has {width}; {advice}", count(cells, "cell"));
        Fault::new(cause).at(self.place(row, None))
    }
}

fn decimal(
    rows: &[Row],
    delimiter: Delimiter,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Decimal> {
    if options.decimal.is_some() || !dialect::may_have_decimal_commas(rows, delimiter) {
        return Ok(options.decimal.unwrap_or(Decimal::Point));
    }
    let cells = rows.iter().flat_map(|row| row.cells(delimiter)).map(|cell| cell.text);
    let (decimal, note) = dialect::decimal(cells, delimiter)?;
    notes.extend(note);
    Ok(decimal)
}

fn skipped(rows: &[Row], side: &str, flag: &str) -> String {
    let first = quoted(rows[0].text.trim_matches([',', ';', '\t', ' ', '"']));
    format!(
        "skipped {} {side} the table, starting with {first}; {flag} changes that",
        count(rows.len(), "line")
    )
}

/// A spreadsheet's name for a column: A to Z, then AA.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}
