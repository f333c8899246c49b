//! `laros extract`.

use std::path::{Path, PathBuf};

use laros::backend::Resident;
use laros::{Data, Extract, Observer, Proof, Removal, Stop, Theta, ThetaGrid};
use laros_io::result::{File, OutputFolder, Record};
use laros_report::{Language, Report, advice};

use crate::exit::{Exit, Failure};
use crate::flags::{Set, Shared, named, on_threads, setting_flags};
use crate::input::InputArgs;
use crate::meaning::MeaningArgs;
use crate::terminal::Terminal;

/// Find features one after another: groups of rows that show one pattern in a group of columns
#[derive(clap::Args)]
#[command(next_line_help = true)]
#[command(after_help = "\
Examples:
  laros extract genes.csv --contrast --out results
  laros extract counts.h5ad --contrast -k 20 --out results
  laros extract genes.csv --contrast --column-data samples.xlsx --row-sets pathways.gmt
  laros extract counts.h5ad --contrast --batch donor --stability 20
  laros extract faces/ --negative --out dark
  laros extract frey.mat --image-shape 28x20 --theta 0.2 -k 1 --json")]
pub struct Args {
    /// Write report.html, result.json, CSV tables and any pictures in this folder
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier result in that folder
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    own: Own,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    meaning: MeaningArgs,
    /// With --contrast, compare columns only within the batches that this annotation gives
    #[arg(long, value_name = "NAME")]
    batch: Option<String>,
    /// Print the result as JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

setting_flags! { struct Own for Extract {
    /// The most features to find; fewer come back when only noise is left
    #[arg(short = 'k', long, value_name = "N", default_value_t = Extract::new().n_features)]
    #[arg(allow_negative_numbers = true)]
    n_features: usize,
    /// The weight of sparsity: a larger θ gives a smaller block. A list has one for
    /// each feature, the last repeating. A number turns off the stop at noise
    #[arg(long, value_name = "auto|T,…", value_delimiter = ',', default_value = "auto")]
    #[arg(allow_hyphen_values = true, verbatim_doc_comment)]
    theta: Vec<Theta>,
    /// The values among which an automatic θ is chosen
    #[arg(long, value_name = "GRID", default_value_t = Extract::new().theta_grid)]
    #[arg(value_parser = named::<ThetaGrid>(ThetaGrid::NAMES))]
    theta_grid: ThetaGrid,
    /// How a feature is taken out before the next is sought; subtract lets features overlap
    /// [default: zero]
    #[arg(long, value_name = "HOW")]
    #[arg(value_parser = named::<Removal>(Removal::NAMES))]
    remove: Option<Removal> => or_usual,
    /// The effort for each feature's proof: quick gives a true but looser bound, and full
    /// spends what it takes to close the gap
    #[arg(long, value_name = "EFFORT", default_value_t = Extract::new().proof)]
    #[arg(value_parser = named::<Proof>(Proof::NAMES), verbatim_doc_comment)]
    proof: Proof,
}}

fn or_usual(removal: Option<Removal>) -> Removal {
    removal.unwrap_or(Extract::new().remove)
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let Self { shared, input, .. } = &self;
        let settings = self.own.set(shared.set(Extract::new()));
        settings.validate()?;
        // The library cannot tell the default from a choice of it.
        if settings.contrast && self.own.remove.is_some() {
            let message = "--remove has no meaning with --contrast, which subtracts each feature";
            return Err(Failure::new(Exit::BadUsage, message));
        }
        if !settings.contrast && self.batch.is_some() {
            let message = "--batch needs --contrast, which takes the means within each batch";
            return Err(Failure::new(Exit::BadUsage, message));
        }
        let folder =
            self.out.as_deref().map(|path| OutputFolder::claim(path, self.force)).transpose()?;
        let table = shared.read(input, terminal)?;
        let known = self.meaning.read(&table, terminal)?;
        let batches = self.batch.as_deref().map(|name| known.batches(name)).transpose()?;

        terminal.guard_results();
        terminal.stage_features(settings.n_features);
        let matrix = Resident::new(table.data.clone());
        let extraction = settings.run_in_batches(&matrix, batches.as_deref(), terminal);
        drop(matrix);
        let extraction = extraction.map_err(|error| Failure::from(error).about(input.path()))?;
        let mut record = Record::of_table(extraction, &table, input.path(), &input.options());
        record.meaning.batch.clone_from(&self.batch);
        // The features are kept even if this fails.
        let explain = || self.meaning.explain(&mut record, &known, &table.data, terminal);
        let explained = on_threads(settings.threads, explain);
        let interrupted = record.extraction.stop == Stop::Interrupted;

        // Even --force does not trade an earlier result for one that was stopped with nothing.
        let earlier = self.out.as_ref().is_some_and(|path| path.join(Record::FILE_NAME).exists());
        let keep_earlier = earlier && interrupted && record.extraction.features.is_empty();
        let folder = folder.filter(|_| !keep_earlier);
        let saved = folder.map(|folder| save(&record, &table.data, folder, terminal)).transpose();

        // The result is printed even if it could not be saved, and saved even if it cannot be printed.
        let text = if self.json { record.to_json() } else { summary(&record) };
        let printed = terminal.print(&text);
        if let Some(advice) = advice(&record, Some(&table.data), Language::Command) {
            terminal.note(&advice);
        }
        if let (Some(()), Some(path)) = (saved?, &self.out) {
            announce(path, terminal);
        }
        printed?;
        explained?;
        if keep_earlier {
            terminal.warning("interrupted before the first feature; the earlier result is kept");
        } else if interrupted {
            terminal.warning("interrupted; the result holds the features found so far");
        }
        Ok(if terminal.cancelled() { Exit::Interrupted } else { Exit::Done })
    }
}

/// Writes the folder. Hours of work are not given up because a picture could not be drawn.
pub fn save(
    record: &Record,
    data: &Data,
    folder: OutputFolder,
    terminal: &Terminal,
) -> Result<(), Failure> {
    terminal.stage("drawing the report");
    let report = Report::draw(record, Some(data)).or_else(|error| {
        terminal.warning(&format!("the report lacks its pictures of the matrix: {error}"));
        Report::draw(record, None)
    })?;
    write_whole(folder, report.into_files(), record, terminal)
}

/// Writes the files of `record`, along with `others`.
pub fn write_whole(
    folder: OutputFolder,
    mut others: Vec<File>,
    record: &Record,
    terminal: &Terminal,
) -> Result<(), Failure> {
    folder.note().inspect(|note| terminal.note(&format!("note: {note}")));
    others.extend(record.files());
    Ok(folder.write(&others)?)
}

/// The table of features, as wide as the terminal.
pub fn summary(record: &Record) -> String {
    match Terminal::width() {
        Some(width) => laros_report::summary_text_within(record, width),
        None => laros_report::summary_text(record),
    }
}

/// Says where the report is.
pub fn announce(folder: &Path, terminal: &Terminal) {
    terminal.note(&format!("Report: {}", folder.join(Report::FILE_NAME).display()));
}
