//! Finds the header, and so the titles above it and the first row of values below.
//!
//! A header has text where the table has numbers. It is looked for above the first full row of
//! values, so that text further down is always an error and never costs a row.

use std::ops::Range;

use super::numeric;
use crate::ReadOptions;
use crate::error::Result;
use crate::text::names::is_identifying;
use crate::text::number::Value;
use crate::text::sample::{Line, Sample};
use crate::text::split::Delimiter;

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
            at..at + usize::from(numeric::is_header(sample, at, notes)?)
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
    let last = (first + 1..first_full)
        .rfind(|&at| names_columns(&lines[at]) && !is_spoilt_row(sample, at))
        .unwrap_or(first);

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

/// Whether a row of text below a header looks like a row of values with mistakes in it.
fn is_spoilt_row(sample: &Sample, at: usize) -> bool {
    let (line, tally) = (&sample.lines[at], sample.tally(&sample.lines[at]));
    let label = if sample.has_labels() { line.cell(sample.left).text } else { "" };
    let is_labelled = !label.is_empty() && !is_identifying(label);
    let is_name = |&column: &usize| line.cell(column).text.starts_with(char::is_alphanumeric);
    tally.numbers > 0
        || is_labelled
            && (tally.texts < 2 || sample.is_in_series(at) || !sample.numeric.iter().any(is_name))
}
