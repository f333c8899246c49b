//! Headers that consist of numbers, such as times, years or the 0, 1, 2 that pandas writes.
//!
//! Such a header has to give itself away: by its corner cell, by its quotes, or by rising in a way
//! that the row below it does not. Otherwise it is a row of values.

use crate::error::{Fault, Result};
use crate::text::names::{are_distinct, is_identifying};
use crate::text::number::{Value, is_whole};
use crate::text::sample::{Line, Sample};

/// From this many columns on, a row of values is unlikely to be in order by chance.
const ORDERED_BY_DESIGN: usize = 5;

/// Whether the row `at`, which has numbers where the table has, is its header all the same.
pub fn is_header(sample: &Sample, at: usize, notes: &mut Vec<String>) -> Result<bool> {
    let [line, next, ..] = &sample.lines[at.min(sample.lines.len())..] else { return Ok(false) };
    let (corner, below) = (line.cell(sample.left), next.cell(sample.left));
    let stands_out = is_only_quoted(sample, at);
    if line.cells.len() < sample.right {
        let is_above_values = sample.has_labels() && !line.values.contains(&Value::Text);
        let counts_from_zero = below.text == "0"
            && line.cells.iter().zip(0..).all(|(cell, k)| cell.text.parse() == Ok(k));
        return Ok(line.cells.len() + 1 == sample.right
            && (stands_out || is_above_values || counts_from_zero));
    }
    if stands_out || corner.text.is_empty() && sample.has_labels() {
        return Ok(true);
    }

    let mut note = |is_header| {
        let (kind, flag) = if is_header { ("a header", 0) } else { ("values", 1) };
        let line = line.number;
        notes.push(format!(
            "the numbers on line {line} were read as {kind}; --header-rows {flag} changes that"
        ));
        is_header
    };
    let row = Series::of(sample, at);
    if is_identifying(corner.text) && !is_identifying(below.text) {
        // In a table of terms, `word` or `time` may be the label of the first row.
        return Ok(row.is_none_or(|row| row.numbers.is_sorted()) || note(true));
    }
    let Some(row) = row.filter(|_| !sample.is_in_series(at)) else { return Ok(false) };
    let is_long = row.numbers.len() >= ORDERED_BY_DESIGN;
    let differs_in_kind = row.is_written_whole && sample.is_fractional_from(at + 1);
    if corner.text.is_empty() {
        let ids = sample.lines[at + 1..].iter().map(|line| line.value(sample.left).number());
        let has_ids = ids.collect::<Option<Vec<_>>>().is_some_and(|ids| could_be_ids(&ids));
        return match has_ids && could_be_ids(&row.numbers) {
            _ if row.counts_from_zero() || row.rises() && is_long => Ok(has_ids || note(true)),
            true if differs_in_kind => Ok(true),
            true => Err(Fault::new(
                "the first cell is empty, so this is a header of numbers or a row with a missing \
                 value; give --header-rows 1 or --header-rows 0",
            )
            .at_line(line.number)),
            false => Ok(false),
        };
    }
    let next = Series::of(sample, at + 1);
    let alone = |test: fn(&Series) -> bool| test(&row) && !next.as_ref().is_some_and(test);
    let are_years = sample.has_labels() && alone(Series::are_years);
    let are_ids = differs_in_kind && alone(|it| it.is_written_whole) && could_be_ids(&row.numbers);
    let counts = row.is_written_whole && row.rises() && alone(Series::has_even_steps);
    let is_header =
        are_years || (are_ids || counts) && is_long || are_ids && row.counts_from_zero();
    let is_suspect = are_ids || counts || is_long && alone(Series::rises);
    Ok(match row.numbers.len() {
        1 => false,
        2 => is_header && note(true),
        _ => (is_header || is_suspect) && note(is_header),
    })
}

/// Whether the row is all in quotes, and the values below it are not.
fn is_only_quoted(sample: &Sample, at: usize) -> bool {
    let has_quoted_value = |line: &Line| {
        let mut cells = line.cells.iter().zip(&line.values).skip(sample.left + 1);
        cells.any(|(cell, value)| cell.is_quoted && value.number().is_some())
    };
    let line = &sample.lines[at];
    line.cells.iter().all(|cell| cell.is_quoted || cell.text.is_empty())
        && !line.values.contains(&Value::Missing)
        && sample.width > 1
        && !sample.lines[at + 1..].iter().any(has_quoted_value)
}

fn could_be_ids(ids: &[f64]) -> bool {
    are_distinct(ids.iter().map(|id| id.to_bits()))
        && (ids.iter().all(|&id| is_whole(id)) || ids.is_sorted())
}

/// The numbers of a row that has no gap but its corner.
struct Series {
    numbers: Vec<f64>,
    /// Whether they are written as `3` rather than `3.0`.
    is_written_whole: bool,
}

impl Series {
    fn of(sample: &Sample, at: usize) -> Option<Self> {
        let line = &sample.lines[at];
        let is_corner = |column| column == sample.left && line.value(column) == Value::Empty;
        let columns = || sample.numeric.iter().copied().filter(|&column| !is_corner(column));
        let numbers =
            columns().map(|column| line.value(column).number()).collect::<Option<Vec<_>>>()?;
        let is_written_whole = columns().all(|it| line.cell(it).text.parse::<i64>().is_ok());
        (!numbers.is_empty()).then_some(Self { numbers, is_written_whole })
    }

    fn rises(&self) -> bool {
        self.numbers.is_sorted_by(|a, b| a < b)
    }

    fn has_even_steps(&self) -> bool {
        self.numbers.windows(2).all(|pair| pair[1] - pair[0] == self.numbers[1] - self.numbers[0])
    }

    fn counts_from_zero(&self) -> bool {
        self.is_written_whole && self.numbers.iter().zip(0..).all(|(&it, k)| it == f64::from(k))
    }

    fn are_years(&self) -> bool {
        self.is_written_whole
            && self.rises()
            && self.numbers.iter().all(|number| (1900.0..=2100.0).contains(number))
    }
}
