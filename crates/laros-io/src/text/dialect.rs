//! Works out the delimiter and the decimal mark, by which of them make numbers of the text.

use super::number::{is_number, parse};
use super::split::{self, Delimiter, Row};
use crate::error::{Result, refuse};
use crate::wording::quoted;
use crate::{Decimal, ReadOptions};

pub const TAB: Delimiter = Delimiter::Byte(b'\t');
const COMMA: Delimiter = Delimiter::Byte(b',');
const SEMICOLON: Delimiter = Delimiter::Byte(b';');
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
        (named, _) => format!("{}-separated", named.map_or("space", |(name, _)| name)),
    }
}

pub fn delimiter(text: &str, options: &ReadOptions) -> Result<Delimiter> {
    let declared = || split::lines(text).next().and_then(|(_, line)| declared_delimiter(line));
    let Some(name) = options.delimiter.as_deref() else {
        return Ok(declared().unwrap_or_else(|| guess_delimiter(text, options)));
    };
    match (NAMES.iter().find(|(known, _)| name.eq_ignore_ascii_case(known)), name.as_bytes()) {
        (Some(&(_, delimiter)), _) => Ok(delimiter),
        (_, b"\\t") => Ok(TAB),
        (_, &[byte]) if !byte.is_ascii_alphanumeric() && !b"\"\r\n.+-".contains(&byte) => {
            Ok(Delimiter::Byte(byte))
        }
        _ => refuse!(
            "--delimiter must be comma, tab, semicolon, space or one ASCII character that is no \
             part of a number, not {name:?}"
        ),
    }
}

/// A first line such as `sep=;` tells Excel the delimiter.
pub fn declared_delimiter(line: &str) -> Option<Delimiter> {
    match line.trim_matches('"').as_bytes() {
        &[b's', b'e', b'p', b'=', byte] if b",;\t|:".contains(&byte) => Some(Delimiter::Byte(byte)),
        _ => None,
    }
}

fn guess_delimiter(text: &str, options: &ReadOptions) -> Delimiter {
    let sample = |delimiter| {
        let rows = split::rows(text, options.skip_rows.unwrap_or(0), delimiter);
        let is_prose = |row: &Row| row.text.starts_with("# ") || row.text.starts_with(['!', '%']);
        rows.filter(move |row| !row.is_blank(delimiter) && !is_prose(row)).take(SAMPLE)
    };
    // How many rows a delimiter splits so that numbers appear, and how many appear.
    let trials = [TAB, SEMICOLON, BAR, COMMA, Delimiter::Blanks].map(|delimiter| {
        let split = sample(delimiter).filter(|row| row.cells(delimiter).nth(1).is_some());
        let numbers =
            |row: Row| row.cells(delimiter).take(SAMPLE).filter(|it| is_number(it.text)).count();
        let counts: Vec<usize> = split.map(numbers).filter(|&count| count > 0).collect();
        (delimiter, counts.len(), counts.iter().sum::<usize>())
    });
    let most_rows = trials.iter().map(|&(_, rows, _)| rows).max().unwrap_or(0);
    let is_single_column =
        2 * most_rows < sample(TAB).filter(|row| is_number(row.text.trim())).count();
    let fits = |delimiter| trials.iter().any(|it| it.0 == delimiter && 2 * it.1 > most_rows);

    // Tabs are hardly ever part of a label, and spaces often are.
    if fits(TAB) || is_single_column {
        return TAB;
    }
    let has_only_decimal_commas = |row: Row| {
        let is_fraction = |text| parse(text, Decimal::Comma).is_some();
        let mut cells = row.cells(Delimiter::Blanks).take(SAMPLE);
        cells.all(|cell| cell.is_quoted || !cell.text.contains(',') || is_fraction(cell.text))
    };
    // Rows such as `day 1,5` could be split either way, and the comma is the likelier.
    let has_one_comma = |row: Row| row.cells(COMMA).count() == 2;
    let commas_are_decimal = || {
        fits(Delimiter::Blanks)
            && sample(COMMA).all(has_only_decimal_commas)
            && !sample(COMMA).all(has_one_comma)
    };
    let marks = trials[1..4].iter().rev().filter(|it| fits(it.0));
    match marks.max_by_key(|&&(.., numbers)| numbers) {
        Some((COMMA, ..)) if commas_are_decimal() => {}
        Some(&(delimiter, ..)) => return delimiter,
        None if most_rows == 0 => {
            let splits = |&it: &Delimiter| sample(it).all(|row| row.cells(it).nth(1).is_some());
            return [SEMICOLON, COMMA].into_iter().find(splits).unwrap_or(TAB);
        }
        None => {}
    }
    // Where two spaces enclose a missing value, only single spaces give rows of one length.
    let is_even = |delimiter| {
        let mut widths = sample(delimiter).skip(1).map(|row| row.cells(delimiter).count());
        widths.next().is_none_or(|first| widths.all(|width| width == first))
    };
    if !is_even(Delimiter::Blanks) && is_even(ONE_SPACE) { ONE_SPACE } else { Delimiter::Blanks }
}

/// The decimal mark of `cells`, with a note if only the delimiter speaks for it.
///
/// Most numbers with a mark can be read in one way only, and the majority of those decides.
/// `1,234` and `1.234` can be read in two.
pub fn decimal<'a>(
    cells: impl Iterator<Item = &'a str>,
    delimiter: Delimiter,
) -> Result<(Decimal, Option<String>)> {
    /// Enough votes to outweigh a header of times, or labels such as `1.2`.
    const LEAD: isize = 5000;
    let (mut lead_of_point, mut votes) = (0isize, 0);
    let (mut with_comma, mut with_point, mut has_bare_integers) = (None, None, false);
    for text in cells {
        if !text.contains([',', '.']) {
            has_bare_integers |= text.len() <= 3 && text.parse::<i16>().is_ok_and(|it| it != 0);
            continue;
        }
        match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
            (Some(_), Some(_)) if text.contains(',') => with_comma = with_comma.or(Some(text)),
            (Some(_), Some(_)) => with_point = with_point.or(Some(text)),
            (Some(_), None) => (lead_of_point, votes) = (lead_of_point + 1, votes + 1),
            (None, Some(_)) => (lead_of_point, votes) = (lead_of_point - 1, votes + 1),
            (None, None) => {}
        }
        if lead_of_point.abs() >= LEAD {
            break;
        }
    }
    let guessed = |decimal, text, meaning, flag| {
        let note = format!(
            "the comma in {} was read as {meaning}; --decimal {flag} changes that",
            quoted(text)
        );
        Ok((decimal, Some(note)))
    };
    match (with_comma, with_point, delimiter) {
        _ if votes > 0 => {
            Ok((if lead_of_point < 0 { Decimal::Comma } else { Decimal::Point }, None))
        }
        (Some(text), None, SEMICOLON) => guessed(Decimal::Comma, text, "a decimal mark", "point"),
        (Some(text), None, COMMA) if has_bare_integers => {
            guessed(Decimal::Point, text, "a mark of thousands", "comma")
        }
        (Some(text), ..) => Err(either_way(text)),
        (None, Some(text), SEMICOLON) if has_bare_integers => Err(either_way(text)),
        _ => Ok((Decimal::Point, None)),
    }
}

fn either_way(text: &str) -> crate::error::Fault {
    crate::error::Fault::new(format!(
        "the mark in {} may start a fraction or group thousands, and no other number shows which; \
         give --decimal point or --decimal comma",
        quoted(text)
    ))
}

/// Whether a comma could be part of a number anywhere. If not, the decimal mark needs no search.
pub fn may_have_decimal_commas(rows: &[Row], delimiter: Delimiter) -> bool {
    let has_comma_in_cell = |row: &Row| match delimiter {
        COMMA => row.text.rsplit_once('"').is_some_and(|(quoted, _)| quoted.contains(',')),
        SEMICOLON => true,
        _ => row.text.contains(','),
    };
    rows.iter().any(has_comma_in_cell)
}
