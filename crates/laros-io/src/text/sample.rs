//! The first rows of a table, split and classified, from which its layout is worked out.

use std::collections::BTreeMap;

use super::names::stem;
use super::number::{Notation, Value, is_number, is_whole};
use super::split::{Cell, Delimiter, Row};

/// The sample has to reach past titles into the table. Wide tables stop at the number of bytes.
const MOST_ROWS: usize = 400;
const MOST_BYTES: usize = 1 << 20;
const FEWEST_ROWS: usize = 8;

pub fn first_rows<'a>(rows: impl Iterator<Item = Row<'a>>) -> impl Iterator<Item = Row<'a>> {
    let mut bytes = 0;
    let rows = rows.take(MOST_ROWS).enumerate().take_while(move |(at, row)| {
        bytes += row.text.len();
        *at < FEWEST_ROWS || bytes <= MOST_BYTES
    });
    rows.map(|(_, row)| row)
}

/// The number of cells that most of the table's rows have.
///
/// Rows count by their length, so that short lines above the table do not outvote it. Rows without
/// a number only break ties.
pub fn usual_width<'a>(rows: impl Iterator<Item = Row<'a>>, delimiter: Delimiter) -> usize {
    let mut votes = BTreeMap::new();
    for row in first_rows(rows) {
        let width = row.cells(delimiter).count();
        let has_number = row.cells(delimiter).any(|cell| is_number(cell.text));
        let (any_number, weight) = votes.entry(width).or_insert((false, 0));
        *any_number |= has_number;
        *weight += width * (1 + usize::from(has_number));
    }
    votes.into_iter().max_by_key(|&(_, vote)| vote).map_or(0, |(width, _)| width)
}

/// One row of the sample.
pub struct Line<'a> {
    pub number: usize,
    pub cells: Vec<Cell<'a>>,
    pub values: Vec<Value>,
}

impl<'a> Line<'a> {
    pub fn new(row: Row<'a>, delimiter: Delimiter, notation: &Notation) -> Self {
        let cells: Vec<Cell> = row.cells(delimiter).collect();
        let values = cells.iter().map(|cell| notation.value(cell.text)).collect();
        Self { number: row.line, cells, values }
    }

    pub fn value(&self, column: usize) -> Value {
        self.values.get(column).copied().unwrap_or(Value::Empty)
    }

    pub fn cell(&self, column: usize) -> Cell<'a> {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// The number of cells, without the empty ones at the end.
    pub fn filled(&self) -> usize {
        self.values.iter().rposition(|&value| value != Value::Empty).map_or(0, |last| last + 1)
    }
}

/// How many cells of each kind a row has in the columns that hold numbers.
#[derive(Default)]
pub struct Tally {
    pub numbers: usize,
    pub missing: usize,
    pub texts: usize,
}

pub struct Sample<'a> {
    pub lines: Vec<Line<'a>>,
    /// The number of cells in a row of the table.
    pub width: usize,
    /// The first column that is not empty, and one past the last.
    pub left: usize,
    pub right: usize,
    /// The columns that hold mostly numbers.
    pub numeric: Vec<usize>,
}

impl<'a> Sample<'a> {
    /// The first `label_columns` are not taken for numeric, whatever they hold.
    pub fn new(
        rows: &[Row<'a>],
        width: usize,
        delimiter: Delimiter,
        notation: &Notation,
        label_columns: usize,
    ) -> Self {
        let lines: Vec<Line> = first_rows(rows.iter().copied())
            .map(|row| Line::new(row, delimiter, notation))
            .collect();
        let has_number = |line: &&Line| line.values.iter().any(|value| value.number().is_some());
        let body: Vec<&Line> =
            lines.iter().filter(|line| line.cells.len() == width).filter(has_number).collect();
        let is_used = |&column: &usize| body.iter().any(|line| line.value(column) != Value::Empty);
        let left = (0..width).find(is_used).unwrap_or(0);
        // A last column of gaps differs from trailing separators only by a value further down.
        let fills_width = |row: &Row| {
            !row.ends_with(delimiter)
                && row.cells(delimiter).nth(width - 1).is_some_and(|it| !it.text.is_empty())
        };
        let right = match (0..width).rfind(is_used) {
            Some(last) if last + 1 < width && !rows[lines.len()..].iter().any(fills_width) => {
                last + 1
            }
            _ => width,
        };
        let is_numeric = |&column: &usize| {
            let count =
                |is: fn(Value) -> bool| body.iter().filter(|line| is(line.value(column))).count();
            let numbers = count(|value| value.number().is_some());
            numbers > 0 && numbers >= count(|value| value == Value::Text)
        };
        let numeric = (left.saturating_add(label_columns)..right).filter(is_numeric).collect();
        Self { lines, width, left, right, numeric }
    }

    pub fn tally(&self, line: &Line) -> Tally {
        let mut tally = Tally::default();
        for &column in self.numeric.iter().take_while(|&&column| column < line.values.len()) {
            match line.values[column] {
                Value::Number(_) => tally.numbers += 1,
                Value::Missing => tally.missing += 1,
                Value::Text => tally.texts += 1,
                Value::Empty => {}
            }
        }
        tally
    }

    /// Whether the first column holds labels, going by its own cells.
    pub fn has_labels(&self) -> bool {
        self.numeric.first() != Some(&self.left)
    }

    /// Whether the label of a line is like that of the next: `g1` above `g2`.
    pub fn is_in_series(&self, at: usize) -> bool {
        let stem_at = |at: usize| self.lines.get(at).map(|line| stem(line.cell(self.left).text));
        self.has_labels() && stem_at(at) == stem_at(at + 1)
    }

    /// Whether most numbers from line `start` on have a fraction, zeros and the first column aside.
    pub fn is_fractional_from(&self, start: usize) -> bool {
        let values =
            self.lines[start..].iter().flat_map(|line| line.values.iter().skip(self.left + 1));
        let numbers = values.filter_map(|value| value.number()).filter(|&number| number != 0.0);
        numbers.map(|number| if is_whole(number) { -1 } else { 1 }).sum::<isize>() > 0
    }
}
