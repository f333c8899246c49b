//! What each demo brings along.

use laros::Extract;
use laros_io::Table;
use laros_io::result::{File, Record};

pub struct Example {
    pub table: Table,
    /// The table as a file, for the user to try other commands on.
    pub file: File,
    pub settings: Extract,
    /// Tells what was drawn, and what was found in it.
    pub story: fn(&Record) -> String,
}

impl Example {
    /// Whether running this example again would only repeat `record`.
    pub fn made(&self, record: &Record) -> bool {
        record.extraction.shape == self.table.data.shape()
            && record.extraction.settings == self.settings
            && record.input.as_ref().is_some_and(|input| input.path.ends_with(&self.file.name))
    }
}
