//! Splits text into rows, and rows into cells, without copying.
//!
//! Quoting follows RFC 4180, with what real files need beyond it: padding around cells, runs of
//! blanks as a delimiter, R's `\"`, and stray quotes, which are kept as text. Rows are found apart
//! from their cells, so that they can be parsed in parallel.

use memchr::{memchr, memchr_iter, memchr2, memchr3};

/// What separates the cells of a row.
#[derive(Clone, Copy, PartialEq)]
pub enum Delimiter {
    /// One ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Two colons.
    Colons,
}

impl Delimiter {
    fn separates(self, byte: u8) -> bool {
        match self {
            Self::Byte(delimiter) => byte == delimiter,
            Self::Blanks => matches!(byte, b' ' | b'\t'),
            Self::Colons => byte == b':',
        }
    }

    /// The number of bytes before the first delimiter.
    #[inline]
    fn distance(self, bytes: &[u8]) -> usize {
        let found = match self {
            Self::Byte(delimiter) => bytes.iter().position(|&byte| byte == delimiter),
            Self::Blanks => bytes.iter().position(|&byte| self.separates(byte)),
            Self::Colons => bytes.windows(2).position(|pair| pair == b"::"),
        };
        found.unwrap_or(bytes.len())
    }

    fn pads(self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t') && !self.separates(byte)
    }

    /// Whether these bytes, which lead away from a quote, put it at the edge of a cell.
    fn is_edge<'a>(self, mut away: impl Iterator<Item = &'a u8>) -> bool {
        let next = away.find(|&&byte| !self.pads(byte));
        next.is_none_or(|&byte| self.separates(byte) || matches!(byte, b'\n' | b'\r'))
    }

    /// Where the quote at `opening` is closed, if that happens at the end of a cell.
    fn closing_quote(self, bytes: &[u8], opening: usize) -> Option<usize> {
        let mut at = opening + 1;
        loop {
            at += memchr(b'"', &bytes[at..])?;
            match bytes.get(at + 1) {
                _ if self.is_edge(bytes[at + 1..].iter()) => return Some(at),
                _ if bytes[at - 1] == b'\\' => at += 1,
                Some(b'"') => at += 2,
                _ => return None,
            }
        }
    }
}

/// The lines of `text` with their numbers from 1, whichever way they end.
pub fn lines(mut text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).map_while(move |number| {
        let end = memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
        (!text.is_empty()).then(|| (number, take_line(&mut text, end)))
    })
}

/// The number of lines, or one more, if they all end in the same way.
pub fn count_lines(text: &str) -> usize {
    match memchr_iter(b'\n', text.as_bytes()).count() {
        0 => memchr_iter(b'\r', text.as_bytes()).count() + 1,
        feeds => feeds + 1,
    }
}

/// Takes the first `end` bytes off `text`, and drops the line ending after them.
fn take_line<'a>(text: &mut &'a str, end: usize) -> &'a str {
    let (line, rest) = text.split_at(end);
    *text = rest.strip_prefix("\r\n").or_else(|| rest.get(1..)).unwrap_or_default();
    line
}

/// A line, or several if a quoted cell spans them.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The number of its first line.
    pub line: usize,
    pub text: &'a str,
}

/// The rows that follow the first `skipped` lines.
pub fn rows(
    mut text: &str,
    skipped: usize,
    delimiter: Delimiter,
) -> impl Iterator<Item = Row<'_>> + Clone {
    let mut line = 1;
    while line <= skipped && !text.is_empty() {
        let end = memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
        take_line(&mut text, end);
        line += 1;
    }
    std::iter::from_fn(move || {
        let (bytes, mut end, mut has_quotes) = (text.as_bytes(), 0, false);
        loop {
            end += memchr3(b'\n', b'\r', b'"', &bytes[end..]).unwrap_or(bytes.len() - end);
            if bytes.get(end) != Some(&b'"') {
                break;
            }
            if delimiter.is_edge(bytes[..end].iter().rev()) {
                end = delimiter.closing_quote(bytes, end).unwrap_or(end);
            }
            (end, has_quotes) = (end + 1, true);
        }
        let row = (!text.is_empty()).then(|| Row { line, text: take_line(&mut text, end) })?;
        line += if has_quotes { lines(row.text).count() } else { 1 };
        Some(row)
    })
}

impl<'a> Row<'a> {
    pub fn cells(self, delimiter: Delimiter) -> Cells<'a> {
        let text = if delimiter == Delimiter::Blanks { self.text.trim_ascii() } else { self.text };
        Cells { rest: Some(text), delimiter }
    }

    pub fn ends_with(self, delimiter: Delimiter) -> bool {
        self.text.bytes().next_back().is_some_and(|byte| delimiter.separates(byte))
    }

    /// Whether a quoted cell runs on from a line that would be a whole row if the quote were text.
    pub fn swallows_row(self, delimiter: Delimiter, width: usize) -> bool {
        let end = memchr2(b'\n', b'\r', self.text.as_bytes());
        end.is_some_and(|end| {
            Row { text: &self.text[..end], ..self }.cells(delimiter).count() == width
        })
    }

    pub fn is_blank(self, delimiter: Delimiter) -> bool {
        self.cells(delimiter).all(|cell| cell.text.is_empty())
    }
}

#[derive(Clone, Copy, Default)]
pub struct Cell<'a> {
    /// The content without padding or enclosing quotes.
    pub text: &'a str,
    pub is_quoted: bool,
}

impl Cell<'_> {
    /// The content as a name: on one line, and with the escapes of quotes undone.
    pub fn label(self) -> String {
        if !self.is_quoted || !self.text.contains(['"', '\r', '\n']) {
            return self.text.to_owned();
        }
        let escaped = if self.text.contains("\\\"") { "\\\"" } else { "\"\"" };
        self.text.replace(escaped, "\"").replace("\r\n", " ").replace(['\r', '\n'], " ")
    }
}

pub struct Cells<'a> {
    rest: Option<&'a str>,
    delimiter: Delimiter,
}

impl Cells<'_> {
    /// Takes the next cell if it is a bare number. Most cells are, and are so scanned only once.
    #[inline]
    pub fn bare_number(&mut self) -> Option<f64> {
        let rest = self.rest?;
        let (value, end) =
            short_integer(rest.as_bytes()).or_else(|| fast_float2::parse_partial(rest).ok())?;
        let is_whole_cell = match (self.delimiter, &rest.as_bytes()[end..]) {
            (_, []) => true,
            (Delimiter::Colons, after) => after.starts_with(b"::"),
            (delimiter, &[next, ..]) => delimiter.separates(next),
        };
        (is_whole_cell && !value.is_nan()).then(|| {
            self.advance(end);
            value
        })
    }

    #[inline]
    fn advance(&mut self, end: usize) {
        let after = self.rest.and_then(|rest| rest.get(end + 1..));
        self.rest = match self.delimiter {
            Delimiter::Blanks => after.map(str::trim_ascii_start),
            Delimiter::Byte(_) => after,
            Delimiter::Colons => after.and_then(|after| after.get(1..)),
        };
    }
}

/// The count that `bytes` start with, and its length.  Tables of counts have little else.
#[inline]
fn short_integer(bytes: &[u8]) -> Option<(f64, usize)> {
    let mut value = 0;
    for (length, &byte) in bytes.iter().enumerate().take(9) {
        match byte {
            b'0'..=b'9' => value = 10 * value + i32::from(byte - b'0'),
            b'.' | b'e' | b'E' => return None,
            _ => return (length > 0).then_some((value.into(), length)),
        }
    }
    None
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    #[inline]
    fn next(&mut self) -> Option<Cell<'a>> {
        let (rest, delimiter) = (self.rest?, self.delimiter);
        let bytes = rest.as_bytes();
        let start = bytes.iter().take_while(|&&byte| delimiter.pads(byte)).count();
        let opens = bytes.get(start) == Some(&b'"');
        let closing = opens.then(|| delimiter.closing_quote(bytes, start)).flatten();
        let from = closing.unwrap_or(start);
        let end = from + delimiter.distance(&bytes[from..]);
        self.advance(end);
        let text = closing.map_or(&rest[start..end], |closing| &rest[start + 1..closing]);
        let is_padding = |it: char| it.is_whitespace() || matches!(it, '\u{feff}' | '\u{200b}');
        let is_bare = |byte: Option<u8>| byte.is_some_and(|it| it.is_ascii_graphic());
        let is_trimmed = is_bare(text.bytes().next()) && is_bare(text.bytes().next_back());
        let text = if is_trimmed { text } else { text.trim_matches(is_padding) };
        Some(Cell { text, is_quoted: closing.is_some() })
    }
}
