//! What surrounds a table: comments, and notes below it.

use super::number::{Notation, Value, is_number};
use super::sample::usual_width;
use super::split::{Delimiter, Row};
use crate::error::{Result, refuse};
use crate::wording::count;

/// The marks of most programs, of MATLAB, of GEO's series matrices, and of C.
const MARKS: [&str; 4] = ["#", "%", "!", "//"];

/// The rows of a file, with its comments set aside.
pub struct Uncommented<'a> {
    pub rows: Vec<Row<'a>>,
    /// The usual number of cells in a row.
    pub width: usize,
    /// The comment right above the first row, without its mark. NumPy writes headers so.
    pub last_comment: Option<Row<'a>>,
    pub note: Option<String>,
}

/// Removes the lines that start with the `chosen` mark, or else with any usual one.
///
/// Labels such as `#12` and `#N/A` start so too. Unless a mark was chosen, a line that is shaped
/// like a row of values, with no space after its mark, is therefore kept.
pub fn uncomment<'a>(
    mut rows: Vec<Row<'a>>,
    delimiter: Delimiter,
    chosen: Option<&str>,
) -> Result<Uncommented<'a>> {
    let marks = match &chosen {
        None => &MARKS[..],
        Some("none") => &[],
        Some("") => refuse!("--comment must be a character, or none"),
        Some(mark) => std::slice::from_ref(mark),
    };
    let after_mark = |row: &Row<'a>| {
        let text = row.text.trim_start_matches(' ');
        marks.iter().find_map(|mark| Some(text.strip_prefix(mark)?.trim_start_matches(mark)))
    };
    let could_be_row = |row: &Row, rest: &str| {
        chosen.is_none()
            && !rest.starts_with(' ')
            && (row.text.starts_with("#N/A")
                || row.cells(delimiter).skip(1).any(|cell| is_number(cell.text)))
    };
    let unmarked = || rows.iter().copied().filter(|row| after_mark(row).is_none());
    let width = match unmarked().nth(1) {
        Some(_) => usual_width(unmarked(), delimiter),
        None => usual_width(
            rows.iter()
                .copied()
                .filter(|row| after_mark(row).is_none_or(|rest| could_be_row(row, rest))),
            delimiter,
        ),
    };

    let (mut last_comment, mut has_begun, mut doubtful) = (None, false, Vec::new());
    rows.retain(|row| {
        match after_mark(row) {
            None => {}
            // GEO's lines of metadata have a cell for each sample.
            Some(rest)
                if could_be_row(row, rest)
                    && !row.text.starts_with('!')
                    && row.cells(delimiter).count() == width =>
            {
                doubtful.extend((has_begun && !row.text.starts_with("#N/A")).then_some(*row));
            }
            Some(rest) => {
                if !has_begun && chosen.is_none() {
                    last_comment = Some(Row { line: row.line, text: rest });
                }
                return false;
            }
        }
        has_begun = true;
        true
    });
    let note = doubtful.first().map(|row| {
        let mark = marks.iter().find(|mark| row.text.trim_start().starts_with(*mark)).unwrap_or(&"#");
        format!(
            "read {} starting with {mark} as values, from line {} on; --comment '{mark}' skips such lines",
            count(doubtful.len(), "row"),
            row.line
        )
    });
    Ok(Uncommented { rows, width, last_comment, note })
}

/// How many of the last rows are remarks on the table.
///
/// A row that was cut off after its label must not pass for one, so a remark has to follow a blank
/// line or read like a sentence.
pub fn footer(rows: &[Row], delimiter: Delimiter, notation: &Notation) -> usize {
    // A sentence has a few commas, and any number of spaces.
    let most_cells = if delimiter == Delimiter::Blanks { usize::MAX } else { 3 };
    let is_prose = |row: &&Row| {
        let cells = || row.cells(delimiter).filter(|cell| !cell.text.is_empty());
        cells().nth(most_cells).is_none()
            && cells().all(|cell| notation.value(cell.text) == Value::Text)
    };
    let start = rows.len() - rows.iter().rev().take_while(is_prose).count();
    let opens_footer = |&at: &usize| {
        let follows_gap = rows[at].line > rows[at - 1].line + 1
            && (at < 2 || rows[at - 1].line == rows[at - 2].line + 1);
        let text = rows[at].text.trim_start_matches(['\t', '"']);
        follows_gap || text.starts_with('*') || text.contains(": ")
    };
    (start.max(1)..rows.len()).find(opens_footer).map_or(0, |at| rows.len() - at)
}
