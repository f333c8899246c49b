//! Reading data for a stored result.
//!
//! The original file should need no flags a second time, and a new file of another kind should not
//! suffer from them. So the result's reading options are tried first, and then dropped.

use std::path::Path;

use laros_io::result::{Error, Input, Record};
use laros_io::{ReadOptions, Table};

use crate::exit::Failure;
use crate::input::InputArgs;
use crate::terminal::Terminal;

/// A list of names from a file is a flag for each, which no one wants to read.
const MOST_FLAGS: usize = 12;

/// The first reading of `input` that `use_table` accepts, with what that made of it.
pub fn read_for<T>(
    record: &Record,
    input: &InputArgs,
    terminal: &Terminal,
    mut use_table: impl FnMut(&Table, &ReadOptions) -> Result<T, Error>,
) -> Result<(Table, T), Failure> {
    let mut attempt = |options: &ReadOptions| -> Result<_, Failure> {
        terminal.stage("reading");
        let (table, served) = laros_io::read_like(record, input.path(), options, laros_io::read)?;
        terminal.stage("working");
        let made = use_table(&table, &served);
        let made = made.map_err(|error| Failure::from(error).about(input.path()))?;
        terminal.describe(&table);
        if served.as_is && !options.as_is {
            terminal
                .note("note: read with --as-is, which gives the rows and columns of the result");
        }
        Ok((table, made))
    };
    let given = input.options();
    let inherited = record.input.as_ref().map(|stored| {
        let mut options = stored.options_under(&given);
        // The record knows its image already, and these would overrule a file that knows its own.
        (options.image_shape, options.pixel_order) = (given.image_shape, given.pixel_order);
        options
    });
    let Some(options) = inherited.filter(|options| *options != given) else {
        return attempt(&given);
    };
    let mut flags = Input { path: String::new(), options: options.clone() }.flags();
    if flags.len() > MOST_FLAGS {
        flags.splice(MOST_FLAGS.., ["…".to_owned()]);
    }
    let flags = flags.join(" ");
    match attempt(&options) {
        Ok(done) => {
            terminal.note(&format!("note: read as the result's own input was, with {flags}"));
            Ok(done)
        }
        Err(mut failure) => {
            failure.message += &format!(" (read as the result's own input was, with {flags})");
            if can_be_read_twice(input.path()) {
                attempt(&given).or(Err(failure))
            } else {
                Err(failure)
            }
        }
    }
}

fn can_be_read_twice(path: &Path) -> bool {
    path != Path::new("-") && (path.is_file() || path.is_dir())
}
