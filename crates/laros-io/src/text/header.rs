//! Finds the header, and so the titles above it and the first row of values below.
//!
//! A header has text where the table has numbers. One made of numbers has to give itself away by
//! its corner cell, its quotes, or by counting upwards as the rows below it do not.

use std::ops::Range;

use super::names::{are_distinct, is_identifying, stem};
use super::number::{Value, is_whole};
use super::sample::{Line, Sample};
use super::split::{Cell, Delimiter};
use crate::ReadOptions;
use crate::error::{Fault, Result};
use crate::wording::count;

/// From this many columns on, a row of values is unlikely to be in order by chance.
const ORDERED_BY_DESIGN: usize = 5;

/// The rows of the header. Where there is none, the empty range is at the first row of values.
pub fn find(
    sample: &Sample,
    delimiter: Delimiter,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Range<usize>> {
    let is_full = |line: &Line| {
        let tally = sample.tally(line);
        let values = tally.numbers + tally.missing;
        line.cells.len() >= sample.right && tally.numbers > 0 && 2 * values > sample.numeric.len()
    };
    let first_full = sample.lines.iter().position(is_full).unwrap_or(sample.lines.len());
    let titles = sample.lines[..first_full]
        .iter()
        .take_while(|line| is_title(sample, line, delimiter))
        .count();
    let guess = match (of_text(sample, first_full, delimiter), options.header_rows) {
        (Some(rows), _) => rows,
        (None, Some(_)) => titles..titles,
        (None, None) => {
            // Lines such as `Plate,3` may stand between the titles and a header that is named so.
            let is_named = |at: &usize| {
                sample.lines.get(*at).is_some_and(|it| is_identifying(it.cell(sample.left).text))
            };
            let at = Some(first_full).filter(is_named).unwrap_or(titles);
            at..at + usize::from(is_of_numbers(sample, at, notes)?)
        }
    };
    let start = if options.skip_rows.is_some() { 0 } else { guess.start };
    let guessed_rows = if guess.is_empty() { 0 } else { guess.end - start };
    Ok(start..start.saturating_add(options.header_rows.unwrap_or(guessed_rows)))
}

fn is_title(sample: &Sample, line: &Line, delimiter: Delimiter) -> bool {
    let tally = sample.tally(line);
    match delimiter {
        Delimiter::Blanks if line.cells.len() != sample.width => {
            line.values.iter().filter(|&&value| value == Value::Text).count() > 1 + tally.numbers
                || tally.numbers + tally.missing == 0 && line.value(0) == Value::Text
        }
        _ => tally.numbers + tally.missing == 0 && line.values.contains(&Value::Text),
    }
}

/// The last run of rows with names in the numeric columns, above the first full row of values.
fn of_text(sample: &Sample, first_full: usize, delimiter: Delimiter) -> Option<Range<usize>> {
    let lines = &sample.lines;
    let spans_table = |line: &Line| match delimiter {
        Delimiter::Blanks => (sample.right - 1..=sample.right).contains(&line.cells.len()),
        _ => line.cells.len() + 1 >= sample.right,
    };
    let names_columns = |line: &Line| {
        let (tally, is_short) = (sample.tally(line), line.filled() + 1 == sample.right);
        let is_lone = line.filled() <= sample.left + 1;
        // A header without a corner has its first name above the labels.
        let names = tally.texts
            + usize::from(is_short && sample.has_labels() && line.cells.len() < sample.width);
        spans_table(line)
            && names > tally.numbers
            && 2 * names >= sample.numeric.len()
            && (!is_lone || sample.right - sample.left <= 2)
    };
    let first = lines[..first_full].iter().position(names_columns)?;
    // Below one header, a row with any number in it is a row of values with a mistake.
    let is_further = |line: &Line| names_columns(line) && sample.tally(line).numbers == 0;
    let last = (first + 1..first_full).rfind(|&at| is_further(&lines[at])).unwrap_or(first);

    let continues_upwards = |at: &usize| {
        let (line, tally) = (&lines[*at], sample.tally(&lines[*at]));
        delimiter != Delimiter::Blanks
            && line.cells.len() >= sample.right
            && line.filled() > sample.left + 1
            && tally.texts > tally.numbers
            && line.number + 1 == lines[at + 1].number
    };
    Some((0..last).rev().take_while(continues_upwards).last().unwrap_or(last)..last + 1)
}

/// Whether the row `at`, which has numbers where the table has, is its header all the same.
fn is_of_numbers(sample: &Sample, at: usize, notes: &mut Vec<String>) -> Result<bool> {
    let [line, next, ..] = &sample.lines[at.min(sample.lines.len())..] else { return Ok(false) };
    let (corner, below) = (line.cell(sample.left), next.cell(sample.left));
    let is_quoted = |line: &Line| line.cell(line.filled().saturating_sub(1)).is_quoted;
    let stands_out = is_quoted(line) && !sample.lines[at + 1..].iter().any(is_quoted);
    if line.cells.len() < sample.right {
        let is_short_header = sample.has_labels() && !line.values.contains(&Value::Text);
        return Ok(line.cells.len() + 1 == sample.right && (stands_out || is_short_header));
    }
    let is_named = is_identifying(corner.text) && !is_identifying(below.text);
    if stands_out || is_named || corner.text.is_empty() && sample.has_labels() {
        return Ok(true);
    }

    let numbers = |line: &Line| -> Option<Vec<f64>> {
        let columns =
            sample.numeric.iter().filter(|&&it| it > sample.left || !corner.text.is_empty());
        columns.map(|&column| line.value(column).number()).collect()
    };
    let is_in_series = sample.has_labels() && stem(corner.text) == stem(below.text);
    let Some(row) = numbers(line).filter(|row| row.len() > 1 && !is_in_series) else {
        return Ok(false);
    };
    let has_even_steps =
        |row: &[f64]| row.windows(2).all(|pair| pair[1] - pair[0] == row[1] - row[0]);
    let is_written_whole =
        line.cells[sample.left + 1..].iter().all(|cell| !cell.text.contains(['.', ',']));
    let rises = row.is_sorted_by(|a, b| a < b);
    let is_long = row.len() >= ORDERED_BY_DESIGN;
    let counts_from_zero =
        is_written_whole && row.iter().zip(0..).all(|(&it, k)| it == f64::from(k));
    let differs_in_kind = is_written_whole && sample.is_fractional_from(at + 1);

    if corner.text.is_empty() {
        let ids: Option<Vec<f64>> =
            sample.lines[at + 1..].iter().map(|it| it.value(sample.left).number()).collect();
        let could_be_ids = |ids: &[f64]| {
            are_distinct(ids.iter().map(|id| id.to_bits()))
                && (ids.iter().all(|&id| is_whole(id)) || ids.is_sorted())
        };
        return match ids.is_some_and(|ids| could_be_ids(&ids)) && could_be_ids(&row) {
            _ if counts_from_zero || rises && is_long => Ok(true),
            true if differs_in_kind => Ok(true),
            true => Err(Fault::new(
                "the first cell is empty, so this is a header of numbers or a row with a missing \
                 value; give --header-rows 1 or --header-rows 0",
            )
            .at_line(line.number)),
            false => Ok(false),
        };
    }
    let counts = is_written_whole
        && has_even_steps(&row)
        && !numbers(next).is_some_and(|it| has_even_steps(&it));
    let is_suspect = rises && (differs_in_kind || counts && row.len() > 2);
    let is_header = is_suspect && (is_long || counts_from_zero);
    if is_suspect && (is_header || row.len() > 2) {
        let (kind, flag) = if is_header { ("a header", 0) } else { ("values", 1) };
        notes.push(format!(
            "the rising whole numbers on line {} were read as {kind}; --header-rows {flag} changes that",
            line.number
        ));
    }
    Ok(is_header)
}

/// The cells of the header's rows, each above its column.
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
        let mut header = Self { rows: Vec::new(), lacks_corner: false };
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

    /// The lowest heading of a column that is not empty.
    pub fn heading(&self, column: usize) -> &'a str {
        let mut cells = self.rows.iter().rev().filter_map(|row| row.get(column));
        cells.find(|cell| !cell.text.is_empty()).map_or("", |cell| cell.text)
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

/// A first column of fractions is more likely a column of values whose name was lost.
fn could_be_row_names(sample: &Sample, header_line: usize) -> bool {
    let mut below = sample.lines.iter().filter(|line| line.number > header_line);
    sample.has_labels()
        || below.all(|line| {
            line.cell(sample.left).is_quoted
                || line.value(sample.left).number().is_none_or(is_whole)
        })
}
