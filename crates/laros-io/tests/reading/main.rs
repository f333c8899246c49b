//! Small files, and exactly what is read from them or said about them.

mod dialects;
mod layouts;
mod market;
mod refusals;
mod sheets;

use std::path::PathBuf;

use laros_io::{Error, ReadOptions, Table};
use serde_json::{Value, json};

/// A file of `content` that is named after the running test.
fn written(content: impl AsRef<[u8]>) -> PathBuf {
    let test = std::thread::current().name().unwrap_or("main").replace("::", "-");
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(test);
    // Some file systems wait for the disk when a file is overwritten.
    std::fs::remove_file(&path).ok();
    std::fs::write(&path, content).unwrap();
    path
}

fn read(content: impl AsRef<[u8]>, options: Value) -> Result<Table, Error> {
    let options: ReadOptions = serde_json::from_value(options).unwrap();
    laros_io::read(&written(content), &options)
}

/// A table on one line: `a b | x: 1 2 | y: 3 NaN`.
fn shown(table: &Table) -> String {
    let (rows, columns) = table.data.shape();
    let mut values = vec![vec!["0".to_owned(); columns]; rows];
    table.data.for_each_entry(|row, column, value| values[row][column] = value.to_string());
    let row = |(at, values): (usize, &Vec<String>)| match &table.row_labels {
        Some(labels) => format!("{}: {}", labels[at], values.join(" ")),
        None => values.join(" "),
    };
    let header = table.column_labels.iter().map(|labels| labels.join(" "));
    header.chain(values.iter().enumerate().map(row)).collect::<Vec<_>>().join(" | ")
}

/// Checks that each file is read as the table beside it, with no options.
#[track_caller]
fn assert_all_read(cases: &[(&str, &str)]) {
    let wrong = |&(content, expected): &(&str, &str)| {
        let found = read(content, json!({})).map_or_else(|it| it.to_string(), |it| shown(&it));
        (found != expected).then(|| format!("{content:?}\n  gave {found}\n   not {expected}"))
    };
    let wrong: Vec<String> = cases.iter().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Checks that each file is refused, with a message that has the words beside it.
#[track_caller]
fn assert_all_refused(cases: &[(&str, &str)]) {
    let wrong = |&(content, words): &(&str, &str)| match read(content, json!({})) {
        Err(error) if error.to_string().contains(words) => None,
        Err(error) => Some(format!("{content:?}\n  said {error}\n   not {words}")),
        Ok(table) => Some(format!("{content:?}\n  gave {}\n   not {words}", shown(&table))),
    };
    let wrong: Vec<String> = cases.iter().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[track_caller]
fn assert_read_with(content: impl AsRef<[u8]>, options: Value, expected: &str) {
    assert_eq!(shown(&read(content, options).unwrap()), expected);
}

#[track_caller]
fn assert_noted(content: impl AsRef<[u8]>, words: &str) {
    let notes = read(content, json!({})).unwrap().notes;
    assert!(notes.iter().any(|note| note.contains(words)), "{notes:?}");
}
