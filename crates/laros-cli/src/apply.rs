//! `laros apply`.

use std::path::PathBuf;

use laros::Scores;
use laros_io::Table;
use laros_io::result::Record;

use crate::exit::{Exit, Failure};
use crate::flags::{claim_apart_from, named};
use crate::input::InputArgs;
use crate::meaning::with_column_data;
use crate::reread::read_for;
use crate::terminal::Terminal;

/// Look for the features of a result in new columns, and give each column its scores
#[derive(clap::Args)]
#[command(next_line_help = true)]
#[command(after_help = "\
The output is CSV, with a line for each column. Rows are matched by label where both sides have
unique labels, and by position otherwise.

Examples:
  laros apply results new-samples.csv
  laros apply results/result.json new-samples.xlsx --out significance.csv
  laros apply results new-faces/ --json")]
pub struct Args {
    /// A result.json, or the folder that holds it
    result: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// Write JSON instead of CSV, as a FILE that ends in .json does too
    #[arg(long)]
    json: bool,
    /// significance is 0 where a column lacks the feature; projection fits all features to each
    /// column by least squares. auto is projection for a contrast, and otherwise significance
    #[arg(long, value_name = "KIND", default_value_t = Scores::Auto, verbatim_doc_comment)]
    #[arg(value_parser = named::<Scores>(Scores::NAMES))]
    scores: Scores,
    /// Match rows by position, whatever their labels
    #[arg(long)]
    by_position: bool,
    /// The annotation that gives each column's batch, if the features were found within batches
    /// [default: the one that gave the result's own]
    #[arg(long, value_name = "NAME", verbatim_doc_comment)]
    batch: Option<String>,
    /// A table with a line for each column, which holds that annotation
    #[arg(long, value_name = "FILE")]
    column_data: Option<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let record = Record::load(&self.result)?;
        let stored = self.result.join(Record::FILE_NAME);
        let mut sources = vec![&self.result, &stored, self.input.path()];
        sources.extend(self.column_data.as_deref());
        let claim = |path| claim_apart_from(path, &sources, self.force);
        let file = self.out.as_deref().map(claim).transpose()?;
        let (table, applied) = read_for(&record, &self.input, terminal, |table, _| {
            let matched = match self.by_position {
                true => record.match_rows(table.data.shape().0, None),
                false => record.match_table(table),
            };
            let matched = matched?;
            // A fault of the batches is no reason to read the input in another way.
            Ok(match self.batches(&record, table, terminal) {
                Ok(batches) => {
                    Ok(record.score(&table.data, matched, batches.as_deref(), self.scores)?)
                }
                Err(failure) => Err(failure),
            })
        })?;
        let applied = applied?;

        let (all, absent) = (applied.matched.rows.len(), applied.matched.absent.len());
        let how = if applied.matched.by_label { "label" } else { "position" };
        terminal.note(&format!("{} of the result's {all} rows matched by {how}", all - absent));
        applied.matched.notes.iter().for_each(|note| terminal.warning(note));

        let labels = table.column_labels.as_deref();
        let named_json = self.out.is_some_and(|path| path.extension().is_some_and(|e| e == "json"));
        let text = match self.json || named_json {
            true => applied.to_json(&record, labels),
            false => applied.to_csv(labels),
        };
        match file {
            Some(file) => {
                terminal.guard_results();
                file.write(text.as_bytes())?;
            }
            None => terminal.print(&text)?,
        }
        Ok(Exit::Done)
    }

    fn batches(
        &self,
        record: &Record,
        table: &Table,
        terminal: &Terminal,
    ) -> Result<Option<Vec<String>>, Failure> {
        let known = with_column_data(table, self.column_data.as_deref(), terminal)?;
        let batches = record.batches_in(&known, self.batch.as_deref())?;
        record.note_on(batches.as_deref()).inspect(|note| terminal.warning(note));
        Ok(batches)
    }
}
