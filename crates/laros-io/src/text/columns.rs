//! Tells the columns of labels from the columns of values.
//!
//! Text makes a label column. Numbers do only where the heading, the quotes or the layout show
//! that they are ids, because a column of values that was taken for labels would be lost.

use super::grid::{Census, Grid};
use super::header::Header;
use super::names::{are_distinct, is_describing, is_identifying, stem};
use super::number::has_unit;
use super::sample::Sample;
use crate::ReadOptions;
use crate::error::{Result, refuse};
use crate::options::position_of;
use crate::wording::{list, quoted};

/// With fewer rows, numbers that are distinct or consecutive may well be so by chance.
const ROWS_FOR_A_PATTERN: usize = 5;

/// The role of each column that is not empty.
pub struct Columns {
    /// Those on the left, then any of text among the values.
    pub labels: Vec<usize>,
    pub values: Vec<usize>,
    /// The label column that names the rows.
    pub names: Option<usize>,
}

/// What there is to go by.
pub struct Evidence<'a> {
    pub grid: &'a Grid,
    pub header: &'a Header<'a>,
    pub sample: &'a Sample<'a>,
    pub census: Vec<Census>,
}

impl Evidence<'_> {
    pub fn columns(&self, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Columns> {
        let is_used = |&column: &usize| {
            let Census { numbers, missing, texts, .. } = self.census[column];
            numbers + missing + texts > 0 || !self.header.heading(column).is_empty()
        };
        let used: Vec<usize> = (0..self.census.len()).filter(is_used).collect();
        let leading = options.label_columns.unwrap_or_else(|| self.leading_labels(&used, notes));
        let leading = leading.min(used.len());
        let is_aside =
            |&column: &usize| options.label_columns.is_none() && self.is_all_text(column);
        let (aside, values): (Vec<usize>, Vec<usize>) =
            used[leading..].iter().copied().partition(is_aside);
        if !aside.is_empty() {
            notes
                .push(format!("text among the values was read as labels: {}", self.listed(&aside)));
        }
        let labels = [&used[..leading], &aside].concat();
        let last_line = self.sample.lines.last().filter(|_| options.label_columns.is_none());
        for &column in labels.iter().skip(1) {
            if let Some(cell) =
                last_line.map(|line| line.cell(column)).filter(|it| has_unit(it.text))
            {
                let (column, text) = (name(self.header, column), quoted(cell.text));
                notes.push(format!(
                    "{column} was read as labels, since {text} is not a plain number"
                ));
            }
        }
        if let (&[_, _], &[value]) = (&labels[..], &values[..]) {
            notes.push(format!(
                "only {} holds values; if each row is one cell of a matrix, pivot the table",
                name(self.header, value)
            ));
        }
        let names = match options.name_column.as_deref() {
            None => labels.iter().find(|&&it| self.is_mostly_text(it)).or(labels.first()).copied(),
            Some(choice) => {
                let headings: Vec<&str> =
                    labels.iter().map(|&it| self.header.heading(it)).collect();
                let Some(at) = position_of(choice, &headings) else {
                    let there_are =
                        if labels.is_empty() { "none".into() } else { self.listed(&labels) };
                    refuse!(
                        "--name-column {choice:?} is not a label column; those are: {there_are}"
                    );
                };
                Some(labels[at])
            }
        };
        Ok(Columns { labels, values, names })
    }

    /// How many of the `used` columns on the left hold labels.
    fn leading_labels(&self, used: &[usize], notes: &mut Vec<String>) -> usize {
        let heading = |at: usize| self.header.heading(used[at]);
        // Headings such as `sample_id` say nothing if the values have them too.
        let headings_tell = used.last().is_some_and(|&last| {
            !is_identifying(self.header.heading(last))
                || self.is_all_text(last)
                || !is_identifying(heading(used.len() / 2))
        });
        let is_label = |at: usize| {
            let Census { numbers, fractions, texts, .. } = self.census[used[at]];
            let is_named_so = headings_tell && at + 1 < used.len() && is_identifying(heading(at));
            match at {
                0 => texts > numbers || is_named_so || self.is_marked_as_ids(used),
                _ if numbers == 0 => texts > 0 || is_named_so,
                _ => {
                    let is_described_so = is_describing(heading(at), heading(at - 1));
                    fractions == 0 && (is_named_so || is_described_so || texts > 4 * numbers)
                }
            }
        };
        let mut leading = 0;
        while leading < used.len() {
            // Ids or positions may stand before a column of names, if the values outnumber them.
            let could_be_ids = |&at: &usize| !is_label(at) && self.census[used[at]].fractions == 0;
            let next = leading + (leading..used.len()).take_while(could_be_ids).count();
            let values_after = || used[next + 1..].iter().take_while(|&&it| !self.is_all_text(it));
            let is_bridged = next > leading
                && next < used.len()
                && self.is_mostly_text(used[next])
                && values_after().nth(next - leading).is_some();
            if !is_bridged && !is_label(leading) {
                break;
            }
            leading = next + 1;
        }
        if leading == 0 {
            return usize::from(self.looks_like_ids(used, notes));
        }
        let is_numeric =
            |&at: &usize| !self.is_mostly_text(used[at]) && self.census[used[at]].numbers > 0;
        let is_plainly_id = |at: usize| {
            at == 0
                && (heading(0).is_empty()
                    || self.census[used[0]].fractions == 0 && is_identifying(heading(0)))
        };
        let doubtful: Vec<usize> = (0..leading)
            .filter(is_numeric)
            .filter(|&at| !is_plainly_id(at))
            .map(|at| used[at])
            .collect();
        if !doubtful.is_empty() {
            notes.push(format!(
                "numbers were read as labels in {}; --label-columns changes that",
                self.listed(&doubtful)
            ));
        }
        leading
    }

    /// Whether the first column alone has no heading, or has quotes around its numbers.
    fn is_marked_as_ids(&self, used: &[usize]) -> bool {
        let &[first, .., last] = used else { return false };
        let is_nameless =
            self.header.heading(first).is_empty() && !self.header.heading(last).is_empty();
        let is_quoted = |column| {
            self.sample
                .lines
                .iter()
                .rev()
                .take(ROWS_FOR_A_PATTERN)
                .filter(move |it| it.cell(column).is_quoted)
        };
        let is_only_quoted = 2 * is_quoted(first).count()
            > self.sample.lines.len().min(ROWS_FOR_A_PATTERN)
            && is_quoted(last).count() <= self.header.len()
            && self.census[first].fractions == 0;
        self.header.lacks_corner || is_nameless || is_only_quoted
    }

    /// Whether a first column of distinct whole numbers differs enough from the others to be ids.
    fn looks_like_ids(&self, used: &[usize], notes: &mut Vec<String>) -> bool {
        let &[first, second, ..] = used else { return false };
        let ids = self.grid.column(first).filter(|id| !id.is_nan());
        let Census { numbers, fractions, .. } = self.census[first];
        if numbers < ROWS_FOR_A_PATTERN
            || fractions > 0
            || !are_distinct(ids.clone().map(f64::to_bits))
        {
            return false;
        }
        let stem_of = |column| stem(self.header.heading(column));
        let is_odd_one_out = used.len() > 3
            && stem_of(first) != stem_of(second)
            && used[2..].iter().all(|&column| stem_of(column) == stem_of(second));
        let differs_in_kind = used[1..].iter().all(|&column| self.census[column].fractions > 0);
        let counts_rows = ids.clone().zip(ids.skip(1)).all(|(id, next)| next == id + 1.0);
        let is_ids =
            is_odd_one_out || differs_in_kind && counts_rows && stem_of(first) != stem_of(second);
        if is_ids || differs_in_kind {
            let (kind, flag) = if is_ids { ("labels", 0) } else { ("values", 1) };
            notes.push(format!(
                "the distinct whole numbers in {} were read as {kind}; --label-columns {flag} changes that",
                self.listed(&[first])
            ));
        }
        is_ids
    }

    fn is_all_text(&self, column: usize) -> bool {
        self.census[column].texts > 0 && self.census[column].numbers == 0
    }

    fn is_mostly_text(&self, column: usize) -> bool {
        self.census[column].texts > self.census[column].numbers
    }

    fn listed(&self, columns: &[usize]) -> String {
        list(columns.iter().map(|&column| name(self.header, column)))
    }
}

/// `column "S3"`, or `column 4` if it has no heading.
pub fn name(header: &Header, column: usize) -> String {
    match header.heading(column) {
        "" => format!("column {}", column + 1),
        heading => format!("column {}", quoted(heading)),
    }
}
