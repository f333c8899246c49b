//! `laros prove`.

use std::path::{Path, PathBuf};

use laros::{Extract, Observer, Proof};
use laros_io::result::{OutputFile, OutputFolder, Record};

use crate::exit::{Exit, Failure};
use crate::extract::{announce, save, summary};
use crate::flags::{claim_apart_from, named, on_threads};
use crate::input::InputArgs;
use crate::report::described_by;
use crate::reread::read_for;
use crate::terminal::Terminal;

/// Tighten the bounds of a result, and change none of its features
#[derive(clap::Args)]
#[command(next_line_help = true)]
#[command(after_help = "\
INPUT is the data that the result was extracted from. Ctrl-C keeps what has been proved so far.

Examples:
  laros prove results genes.csv
  laros prove saved.json genes.csv --out proved.json")]
pub struct Args {
    /// A result.json, or the folder that holds it
    result: PathBuf,
    /// The effort for each bounded feature
    #[arg(long, value_name = "EFFORT", default_value_t = Proof::Full)]
    #[arg(value_parser = named::<Proof>(Proof::NAMES))]
    proof: Proof,
    /// A folder for the whole result, or a file for its JSON alone [default: RESULT itself]
    #[arg(short, long, value_name = "DIR|FILE.json")]
    out: Option<PathBuf>,
    /// Replace an earlier result there
    #[arg(long)]
    force: bool,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print the result as JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

enum Destination<'a> {
    Folder(OutputFolder, &'a Path),
    File(OutputFile),
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        Extract::new().threads(self.threads).validate()?;
        let stored = Record::load(&self.result)?;
        let destination = self.claim(&stored)?;
        let (table, record) = read_for(&stored, &self.input, terminal, |table, options| {
            described_by(&stored, table, self.input.path(), options)?;
            let mut record = stored.clone();
            terminal.guard_results();
            let prove = || record.extraction.prove(&table.data, self.proof, terminal);
            match on_threads(self.threads, prove) {
                Ok(()) | Err(laros::Error::Interrupted) => Ok(record),
                Err(error) => Err(error.into()),
            }
        })?;

        let saved = match destination {
            Destination::Folder(folder, path) => {
                save(&record, &table.data, folder, terminal).map(|()| Some(path))
            }
            Destination::File(file) => {
                file.write(record.to_json().as_bytes()).map(|()| None).map_err(Failure::from)
            }
        };
        let printed = terminal.print(&if self.json { record.to_json() } else { summary(&record) });
        saved?.inspect(|path| announce(path, terminal));
        printed?;
        Ok(if terminal.cancelled() { Exit::Interrupted } else { Exit::Done })
    }

    /// By default the result takes its own place, since a tighter bound loses nothing.
    fn claim(&self, stored: &Record) -> Result<Destination<'_>, Failure> {
        let (path, force) = match &self.out {
            Some(path) => (path.as_path(), self.force),
            None if !stored.has_every_key_of(&self.result) => {
                let message = "the result has keys that this laros would drop; give --out";
                return Err(Failure::new(Exit::BadData, message).about(&self.result));
            }
            None if self.result.ends_with(Record::FILE_NAME) => {
                (self.result.parent().unwrap_or(&self.result), true)
            }
            None => (self.result.as_path(), true),
        };
        let named_json = path.extension().is_some_and(|end| end == "json");
        Ok(match path.is_file() || (named_json && !path.is_dir()) {
            true => Destination::File(claim_apart_from(path, &[self.input.path()], force)?),
            false => Destination::Folder(OutputFolder::claim(path, force)?, path),
        })
    }
}
