//! `laros demo`.

mod cells;
mod example;
mod parts;
mod sailboat;
mod sketch;

use std::path::PathBuf;

use laros_io::ReadOptions;
use laros_io::result::{Error, OutputFolder, Record};
use laros_report::Report;

use self::example::Example;
use crate::exit::{Exit, Failure};
use crate::extract::{announce, write_whole};
use crate::terminal::Terminal;

/// Draw data with features planted in it, and find them; needs no file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  laros demo
  laros demo cells
  laros demo --out sailboat")]
pub struct Args {
    /// The parts of a sailboat in pictures, or cell types in counts, by contrast
    #[arg(value_enum, default_value_t = Subject::Sailboat)]
    subject: Subject,
    /// The folder for the report, the result and the data, as sailboat.npy or cells.csv
    #[arg(short, long, value_name = "DIR", default_value = "laros-demo")]
    out: PathBuf,
    /// Replace a result in that folder that is not a demo's own
    #[arg(long)]
    force: bool,
    /// Print the result as JSON instead of pictures
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Subject {
    Sailboat,
    Cells,
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let folder = match OutputFolder::claim(&self.out, self.force) {
            Err(Error::Exists { .. }) if self.holds_only_a_demo() => {
                OutputFolder::claim(&self.out, true)
            }
            claimed => claimed,
        }?;
        let Example { table, file, settings, story } = match self.subject {
            Subject::Sailboat => parts::example(),
            Subject::Cells => cells::example(),
        }?;
        terminal.stage_features(settings.n_features);
        let extraction = settings.run_observed(&table.data, terminal)?;
        let path = self.out.join(&file.name);
        let record = Record::of_table(extraction, &table, &path, &ReadOptions::default());

        terminal.guard_results();
        let mut files = vec![file];
        files.extend(Report::draw(&record, Some(&table.data))?.into_files());
        let saved = write_whole(folder, files, &record, terminal);
        terminal.print(&if self.json { record.to_json() } else { story(&record) })?;
        saved?;
        announce(&self.out, terminal);
        Ok(Exit::Done)
    }

    /// Whether the folder's result is one that running a demo again would only repeat.
    fn holds_only_a_demo(&self) -> bool {
        let examples = [parts::example(), cells::example()];
        let is_a_demo = |record| examples.iter().flatten().any(|example| example.made(&record));
        Record::load(&self.out).is_ok_and(is_a_demo)
    }
}
