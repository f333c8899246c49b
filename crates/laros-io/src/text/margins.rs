//! What surrounds a table: comments, and notes below it.

use super::number::{Notation, Value, is_number};
use super::sample::usual_width;
use super::split::{Delimiter, Row};
use crate::error::{Result, refuse};

/// The marks of most programs, of MATLAB, of GEO's series matrices, and of C.
pub const MARKS: [&str; 4] = ["#", "%", "!", "//"];

/// The rows of a file, with its comments set aside.
pub struct Uncommented<'a> {
    pub rows: Vec<Row<'a>>,
    /// The usual number of cells in a row.
    pub width: usize,
    /// The comment right above the first row, without its mark. NumPy writes headers so.
    pub last_comment: Option<Row<'a>>,
}

/// Removes the lines that start with the `chosen` mark, or else with any usual one.
///
/// Labels such as `#12` and `#N/A` start so too. Unless a mark was chosen, a line that is shaped
/// like a row of values is therefore kept, if no space follows its mark, and is noted either way.
pub fn uncomment<'a>(
    mut rows: Vec<Row<'a>>,
    delimiter: Delimiter,
    chosen: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Uncommented<'a>> {
    let marks = match &chosen {
        None => &MARKS[..],
        Some("none") => &[],
        Some("") => refuse!("--comment must be a character, or none"),
        Some(mark) => std::slice::from_ref(mark),
    };
    let marked = |row: &Row<'a>| {
        let text = row.text.trim_start_matches(' ');
        let mark = *marks.iter().find(|&mark| text.starts_with(mark))?;
        let is_gap = chosen.is_none() && text.starts_with("#N/A");
        (!is_gap).then(|| (mark, text.trim_start_matches(mark)))
    };
    let has_values = |row: &Row| {
        chosen.is_none() && row.cells(delimiter).skip(1).any(|cell| is_number(cell.text))
    };
    // Where nearly all labels start with a mark, those rows have to show the width.
    let are_labels_marked = rows.iter().filter(|row| marked(row).is_none()).nth(1).is_none();
    let shows_width = |row: &Row<'a>| {
        marked(row)
            .is_none_or(|(_, rest)| are_labels_marked && !rest.starts_with(' ') && has_values(row))
    };
    let width = usual_width(rows.iter().copied().filter(shows_width), delimiter);

    let (mut last_comment, mut has_begun) = (None, false);
    let (mut first_kept, mut first_skipped) = (None, None);
    rows.retain(|row| {
        let Some((mark, rest)) = marked(row) else {
            has_begun = true;
            return true;
        };
        let is_shaped = has_values(row) && row.cells(delimiter).count() == width;
        // Above the table, GEO's lines of metadata have a cell for each sample.
        let is_kept = is_shaped && !rest.starts_with(' ') && (has_begun || mark != "!");
        if is_shaped && has_begun {
            if is_kept { &mut first_kept } else { &mut first_skipped }
                .get_or_insert((row.line, mark));
        }
        if !is_kept && !has_begun && chosen.is_none() {
            last_comment = Some(Row { line: row.line, text: rest });
        }
        has_begun |= is_kept;
        is_kept
    });
    notes.extend(first_kept.map(|(line, mark)| {
        format!("lines like line {line} were read as rows; --comment '{mark}' skips them")
    }));
    notes.extend(first_skipped.map(|(line, _)| {
        format!(
            "lines like line {line} were skipped as comments; --comment none reads them as rows"
        )
    }));
    Ok(Uncommented { rows, width, last_comment })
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
