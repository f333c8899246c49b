//! Points that may group thousands, in a table where no comma shows what the decimal mark is.

use super::layout::Layout;
use crate::error::{Fault, Result};
use crate::wording::quoted;

/// Fewer numbers may all have three decimals by chance.
const BY_DESIGN: usize = 4;

/// Stops or warns if every number with a point is like `1.258`, and there are others like `74`.
///
/// Programs either drop the zeros at the end of a fraction or give them to every number, so a
/// column with both kinds was not written by one.
pub fn check(
    layout: &Layout,
    rows: &[usize],
    columns: &[usize],
    notes: &mut Vec<String>,
) -> Result<()> {
    let mut grouped = vec![0; columns.len()];
    let mut short = vec![0; columns.len()];
    let mut first = None;
    for row in rows.iter().map(|&row| &layout.body[row]) {
        let mut cells = row.cells(layout.delimiter).enumerate();
        for (at, &column) in columns.iter().enumerate() {
            let text = cells.find(|cell| cell.0 == column).map_or("", |it| it.1.text);
            let is_lead = |text: &str| {
                (1..=3).contains(&text.len())
                    && !text.starts_with('0')
                    && text.bytes().all(|it| it.is_ascii_digit())
            };
            match text.trim_start_matches('-').split_once('.') {
                Some((lead, rest))
                    if is_lead(lead) && rest.len() == 3 && rest.parse::<u16>().is_ok() =>
                {
                    grouped[at] += 1;
                    first.get_or_insert((row, column, text));
                }
                Some(_) if layout.notation.is_gap(text) => {}
                Some(_) => return Ok(()),
                None if is_lead(text.trim_start_matches('-')) => short[at] += 1,
                None if text.len() > 3 && text.parse::<i64>().is_ok() => return Ok(()),
                None => {}
            }
        }
    }
    let Some((row, column, text)) = first else { return Ok(()) };
    let mixed: usize = grouped.iter().zip(&short).filter(|it| *it.1 > 0).map(|it| it.0).sum();
    if mixed >= BY_DESIGN {
        let cause = format!(
            "the point in {} may group thousands, since smaller numbers have none; give \
             --decimal comma if so, and --decimal point if it starts a fraction",
            quoted(text)
        );
        return Err(Fault::new(cause).at(layout.place(row, Some(column))));
    }
    let are_several = grouped.iter().filter(|&&count| count > 0).count() > 1;
    if mixed > 0 || are_several && short.iter().any(|&count| count > 0) {
        notes.push(format!(
            "the point in {} was read as a decimal mark; if it groups thousands, give --decimal comma",
            quoted(text)
        ));
    }
    Ok(())
}
