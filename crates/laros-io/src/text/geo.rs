//! What the lines above a series matrix from GEO say about its samples.

use super::split::{self, Delimiter, Row};
use crate::error::{Result, refuse};

const BEGIN: &str = "!series_matrix_table_begin";

/// The facts about the samples, each with a cell for every column of the table.
pub fn characteristics(text: &str, delimiter: Delimiter) -> Result<Vec<(String, Vec<String>)>> {
    fn key<'a>(row: &Row<'a>, delimiter: Delimiter) -> &'a str {
        row.cells(delimiter).next().unwrap_or_default().text
    }
    let mut rows = split::rows(text, 0, delimiter).filter(|row| !row.is_blank(delimiter));
    let mut facts: Vec<(String, Vec<String>)> = Vec::new();
    while let Some(row) = rows.next().filter(|row| key(row, delimiter).starts_with('!')) {
        if row.text.starts_with(BEGIN) {
            if rows.take(2).filter(|row| !row.text.starts_with('!')).count() < 2 {
                refuse!(
                    "this GEO series matrix has no rows, as is usual for sequencing; the data is \
                     in the series' supplementary files, on its page at GEO"
                );
            }
            break;
        }
        let Some(key) = key(&row, delimiter).strip_prefix("!Sample_") else { continue };
        let cells: Vec<String> = row.cells(delimiter).map(|cell| cell.label()).collect();
        for (column, cell) in cells.iter().enumerate().skip(1).filter(|it| !it.1.is_empty()) {
            // Samples need not give their characteristics in one order, so each names its own.
            let (name, value) = match (key.strip_prefix("characteristics_"), key) {
                (Some("ch1"), _) => {
                    cell.split_once(": ").map_or((key.into(), &**cell), |it| (it.0.into(), it.1))
                }
                (Some(channel), _) => cell
                    .split_once(": ")
                    .map_or((key.into(), &**cell), |it| (format!("{} ({channel})", it.0), it.1)),
                (None, "title") => ("title".into(), &**cell),
                (None, "source_name_ch1") => ("source".into(), &**cell),
                _ => break,
            };
            add(&mut facts, name, column, value, cells.len());
        }
    }
    Ok(facts)
}

fn add(
    facts: &mut Vec<(String, Vec<String>)>,
    name: String,
    column: usize,
    value: &str,
    width: usize,
) {
    let at = facts.iter().position(|fact| fact.0 == name).unwrap_or(facts.len());
    if at == facts.len() && at < laros_table::arrange::MOST_ANNOTATIONS {
        facts.push((name, vec![String::new(); width]));
    }
    if let Some(cell) = facts.get_mut(at).and_then(|fact| fact.1.get_mut(column)) {
        *cell = value.trim().to_owned();
    }
}
