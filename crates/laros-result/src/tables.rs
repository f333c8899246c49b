//! Tidy CSV tables that open as they are in Excel, pandas and R.

use laros::{Extraction, Feature};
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

/// The name of the table of every column's scores, whose header depends on the result.
pub const SCORES: &str = "scores.csv";

/// The [`TABLES`]. Features are counted from 1, rows and columns from 0.
pub fn files(
    extraction: &Extraction,
    [row_labels, column_labels]: [Option<&[String]>; 2],
) -> Vec<File> {
    let features = || (1usize..).zip(&extraction.features);
    let summaries = features().map(|(number, feature)| {
        let Feature { theta, explained, status, gap, objective, lower_bound, .. } = *feature;
        let (rows, columns) = (feature.rows.len(), feature.columns.len());
        let least = feature.least_significance();
        (number, theta, rows, columns, least, explained, status, gap, objective, lower_bound)
    });
    let rows = features().flat_map(|(n, f)| members(n, &f.rows, &f.u, row_labels));
    let columns = features().flat_map(|(n, f)| members(n, &f.columns, &f.v, column_labels));
    let [of_features, of_rows, of_columns] = TABLES;
    vec![
        File::new(of_features.0, table(of_features.1, summaries)),
        File::new(of_rows.0, table(of_rows.1, rows)),
        File::new(of_columns.0, table(of_columns.1, columns)),
    ]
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

/// A label as a cell. An apostrophe in front keeps a spreadsheet from running it as a formula.
fn label(labels: Option<&[String]>, index: usize) -> String {
    let text = labels.and_then(|labels| labels.get(index)).map_or("", String::as_str);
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
