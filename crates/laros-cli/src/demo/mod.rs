//! `laros demo`.

mod sailboat;
mod sketch;

use std::path::PathBuf;

use console::Style;
use laros::{Data, Extract, Feature, Order};
use laros_io::result::{Error, File, Input, OutputFolder, Record};
use laros_report::Report;

use self::sailboat::{IMAGES, PARTS, SHAPE};
use self::sketch::{Sketch, gallery};
use crate::exit::{Exit, Failure};
use crate::extract::announce;
use crate::terminal::Terminal;

const ROWS: usize = SHAPE.height * SHAPE.width;
const DATA_NAME: &str = "sailboat.npy";

/// Find the parts of a sailboat in pictures that each show only some; needs no file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  laros demo
  laros demo --out sailboat")]
pub struct Args {
    /// The folder for the report, the result and the images, as sailboat.npy
    #[arg(short, long, value_name = "DIR", default_value = "laros-demo")]
    out: PathBuf,
    /// Replace a result in that folder that is not the demo's own
    #[arg(long)]
    force: bool,
    /// Print the result as JSON instead of pictures
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, terminal: &Terminal) -> Result<Exit, Failure> {
        let settings = Extract::new();
        let folder = match OutputFolder::claim(&self.out, self.force) {
            Err(Error::Exists { .. }) if self.holds_only_a_demo(&settings) => {
                OutputFolder::claim(&self.out, true)
            }
            claimed => claimed,
        }?;
        let matrix = sailboat::matrix();
        let data = Data::dense(ROWS, IMAGES, Order::ColumnMajor, &matrix)?;
        terminal.stage_features(settings.n_features);
        let mut record = Record::new(settings.run_observed(&data, terminal)?);
        record.image = Some(SHAPE);
        let path = self.out.join(DATA_NAME).display().to_string();
        record.input = Some(Input { path, options: Default::default() });

        terminal.guard_results();
        let images = vec![File::new(DATA_NAME, sailboat::npy())];
        let report = Report::draw(&record, Some(&data))?;
        let saved = folder.write(&[images, report.into_files(), record.files()].concat());
        terminal.print(&if self.json { record.to_json() } else { story(&matrix, &record) })?;
        saved?;
        announce(&self.out, terminal);
        Ok(Exit::Done)
    }

    /// Whether the folder's result is one that running the demo again would only repeat.
    fn holds_only_a_demo(&self, settings: &Extract) -> bool {
        Record::load(&self.out).is_ok_and(|Record { extraction, input, .. }| {
            (extraction.shape, &extraction.settings) == ((ROWS, IMAGES), settings)
                && input.is_some_and(|input| input.path.ends_with(DATA_NAME))
        })
    }
}

fn story(matrix: &[u8], record: &Record) -> String {
    let image = |(number, pixels): (usize, &[u8])| Sketch {
        lit: pixels.iter().map(|&pixel| pixel > 0).collect(),
        ink: Style::new(),
        caption: vec![format!("image {number}")],
    };
    let images: Vec<_> = matrix.chunks(ROWS).enumerate().take(5).map(image).collect();
    let features: Vec<_> = record.extraction.features.iter().enumerate().map(sketch_of).collect();
    format!(
        "Each of {IMAGES} images shows three of a sailboat's five parts. The first five:\n\n{}\
         With an image to a column, they make a matrix of {ROWS} × {IMAGES}.\n\
         Told nothing else, laros finds these features in it:\n\n{}{}",
        gallery(&images),
        gallery(&features),
        laros_report::summary_text(record),
    )
}

/// A feature, named after the parts of the drawing that it turns out to touch.
fn sketch_of((index, feature): (usize, &Feature)) -> Sketch {
    let mut lit = vec![false; ROWS];
    feature.rows.iter().for_each(|&row| lit[row] = true);
    let touched =
        |part: &usize| feature.rows.iter().any(|&row| sailboat::part_of_row(row) == Some(*part));
    let mut caption: Vec<_> = (0..PARTS.len())
        .filter(touched)
        .enumerate()
        .map(|(k, part)| {
            format!(
                "{} {}",
                if k == 0 { format!("{}.", index + 1) } else { " +".into() },
                PARTS[part]
            )
        })
        .collect();
    caption.push(format!("in {} of {IMAGES}", feature.columns.len()));
    let inks = [Style::cyan, Style::yellow, Style::green, Style::magenta, Style::red];
    Sketch { lit, ink: inks[index % inks.len()](Style::new()), caption }
}
