//! Tidy CSV tables that open as they are in Excel, pandas and R.

use laros::{Extraction, Feature};
use laros_meaning::{Evidence, Findings, Meaning};
use serde::Serialize;

use crate::{File, printable};

/// The name and the header of each table of a result.
pub const TABLES: [(&str, &str); 3] = [
    (
        "features.csv",
        "feature,theta,rows,columns,least_significance,explained,status,gap,objective,lower_bound",
    ),
    ("rows.csv", "feature,row,label,weight"),
    ("columns.csv", "feature,column,label,significance"),
];

/// The same for the tables that only a result with tests has.
pub const TESTS: [(&str, &str); 2] = [
    (
        "associations.csv",
        "feature,annotation,value,overlap,precision,recall,rho,p,q,log10_p,log10_q",
    ),
    ("enrichment.csv", "feature,set,overlap,size,p,q,log10_p,log10_q"),
];

/// What the headers of features and of rows gain once the stability has been measured.
const STABILITY: &str = ",stability";

/// Whether `line` is the header of one of the [`TABLES`] or [`TESTS`].
pub fn is_header(line: &str) -> bool {
    let line = line.strip_suffix(STABILITY).unwrap_or(line);
    TABLES.iter().chain(&TESTS).any(|table| table.1 == line)
}

/// The name of the table of every column's scores, whose header depends on the result.
pub const SCORES: &str = "scores.csv";

/// The [`TABLES`]. Features are counted from 1, rows and columns from 0.
pub fn files(
    extraction: &Extraction,
    meaning: &Meaning,
    [row_labels, column_labels]: [Option<&[String]>; 2],
) -> Vec<File> {
    let features = || (1usize..).zip(&extraction.features);
    // The stability is a further cell, where it was measured.
    let measured = |number: usize, stability: &dyn Fn(&Findings) -> Option<f64>| {
        Vec::from_iter((meaning.splits > 0).then(|| stability(meaning.of(number - 1))))
    };
    let more = if meaning.splits > 0 { STABILITY } else { "" };
    let summaries = features().map(|(number, feature)| {
        let Feature { theta, explained, status, gap, objective, lower_bound, .. } = *feature;
        let (rows, columns) = (feature.rows.len(), feature.columns.len());
        let least = feature.least_significance();
        let line =
            (number, theta, rows, columns, least, explained, status, gap, objective, lower_bound);
        (line, measured(number, &|findings| findings.stability))
    });
    let rows = features().flat_map(|(n, f)| {
        let stability = move |k| measured(n, &|findings| findings.row_stability.get(k).copied());
        members(n, &f.rows, &f.u, row_labels).zip((0..).map(stability))
    });
    let columns = features().flat_map(|(n, f)| members(n, &f.columns, &f.v, column_labels));
    let [of_features, of_rows, of_columns] = TABLES;
    vec![
        File::new(of_features.0, table(&format!("{}{more}", of_features.1), summaries)),
        File::new(of_rows.0, table(&format!("{}{more}", of_rows.1), rows)),
        File::new(of_columns.0, table(of_columns.1, columns)),
    ]
}

/// Those of the [`TESTS`] that have a line.
pub fn tests(meaning: &Meaning) -> Vec<File> {
    let features = || (1usize..).zip(&meaning.features);
    let associations = features().flat_map(|(number, findings)| {
        findings.associations.iter().map(move |found| {
            let share = found.share();
            let value = share.map(|share| cell(&share.value));
            let overlap = share.map(|share| share.overlap);
            let shares = [share.map(|share| share.precision), share.map(|share| share.recall)];
            let evidence = evidence(&found.evidence);
            (number, cell(&found.annotation), value, overlap, shares, found.rho(), evidence)
        })
    });
    let sets = features().flat_map(|(number, findings)| {
        let sets = findings.enrichment.iter();
        sets.map(move |it| (number, cell(&it.set), it.overlap, it.size, evidence(&it.evidence)))
    });
    let [of_columns, of_rows] = TESTS;
    let mut files = Vec::new();
    if associations.clone().next().is_some() {
        files.push(File::new(of_columns.0, table(of_columns.1, associations)));
    }
    if sets.clone().next().is_some() {
        files.push(File::new(of_rows.0, table(of_rows.1, sets)));
    }
    files
}

/// p and q, written out even below the smallest double, and then their logarithms.
fn evidence(&Evidence { p, q, log10_p, log10_q, .. }: &Evidence) -> ([String; 2], [f64; 2]) {
    /// The logarithm of so small a number holds about this many of its digits.
    const DIGITS: usize = 10;
    let text = |(value, log10): (f64, f64)| match value.is_normal() {
        true => format!("{value:?}"),
        false => Evidence::spelled(log10, DIGITS),
    };
    ([(p, log10_p), (q, log10_q)].map(text), [log10_p, log10_q])
}

/// One line for each column, with its `score` for each of `features`.
pub fn scores<T>(
    n_columns: usize,
    features: &[T],
    labels: Option<&[String]>,
    score: impl Fn(&T, usize) -> f64,
) -> String {
    let names: String = (1..=features.len()).map(|n| format!(",feature_{n}")).collect();
    let lines = (0..n_columns).map(|column| {
        let scores: Vec<_> = features.iter().map(|feature| score(feature, column)).collect();
        (column, label(labels, column), scores)
    });
    table(&format!("column,label{names}"), lines)
}

/// The entry of `v` for `column`, or 0 if that is not among the sorted `members`.
pub fn significance(members: &[usize], v: &[f64], column: usize) -> f64 {
    members.binary_search(&column).map_or(0.0, |k| v[k])
}

fn members<'a>(
    feature: usize,
    indices: &'a [usize],
    values: &'a [f64],
    labels: Option<&'a [String]>,
) -> impl Iterator<Item = (usize, usize, String, f64)> + 'a {
    indices.iter().zip(values).map(move |(&at, &value)| (feature, at, label(labels, at), value))
}

fn label(labels: Option<&[String]>, index: usize) -> String {
    cell(labels.and_then(|labels| labels.get(index)).map_or("", String::as_str))
}

/// Text as a cell. An apostrophe in front keeps a spreadsheet from running it as a formula.
fn cell(text: &str) -> String {
    let is_number = text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number;
    format!("{}{}", if is_formula { "'" } else { "" }, printable(text))
}

fn table(header: &str, lines: impl Iterator<Item = impl Serialize>) -> String {
    let mut writer = csv::Writer::from_writer(format!("{header}\n").into_bytes());
    for line in lines {
        writer.serialize(line).expect("the lines are flat and of one length");
    }
    let bytes = writer.into_inner().expect("writing to memory does not fail");
    let text = String::from_utf8(bytes).expect("the cells are UTF-8");
    // Excel takes a file for UTF-8 only if it starts with this mark. ASCII does better without.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}
