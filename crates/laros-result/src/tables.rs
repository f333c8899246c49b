//! Tidy CSV tables that open as they are in Excel, pandas and R.

use laros::{Feature, Occurrence};
use serde::Serialize;

use crate::{File, Record, printable};

/// The name and the header of each table of a result.
pub const TABLES: [(&str, &str); 3] = [
    (
        "features.csv",
        "feature,theta,rows,columns,least_significance,explained,status,gap,objective,lower_bound",
    ),
    ("rows.csv", "feature,row,label,weight"),
    ("columns.csv", "feature,column,label,significance"),
];

/// The tables of `record`. Features are counted from 1, rows and columns from 0.
pub fn files(record: &Record) -> Vec<File> {
    let features = || (1usize..).zip(&record.extraction.features);
    let summaries = features().map(|(number, feature)| {
        let Feature { theta, explained, status, gap, objective, lower_bound, .. } = *feature;
        let (rows, columns) = (feature.rows.len(), feature.columns.len());
        let least = feature.least_significance();
        (number, theta, rows, columns, least, explained, status, gap, objective, lower_bound)
    });
    let (row_labels, column_labels) = (&record.row_labels, &record.column_labels);
    let rows = features().flat_map(|(n, f)| members(n, &f.rows, &f.u, row_labels.as_deref()));
    let columns =
        features().flat_map(|(n, f)| members(n, &f.columns, &f.v, column_labels.as_deref()));
    let [of_features, of_rows, of_columns] = TABLES;
    vec![
        File::new(of_features.0, table(of_features.1, summaries)),
        File::new(of_rows.0, table(of_rows.1, rows)),
        File::new(of_columns.0, table(of_columns.1, columns)),
    ]
}

/// One line for each column, with its significance for each feature: 0 where it lacks it.
pub fn significances(
    occurrences: &[Occurrence],
    n_columns: usize,
    labels: Option<&[String]>,
) -> String {
    let names: String = (1..=occurrences.len()).map(|n| format!(",feature_{n}")).collect();
    let lines = (0..n_columns).map(|column| {
        let of =
            |found: &Occurrence| found.columns.binary_search(&column).map_or(0.0, |k| found.v[k]);
        (column, label(labels, column), occurrences.iter().map(of).collect::<Vec<_>>())
    });
    table(&format!("column,label{names}"), lines)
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
