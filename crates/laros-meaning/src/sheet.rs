//! Lines up a table that describes the columns with the columns themselves.
//!
//! The ids are wherever most labels are found: in any column of the table, or in its header.

use std::collections::{HashMap, HashSet};

use laros::{Error, check_memory};
use laros_table::wording::{count, quoted};
use laros_table::{Annotation, Values};

use crate::Note;
use crate::cells::{numbers, texts};
use crate::mismatch::likely_cause;
use crate::variable::Category;

/// About what a short text takes in memory.
const CELL_BYTES: u128 = 48;

/// The matrix that a sheet describes.
pub struct Subject<'a> {
    pub columns: usize,
    pub labels: Option<&'a [String]>,
    pub row_labels: Option<&'a [String]>,
}

/// The annotations of `sheet` with a value for each column, and a note on how they were matched.
pub fn align(sheet: Vec<Annotation>, subject: &Subject) -> Result<(Vec<Annotation>, Note), Error> {
    let lines = sheet.first().map_or(0, |first| first.values.len());
    if lines == 0 || sheet.iter().any(|column| column.values.len() != lines) {
        return Err(Error::Matrix("it is empty, or its columns differ in length".into()));
    }
    let cells = (lines.max(sheet.len()) + subject.columns) as u128 * sheet.len().min(lines) as u128;
    check_memory("the column data", CELL_BYTES * cells)?;
    let Some(labels) = subject.labels else { return without_labels(sheet, subject.columns) };
    let labels = texts(&Values::Text(labels.to_vec()));
    let wanted: HashSet<&str> =
        labels.iter().map(String::as_str).filter(|l| !l.is_empty()).collect();
    let found = |ids: &[String]| {
        ids.iter()
            .map(String::as_str)
            .filter(|id| wanted.contains(id))
            .collect::<HashSet<_>>()
            .len()
    };
    let mut down = (0, 0);
    for (at, column) in sheet.iter().enumerate() {
        if down.1 < wanted.len().min(lines) {
            let found = found(&texts(&column.values));
            down = if found > down.1 { (at, found) } else { down };
        }
    }
    match (down, found(&headings(&sheet))) {
        ((_, down), across) if across > down.max(1) => {
            by_label(turned(sheet, &wanted), 0, &labels, subject)
        }
        ((_, 0), _) if lines == subject.columns && !has_ids(&sheet) => Ok(by_position(sheet)),
        ((key, _), _) => by_label(sheet, key, &labels, subject),
    }
}

fn headings(sheet: &[Annotation]) -> Vec<String> {
    sheet.iter().map(|column| column.name.trim().to_owned()).collect()
}

/// A sheet with a column for each sample as one with a line for each, and its ids first.
fn turned(mut sheet: Vec<Annotation>, labels: &HashSet<&str>) -> Vec<Annotation> {
    let names = sheet.iter().position(|column| !labels.contains(column.name.trim()));
    sheet[..=names.unwrap_or(0)].rotate_right(1);
    let columns: Vec<_> = sheet.iter().map(|column| texts(&column.values)).collect();
    let line = |(at, name): (usize, &String)| {
        Annotation::new(name, Values::Text(columns[1..].iter().map(|c| c[at].clone()).collect()))
    };
    let ids = Annotation::new(&sheet[0].name, Values::Text(headings(&sheet[1..])));
    [ids].into_iter().chain(columns[0].iter().enumerate().map(line)).collect()
}

/// Whether a column of text names the lines, which must then be matched by those names.
fn has_ids(sheet: &[Annotation]) -> bool {
    sheet.iter().enumerate().any(|(at, column)| {
        let may_name = match numbers(&column.values) {
            Some(numbers) => at == 0 && sheet.len() > 1 && numbers.iter().all(|n| n.fract() == 0.0),
            None => true,
        };
        may_name && Category::of(&texts(&column.values)).identifies()
    })
}

fn by_position(sheet: Vec<Annotation>) -> (Vec<Annotation>, Note) {
    let text = "matched with the columns by position, for want of labels".into();
    (sheet, Note { text, is_warning: false })
}

/// Columns without labels go by their numbers if the sheet has those, and otherwise by position.
fn without_labels(
    sheet: Vec<Annotation>,
    columns: usize,
) -> Result<(Vec<Annotation>, Note), Error> {
    let ids: HashSet<_> = texts(&sheet[0].values).into_iter().collect();
    for first in [0, 1] {
        let labels: Vec<_> = (first..first + columns).map(|number| number.to_string()).collect();
        if sheet.len() > 1 && labels.iter().all(|label| ids.contains(label)) {
            return by_label(
                sheet,
                0,
                &labels,
                &Subject { columns, labels: None, row_labels: None },
            );
        }
    }
    match sheet[0].values.len() {
        lines if lines == columns => Ok(by_position(sheet)),
        lines => Err(Error::Matrix(format!(
            "it has {} below its header, and the matrix has {} without labels to match them by",
            count(lines, "line"),
            count(columns, "column")
        ))),
    }
}

/// A sheet whose first line was taken for a header, with that line put back.
fn without_header(sheet: Vec<Annotation>) -> Vec<Annotation> {
    let whole = |(column, number): (Annotation, usize)| {
        let cells = [vec![column.name], texts(&column.values)].concat();
        Annotation::new(format!("column {number}"), Values::Text(cells))
    };
    sheet.into_iter().zip(1..).map(whole).collect()
}

fn by_label(
    mut sheet: Vec<Annotation>,
    key: usize,
    labels: &[String],
    subject: &Subject,
) -> Result<(Vec<Annotation>, Note), Error> {
    let heading = sheet[key].name.trim().to_owned();
    if !heading.is_empty()
        && labels.contains(&heading)
        && !texts(&sheet[key].values).contains(&heading)
    {
        sheet = without_header(sheet);
    }
    let ids = texts(&sheet[key].values);
    let wanted: HashSet<&str> = labels.iter().map(String::as_str).collect();
    let places = places(&sheet, &ids, &wanted)?;
    let lines: Vec<_> = labels.iter().map(|label| places.get(label.as_str()).copied()).collect();
    let lacking: Vec<&str> =
        labels.iter().map(String::as_str).filter(|label| !places.contains_key(label)).collect();
    let spare = |ids: &'_ [String]| -> Vec<String> {
        ids.iter().filter(|id| !id.is_empty() && !wanted.contains(id.as_str())).cloned().collect()
    };
    let extra = spare(&ids);
    // Where nothing matches, the ids may be anywhere.
    let elsewhere = sheet.iter().map(|column| texts(&column.values)).chain([headings(&sheet)]);
    let candidates = [ids.clone()].into_iter().chain(elsewhere.take_while(|_| places.is_empty()));
    let mut diagnoses = candidates.take_while(|_| !lacking.is_empty()).filter_map(|ids| {
        let ids = spare(&ids);
        let (_, cause) =
            likely_cause(&lacking, &ids.iter().map(String::as_str).collect::<Vec<_>>())?;
        let stems = ids.iter().find(|id| likely_cause(&lacking[..1], &[id]).is_some());
        Some((stems.unwrap_or(&ids[0]).clone(), format!("; it seems that {cause}")))
    });
    let (example, cause) = diagnoses.next().unwrap_or_else(|| {
        let are_rows = subject
            .row_labels
            .is_some_and(|rows| extra.first().is_some_and(|id| rows.contains(id)));
        let cause = if are_rows { "; it describes the rows, so use --transpose" } else { "" };
        (extra.first().cloned().unwrap_or_default(), cause.into())
    });

    let matched = labels.len() - lacking.len();
    let mut text = format!("{matched} of the {} matched by label", count(labels.len(), "column"));
    if matched == 0 || (lacking.len() > matched && extra.len() > places.len()) {
        let [ours, theirs] = [lacking[0], &example].map(quoted);
        let text =
            format!("only {text}: the matrix has {ours}, and this table has {theirs}{cause}");
        return Err(Error::Matrix(text));
    }
    if let Some(label) = lacking.first() {
        text += &format!("; it has no line for {}, such as {}", lacking.len(), quoted(label));
    }
    if let Some(id) = extra.first() {
        text += &format!("; no column has {} of its ids, such as {}", extra.len(), quoted(id));
    }
    let note = Note { is_warning: !lacking.is_empty(), text: text + &cause };
    let others = sheet.iter().enumerate().filter(|&(at, _)| at != key);
    Ok((others.map(|(_, column)| picked(column, &lines)).collect(), note))
}

/// The line of each id that is `wanted`. An id may repeat only if its lines agree.
fn places<'a>(
    sheet: &[Annotation],
    ids: &'a [String],
    wanted: &HashSet<&str>,
) -> Result<HashMap<&'a str, usize>, Error> {
    let mut places = HashMap::new();
    for (line, id) in ids.iter().enumerate() {
        if id.is_empty() || !wanted.contains(id.as_str()) {
            continue;
        }
        let first = *places.entry(id.as_str()).or_insert(line);
        let differs = |column: &&Annotation| match &column.values {
            Values::Numbers(numbers) => numbers[first].total_cmp(&numbers[line]).is_ne(),
            // A column without a heading only numbers the lines.
            values => values.text(first) != values.text(line) && !column.name.is_empty(),
        };
        if let Some(column) = sheet.iter().filter(|_| first != line).find(differs) {
            let [id, name] = [id, &column.name].map(|text| quoted(text));
            let cause = format!("the id {id} repeats, and its lines differ in {name}; keep one");
            return Err(Error::Matrix(cause));
        }
    }
    Ok(places)
}

fn picked(column: &Annotation, lines: &[Option<usize>]) -> Annotation {
    fn pick<T: Clone>(items: &[T], lines: &[Option<usize>], missing: T) -> Vec<T> {
        lines.iter().map(|line| line.map_or(&missing, |line| &items[line]).clone()).collect()
    }
    let values = match &column.values {
        Values::Numbers(numbers) => Values::Numbers(pick(numbers, lines, f64::NAN)),
        Values::Categories { levels, codes } => {
            Values::Categories { levels: levels.clone(), codes: pick(codes, lines, None) }
        }
        values => Values::Text(pick(&texts(values), lines, String::new())),
    };
    Annotation::new(column.name.trim(), values)
}
