//! Reads a long table from text, in parallel and without a grid of its cells.

use memchr::{memchr_iter, memchr2};
use rayon::prelude::*;

use super::number::{Notation, Value, count_rounded};
use super::outline::{count_header_rows, is_plainly_wide};
use super::records::Records;
use super::split::{Cell, Delimiter, Row, count_lines};
use super::{Origin, decimal, delimiter, names::is_identifying};
use crate::array::{Rounded, sparse::Entries};
use crate::budget;
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::long::entries::{BYTES_PER_ENTRY, Coder, Lines, Name};
use crate::long::{self, Column, LINES_IN_A_RUN, RUNS, Roles, WIDEST};
use crate::wording::{count, quoted};
use crate::{Decimal, ReadOptions};

/// The least text that is worth a thread.
const LEAST_PART: usize = 1 << 20;

/// The matrix, if the table is long. `guess` is the delimiter that a table of numbers would have.
pub fn read(
    text: &str,
    origin: Origin,
    guess: Delimiter,
    options: &ReadOptions,
) -> Result<Option<Found>> {
    let is_asked = options.long.is_some();
    let is_wide = |row: Row| row.cells(guess).nth(WIDEST).is_some();
    if !long::is_possible(options)
        || !is_asked && super::split::rows(text, 0, guess).take(16).any(is_wide)
    {
        return Ok(None);
    }
    if !is_asked && is_plainly_wide(&Records::with(text, guess, options), options) {
        return Ok(None);
    }
    let is_known = origin == Origin::Sheet || options.delimiter.is_some();
    let records = Records::new(text, guess, is_known, options);
    let header_rows = options.header_rows.unwrap_or_else(|| count_header_rows(&records, options));
    if records.head.len() <= header_rows || records.width < 2 {
        if is_asked {
            refuse!("a long table needs lines with at least two cells, and there are none");
        }
        return Ok(None);
    }
    let body = records.body(header_rows);
    let sample = sample(&records, body);
    let mut notes = Vec::new();
    let decimal = options
        .decimal
        .map_or_else(|| decimal::of_rows(&sample, records.delimiter, &mut notes), Ok);
    let notation = Notation::new(*decimal.as_ref().unwrap_or(&Decimal::Point), &options.missing);
    // Of several header rows, one names the keys and the others give groups or units.
    let ids = |headings: &Vec<String>| headings.iter().filter(|it| is_identifying(it)).count();
    let headings = (0..header_rows).rev().map(|row| records.headings(row)).max_by_key(ids);
    let headings = headings.unwrap_or_else(|| vec![String::new(); records.width]);
    let columns = columns(headings, &sample, records.delimiter, &notation);
    let Some(roles) = Roles::new(&columns, options)? else { return Ok(None) };

    let parts = parts(body);
    let lines: Vec<usize> = parts.par_iter().map(|it| count_lines(it)).collect();
    let all = lines.iter().sum::<usize>();
    budget::ask(&format!("a table of {}", count(all, "line")), all, BYTES_PER_ENTRY)?;
    let reader =
        Reader { records: &records, roles: &roles, notation: &notation, columns: &columns };
    let parts = parts.par_iter().zip(lines).map(|(part, lines)| reader.part(part, lines));
    let (parts, remarks): (Vec<Lines>, Vec<Remarks>) =
        parts.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    // Whether a table that was only suspected is long is judged by its sound lines.
    let Some(mut found) = long::matrix(Lines::joined(parts)?, &roles, options)? else {
        return Ok(None);
    };
    let keyless = remarks.iter().map(|it| it.keyless).sum();
    if keyless > 0 {
        notes.push(format!("skipped {} without a row or a column", count(keyless, "line")));
    }
    notes.extend(Rounded(remarks.iter().map(|it| it.rounded.0).sum()).note());
    remarks.into_iter().find_map(|it| it.fault).map_or(Ok(()), Err)?;

    if decimal? == Decimal::Comma {
        found = found.described("decimal commas");
    }
    if origin == Origin::File {
        found = found.described(delimiter::describe(records.delimiter));
    }
    for (lines, side, flag) in
        [(records.titles, "above", "rows"), (records.remarks, "below", "footer")]
    {
        if lines > 0 && (side == "above" || options.skip_footer.is_none()) {
            notes.push(format!(
                "skipped {} {side} the table; --skip-{flag} changes that",
                count(lines, "line")
            ));
        }
    }
    if header_rows > 1 && options.header_rows.is_none() {
        notes.push("two lines were read as the header; --header-rows changes that".into());
    }
    found.notes.extend(notes);
    Ok(Some(found))
}

/// Runs of lines from all over the body.
fn sample<'a>(records: &Records<'a>, body: &'a str) -> Vec<Row<'a>> {
    let mut rows: Vec<Row> = Vec::new();
    let mut reached = 0;
    for run in 0..RUNS {
        let start = if run == 0 { 0 } else { line_end(body, reached.max(body.len() / RUNS * run)) };
        rows.extend(records.rows(&body[start..]).take(LINES_IN_A_RUN));
        let end = |row: &Row| row.text.as_ptr().addr() + row.text.len() - body.as_ptr().addr();
        reached = rows.last().map_or(0, end);
    }
    rows
}

fn columns(
    headings: Vec<String>,
    sample: &[Row],
    delimiter: Delimiter,
    notation: &Notation,
) -> Vec<Column> {
    let column = |heading| Column { heading, cells: Vec::new(), numbers: Vec::new(), texts: 0 };
    let mut columns: Vec<Column> = headings.into_iter().map(column).collect();
    for row in sample {
        for (column, cell) in columns.iter_mut().zip(row.cells(delimiter)) {
            column.cells.push(cell.text.to_owned());
            match notation.value(cell.text) {
                Value::Number(number) => column.numbers.push(number),
                Value::Text => column.texts += 1,
                Value::Missing | Value::Empty => {}
            }
        }
    }
    columns
}

/// The end of the line that has the byte `at`.
fn line_end(text: &str, at: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[at..]).map_or(text.len(), |more| at + more)
}

/// A part of the body for each thread, which ends with a line and outside quotes.
fn parts(mut body: &str) -> Vec<&str> {
    let size = body.len().div_ceil(rayon::current_num_threads()).max(LEAST_PART);
    let mut parts = Vec::new();
    while !body.is_empty() {
        let mut end = line_end(body, size.min(body.len()));
        let mut quotes = memchr_iter(b'"', &body.as_bytes()[..end]).count();
        while quotes % 2 == 1 && end < body.len() {
            let next = line_end(body, end + 1);
            quotes += memchr_iter(b'"', &body.as_bytes()[end..next]).count();
            end = next;
        }
        parts.push(&body[..end]);
        body = &body[end..];
    }
    parts
}

#[derive(Default)]
struct Remarks {
    /// What is wrong with the first line that is not sound.
    fault: Option<Fault>,
    rounded: Rounded,
    /// The lines without a row or without a column, such as one of totals.
    keyless: usize,
}

struct Reader<'a> {
    records: &'a Records<'a>,
    roles: &'a Roles,
    notation: &'a Notation<'a>,
    columns: &'a [Column],
}

impl<'a> Reader<'a> {
    /// The entries of the sound lines of `text`.
    fn part(&self, text: &'a str, lines: usize) -> Result<(Lines, Remarks)> {
        let mut rows = Coder::with_capacity(lines);
        let mut columns = Coder::with_capacity(lines);
        let mut values = Entries::Narrow(Vec::with_capacity(lines));
        let mut remarks = Remarks::default();
        for row in self.records.rows(text) {
            match self.entry(row, &mut remarks.rounded) {
                Ok((["", _] | [_, ""], _)) => remarks.keyless += 1,
                Ok(([row, column], value)) => {
                    rows.push_name(row)?;
                    columns.push_name(column)?;
                    values.push(value)?;
                }
                Err(column) if remarks.fault.is_none() => {
                    remarks.fault = Some(self.fault(row, column))
                }
                Err(_) => {}
            }
        }
        let name = |Name { text, .. }| {
            // pandas writes ids as `7.0` once one of them is missing.
            let id = text.strip_suffix(".0").filter(|id| id.parse::<u64>().is_ok());
            Cell { text: id.unwrap_or(text), is_quoted: true }.label()
        };
        Ok((Lines { rows: rows.named(name), columns: columns.named(name), values }, remarks))
    }

    /// The keys and the value of a line, or else the column to blame, if it is not ragged.
    #[inline]
    fn entry(
        &self,
        row: Row<'a>,
        rounded: &mut Rounded,
    ) -> std::result::Result<([&'a str; 2], f64), Option<usize>> {
        let Self { records, roles, notation, .. } = self;
        let mut cells = row.cells(records.delimiter);
        let mut keys = [""; 2];
        let mut value = 1.0;
        for at in 0..records.width {
            if Some(at) != roles.value {
                match cells.next() {
                    Some(cell) if at == roles.row => keys[0] = cell.text,
                    Some(cell) if at == roles.column => keys[1] = cell.text,
                    // An empty last column is a trailing delimiter, which a line may lack.
                    None if self.columns[at].is_used()
                        || [roles.row, roles.column].contains(&at) =>
                    {
                        return Err(None);
                    }
                    _ => {}
                }
                continue;
            }
            value = match notation.is_plain().then(|| cells.bare_number()).flatten() {
                Some(number) => number,
                None => match notation.value(cells.next().ok_or(None)?.text) {
                    Value::Number(number) => number,
                    Value::Missing | Value::Empty => f64::NAN,
                    Value::Text => return Err(Some(at)),
                },
            };
            if value.is_infinite() {
                return Err(Some(at));
            }
            count_rounded(rounded, value, || {
                row.cells(records.delimiter).nth(at).unwrap_or_default().text
            });
        }
        if cells.any(|cell| !cell.text.is_empty()) { Err(None) } else { Ok((keys, value)) }
    }

    fn fault(&self, row: Row, column: Option<usize>) -> Fault {
        let cells = || row.cells(self.records.delimiter);
        let fault = match column {
            Some(at) => Fault::new(format!(
                "{} is not a finite number; if it stands for a missing value, name it with --missing",
                quoted(cells().nth(at).unwrap_or_default().text)
            ))
            .at(match self.columns[at].heading.as_str() {
                "" => format!("column {}", at + 1),
                heading => format!("column {}", quoted(heading)),
            }),
            None => Fault::new(format!(
                "the row has {}, but the table has {}; the file may be truncated, or a cell may need quotes",
                count(cells().count(), "cell"),
                self.records.width
            )),
        };
        fault.at_line(self.records.line_of(&row))
    }
}
