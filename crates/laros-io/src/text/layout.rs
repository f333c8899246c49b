//! Divides the rows of a text into titles, header, body and footer.

use super::gct::Gct;
use super::header::{self, Header};
use super::margins::{self, Uncommented};
use super::names::is_identifying;
use super::number::{Notation, Value};
use super::sample::{Line, Sample};
use super::split::{self, Cell, Delimiter, Row};
use super::{Origin, decimal, delimiter, geo, spans};
use crate::error::{Fault, Result, refuse};
use crate::sift::dialect;
use crate::wording::{count, quoted};
use crate::{ReadOptions, budget};

pub struct Layout<'a> {
    pub origin: Origin,
    /// The user's options, with those added that the file itself declares.
    pub options: ReadOptions,
    pub delimiter: Delimiter,
    pub notation: Notation<'a>,
    pub gct: Option<Gct>,
    pub sample: Sample<'a>,
    pub header: Header<'a>,
    /// Facts about the samples from outside the header, each with a cell for every column.
    pub attributes: Vec<(String, Vec<String>)>,
    /// The rows of values, of which there is at least one.
    pub body: Vec<Row<'a>>,
}

impl<'a> Layout<'a> {
    pub fn new(
        text: &'a str,
        origin: Origin,
        delimiter: Delimiter,
        given: &'a ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut attributes = geo::characteristics(text, delimiter)?;
        let mut rows = Vec::new();
        for row in split::rows(text, given.skip_rows.unwrap_or(0), delimiter) {
            if !row.is_blank(delimiter) && (row.line > 1 || delimiter::declared(row.text).is_none())
            {
                budget::grow("the lines of the table", &mut rows, 1)?;
                rows.push(row);
            }
        }
        let mut options = given.clone();
        let gct = Gct::take(&mut rows, delimiter, &mut options)?;
        for cells in gct.iter().flat_map(|gct| &gct.attributes) {
            attributes.push((cells[0].clone(), cells.clone()));
        }
        attributes.extend(take_preamble(&mut rows, delimiter, &mut options, notes));

        let Uncommented { mut rows, width, last_comment } =
            margins::uncomment(rows, delimiter, options.comment.as_deref(), notes)?;
        let mark = given.decimal.map_or_else(|| decimal::of_rows(&rows, delimiter, notes), Ok)?;
        let notation = Notation::new(mark, &given.missing);
        let footer =
            options.skip_footer.unwrap_or_else(|| margins::footer(&rows, delimiter, &notation));
        let footer = rows.split_off(rows.len().saturating_sub(footer));
        if rows.is_empty() {
            refuse!("there is no table: all lines are blank, comments or skipped");
        }

        let labels = options.label_columns;
        let sample = Sample::new(&rows, width, delimiter, &notation, labels.unwrap_or(0));
        if let Some(labels) = labels.filter(|&labels| labels >= width - sample.left) {
            refuse!(
                "--label-columns {labels} leaves no values: a row has {}",
                count(width, "cell")
            );
        }

        let header = Header::default();
        let mut layout = Self {
            origin,
            options,
            delimiter,
            notation,
            gct,
            sample,
            header,
            attributes,
            body: rows,
        };
        layout.take_header(last_comment, notes)?;
        if !footer.is_empty() && given.skip_footer.is_none() {
            notes.push(skipped(&footer, "below", "--skip-footer"));
        }
        if let Some(Row { line, .. }) =
            layout.body.iter().find(|row| row.swallows_row(delimiter, width))
        {
            notes.push(format!(
                "a quote on line {line} is closed on a later line; if it is stray, rows were lost"
            ));
        }
        Ok(layout)
    }

    /// Takes the titles and the header off the body. Without a header, `comment` may serve as one.
    fn take_header(&mut self, comment: Option<Row<'a>>, notes: &mut Vec<String>) -> Result<()> {
        let Self { body, sample, options, .. } = self;
        let mut found = header::find(sample, self.delimiter, options, notes)?;
        let line = |row: &Row<'a>| Line::new(*row, self.delimiter, &self.notation);
        let mut end = found.end.min(body.len());
        let mut lines: Vec<Line> = body[found.start.min(end)..end].iter().map(line).collect();
        let may_span = !options.as_is && self.delimiter != Delimiter::Blanks;
        if let (Some(above), Some(below)) = (end.checked_sub(1), body.get(end))
            && may_span
            && lines.is_empty()
            && options.header_rows.is_none()
            && spans::numbers_members(&line(below), &line(&body[above]), sample)
        {
            // The groups passed for a title, and the numbers of their members for values.
            lines.push(line(&body[above]));
            found.start = above;
        }
        match options.header_rows {
            Some(given) if end == body.len() => refuse!("--header-rows {given} leaves no values"),
            Some(_) => {}
            None if end == 0 => {
                // A known program may name a last column that it leaves empty.
                let is_known = |line: &Line| {
                    let headings: Vec<&str> = line.cells.iter().map(|cell| cell.text).collect();
                    !options.as_is
                        && line.filled() == sample.width
                        && !dialect::of_header(&headings).is_empty()
                };
                let fits = |line: &Line| {
                    line.filled() == sample.right && sample.right > 1 || is_known(line)
                };
                lines.extend(comment.as_ref().map(line).filter(fits));
            }
            None => {
                if may_span && !lines.is_empty() {
                    let above = found.start.checked_sub(1).map(|at| line(&body[at]));
                    if let Some(above) =
                        above.filter(|it| spans::names_groups(it, &lines[0], sample))
                    {
                        lines.insert(0, above);
                        found.start -= 1;
                    }
                    let is_member =
                        |it: &Line| spans::numbers_members(it, &lines[lines.len() - 1], sample);
                    if let Some(below) = body.get(end).map(line).filter(is_member) {
                        lines.push(below);
                        end += 1;
                    }
                }
                // pandas gives the name of the index a row of its own, in print and under levels.
                let names_index = |line: Line| {
                    let is_alone = line.filled() == 1 && (lines.len() > 1 || line.cells.len() == 1);
                    is_alone && is_identifying(line.cell(0).text)
                };
                end += usize::from(body.get(end).map(line).is_some_and(names_index));
                if let [Line { number: first, .. }, .., Line { number: last, .. }] = &lines[..] {
                    let read = format!("lines {first} to {last} were read as the header");
                    notes.push(format!("{read}; --header-rows changes that"));
                }
            }
        }
        let is_all_text =
            |line: &Line| line.values.iter().all(|it| matches!(it, Value::Text | Value::Empty));
        if end == body.len()
            || body.len() == sample.lines.len() && sample.lines.iter().all(is_all_text)
        {
            let Row { line, text } = body[body.len() - 1];
            refuse!("no row holds numbers; the last one, on line {line}, is {}", quoted(text));
        }
        if !options.as_is && spans::fill(&mut lines, sample) {
            notes.push("a heading above empty cells was taken to span them".into());
        }
        self.header = Header::new(lines, sample, options.label_columns)?;
        if found.start > 0 {
            notes.push(skipped(&body[..found.start], "above", "--skip-rows"));
        }
        body.drain(..end);
        Ok(())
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

/// Takes the rows off that a known program writes about its samples above the header. Each is
/// named by its first text.
fn take_preamble(
    rows: &mut Vec<Row>,
    delimiter: Delimiter,
    options: &mut ReadOptions,
    notes: &mut Vec<String>,
) -> Vec<(String, Vec<String>)> {
    const MOST_ROWS: usize = 8;
    let cells = |row: &Row| row.cells(delimiter).map(Cell::label).collect::<Vec<_>>();
    let is_indented = |row: &&Row| row.cells(delimiter).take(3).all(|cell| cell.text.is_empty());
    let above = rows.iter().take(MOST_ROWS).take_while(is_indented).count();
    let has_preamble = |header: &Row| {
        dialect::of_header(&cells(header)).iter().any(|it| !it.marks_above.is_empty())
    };
    let is_open = !options.as_is && options.skip_rows.or(options.header_rows).is_none();
    if above == 0 || !is_open || !rows.get(above).is_some_and(has_preamble) {
        return Vec::new();
    }
    options.header_rows = Some(1);
    options.skip_rows = Some(0);
    notes.push(format!(
        "{} above the header became annotations of the columns",
        count(above, "line")
    ));
    let named = |cells: Vec<String>| {
        (cells.iter().find(|it| !it.is_empty()).cloned().unwrap_or_default(), cells)
    };
    rows.drain(..above).map(|row| named(cells(&row))).collect()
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
