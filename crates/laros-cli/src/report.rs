//! `laros report`.

use std::path::{Path, PathBuf};

use laros_io::result::{Error, Input, OutputFile, OutputFolder, Record};
use laros_io::{ReadOptions, Table};
use laros_report::Report;

use crate::exit::{Exit, Failure};
use crate::extract::{announce, summary, write_whole};
use crate::flags::claim_apart_from;
use crate::input::InputArgs;
use crate::meaning::MeaningArgs;
use crate::reread::read_for;
use crate::terminal::Terminal;

/// Draw the report of a result again, without solving
#[derive(clap::Args)]
#[command(next_line_help = true)]
#[command(after_help = "\
INPUT is the data that the result was extracted from. What --column-data, --row-sets and
--stability find is added to the result, unless --out sends it elsewhere.

Examples:
  laros report results genes.csv
  laros report results genes.csv --column-data samples.csv --row-sets pathways.gmt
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
    meaning: MeaningArgs,
    #[command(flatten)]
    input: InputArgs,
}

enum Destination {
    /// The folder of this very result. It is drawn again, and gains what was asked for.
    OwnFolder(OutputFolder),
    OtherFolder(OutputFolder),
    Page(OutputFile),
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let stored = Record::load(&self.result)?;
        let path = self.out.clone().unwrap_or_else(|| beside(&self.result));
        let destination = self.claim(&stored, &path)?;
        let (table, mut record) = read_for(&stored, &self.input, terminal, |table, options| {
            let record = described_by(&stored, table, self.input.path(), options)?;
            laros_report::check_matrix(&record, &table.data).map(|()| record)
        })?;
        let known = self.meaning.read(&table, terminal)?;
        if let (Some(earlier), Some(_)) = (&stored.meaning.column_data, &self.meaning.column_data) {
            terminal.note(&format!("note: these tests take the place of those against {earlier}"));
        }
        self.meaning.explain(&mut record, &known, &table.data, terminal)?;
        terminal.stage("drawing the report");
        let report = Report::draw(&record, Some(&table.data))?;

        terminal.guard_results();
        let is_asked = self.meaning.are_given();
        let is_page = matches!(destination, Destination::Page(_));
        match destination {
            Destination::OwnFolder(folder) if !is_asked => folder.write(&report.into_files())?,
            Destination::OwnFolder(folder) | Destination::OtherFolder(folder) => {
                write_whole(folder, report.into_files(), &record, terminal)?;
            }
            Destination::Page(file) => file.write(report.html.as_bytes())?,
        }
        if is_asked && is_page && self.out.is_none() {
            OutputFile::claim(&self.result, true)?.write(record.to_json().as_bytes())?;
        }
        if is_asked {
            terminal.print(&summary(&record))?;
        }
        match is_page {
            true => terminal.note(&format!("Report: {}", path.display())),
            false => announce(&path, terminal),
        }
        Ok(Exit::Done)
    }

    fn claim(&self, stored: &Record, path: &Path) -> Result<Destination, Failure> {
        let is_page = path.extension().is_some_and(|end| end == "html") && !path.is_dir();
        let is_own = !is_page
            && Record::load(&path.join(Record::FILE_NAME)).is_ok_and(|there| there == *stored);
        let is_rewritten = self.meaning.are_given() && (is_own || self.out.is_none());
        if is_rewritten && !stored.has_every_key_of(&self.result) {
            let message = "the result has keys that this laros would drop; give another --out";
            return Err(Failure::new(Exit::BadData, message).about(&self.result));
        }
        Ok(if is_page {
            let mut sources = vec![&self.result, self.input.path()];
            sources.extend(self.meaning.files());
            Destination::Page(claim_apart_from(path, &sources, self.force)?)
        } else if is_own {
            Destination::OwnFolder(OutputFolder::claim(path, true)?)
        } else {
            Destination::OtherFolder(OutputFolder::claim(path, self.force)?)
        })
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
