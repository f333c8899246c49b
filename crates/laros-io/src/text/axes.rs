//! The names of a table's rows and columns, and whatever else it says about them.

use laros_table::arrange::MOST_ANNOTATIONS;
use rayon::prelude::*;

use super::columns::Columns;
use super::grid::Grid;
use super::layout::Layout;
use super::names::{is_describing, is_identifying};
use super::number::Value;
use super::split::{Cell, Row};
use crate::error::Result;
use crate::labels::Labels;
use crate::sift::{Sifted, words::is_class};
use crate::{Annotation, Values};

/// The memory of a label beyond its text.
const BYTES_PER_LABEL: u128 = 56;

/// The cells of the given columns, which rise, for each of `rows`.
fn texts(layout: &Layout, rows: &[Row], columns: &[usize]) -> Result<Vec<Vec<String>>> {
    laros::check_memory("the labels", BYTES_PER_LABEL * (rows.len() * columns.len()) as u128)?;
    let mut texts = vec![vec![String::new(); rows.len()]; columns.len()];
    // Each task fills the same rows of every column, so that a row is split only once.
    let size = rows.len().div_ceil(rayon::current_num_threads()).max(1);
    let mut tasks: Vec<_> = rows.chunks(size).map(|rows| (rows, Vec::new())).collect();
    for column in &mut texts {
        tasks.iter_mut().zip(column.chunks_mut(size)).for_each(|(task, part)| task.1.push(part));
    }
    tasks.into_par_iter().for_each(|(rows, mut parts)| {
        for (at, row) in rows.iter().enumerate() {
            let mut cells = row.cells(layout.delimiter).enumerate();
            for (part, &column) in parts.iter_mut().zip(columns) {
                part[at] =
                    cells.find(|cell| cell.0 == column).map_or_else(String::new, |it| it.1.label());
            }
        }
    });
    Ok(texts)
}

/// The label of each row. Where the names repeat, the label columns after them may tell them apart.
pub fn row_labels(
    layout: &Layout,
    columns: &Columns,
    notes: &mut Vec<String>,
) -> Result<Option<Vec<String>>> {
    let is_position = |column| is_describing(layout.header.heading(column), "");
    let labels = Labels {
        cells: &|column| texts(layout, &layout.body, &[column]).map(|mut all| all.remove(0)),
        name: &|column| layout.header.name(column),
        continues: &|column| {
            columns.has_interval && column == 1 || is_position(column) && is_position(column + 1)
        },
    };
    let is_open = !layout.options.as_is && layout.options.name_column.is_none();
    let is_later = |column: &usize| is_open && columns.names.iter().all(|name| name < column);
    let later: Vec<usize> = columns.leading.iter().copied().filter(is_later).collect();
    labels.joined(&columns.names, &later, notes)
}

/// The columns that are not among the values, for the rows that were kept.
pub fn row_annotations(
    layout: &Layout,
    grid: &Grid,
    columns: &Columns,
    headings: &[String],
    sifted: &Sifted,
) -> Result<Vec<Annotation>> {
    let mut others = columns.labels.clone();
    others.retain(|&column| columns.names != [column]);
    if columns.values.len() - sifted.columns.len() <= MOST_ANNOTATIONS {
        others.extend(columns.values.iter().filter(|it| sifted.columns.binary_search(it).is_err()));
    }
    others.truncate(2 * MOST_ANNOTATIONS);
    others.sort_unstable();
    let is_text = |column: &usize| grid.census[*column].texts > 0 || columns.is_id(layout, *column);
    let worded: Vec<usize> = others.iter().copied().filter(is_text).collect();
    laros::check_memory(
        "the annotations",
        (32 + 8 * others.len() as u128) * sifted.rows.len() as u128,
    )?;
    let rows: Vec<Row> =
        sifted.rows.iter().filter(|_| !worded.is_empty()).map(|&row| layout.body[row]).collect();
    let mut texts = texts(layout, &rows, &worded)?.into_iter();
    let annotation = |column: usize| {
        let values = match is_text(&column).then(|| texts.next()).flatten() {
            Some(texts) => Values::Text(without_gaps(layout, texts)),
            None => {
                Values::Numbers(sifted.rows.iter().map(|&row| grid.number(row, column)).collect())
            }
        };
        match headings.get(column).filter(|heading| !heading.is_empty()) {
            Some(heading) => Annotation::new(heading, values),
            None => Annotation::new(format!("column {}", column + 1), values),
        }
    };
    Ok(others.into_iter().map(annotation).collect())
}

/// The rows that describe the columns, for the columns that were kept.
pub fn column_annotations(
    layout: &Layout,
    row_labels: Option<&[String]>,
    sifted: &Sifted,
) -> Vec<Annotation> {
    let picked = |cells: &[String]| {
        let cells = sifted.columns.iter().map(|&it| cells.get(it).cloned().unwrap_or_default());
        without_gaps(layout, cells.collect())
    };
    let mut annotations = Vec::new();
    for (number, cells) in (1..).zip(layout.header.rows()) {
        let texts = picked(&cells);
        let is_varied = texts.iter().any(|text| *text != texts[0]);
        if layout.header.len() > 1 && is_varied && Some(&texts) != sifted.column_labels.as_ref() {
            let corner = cells.iter().take(sifted.columns[0]).rfind(|cell| !cell.is_empty());
            // Below a row of groups, the corner is the heading of the row names.
            let is_own =
                |corner: &&String| number == 1 || !is_identifying(corner) || is_class(corner);
            let name = corner.filter(is_own).cloned().unwrap_or_else(|| format!("header {number}"));
            annotations.push(Annotation::new(name, Values::Text(texts)));
        }
    }
    for (name, cells) in &layout.attributes {
        annotations.push(Annotation::new(name, Values::Text(picked(cells))));
    }
    let dropped = Some(&sifted.dropped_rows).filter(|rows| rows.len() <= MOST_ANNOTATIONS);
    for &row in sifted.class_rows.iter().chain(dropped.into_iter().flatten()) {
        let cells: Vec<String> =
            layout.body[row].cells(layout.delimiter).map(Cell::label).collect();
        let texts = picked(&cells);
        let number = |text: &String| match layout.notation.value(text) {
            Value::Text => None,
            value => Some(value.number().unwrap_or(f64::NAN)),
        };
        let values = match texts.iter().map(number).collect() {
            _ if sifted.class_rows.contains(&row) => Values::categories(&texts),
            Some(numbers) => Values::Numbers(numbers),
            None => Values::Text(texts),
        };
        let name = row_labels.map_or_else(|| format!("row {row}"), |labels| labels[row].clone());
        annotations.push(Annotation::new(name, values));
    }
    annotations
}

/// `texts` with the spellings of a missing value made empty. `None` is a fine name for a treatment.
fn without_gaps(layout: &Layout, mut texts: Vec<String>) -> Vec<String> {
    texts.iter_mut().filter(|text| layout.notation.is_gap(text)).for_each(String::clear);
    texts
}
