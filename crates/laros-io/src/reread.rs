//! Reads the data for a stored result, which an earlier reading may have made.

use std::path::Path;

use laros_result::Record;

use crate::{Error, ReadOptions, Table};

/// Reads `path` for use with `record` by way of `read`, and returns the options that served.
///
/// A name that the record chose or dropped need not be in new data, and no odd line of that can
/// rule a result that exists. A record that was made before readers left anything out has lines
/// that only [`ReadOptions::as_is`] gives back.
pub fn read_like(
    record: &Record,
    path: &Path,
    options: &ReadOptions,
    read: impl Fn(&Path, &ReadOptions) -> Result<Table, Error>,
) -> Result<(Table, ReadOptions), Error> {
    let attempt = |options: ReadOptions| read(path, &options).map(|table| (table, options));
    let mut first = attempt(options.clone());
    if path == Path::new("-") || path.exists() && !path.is_file() && !path.is_dir() {
        return first;
    }
    // Every refusal that a laxer choice could lift names a flag of choice.
    let is_about_lines = |error: &Error| {
        let message = error.to_string();
        ["--rows", "--columns", "--drop-"].iter().any(|flag| message.contains(flag))
    };
    if first.as_ref().is_err_and(is_about_lines)
        && let Some(second) = laxer(record, options).into_iter().find_map(|it| attempt(it).ok())
    {
        first = Ok(second);
    }
    // Every guess that `as_is` turns off leaves a note.
    let is_settled = |(table, _): &(Table, _)| table.notes.is_empty() || is_input(record, table);
    if options.as_is || first.as_ref().is_ok_and(is_settled) {
        return first;
    }
    let mut as_is = options.clone();
    as_is.as_is = true;
    let lacks_rows = first.as_ref().is_ok_and(|(table, _)| !has_rows(record, table));
    match attempt(as_is) {
        Ok(old) if is_input(record, &old.0) || lacks_rows && has_rows(record, &old.0) => Ok(old),
        _ => first,
    }
}

/// `options` without the record's choice of lines, and then with all lines chosen: each for the
/// rows, for the columns, and for both.
fn laxer(record: &Record, options: &ReadOptions) -> Vec<ReadOptions> {
    const SIDES: [[bool; 2]; 3] = [[true, false], [false, true], [true, true]];
    let stored = record.input.as_ref().map(|input| input.options.clone()).unwrap_or_default();
    let freed = SIDES.map(|[rows, columns]| {
        let mut freed = options.clone();
        for (is_freed, entries, inherited) in [
            (rows, &mut freed.rows, &stored.rows),
            (rows, &mut freed.drop_rows, &stored.drop_rows),
            (columns, &mut freed.columns, &stored.columns),
            (columns, &mut freed.drop_columns, &stored.drop_columns),
        ] {
            if is_freed && entries == inherited {
                entries.clear();
            }
        }
        freed
    });
    let whole = SIDES.map(|[rows, columns]| {
        let mut whole = options.clone();
        for (is_whole, entries) in [(rows, &mut whole.rows), (columns, &mut whole.columns)] {
            if is_whole && entries.is_empty() {
                entries.push("*".into());
            }
        }
        whole
    });
    let mut laxer = Vec::new();
    for candidate in freed.into_iter().chain(whole) {
        if candidate != *options && !laxer.contains(&candidate) {
            laxer.push(candidate);
        }
    }
    laxer
}

fn has_rows(record: &Record, table: &Table) -> bool {
    table.data.shape().0 == record.extraction.shape.0 && table.row_labels == record.row_labels
}

fn is_input(record: &Record, table: &Table) -> bool {
    has_rows(record, table)
        && table.data.shape() == record.extraction.shape
        && table.column_labels == record.column_labels
}
