//! What the first lines of a table tell of whether it is long, and of its header if it is.

use super::names::is_identifying;
use super::number::{Notation, Value, is_number};
use super::records::Records;
use super::split::{Cell, Row};
use crate::{Decimal, ReadOptions, long};

/// Whether one line shows that the table is not long, whichever of those above it is the header.
pub fn is_plainly_wide(records: &Records, options: &ReadOptions) -> bool {
    let most_header_rows = options.header_rows.unwrap_or(2).max(1);
    let Some(row) = records.head.get(most_header_rows) else { return false };
    let notation = Notation::new(Decimal::Point, &options.missing);
    let cells = row.cells(records.delimiter).take(records.width);
    let numbers = cells.filter(|cell| notation.value(cell.text).number().is_some()).count();
    (0..most_header_rows).all(|row| long::is_plainly_wide(&records.headings(row), numbers))
}

/// A second row belongs to the header if it has no number and no cell that comes again.
pub fn count_header_rows(records: &Records, options: &ReadOptions) -> usize {
    if !has_header(records, options) {
        return 0;
    }
    let cells = |row: &Row| row.cells(records.delimiter).map(Cell::label).collect::<Vec<_>>();
    let [_, second, below @ ..] = &records.head[..] else { return 1 };
    let second = cells(second);
    let has_number = |cells: &[String]| cells.iter().any(|cell| is_number(cell));
    let is_apart = |row: &Row| {
        let cells = cells(row);
        has_number(&cells) && cells.iter().zip(&second).all(|(a, b)| a != b || a.is_empty())
    };
    1 + usize::from(!has_number(&second) && below.len() > 8 && below.iter().all(is_apart))
}

/// A header has text above numbers. Above text alone, it has words that do not come again.
fn has_header(records: &Records, options: &ReadOptions) -> bool {
    let [first, below @ ..] = &records.head[..] else { return false };
    let headings = records.headings(0);
    let mut numbers = vec![0; records.width];
    let mut has_recurring = false;
    for row in below {
        let cells = row.cells(records.delimiter).zip(&headings);
        for (count, (cell, heading)) in numbers.iter_mut().zip(cells) {
            *count += usize::from(is_number(cell.text));
            has_recurring |= cell.text == heading;
        }
    }
    let notation = Notation::new(Decimal::Point, &options.missing);
    let is_word = |text: &str| !is_number(text) && notation.value(text) == Value::Text;
    let numeric: Vec<usize> =
        (0..records.width).filter(|&at| 2 * numbers[at] > below.len()).collect();
    let is_asked_for = |name: &String| is_word(name) && headings.contains(name);
    if options.long.iter().flatten().any(is_asked_for)
        || first.cells(records.delimiter).count() < records.width
    {
        return true;
    }
    if !numeric.is_empty() {
        // pandas numbers the columns that have no names.
        let counts =
            headings.iter().filter(|it| !it.is_empty()).zip(0..).all(|(it, k)| it.parse() == Ok(k));
        return numeric.iter().any(|&at| is_word(&headings[at]))
            || counts && headings[0].is_empty();
    }
    let has_digit = |heading: &String| heading.contains(|it: char| it.is_ascii_digit());
    !has_recurring
        && (headings.iter().any(|it| is_identifying(it)) || !headings.iter().any(has_digit))
}
