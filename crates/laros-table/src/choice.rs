//! Which rows or columns the user's names and patterns stand for.

use std::borrow::Cow;
use std::collections::HashMap;

use glob::Pattern;
use laros::Error;

use crate::ReadOptions;
use crate::wording::{list, quoted};

/// The rows of a file, or its columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The rows.
    Rows,
    /// The columns.
    Columns,
}

impl Side {
    /// `row` or `column`.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Rows => "row",
            Self::Columns => "column",
        }
    }

    /// The entries of `options` for the lines to keep, and for those to drop.
    pub fn entries(self, options: &ReadOptions) -> (&[String], &[String]) {
        match self {
            Self::Rows => (&options.rows, &options.drop_rows),
            Self::Columns => (&options.columns, &options.drop_columns),
        }
    }

    /// Whether `options` say anything about these lines.
    pub fn is_chosen(self, options: &ReadOptions) -> bool {
        !matches!(self.entries(options), ([], []))
    }
}

/// The `labels`, or for lines that have none their numbers from 0, as results give them.
pub fn names(labels: Option<&[String]>, count: usize) -> Cow<'_, [String]> {
    labels.map_or_else(|| (0..count).map(|line| line.to_string()).collect(), Cow::Borrowed)
}

/// For each of `names`, whether `options` keep it. An entry may also be for one of `others`,
/// which are no lines of the matrix.
pub fn kept(
    side: Side,
    names: &[String],
    others: &[String],
    options: &ReadOptions,
) -> Result<Vec<bool>, Error> {
    let (wanted, unwanted) = side.entries(options);
    let noun = side.noun();
    let index = Index::new(names.iter().chain(others));
    let mut is_kept = vec![wanted.is_empty(); names.len()];
    for (entries, verdict, prefix) in [(wanted, true, ""), (unwanted, false, "drop-")] {
        for entry in entries {
            let lines = index.lines(entry).map_err(|stray| {
                let whose = if options.transpose { " of the input before --transpose" } else { "" };
                Error::Matrix(format!(
                    "--{prefix}{noun}s {} matches no {noun}{whose}; the nearest names are {}",
                    quoted(stray),
                    list(index.nearest(stray).map(quoted))
                ))
            })?;
            lines
                .into_iter()
                .filter(|&line| line < names.len())
                .for_each(|it| is_kept[it] = verdict);
        }
    }
    if !is_kept.contains(&true) {
        let flag = if unwanted.is_empty() { "" } else { "drop-" };
        return Err(Error::Matrix(format!("--{flag}{noun}s leaves no {noun} of values")));
    }
    Ok(is_kept)
}

struct Index<'a> {
    names: Vec<&'a str>,
    places: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Index<'a> {
    fn new(names: impl Iterator<Item = &'a String>) -> Self {
        let names: Vec<&str> = names.map(String::as_str).collect();
        let mut places = HashMap::<_, Vec<_>>::new();
        for (line, &name) in names.iter().enumerate() {
            places.entry(name).or_default().push(line);
        }
        Self { names, places }
    }

    /// The lines of an entry, or else the part of it that has none. Names may hold commas and
    /// brackets, so an entry is first a name, then a pattern, and only then a list.
    fn lines<'e>(&self, entry: &'e str) -> Result<Vec<usize>, &'e str> {
        self.matching(entry).map(Ok).unwrap_or_else(|| {
            let parts = entry.split(',').map(|part| self.matching(part.trim()).ok_or(part));
            Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
        })
    }

    fn matching(&self, text: &str) -> Option<Vec<usize>> {
        self.places.get(text).cloned().or_else(|| {
            let pattern = Pattern::new(text).ok()?;
            let lines = (0..self.names.len()).filter(|&line| pattern.matches(self.names[line]));
            Some(lines.collect()).filter(|lines: &Vec<_>| !lines.is_empty())
        })
    }

    fn nearest(&self, text: &str) -> impl Iterator<Item = &'a str> {
        const SHOWN: usize = 4;
        /// Comparing takes time with the square of the length.
        const COMPARED: usize = 64;
        let key = |text: &str| -> String {
            text.chars().filter(|&it| it != '*').take(COMPARED).collect::<String>().to_lowercase()
        };
        let wanted = key(text);
        let scored = self.places.iter().filter(|(name, _)| !name.is_empty());
        let mut scored: Vec<(f64, usize)> = scored
            .map(|(name, lines)| (strsim::jaro_winkler(&wanted, &key(name)), lines[0]))
            .collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        scored.into_iter().take(SHOWN).map(|(_, line)| self.names[line])
    }
}
