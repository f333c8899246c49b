//! Sparse text that numbers its terms: UCI's bags of words, and svmlight. Samples become columns.

use std::path::Path;

use laros::{Data, Order};

use super::number::count_rounded;
use super::split::lines;
use crate::array::{Rounded, sparse::Coordinates};
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::wording::{count, quoted};
use crate::{Annotation, Values};

const BAG_OF_WORDS: &str = "UCI bag of words, terms as rows";

/// The matrix, if `text` is in one of the two formats.
pub fn read(text: &str) -> Result<Option<Found>> {
    match sizes(text) {
        Some(sizes) => bag_of_words(text, sizes).map(Some),
        None => is_svmlight(text).then(|| svmlight(text)).transpose(),
    }
}

/// The lines that are not blank, without their comments.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare =
        lines(text).map(|(number, line)| (number, line.split('#').next().unwrap_or(line).trim()));
    bare.filter(|(_, line)| !line.is_empty())
}

/// The numbers of documents, terms and entries, each on a line, above a line of three numbers.
fn sizes(text: &str) -> Option<[u64; 3]> {
    let mut lines = content(text).map(|(_, line)| line);
    let sizes =
        [lines.next()?.parse().ok()?, lines.next()?.parse().ok()?, lines.next()?.parse().ok()?];
    triple(lines.next()?).map(|_| sizes)
}

fn triple(line: &str) -> Option<(u32, u32, (f64, &str))> {
    let mut words = line.split_ascii_whitespace();
    let triple = (words.next()?.parse().ok()?, words.next()?.parse().ok()?, amount(words.next()?)?);
    words.next().is_none().then_some(triple)
}

fn amount(text: &str) -> Option<(f64, &str)> {
    fast_float2::parse(text).ok().map(|value| (value, text))
}

fn bag_of_words(text: &str, [documents, terms, entries]: [u64; 3]) -> Result<Found> {
    let found = content(text).count() - 3;
    if found as u64 != entries {
        refuse!(
            "the bag of words announces {entries} entries but holds {found}; it is truncated or damaged"
        );
    }
    laros::check_memory("the bag of words", 28 * u128::from(entries))?;
    let mut rows = Vec::with_capacity(found);
    let mut columns = Vec::with_capacity(found);
    let mut values = Vec::with_capacity(found);
    let mut rounded = Rounded::default();
    for (number, line) in content(text).skip(3) {
        let is_within = |id: u32, most| (1..=most).contains(&u64::from(id));
        let entry = triple(line).filter(|it| is_within(it.0, documents) && is_within(it.1, terms));
        let Some((document, term, (value, written))) = entry else {
            let cause = format!(
                "{} should be a document from 1 to {documents}, a term from 1 to {terms}, and a count",
                quoted(line)
            );
            return Err(Fault::new(cause).at_line(number));
        };
        rows.push(term - 1);
        columns.push(document - 1);
        values.push(value);
        count_rounded(&mut rounded, value, || written);
    }
    let size = |size: u64| usize::try_from(size).unwrap_or(usize::MAX);
    let mut found =
        Found::new(Coordinates { rows, columns }.fill([size(terms), size(documents)], values)?);
    found.notes.extend(rounded.note());
    Ok(found.described(BAG_OF_WORDS))
}

/// Names the terms of `docword.NAME.txt` by the lines of `vocab.NAME.txt`, if that lies beside it.
pub fn name_terms(found: &mut Found, path: &Path) {
    let name = path.file_name().and_then(|name| name.to_str()?.strip_prefix("docword"));
    let Some(name) = name.filter(|_| found.details.iter().any(|it| it == BAG_OF_WORDS)) else {
        return;
    };
    let name = format!("vocab{}", name.trim_end_matches(".gz"));
    let Ok(bytes) = std::fs::read(path.with_file_name(&name)) else { return };
    let text = String::from_utf8_lossy(&bytes);
    let (terms, rows) = (lines(text.trim_end()).count(), found.data.shape().0);
    if terms == rows {
        found.rows.labels =
            Some(lines(text.trim_end()).map(|(_, term)| term.trim().to_owned()).collect());
        found.details.push(format!("names from {}", quoted(&name)));
    } else {
        found.notes.push(format!(
            "{} has {} for {rows} terms, so it was not used",
            quoted(&name),
            count(terms, "line")
        ));
    }
}

/// A line's class, and its words of the form `index:value`.
fn parts(line: &str) -> (&str, impl Iterator<Item = &str>) {
    let mut words = line.split_ascii_whitespace().peekable();
    // A sample may have none of several labels.
    let class = words.next_if(|word| !word.contains(':')).unwrap_or_default();
    (class, words.filter(|word| !word.starts_with("qid:")))
}

fn pair(word: &str) -> Option<(u32, (f64, &str))> {
    let (index, value) = word.split_once(':')?;
    Some((index.parse().ok()?, amount(value)?))
}

/// Whether the first lines are each a class with pairs. A lone pair on each could be a time of day.
fn is_svmlight(text: &str) -> bool {
    let mut most = 0;
    for (_, line) in content(text).take(20) {
        let (class, words) = parts(line);
        let is_class = class.is_empty() || class.split(',').all(|it| it.parse::<f64>().is_ok());
        let pairs = words.take(20).try_fold(0, |pairs, word| pair(word).map(|_| pairs + 1));
        match pairs.filter(|_| is_class) {
            Some(pairs) => most = most.max(pairs + usize::from(pairs > 0 && !class.is_empty())),
            None => return false,
        }
    }
    most > 1
}

fn svmlight(text: &str) -> Result<Found> {
    let entries = memchr::memchr_iter(b':', text.as_bytes()).count();
    let samples = content(text).count();
    laros::check_memory("the svmlight file", 24 * entries as u128 + 64 * samples as u128)?;
    let mut offsets = vec![0];
    let mut indices = Vec::with_capacity(entries);
    let mut values = Vec::with_capacity(entries);
    let mut classes = Vec::with_capacity(samples);
    let mut rounded = Rounded::default();
    for (number, line) in content(text) {
        let (class, words) = parts(line);
        for word in words {
            let Some((index, (value, written))) = pair(word) else {
                let cause = format!("{} should be an index and a value, as in 7:0.5", quoted(word));
                return Err(Fault::new(cause).at_line(number));
            };
            indices.push(index);
            values.push(value);
            count_rounded(&mut rounded, value, || written);
        }
        offsets.push(indices.len());
        classes.push(class.trim_start_matches('+').to_owned());
    }
    let first = u32::from(!indices.contains(&0));
    indices.iter_mut().for_each(|index| *index -= first);
    let height = indices.iter().max().map_or(0, |&last| last as usize + 1);
    let mut found =
        Found::new(Data::sparse(height, samples, Order::ColumnMajor, offsets, indices, values)?);
    let numbers = classes.iter().map(|class| class.parse().ok()).collect::<Option<Vec<f64>>>();
    found.columns.annotations.push(
        match numbers.filter(|all| all.iter().any(|it| it.fract() != 0.0)) {
            Some(targets) => Annotation::new("target", Values::Numbers(targets)),
            None => Annotation::new("class", Values::categories(&classes)),
        },
    );
    found.notes.extend(rounded.note());
    found.notes.push("each line became a column, with its first number as an annotation".into());
    Ok(found.described(format!("svmlight with indices from {first}, samples as columns")))
}
