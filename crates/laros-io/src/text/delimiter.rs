//! Works out the delimiter, by which one makes numbers of the text.

use super::Origin;
use super::number::{is_number, parse};
use super::split::{self, Delimiter, Row};
use crate::error::{Result, refuse};
use crate::{Decimal, ReadOptions};

pub const TAB: Delimiter = Delimiter::Byte(b'\t');
pub const COMMA: Delimiter = Delimiter::Byte(b',');
pub const SEMICOLON: Delimiter = Delimiter::Byte(b';');
const BAR: Delimiter = Delimiter::Byte(b'|');
const ONE_SPACE: Delimiter = Delimiter::Byte(b' ');

const NAMES: [(&str, Delimiter); 5] = [
    ("tab", TAB),
    ("comma", COMMA),
    ("semicolon", SEMICOLON),
    ("space", Delimiter::Blanks),
    ("space", ONE_SPACE),
];

/// The delimiter is judged by this many rows, and this many cells of each.
const SAMPLE: usize = 300;

/// `tab-separated`.
pub fn describe(delimiter: Delimiter) -> String {
    match (NAMES.iter().find(|(_, named)| *named == delimiter), delimiter) {
        (None, Delimiter::Byte(byte)) => format!("separated by {:?}", char::from(byte)),
        (_, Delimiter::Colons) => "separated by '::'".into(),
        (named, _) => format!("{}-separated", named.map_or("space", |(name, _)| name)),
    }
}

pub fn of(text: &str, origin: Origin, options: &ReadOptions) -> Result<Delimiter> {
    if origin == Origin::Sheet {
        return Ok(TAB);
    }
    let stated = || split::lines(text).next().and_then(|(_, line)| declared(line));
    let Some(name) = options.delimiter.as_deref() else {
        return Ok(stated().unwrap_or_else(|| guess(text, options)));
    };
    match (NAMES.iter().find(|(known, _)| name.eq_ignore_ascii_case(known)), name.as_bytes()) {
        (Some(&(_, delimiter)), _) => Ok(delimiter),
        (_, b"\\t") => Ok(TAB),
        (_, b"::") => Ok(Delimiter::Colons),
        (_, &[byte]) if !byte.is_ascii_alphanumeric() && !b"\"\r\n.+-".contains(&byte) => {
            Ok(Delimiter::Byte(byte))
        }
        _ => refuse!(
            "--delimiter must be comma, tab, semicolon, space, :: or one ASCII character that is no \
             part of a number, not {name:?}"
        ),
    }
}

/// A first line such as `sep=;` tells Excel the delimiter.
pub fn declared(line: &str) -> Option<Delimiter> {
    match line.trim_matches('"').as_bytes() {
        &[b's', b'e', b'p', b'=', byte] if b",;\t|:".contains(&byte) => Some(Delimiter::Byte(byte)),
        _ => None,
    }
}

fn guess(text: &str, options: &ReadOptions) -> Delimiter {
    let start = Start { text, skipped: options.skip_rows.unwrap_or(0) };
    let candidates = [TAB, SEMICOLON, BAR, COMMA, Delimiter::Colons, Delimiter::Blanks];
    let trials = candidates.map(|it| start.trial(it));
    let most_rows = trials.iter().map(|trial| trial.rows).max().unwrap_or(0);
    let fitting = || trials.iter().filter(|trial| 2 * trial.rows > most_rows);
    let fits = |delimiter| fitting().any(|trial| trial.delimiter == delimiter);

    // Tabs are hardly ever part of a label, and spaces often are.
    if fits(TAB) || start.is_one_column() {
        return TAB;
    }
    let marks = fitting().filter(|trial| trial.delimiter != Delimiter::Blanks);
    match marks.rev().max_by_key(|trial| trial.numbers).map(|trial| trial.delimiter) {
        Some(COMMA) if fits(Delimiter::Blanks) && start.has_only_decimal_commas() => start.spaces(),
        Some(delimiter) => delimiter,
        None if most_rows > 0 => start.spaces(),
        // There are no numbers, so the choice only shapes the error.
        None => [SEMICOLON, COMMA]
            .into_iter()
            .find(|&it| start.widths(it).all(|width| width > 1))
            .unwrap_or(TAB),
    }
}

/// The first rows of a text, which differ with the delimiter where there are quotes.
struct Start<'a> {
    text: &'a str,
    skipped: usize,
}

/// In how many rows a delimiter sets numbers apart, and how many numbers those are.
struct Trial {
    delimiter: Delimiter,
    rows: usize,
    numbers: usize,
}

impl<'a> Start<'a> {
    fn rows(&self, delimiter: Delimiter) -> impl Iterator<Item = Row<'a>> {
        let is_prose = |row: &Row| row.text.starts_with("# ") || row.text.starts_with(['!', '%']);
        let rows = split::rows(self.text, self.skipped, delimiter);
        rows.filter(move |row| !row.is_blank(delimiter) && !is_prose(row)).take(SAMPLE)
    }

    fn widths(&self, delimiter: Delimiter) -> impl Iterator<Item = usize> {
        self.rows(delimiter).map(move |row| row.cells(delimiter).count())
    }

    fn trial(&self, delimiter: Delimiter) -> Trial {
        let split = self.rows(delimiter).filter(|row| row.cells(delimiter).nth(1).is_some());
        let numbers =
            |row: Row| row.cells(delimiter).take(SAMPLE).filter(|it| is_number(it.text)).count();
        let counts: Vec<usize> = split.map(numbers).filter(|&count| count > 0).collect();
        Trial { delimiter, rows: counts.len(), numbers: counts.iter().sum() }
    }

    /// Whether each row is one number. A heading may then have spaces, or the numbers a comma.
    fn is_one_column(&self) -> bool {
        let is_lone = |row: Row| is_number(row.text.trim()) && !row.text.trim().contains(' ');
        let mut rows = self.rows(TAB).peekable();
        let Some(first) = rows.next().map(|row| row.text) else { return false };
        let is_heading = first.contains(char::is_alphabetic) && !is_number(first.trim());

        is_heading && !first.contains([',', ';', '|']) && rows.peek().is_some() && rows.all(is_lone)
    }

    /// Rows such as `day 1,5` could be split either way, and there the comma is the likelier.
    fn has_only_decimal_commas(&self) -> bool {
        let cells = self.rows(COMMA).flat_map(|row| row.cells(Delimiter::Blanks).take(SAMPLE));
        let mut with_comma = cells.filter(|cell| !cell.is_quoted && cell.text.contains(','));
        with_comma.all(|cell| parse(cell.text, Decimal::Comma).is_some())
            && self.widths(COMMA).any(|width| width != 2)
    }

    /// Where two spaces enclose a missing value, only single spaces give rows of one length.
    fn spaces(&self) -> Delimiter {
        let is_even = |delimiter| {
            let mut widths = self.widths(delimiter).skip(1);
            widths.next().is_none_or(|first| widths.all(|width| width == first))
        };
        if !is_even(Delimiter::Blanks) && is_even(ONE_SPACE) {
            ONE_SPACE
        } else {
            Delimiter::Blanks
        }
    }
}
