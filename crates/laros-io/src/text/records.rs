//! Tables that are mostly text, whose layout the numbers cannot show: long tables and sample sheets.
//!
//! Only the first and the last rows are looked at, so the rest may be of any length.

use super::delimiter::{self, COMMA, SEMICOLON, TAB};
use super::margins::MARKS;
use super::sample::first_rows;
use super::split::{self, Delimiter, Row};
use crate::ReadOptions;

pub struct Records<'a> {
    text: &'a str,
    comment: Option<&'a str>,
    pub delimiter: Delimiter,
    pub width: usize,
    /// The first rows below the titles. The first may be a header.
    pub head: Vec<Row<'a>>,
    /// Where the rows end, and any remarks begin.
    end: usize,
    pub titles: usize,
    pub remarks: usize,
}

impl<'a> Records<'a> {
    /// `guess` is the delimiter that the user gave, or that makes the most numbers.
    pub fn new(text: &'a str, guess: Delimiter, is_known: bool, options: &'a ReadOptions) -> Self {
        let with = |delimiter| Self::with(text, delimiter, options);
        let regularity = |it: &Self| match it.width {
            0 | 1 => 0,
            width => it.head.iter().filter(|row| row.cells(it.delimiter).count() == width).count(),
        };
        let mut best = with(guess);
        let others =
            [TAB, SEMICOLON, COMMA, Delimiter::Byte(b'|'), Delimiter::Colons, Delimiter::Blanks];
        for other in others.into_iter().filter(|_| !is_known) {
            // Names have spaces, so those only separate where nothing else does.
            let is_open = match other {
                Delimiter::Blanks => regularity(&best) == 0,
                _ => {
                    regularity(&best) + 1 < best.head.len()
                        || best.width < 2
                        || best.delimiter == Delimiter::Blanks
                }
            };
            let Some(other) = is_open.then(|| with(other)) else { continue };
            let is_as_good = best.delimiter == Delimiter::Blanks
                && regularity(&other) + 1 >= best.head.len().max(2);
            if is_as_good || regularity(&other) > regularity(&best) {
                best = other;
            }
        }
        best
    }

    pub fn with(text: &'a str, delimiter: Delimiter, options: &'a ReadOptions) -> Self {
        let rows = split::rows(text, options.skip_rows.unwrap_or(0), delimiter)
            .filter(|row| !row.is_blank(delimiter))
            .filter(|row| row.line > 1 || delimiter::declared(row.text).is_none());
        let comment = options.comment.as_deref();
        let mut records = Self {
            text,
            comment,
            delimiter,
            width: 0,
            head: Vec::new(),
            end: text.len(),
            titles: 0,
            remarks: 0,
        };
        let plain = first_rows(rows.clone().filter(|row| !records.is_comment(row)));
        let mut widths: Vec<usize> = plain.map(|row| row.cells(delimiter).count()).collect();
        widths.sort_unstable();
        records.width =
            widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0]);

        let mut head: Vec<Row> = first_rows(rows.filter(|row| !records.is_comment(row))).collect();
        if options.skip_rows.is_none() {
            let usual = head
                .last()
                .map_or(0, |row| records.filled(row))
                .max(head.get(head.len() / 2).map_or(0, |row| records.filled(row)));
            // R leaves out the first heading, and pandas leaves it empty.
            let is_title = |(at, row): &(usize, &Row)| {
                let filled = records.filled(row);
                let is_apart = head.get(at + 1).is_some_and(|next| next.line > row.line + 1);
                let is_remark = filled == 1 && (is_apart || usual > 2 || records.is_remark(row));
                usual > 1
                    && (is_remark
                        || row.cells(delimiter).count() + 1 < records.width
                        || is_apart && filled < usual - 1)
            };
            records.titles = head.iter().enumerate().take_while(is_title).count();
            head.drain(..records.titles);
        }
        records.head = head;
        records.cut_footer(options.skip_footer);
        records
    }

    fn filled(&self, row: &Row) -> usize {
        row.cells(self.delimiter).filter(|cell| !cell.text.is_empty()).count()
    }

    /// A sentence in the first cell, and nothing beside it.
    fn is_remark(&self, row: &Row) -> bool {
        let first = row.cells(self.delimiter).next().unwrap_or_default();
        first.text.contains(' ') && self.filled(row) == 1
    }

    fn cut_footer(&mut self, given: Option<usize>) {
        let start = self.head.first().map_or(self.end, |row| self.offset(row) + row.text.len());
        let mut end = self.end;
        while let Some(at) = self.text[start..end].rfind(['\n', '\r']) {
            let row = Row { line: 0, text: &self.text[start + at + 1..end] };
            if !row.is_blank(self.delimiter) && !self.is_comment(&row) {
                if given.map_or(self.width < 2 || !self.is_remark(&row), |it| self.remarks == it) {
                    break;
                }
                self.remarks += 1;
            }
            end = start + at;
        }
        self.end = end;
        let base = self.text.as_ptr().addr();
        self.head.retain(|row| row.text.as_ptr().addr() - base < end);
    }

    /// A line that starts with a mark, unless it is as wide as the table, as `#SampleID,…` is.
    #[inline]
    pub fn is_comment(&self, row: &Row) -> bool {
        match self.comment {
            Some(mark) => mark != "none" && row.text.starts_with(mark),
            None if !row.text.starts_with(['#', '%', '!', '/']) => false,
            None => MARKS.iter().filter_map(|mark| row.text.strip_prefix(mark)).any(|rest| {
                // QIIME declares the types of its columns so.
                rest.starts_with([' ', '#'])
                    || rest.starts_with("q2:")
                    || row.cells(self.delimiter).count() != self.width
            }),
        }
    }

    fn offset(&self, row: &Row) -> usize {
        row.text.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// The number of the line that a row of the text starts on.
    pub fn line_of(&self, row: &Row) -> usize {
        split::lines(&self.text[..self.offset(row)]).count() + 1
    }

    /// The text from the row `first` of the head to the end of the table.
    pub fn body(&self, first: usize) -> &'a str {
        self.head.get(first).map_or("", |row| &self.text[self.offset(row)..self.end])
    }

    /// The rows in a part of the text, with their lines counted from its start.
    pub fn rows(&self, part: &'a str) -> impl Iterator<Item = Row<'a>> {
        let is_filled = |row: &Row| {
            row.text.starts_with(|it: char| it.is_ascii_alphanumeric())
                || !row.is_blank(self.delimiter)
        };
        split::rows(part, 0, self.delimiter)
            .filter(move |row| is_filled(row) && !self.is_comment(row))
    }

    /// The headings in a row of the head, each above its column.
    pub fn headings(&self, row: usize) -> Vec<String> {
        let mut headings: Vec<String> =
            self.head[row].cells(self.delimiter).map(|it| it.label()).collect();
        let has_last = |row: &Row| {
            row.cells(self.delimiter).nth(self.width - 1).is_some_and(|it| !it.text.is_empty())
        };
        if headings.len() + 1 == self.width && self.head[row + 1..].iter().any(has_last) {
            headings.insert(0, String::new());
        }
        headings.resize(self.width, String::new());
        headings
    }
}
