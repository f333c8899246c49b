//! Shows how a file is read, without computing anything.
//!
//! ```text
//! cargo run --release -p laros-io --example show -- genes.csv '{"header_rows": 1}'
//! ```
//!
//! The description goes to standard error. A small matrix follows as JSON on standard output.

use std::process::ExitCode;

use laros_io::ReadOptions;
use serde_json::json;

/// Larger matrices are described, but not printed.
const MOST_CELLS: usize = 100_000;

fn show() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let path = arguments.next().ok_or("usage: show INPUT [OPTIONS_AS_JSON]")?;
    let options = match arguments.next() {
        Some(json) => serde_json::from_slice(json.as_encoded_bytes())?,
        None => ReadOptions::default(),
    };
    let table = laros_io::read(path.as_ref(), &options)?;
    eprintln!("{}", table.description);
    table.notes.iter().for_each(|note| eprintln!("note: {note}"));

    let (rows, columns) = table.data.shape();
    if rows * columns <= MOST_CELLS {
        let mut values = vec![vec![0.0; columns]; rows];
        table.data.for_each_entry(|row, column, value| values[row][column] = value);
        let (rows, columns, image) = (table.row_labels, table.column_labels, table.image);
        println!("{}", json!({"values": values, "rows": rows, "columns": columns, "image": image}));
    }
    Ok(())
}

fn main() -> ExitCode {
    show()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
