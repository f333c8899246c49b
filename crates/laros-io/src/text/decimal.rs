//! Works out the decimal mark.
//!
//! Most numbers with a mark can be read in one way only, and the majority of those decides. `1,234`
//! and `1.234` can be read in two. If there are no others, the delimiter may give a hint.

use super::delimiter::{COMMA, SEMICOLON, TAB};
use super::number::{is_number, parse};
use super::split::{Delimiter, Row};
use crate::Decimal;
use crate::error::{Fault, Result};
use crate::wording::quoted;

/// A lead that outweighs any header of times or labels such as `1.2`, and ends the search.
const DECISIVE_LEAD: isize = 5000;

pub fn of_rows(rows: &[Row], delimiter: Delimiter, notes: &mut Vec<String>) -> Result<Decimal> {
    let may_need_search = |row: &Row| match delimiter {
        COMMA => row.text.rsplit_once('"').is_some_and(|(quoted, _)| quoted.contains(',')),
        SEMICOLON => true,
        _ => row.text.contains(','),
    };
    if !rows.iter().any(may_need_search) {
        return Ok(Decimal::Point);
    }
    let has_header = rows[0].cells(delimiter).next().is_some_and(|cell| !is_number(cell.text));
    let mut poll = Poll::default();
    for (at, row) in rows.iter().enumerate() {
        for (column, cell) in row.cells(delimiter).enumerate() {
            poll.add(cell.text, column == 0 || at == 0 && has_header);
        }
        if poll.lead_of_point.abs() >= DECISIVE_LEAD {
            break;
        }
    }
    poll.outcome(delimiter, notes)
}

/// The decimal mark of the numbers that a sheet holds as text.
pub fn of_sheet<'a>(texts: impl Iterator<Item = &'a str>) -> Result<Decimal> {
    let mut poll = Poll::default();
    texts.for_each(|text| poll.add(text.trim(), false));
    poll.outcome(TAB, &mut Vec::new())
}

#[derive(Default)]
struct Poll<'a> {
    votes: usize,
    lead_of_point: isize,
    /// The first numbers like `1,234` and like `1.234`.
    with_comma: Option<&'a str>,
    with_point: Option<&'a str>,
    /// Whether there are values like `567`, which suggest that the mark groups thousands.
    has_short_integers: bool,
}

impl<'a> Poll<'a> {
    fn add(&mut self, text: &'a str, may_be_label: bool) {
        if !text.contains([',', '.']) {
            self.has_short_integers |=
                !may_be_label && text.len() <= 3 && text.parse::<i16>().is_ok_and(|it| it != 0);
            return;
        }
        match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
            (None, None) => {}
            (Some(_), Some(_)) if text.contains(',') => {
                self.with_comma = self.with_comma.or(Some(text))
            }
            (Some(_), Some(_)) => self.with_point = self.with_point.or(Some(text)),
            (point, _) => {
                self.votes += 1;
                self.lead_of_point += if point.is_some() { 1 } else { -1 };
            }
        }
    }

    fn outcome(self, delimiter: Delimiter, notes: &mut Vec<String>) -> Result<Decimal> {
        let mut hinted = |decimal, text, meaning, other| {
            let text = quoted(text);
            notes.push(format!(
                "the comma in {text} was read as {meaning}; --decimal {other} changes that"
            ));
            Ok(decimal)
        };
        let undecided = |text| {
            Err(Fault::new(format!(
                "the mark in {} may start a fraction or group thousands, and no other number \
                 shows which; give --decimal point or --decimal comma",
                quoted(text)
            )))
        };
        match (self.with_comma, self.with_point, delimiter) {
            _ if self.lead_of_point < 0 => Ok(Decimal::Comma),
            _ if self.votes > 0 => Ok(Decimal::Point),
            (Some(text), None, SEMICOLON) => {
                hinted(Decimal::Comma, text, "a decimal mark", "point")
            }
            (Some(text), None, COMMA) if self.has_short_integers => {
                hinted(Decimal::Point, text, "a mark of thousands", "comma")
            }
            (Some(text), ..) => undecided(text),
            (None, Some(text), SEMICOLON) if self.has_short_integers => undecided(text),
            _ => Ok(Decimal::Point),
        }
    }
}
