//! Knows a program's tables by the [`DIALECTS`], and finds the lines that they declare no data.

use std::collections::{HashMap, HashSet};

use glob::Pattern;
use laros_table::choice::Side;

use super::Candidates;
use super::block::Lines;
use super::catalogue::{DIALECTS, Dialect, Nesting};
use super::finding::Finding;
use crate::wording::argument;

/// The headings that are searched for signs, from each end of a wide table.
const SEARCHED: usize = 256;

/// What the dialects of a table say about it.
#[derive(Default)]
pub struct Known {
    pub findings: Vec<Finding>,
    /// The pattern of the values that were taken.
    pub family: Option<&'static str>,
    pub has_families: bool,
    pub details: Vec<String>,
    /// How to take the other families.
    pub note: Option<String>,
}

pub fn entries(list: &'static str) -> impl Iterator<Item = &'static str> + Clone {
    list.split(", ").filter(|entry| !entry.is_empty())
}

/// What the `*` of `pattern` stands for in `name`, if it matches.
fn capture<'a>(pattern: &str, name: &'a str) -> Option<&'a str> {
    let is_mark = |byte: u8| byte == b' ' || byte.is_ascii_punctuation();
    // limma's `t` and `B` are too short to be known in another case.
    let is_same = |a: u8, b: u8| a == b || pattern.len() > 4 && a.eq_ignore_ascii_case(&b);
    let same = |known: &str, found: &str| {
        known.len() == found.len()
            && known
                .bytes()
                .zip(found.bytes())
                .all(|(a, b)| is_same(a, b) || is_mark(a) && is_mark(b))
    };
    let Some((start, end)) = pattern.split_once('*') else {
        return same(pattern, name).then_some("");
    };
    let (head, rest) = name.split_at_checked(start.len())?;
    let (middle, tail) = rest.split_at_checked(rest.len().checked_sub(end.len())?)?;
    (same(start, head) && same(end, tail)).then_some(middle)
}

pub fn is_in(list: &'static str, name: &str) -> bool {
    entries(list).any(|pattern| capture(pattern, name).is_some())
}

/// The dialects whose signs are among `headings`.
pub fn of_header(headings: &[impl AsRef<str>]) -> Vec<&'static Dialect> {
    let is_searched = |at: &usize| *at < SEARCHED || at + SEARCHED >= headings.len();
    let searched: Vec<&str> =
        (0..headings.len()).filter(is_searched).map(|at| headings[at].as_ref()).collect();
    let is_there = |sign| searched.iter().any(|name| capture(sign, name).is_some());
    DIALECTS.iter().filter(|it| !it.signs.is_empty() && entries(it.signs).all(is_there)).collect()
}

/// Where the columns of `list` are among `headings`, if all are there.
pub fn places(list: &'static str, headings: &[impl AsRef<str>]) -> Option<Vec<usize>> {
    let place = |entry| headings.iter().position(|it| capture(entry, it.as_ref()).is_some());
    entries(list).map(place).collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())
}

/// The sample that a column of `family` is for, without the ending of its raw file.
pub fn sample_in<'a>(family: &str, heading: &'a str) -> &'a str {
    let sample = capture(family, heading).filter(|it| !it.is_empty()).unwrap_or(heading);
    let endings = [".mzML", ".mzXML", ".raw", ".CDF", ".cdf", ".d"];
    endings.into_iter().find_map(|ending| sample.strip_suffix(ending)).unwrap_or(sample)
}

pub fn recognise(table: &Candidates, rows: &Lines, columns: &Lines) -> Known {
    let headings = table.headings.unwrap_or_default();
    let mut dialects = of_header(headings);
    let counters = DIALECTS.iter().flat_map(|it| entries(it.counters).map(move |name| (name, it)));
    let counters: rustc_hash::FxHashMap<&str, &Dialect> = counters.collect();
    for name in table.row_labels.unwrap_or_default().iter().chain(headings) {
        let dialect = counters.get(name.as_str()).copied();
        dialects
            .extend(dialect.filter(|&it| !dialects.iter().any(|&known| std::ptr::eq(known, it))));
    }

    let mut known = Known::default();
    let mut left = [rows.clone(), columns.clone()];
    for dialect in dialects {
        let name = dialect.name;
        let counted = |lines| named(lines, |it| entries(dialect.counters).any(|known| known == it));
        let strays = named(rows, |it| is_in(dialect.strays, it));
        let facts = annotations(dialect, table, columns, &mut known);
        let mut is_telling = dialect.nesting == Nesting::Flat;
        for (side, mut lines, reason) in [
            (Side::Rows, [counted(rows), strays].concat(), format!("{name}'s own bookkeeping")),
            (Side::Rows, nested(dialect.nesting, rows), "counted in other rows too".into()),
            (Side::Columns, counted(columns), format!("{name}'s own bookkeeping")),
            (Side::Columns, facts, format!("what {name} adds to its values")),
        ] {
            let left = &mut left[side as usize];
            lines.sort_unstable();
            lines.retain(|&line| left.has(line));
            left.remove(&lines);
            is_telling |= !lines.is_empty();
            known.findings.extend((!lines.is_empty()).then(|| Finding::new(side, lines, reason)));
        }
        let detail = format!("as {name} writes it");
        if is_telling && !known.details.contains(&detail) {
            known.details.push(detail);
        }
    }
    known
}

fn named(lines: &Lines, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
    let Some(names) = lines.names else { return Vec::new() };
    lines.places.iter().copied().filter(|&place| is_wanted(&names[place])).collect()
}

/// The rows that `nesting` does not keep.
fn nested(nesting: Nesting, rows: &Lines) -> Vec<usize> {
    let names = rows.names.unwrap_or_default().iter();
    match nesting {
        Nesting::Flat => Vec::new(),
        Nesting::KeepParts => {
            let wholes: HashSet<&str> = names
                .flat_map(|name| name.match_indices('|').map(|(end, _)| &name[..end]))
                .collect();
            named(rows, |name| wholes.contains(name))
        }
        Nesting::KeepWholes => {
            let all: HashSet<&str> = names.map(String::as_str).collect();
            named(rows, |name| name.split_once('|').is_some_and(|(whole, _)| all.contains(whole)))
        }
    }
}

/// The columns of numbers that are not the values of `dialect`.
fn annotations(
    dialect: &Dialect,
    table: &Candidates,
    columns: &Lines,
    known: &mut Known,
) -> Vec<usize> {
    let Some(headings) = table.headings else { return Vec::new() };
    let family_of = |name: &str| {
        let matching = entries(dialect.families).filter(|it| capture(it, name).is_some());
        matching.max_by_key(|it| it.len()).filter(|_| !is_in(dialect.annotations, name))
    };
    let members: HashMap<usize, &str> =
        columns.places.iter().filter_map(|&it| Some((it, family_of(&headings[it])?))).collect();
    let present: Vec<&str> = entries(dialect.families)
        .filter(|family| members.values().any(|it| it == family))
        .collect();
    if let Some((&family, others)) = present.split_first()
        && !known.has_families
    {
        known.has_families = true;
        known.family = Some(family);
        let flag = |family: &str| flag_for(family, columns, &members);
        known.note = (!others.is_empty()).then(|| {
            let others: Vec<String> = others.iter().map(|family| flag(family)).collect();
            let (name, taken, others) = (dialect.name, flag(family), others.join(", "));
            format!(
                "{name} writes several kinds of value: {taken} was read; the others are {others}"
            )
        });
        return columns
            .places
            .iter()
            .copied()
            .filter(|it| members.get(it) != Some(&family))
            .collect();
    }
    let start =
        headings.iter().rposition(|it| is_in(dialect.values_after, it)).map_or(0, |at| at + 1);
    let mut facts = named(columns, |name| is_in(dialect.annotations, name));
    facts.extend(columns.places.iter().take_while(|&&place| place < start));
    if let Some(tally) = headings.iter().position(|heading| is_in(dialect.tally, heading)) {
        let rows: Vec<usize> = (0..table.height.min(1000)).collect();
        let is_share = |&column: &usize| {
            let pair = table.data.block(&rows, &[column, tally]);
            rows.iter()
                .all(|&row| pair[(row, 0)].fract() == 0.0 && pair[(row, 0)] <= pair[(row, 1)])
        };
        facts.extend((tally + 1..headings.len()).take_while(is_share));
    }
    facts.sort_unstable();
    facts.dedup();
    facts
}

/// The flags that choose `family`, in the spelling of the file.
fn flag_for(family: &str, columns: &Lines, members: &HashMap<usize, &str>) -> String {
    let pattern = |place: usize| {
        let name = columns.name(place);
        match members.get(&place).and_then(|family| family.split_once('*')) {
            Some((start, end)) => {
                let (start, end) = (&name[..start.len()], &name[name.len() - end.len()..]);
                format!("{}*{}", Pattern::escape(start), Pattern::escape(end))
            }
            None => name.into_owned(),
        }
    };
    let (own, others): (Vec<usize>, Vec<usize>) =
        columns.places.iter().partition(|place| members.get(place) == Some(&family));
    let mut unwanted = Vec::new();
    for place in others.into_iter().filter(|&it| capture(family, &columns.name(it)).is_some()) {
        unwanted.extend(Some(pattern(place)).filter(|it| !unwanted.contains(it)));
    }
    let wanted = format!("--columns {}", argument(&pattern(own[0])));
    match unwanted.is_empty() {
        true => wanted,
        false => format!("{wanted} --drop-columns {}", argument(&unwanted.join(","))),
    }
}
