//! `laros report`.

use std::path::{Path, PathBuf};

use laros_io::result::{Error, Input, OutputFile, OutputFolder, Record};
use laros_io::{ReadOptions, Table};
use laros_report::Report;

use crate::exit::{Exit, Failure};
use crate::extract::{announce, write_whole};
use crate::flags::claim_apart_from;
use crate::input::InputArgs;
use crate::reread::read_for;
use crate::terminal::Terminal;

/// Draw the report of a result again, without solving
#[derive(clap::Args)]
#[command(next_line_help = true)]
#[command(after_help = "\
INPUT is the data that the result was extracted from.

Examples:
  laros report results genes.csv
  laros report results frey.mat --image-shape 28x20
  laros report saved.json genes.csv --out genes.html")]
pub struct Args {
    /// A result.json, or the folder that holds it
    result: PathBuf,
    /// A folder for the whole result, or a file for the page alone [default: beside RESULT]
    #[arg(short, long, value_name = "DIR|FILE.html")]
    out: Option<PathBuf>,
    /// Replace an earlier result or page there
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: InputArgs,
}

enum Destination {
    /// The folder of this very result. Only what is drawn from it is replaced, so nothing is lost.
    OwnFolder(OutputFolder),
    OtherFolder(OutputFolder),
    Page(OutputFile),
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let stored = Record::load(&self.result)?;
        let path = self.out.clone().unwrap_or_else(|| beside(&self.result));
        let destination = if path.extension().is_some_and(|end| end == "html") && !path.is_dir() {
            let sources = [&self.result, self.input.path()];
            Destination::Page(claim_apart_from(&path, &sources, self.force)?)
        } else if Record::load(&path.join(Record::FILE_NAME)).is_ok_and(|there| there == stored) {
            Destination::OwnFolder(OutputFolder::claim(&path, true)?)
        } else {
            Destination::OtherFolder(OutputFolder::claim(&path, self.force)?)
        };
        let (_, (record, report)) = read_for(&stored, &self.input, terminal, |table, options| {
            let record = described_by(&stored, table, self.input.path(), options)?;
            Report::draw(&record, Some(&table.data)).map(|report| (record, report))
        })?;

        terminal.guard_results();
        match destination {
            Destination::OwnFolder(folder) => folder.write(&report.into_files())?,
            Destination::OtherFolder(folder) => {
                write_whole(folder, report.into_files(), &record, terminal)?;
            }
            Destination::Page(file) => {
                file.write(report.html.as_bytes())?;
                terminal.note(&format!("Report: {}", path.display()));
                return Ok(Exit::Done);
            }
        }
        announce(&path, terminal);
        Ok(Exit::Done)
    }
}

/// The folder of a `result.json`, or for a result of another name, a page of that name.
fn beside(result: &Path) -> PathBuf {
    match result.parent() {
        _ if result.is_dir() => result.to_owned(),
        Some(folder) if result.ends_with(Record::FILE_NAME) => folder.to_owned(),
        _ => result.with_extension("html"),
    }
}

/// `stored`, with where its data now is and whatever more that data says about itself.
pub fn described_by(
    stored: &Record,
    table: &Table,
    path: &Path,
    options: &ReadOptions,
) -> Result<Record, Error> {
    let mut record = stored.clone();
    let mut options = options.clone();
    if let (None, Some(Input { options: earlier, .. })) = (table.image, &stored.input) {
        (options.image_shape, options.pixel_order) = (earlier.image_shape, earlier.pixel_order);
    }
    record.input = Some(Input { path: path.display().to_string(), options });
    if table.data.shape() != record.extraction.shape {
        // Drawing refuses it, and gives both shapes.
        return Ok(record);
    }
    record.image = table.image.or(record.image);
    for (ours, theirs, noun) in [
        (&mut record.row_labels, &table.row_labels, "row"),
        (&mut record.column_labels, &table.column_labels, "column"),
    ] {
        match (&ours, theirs) {
            (None, _) => ours.clone_from(theirs),
            (Some(old), Some(new)) if old != new => {
                let cause =
                    format!("this is not the matrix of the result: its {noun} labels differ");
                return Err(Error::Mismatch(cause));
            }
            _ => {}
        }
    }
    Ok(record)
}
