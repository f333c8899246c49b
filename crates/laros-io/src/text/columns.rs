//! Tells the columns of labels from the columns of values.
//!
//! Text makes a label column. Numbers do only where the heading, the quotes or the layout show
//! that they are ids, because a column of values that was taken for labels would be lost.

use super::grid::{Census, Grid};
use super::layout::Layout;
use super::names::{are_distinct, is_describing, is_identifying, stem};
use super::number::has_unit;
use crate::error::{Result, refuse};
use crate::sift::{dialect, is_axis, words};
use crate::wording::{list, position_of, quoted};

/// With fewer rows, numbers that are distinct or consecutive may well be so by chance.
const ROWS_FOR_A_PATTERN: usize = 5;

/// A column of names may have this many of them for each one that looks like a number.
const NAMES_PER_NUMBER: usize = 4;

/// The role of each column that is not empty.
pub struct Columns {
    /// Those on the left, then any among the values.
    pub labels: Vec<usize>,
    pub values: Vec<usize>,
    /// The label columns on the left.
    pub leading: Vec<usize>,
    /// The label columns that name the rows together.
    pub names: Vec<usize>,
    /// Whether the first three are a chromosome, a start and an end.
    pub has_interval: bool,
}

impl Columns {
    pub fn new(layout: &Layout, grid: &Grid, notes: &mut Vec<String>) -> Result<Self> {
        let column = |(at, census)| Column { at, census, heading: layout.header.heading(at) };
        let columns: Vec<Column> =
            grid.census.iter().copied().enumerate().map(column).filter(Column::is_used).collect();
        let guess = Guess { layout, grid, columns: &columns };
        let given = layout.options.label_columns;
        let is_open = given.is_none() && !layout.options.as_is;
        let has_interval = is_open && guess.starts_with_interval();
        let leading = given.unwrap_or_else(|| guess.leading_labels(notes));
        let leading = leading.max(if has_interval { 3 } else { 0 }).min(columns.len());
        let (leading, rest) = columns.split_at(leading);
        let known = if is_open { guess.known_names() } else { Vec::new() };
        let is_aside = |column: &Column| {
            given.is_none()
                && (column.is_all_text()
                    || known.contains(&column.at)
                    || leading.is_empty() && guess.is_trailing_id(column))
        };
        let (aside, values): (Vec<Column>, Vec<Column>) = rest.iter().copied().partition(is_aside);
        let labels = [leading, &aside].concat();
        if given.is_none() {
            notes.extend(guess.doubts(leading, &aside, &values));
        }

        let names = match layout.options.name_column.as_deref() {
            None => leading.iter().find(|column| column.is_mostly_text()).or(labels.first()),
            Some(choice) => {
                let headings: Vec<&str> = labels.iter().map(|column| column.heading).collect();
                let Some(at) = position_of(choice, &headings) else {
                    let there_are =
                        if labels.is_empty() { "none".into() } else { guess.listed(&labels) };
                    refuse!(
                        "--name-column {choice:?} is not a label column; those are: {there_are}"
                    );
                };
                labels.get(at)
            }
        };
        let names = match known.is_empty() || layout.options.name_column.is_some() {
            true => names.map(|it| it.at).into_iter().collect(),
            false => known,
        };
        // Numbers that passed for labels are values if the user asks for them by name.
        let is_wanted = |column: &Column| {
            let mut wanted = layout.options.columns.iter().flat_map(|entry| entry.split(','));
            !column.is_mostly_text()
                && !names.contains(&column.at)
                && wanted.any(|it| it == column.heading)
        };
        let (wanted, labels): (Vec<Column>, Vec<Column>) = labels.into_iter().partition(is_wanted);
        let positions =
            |columns: &[Column]| columns.iter().map(|column| column.at).collect::<Vec<_>>();
        let mut values = positions(&[values, wanted].concat());
        values.sort_unstable();
        Ok(Self {
            labels: positions(&labels),
            values,
            leading: positions(leading),
            names,
            has_interval,
        })
    }

    /// Whether a column of numbers holds ids, whose digits matter.
    pub fn is_id(&self, layout: &Layout, column: usize) -> bool {
        self.labels.contains(&column) && is_identifying(layout.header.heading(column))
    }
}

#[derive(Clone, Copy)]
struct Column<'a> {
    at: usize,
    heading: &'a str,
    census: Census,
}

impl Column<'_> {
    fn is_used(&self) -> bool {
        self.census.numbers + self.census.missing + self.census.texts > 0
            || !self.heading.is_empty()
    }

    fn is_all_text(&self) -> bool {
        self.census.texts > 0 && self.census.numbers == 0
    }

    fn is_mostly_text(&self) -> bool {
        self.census.texts > self.census.numbers
    }

    fn is_whole(&self) -> bool {
        self.census.fractions == 0
    }
}

/// What there is to go by.
struct Guess<'a> {
    layout: &'a Layout<'a>,
    grid: &'a Grid,
    columns: &'a [Column<'a>],
}

impl Guess<'_> {
    /// How many columns on the left hold labels.
    fn leading_labels(&self, notes: &mut Vec<String>) -> usize {
        let mut leading = 0;
        while let Some(last) = self.next_label(leading) {
            leading = last + 1;
        }
        match leading {
            0 => usize::from(self.starts_with_axis(notes) || self.starts_with_ids(notes)),
            _ => leading,
        }
    }

    /// The columns by which a known program names its rows.
    fn known_names(&self) -> Vec<usize> {
        let headings: Vec<&str> = self.columns.iter().map(|column| column.heading).collect();
        let dialects = dialect::of_header(&headings);
        let places = dialects.iter().find_map(|it| dialect::places(it.names, &headings));
        places.into_iter().flatten().map(|place| self.columns[place].at).collect()
    }

    /// Whether the rows start as those of a BED file do, which needs no header.
    fn starts_with_interval(&self) -> bool {
        let [name, start, end, _, ..] = self.columns else { return false };
        let Layout { body, delimiter, .. } = self.layout;
        let first = body[0].cells(*delimiter).next().unwrap_or_default().text;
        let mut spans = self.grid.column(start.at).zip(self.grid.column(end.at));
        name.at == 0
            && first.get(..3).is_some_and(|it| it.eq_ignore_ascii_case("chr"))
            && start.is_whole()
            && end.is_whole()
            && stem(start.heading) == start.heading
            && spans.all(|(start, end)| start < end)
    }

    /// Whether the first column is the axis of a spectrum or of a series, and no other is.
    fn starts_with_axis(&self, notes: &mut Vec<String>) -> bool {
        let [first, second, .., last] = self.columns else { return false };
        let numbers = |column: &Column| self.grid.column(column.at).collect::<Vec<_>>();
        let is_in_series = !first.heading.is_empty() && stem(first.heading) == stem(second.heading);
        if self.layout.options.as_is || is_in_series {
            return false;
        }
        let is_monotone = |numbers: &[f64]| {
            numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b)
        };
        let axis = numbers(first);
        let is_it = match words::is_axis_name(first.heading) {
            true => axis.len() > 2 && is_monotone(&axis),
            false => {
                is_axis(&axis, true) && ![second, last].iter().all(|it| is_monotone(&numbers(it)))
            }
        };
        if is_it {
            let column = self.layout.header.name(first.at);
            notes.push(format!(
                "{column} runs like an axis, so it names the rows; --label-columns 0 changes that"
            ));
        }
        is_it
    }

    /// The label column at `start`, or else a column of names that only ids or positions precede.
    fn next_label(&self, start: usize) -> Option<usize> {
        let series = stem(self.columns.last()?.heading);
        let could_be_ids = |column: &Column| {
            column.is_whole() && (series.is_empty() || stem(column.heading) != series)
        };
        let next = (start..self.columns.len())
            .find(|&at| self.is_label(at) || !could_be_ids(&self.columns[at]))?;
        let mut values_after = self.columns[next + 1..].iter().take_while(|it| !it.is_all_text());
        let is_before_most =
            self.columns[next].is_mostly_text() && values_after.nth(next - start).is_some();
        (self.is_label(next) && (next == start || is_before_most)).then_some(next)
    }

    /// Whether a column holds labels, given that those before it do.
    fn is_label(&self, at: usize) -> bool {
        let (columns, column) = (self.columns, &self.columns[at]);
        // A heading such as `sample_id` says nothing if the values have it too.
        let is_named_so = || {
            let mut values = columns[at + 1..].iter().rev().filter(|it| !it.is_all_text()).take(2);
            is_identifying(column.heading) && values.any(|it| !is_identifying(it.heading))
        };
        let Census { numbers, texts, .. } = column.census;
        match at {
            0 => column.is_mostly_text() || is_named_so() || self.is_first_marked(),
            _ => {
                column.is_whole()
                    && (texts > NAMES_PER_NUMBER * numbers
                        || is_describing(column.heading, columns[at - 1].heading)
                        || is_named_so())
            }
        }
    }

    /// Whether the first column alone has no heading, or has quotes around its numbers.
    fn is_first_marked(&self) -> bool {
        let [first, .., last] = self.columns else { return false };
        let Layout { header, sample, body, .. } = self.layout;
        let lines = sample.lines.iter().filter(|line| line.number >= body[0].line);
        let quotes =
            |column: &Column| lines.clone().filter(|line| line.cell(column.at).is_quoted).count();
        header.lacks_corner
            || first.heading.is_empty() && !last.heading.is_empty()
            || first.is_whole()
                && quotes(first) == lines.clone().count().max(1)
                && quotes(last) == 0
    }

    /// Whether a first column of distinct whole numbers differs enough from the others to be ids.
    fn starts_with_ids(&self, notes: &mut Vec<String>) -> bool {
        let [first, second, rest @ ..] = self.columns else { return false };
        if !self.could_identify(first) {
            return false;
        }
        let is_in_series = |column: &Column| stem(column.heading) == stem(second.heading);
        let is_series = rest.len() > 1
            && stem(second.heading) != second.heading
            && rest.iter().all(is_in_series);
        let differs_in_kind = !self.columns[1..].iter().any(Column::is_whole);
        let ids = self.grid.column(first.at);
        let counts_rows = ids.clone().zip(ids.skip(1)).all(|(id, next)| next == id + 1.0);
        let is_ids = !is_in_series(first) && (is_series || differs_in_kind && counts_rows);
        if is_ids || differs_in_kind {
            let (kind, flag) = if is_ids { ("labels", 0) } else { ("values", 1) };
            notes.push(format!(
                "the distinct whole numbers in {} were read as {kind}; \
                 --label-columns {flag} changes that",
                self.layout.header.name(first.at)
            ));
        }
        is_ids
    }

    /// Whether this is the last column, and holds ids under a heading that says so.
    fn is_trailing_id(&self, column: &Column) -> bool {
        let [.., before, last] = self.columns else { return false };
        last.at == column.at
            && !is_identifying(before.heading)
            && is_identifying(column.heading)
            && self.could_identify(column)
    }

    fn could_identify(&self, column: &Column) -> bool {
        let numbers = self.grid.column(column.at).filter(|number| !number.is_nan());
        column.census.numbers >= ROWS_FOR_A_PATTERN
            && column.is_whole()
            && are_distinct(numbers.map(f64::to_bits))
    }

    /// Notes on whatever was taken for labels and might be values.
    fn doubts(&self, leading: &[Column], aside: &[Column], values: &[Column]) -> Vec<String> {
        let mut notes = Vec::new();
        let is_doubtful = |&(at, column): &(usize, &Column)| match at {
            0 => {
                !column.is_whole()
                    && !column.heading.is_empty()
                    && !words::is_axis_name(column.heading)
                    && column.census.texts <= NAMES_PER_NUMBER * column.census.numbers
            }
            _ => column.census.numbers > 0,
        };
        let doubtful: Vec<Column> =
            leading.iter().enumerate().filter(is_doubtful).map(|it| *it.1).collect();
        if !doubtful.is_empty() {
            let columns = self.listed(&doubtful);
            notes.push(format!(
                "numbers were read as labels in {columns}; --label-columns changes that"
            ));
        }
        if !aside.is_empty() {
            notes.push(format!(
                "read as labels, and left out of the values: {}",
                self.listed(aside)
            ));
        }
        for column in leading.iter().skip(1) {
            let text = self.layout.sample.lines.last().map_or("", |line| line.cell(column.at).text);
            if has_unit(text) {
                let (column, text) = (self.layout.header.name(column.at), quoted(text));
                notes.push(format!(
                    "{column} was read as labels, since {text} is not a plain number"
                ));
            }
        }
        if let ([_, _], [_]) = (leading, values) {
            let column = self.listed(values);
            notes.push(format!(
                "only {column} holds values; if each line is one entry of a matrix, --long pivots the table"
            ));
        }
        notes
    }

    fn listed(&self, columns: &[Column]) -> String {
        list(columns.iter().map(|column| self.layout.header.name(column.at)))
    }
}
