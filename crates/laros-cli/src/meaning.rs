//! The flags that say what features mean, which `extract` and `report` share.

use std::path::{Path, PathBuf};

use laros::Data;
use laros_io::Table;
use laros_io::result::Record;
use laros_meaning::{Halving, Known, Note};

use crate::exit::Failure;
use crate::terminal::Terminal;

// A doc comment would replace the command's own in the help.
#[derive(clap::Args)]
pub struct MeaningArgs {
    /// A table with a line for each column, such as its cell type, diagnosis or age. Each
    /// feature is tested against it, and against what the input itself says of its columns
    #[arg(long, value_name = "FILE", verbatim_doc_comment)]
    pub column_data: Option<PathBuf>,
    /// Sets of rows to test each feature against, such as pathways: GMT, or two columns
    #[arg(long, value_name = "FILE")]
    pub row_sets: Option<PathBuf>,
    /// Split the columns in two N times, and say from 0 to 1 how well each feature comes back
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    #[arg(allow_negative_numbers = true)]
    pub stability: usize,
}

impl MeaningArgs {
    pub fn are_given(&self) -> bool {
        self.files().next().is_some() || self.stability > 0
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.column_data, &self.row_sets].into_iter().filter_map(Option::as_deref)
    }

    /// Reads the files and matches them with `table`, so that a mistake shows before the work.
    pub fn read(&self, table: &Table, terminal: &Terminal) -> Result<Known, Failure> {
        Halving::new(self.stability).check(table.data.shape().1)?;
        let mut known = with_column_data(table, self.column_data.as_deref(), terminal)?;
        if let Some(path) = &self.row_sets {
            tell(&laros_io::add_row_sets(&mut known, path)?, path, terminal);
        }
        Ok(known)
    }

    /// Adds the tests and the stability to `record`. Ctrl-C gives up only the stability.
    pub fn explain(
        &self,
        record: &mut Record,
        known: &Known,
        data: &Data,
        terminal: &Terminal,
    ) -> Result<(), Failure> {
        let Record { extraction, meaning, .. } = record;
        let name = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        meaning.column_data = name(&self.column_data).or(meaning.column_data.take());
        meaning.row_sets = name(&self.row_sets).or(meaning.row_sets.take());
        meaning.test(extraction, known, data)?;
        if self.stability == 0 {
            return Ok(());
        }
        terminal.stage_halves(self.stability.saturating_mul(2));
        let progress = |done| terminal.advance(done);
        let halving = Halving::new(self.stability).watched(terminal, &progress);
        match meaning.measure_stability(extraction, data, &halving) {
            Err(laros::Error::Interrupted) => {
                terminal.warning("interrupted; the stability was not measured");
                Ok(())
            }
            outcome => Ok(outcome?),
        }
    }
}

/// What `table` says of itself, and what the file at `path` adds about its columns.
pub fn with_column_data(
    table: &Table,
    path: Option<&Path>,
    terminal: &Terminal,
) -> Result<Known, Failure> {
    let mut known = Known::from(table);
    if let Some(path) = path {
        tell(&laros_io::add_column_data(&mut known, path)?, path, terminal);
    }
    Ok(known)
}

fn tell(note: &Note, path: &Path, terminal: &Terminal) {
    let lead = if note.is_warning { "note: " } else { "" };
    terminal.note(&format!("{lead}{}: {}", path.display(), note.text));
}
