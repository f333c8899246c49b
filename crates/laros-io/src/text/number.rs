//! What a cell holds: a number in one of the ways that people write them, a gap, or text.

use crate::Decimal;
use crate::array::Rounded;

/// How R, pandas, spreadsheets and databases write a missing value, in any letter case.
const MISSING: [&str; 9] = ["NA", "N/A", "#N/A", "#NA", "<NA>", "NaN", "null", "None", "\\N"];

/// What may stand between groups of three digits, beside the mark that is not the decimal one.
const GROUP_MARKS: [char; 6] = [' ', '\'', '’', '\u{a0}', '\u{2009}', '\u{202f}'];

#[derive(Clone, Copy, PartialEq)]
pub enum Value {
    Number(f64),
    /// A word that stands for a missing value.
    Missing,
    Empty,
    Text,
}

impl Value {
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }
}

/// How one file writes its values.
pub struct Notation<'a> {
    pub decimal: Decimal,
    /// The user's own spellings of a missing value.
    missing: &'a [String],
    /// Those of them that are numbers, such as -999, which also stands for -999.0.
    missing_numbers: Vec<f64>,
}

impl<'a> Notation<'a> {
    pub fn new(decimal: Decimal, missing: &'a [String]) -> Self {
        let missing_numbers = missing.iter().filter_map(|text| parse(text, decimal)).collect();
        Self { decimal, missing, missing_numbers }
    }

    /// Whether every cell that looks like a number to a programming language is that number.
    pub fn is_plain(&self) -> bool {
        self.decimal == Decimal::Point && self.missing_numbers.is_empty()
    }

    /// Whether a cell among labels is missing. There `None` is rather a treatment or a diagnosis.
    pub fn is_gap(&self, text: &str) -> bool {
        let is = |word: &str| text.eq_ignore_ascii_case(word);
        MISSING.into_iter().any(is) && !is("none") || self.missing.iter().any(|it| is(it))
    }

    pub fn value(&self, text: &str) -> Value {
        let is = |word: &str| text.eq_ignore_ascii_case(word);
        match parse(text, self.decimal) {
            Some(number) if number.is_nan() || self.missing_numbers.contains(&number) => {
                Value::Missing
            }
            Some(number) => Value::Number(number),
            None if text.is_empty() => Value::Empty,
            None if MISSING.into_iter().any(is) || self.missing.iter().any(|it| is(it)) => {
                Value::Missing
            }
            None if is("true") || is("false") => Value::Number(f64::from(is("true"))),
            None => Value::Text,
        }
    }
}

/// Whether the text is a number with either decimal mark.
pub fn is_number(text: &str) -> bool {
    parse(text, Decimal::Point).or_else(|| parse(text, Decimal::Comma)).is_some()
}

/// The nearest `f64` to the number that `text` is, if it is one.
pub fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let plain = match decimal {
        Decimal::Point => fast_float2::parse(text).ok(),
        Decimal::Comma => with_comma(text.as_bytes()),
    };
    plain.or_else(|| formatted(text, decimal))
}

/// The usual case of a decimal comma, without an allocation.
fn with_comma(text: &[u8]) -> Option<f64> {
    let mut buffer = [0; 32];
    let copy = buffer.get_mut(..text.len()).filter(|_| !text.ends_with(b","))?;
    for (copied, &byte) in copy.iter_mut().zip(text) {
        *copied = match byte {
            b',' => b'.',
            b'.' => return None,
            other => other,
        };
    }
    fast_float2::parse(copy).ok()
}

/// Numbers with grouped digits, a typographic minus or Fortran's `D` before the exponent.
fn formatted(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (sign, text) = match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    if !text.starts_with(|it: char| it.is_ascii_digit()) || text.ends_with(mark) {
        return None;
    }
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let groups: Vec<&str> = whole.split(|it| it == other || GROUP_MARKS.contains(&it)).collect();
    if let [first, later @ ..] = &groups[..]
        && !later.is_empty()
    {
        let in_threes = first.len() <= 3 && later.iter().all(|group| group.len() == 3);
        let all_digits = groups.iter().flat_map(|it| it.bytes()).all(|it| it.is_ascii_digit());
        if !in_threes || !all_digits || first.starts_with('0') {
            return None;
        }
    }
    let point = if fraction.is_empty() { "" } else { "." };
    let plain = format!("{}{point}{}", groups.concat(), fraction.replace(['D', 'd'], "e"));
    fast_float2::parse::<f64, _>(plain.replace('−', "-")).ok().map(|magnitude| sign * magnitude)
}

/// Whether the text is a number with a sign of currency or a unit, such as `$5`, `5%` or `5 kg`.
pub fn has_unit(text: &str) -> bool {
    let number = text.trim_start_matches(['$', '€', '£', '¥', '<', '>', '~', '(']);
    let number = number.split(['%', '€', ')', ' ']).next().unwrap_or(number);
    number.len() < text.len() && is_number(number)
}

/// From here on, not every whole number is an `f64`.
pub const INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Counts `number` if it was `written` as a whole number, and is not that number.
#[inline]
pub fn count_rounded<'a>(rounded: &mut Rounded, number: f64, written: impl FnOnce() -> &'a str) {
    if number.abs() >= INEXACT
        && let Ok(whole) = written().parse()
    {
        rounded.count(whole);
    }
}

/// Whether a number has no fraction.
pub fn is_whole(number: f64) -> bool {
    number == number as i64 as f64
}
