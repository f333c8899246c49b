//! A table of any cells as columns of text, such as a sheet that describes samples.

use super::number::{Notation, Value, parse};
use super::records::Records;
use super::{Origin, delimiter};
use crate::error::{Fault, Result, refuse};
use crate::wording::count;
use crate::{Annotation, Decimal, ReadOptions, Values};

/// Each column that is not blank, under its heading.
pub fn read(text: &str, origin: Origin, options: &ReadOptions) -> Result<Vec<Annotation>> {
    super::check_size(text)?;
    let guess = delimiter::of(text, origin, options)?;
    let is_known = origin == Origin::Sheet || options.delimiter.is_some();
    let records = Records::new(text, guess, is_known, options);
    let header_rows = options.header_rows.unwrap_or(1);
    if records.head.len() <= header_rows {
        refuse!("there is no table: it needs a header and at least one row");
    }
    let body = records.body(header_rows);
    let lines = records.rows(body).count();
    laros::check_memory(
        "the table",
        32 * lines as u128 * records.width as u128 + body.len() as u128,
    )?;
    let mut columns = vec![Vec::new(); records.width];
    for row in records.rows(body) {
        let mut cells = row.cells(records.delimiter);
        columns.iter_mut().for_each(|column| column.push(cells.next().unwrap_or_default().label()));
        if cells.any(|cell| !cell.text.is_empty()) {
            let cells = count(row.cells(records.delimiter).count(), "cell");
            let cause = format!("the row has {cells}, but the table has {}", records.width);
            return Err(Fault::new(cause).at_line(records.line_of(&row)));
        }
    }
    let headings = match header_rows {
        0 => (1..=records.width).map(|number| number.to_string()).collect(),
        _ => records.headings(0),
    };
    let is_used = |(_, cells): &(String, Vec<String>)| cells.iter().any(|cell| !cell.is_empty());
    let annotation = |(at, (heading, mut cells)): (usize, (String, Vec<String>))| {
        // The first column names the rows, and a name is kept as it is written.
        if at > 0 {
            standardise(&mut cells, options);
        }
        Annotation::new(heading, Values::Text(cells))
    };
    Ok(headings.into_iter().zip(columns).filter(is_used).enumerate().map(annotation).collect())
}

/// Empties the missing cells, and gives a column of numbers with decimal commas points instead.
fn standardise(cells: &mut [String], options: &ReadOptions) {
    let commas = Notation::new(Decimal::Comma, &options.missing);
    cells.iter_mut().filter(|cell| commas.is_gap(cell)).for_each(String::clear);
    let needs_commas = |cell: &String| !cell.is_empty() && parse(cell, Decimal::Point).is_none();
    let has_commas =
        options.decimal.map_or_else(|| cells.iter().any(needs_commas), |it| it == Decimal::Comma);
    if has_commas && cells.iter().all(|cell| commas.value(cell) != Value::Text) {
        for cell in cells {
            if let Some(number) = parse(cell, Decimal::Comma) {
                *cell = number.to_string();
            }
        }
    }
}
